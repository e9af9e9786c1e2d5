//! What stands around a number: whether its ends are clean, and which words say what it is.

use std::cell::OnceCell;
use std::ops::Range;
use std::sync::LazyLock;

use regex::Regex;

use crate::base::pattern;

/// A label, or the clause that a number ends, is this many words at most.
const NEAR_WORDS: usize = 6;
const NEAR_BYTES: usize = 64;
/// How far along a table's row a cell is still matched with its header.
const MAX_ROW_BYTES: usize = 1024;

/// Words that, right before a number, say that it names or counts something else.
const OTHER_LABELS: [&str; 27] = [
    "id",
    "ids",
    "uid",
    "uuid",
    "oid",
    "order",
    "invoice",
    "ticket",
    "tracking",
    "serial",
    "sku",
    "part",
    "model",
    "isbn",
    "issn",
    "doi",
    "ean",
    "ref",
    "reference",
    "build",
    "version",
    "timestamp",
    "hash",
    "seed",
    "size",
    "bytes",
    "patent",
];
/// Words between a label and its value.
const FILLERS: [&str; 7] = ["number", "no", "nr", "num", "is", "was", "of"];

static DELIMITER_ROW: LazyLock<Regex> = LazyLock::new(|| pattern(r"\n[ >]*\| ?:?-[-:| ]*\n"));

pub(super) struct Text<'a> {
    pub all: &'a str,
    /// Where the header row of each Markdown table ends.
    header_ends: OnceCell<Vec<usize>>,
}

/// The words before a number, in lower case and nearest first, then those of its column's header.
pub(super) struct Label {
    words: Vec<String>,
    column: Vec<String>,
}

impl<'a> Text<'a> {
    pub fn new(all: &'a str) -> Self {
        Self { all, header_ends: OnceCell::new() }
    }

    /// Whether the range is a whole value, and not part of an identifier, a decimal, a time or a longer number.
    pub fn stands_alone(&self, range: &Range<usize>) -> bool {
        let (before, after) = (&self.all.as_bytes()[..range.start], &self.all.as_bytes()[range.end..]);
        let joined_before = match before {
            [.., last] if last.is_ascii_alphanumeric() => true,
            [.., previous, b'_' | b'-'] => previous.is_ascii_alphanumeric(),
            [.., previous, b'.' | b':'] => previous.is_ascii_digit(),
            _ => false,
        };
        let joined_after = match after {
            [next, ..] if next.is_ascii_alphanumeric() => true,
            [b'_', next, ..] => next.is_ascii_alphanumeric(),
            [b'.' | b':', next, ..] => next.is_ascii_digit(),
            [b'-', rest @ ..] => {
                rest.iter().take(8).take_while(|byte| byte.is_ascii_alphanumeric()).any(u8::is_ascii_digit)
            }
            _ => false,
        };
        !joined_before && !joined_after
    }

    pub fn label(&self, at: usize) -> Label {
        let near = &self.all[self.all.ceil_char_boundary(at.saturating_sub(NEAR_BYTES))..at];
        // In a URL, only the words of the number's own segment or parameter speak of it.
        let token = near.rfind(char::is_whitespace).unwrap_or(0);
        let own_part = near[token..].rfind(['/', '?', '&']).map_or(0, |mark| token + mark);
        let mut words = words_of(&near[own_part..]);
        words.reverse();
        words.truncate(NEAR_WORDS);
        Label { words, column: self.column_header(at).map(words_of).unwrap_or_default() }
    }

    /// The word that follows on the same line, in lower case.
    pub fn word_after(&self, at: usize) -> String {
        let rest = self.all[at..].chars().take(16).skip_while(|c| matches!(c, ' ' | '-' | '('));
        rest.take_while(|c| c.is_alphabetic()).flat_map(char::to_lowercase).collect()
    }

    fn column_header(&self, at: usize) -> Option<&str> {
        let line_until = |end: usize| {
            let from = end.saturating_sub(MAX_ROW_BYTES);
            let start = memchr::memrchr(b'\n', &self.all.as_bytes()[from..end]).map(|newline| from + newline + 1);
            start.or((from == 0).then_some(0)).map(|start| self.all[start..end].trim_start_matches([' ', '>']))
        };
        let row = line_until(at).filter(|row| row.starts_with('|'))?;
        let ends = self.header_ends.get_or_init(|| DELIMITER_ROW.find_iter(self.all).map(|row| row.start()).collect());
        let header_end = *ends[..ends.partition_point(|&end| end < at)].last()?;
        line_until(header_end)?.split('|').nth(row.matches('|').count())
    }
}

/// `cardNumber` and `card_number` are two words each.
fn words_of(text: &str) -> Vec<String> {
    let mut words: Vec<String> = Vec::new();
    let mut last = ' ';
    for c in text.chars() {
        if c.is_alphabetic() {
            match words.last_mut() {
                Some(word) if last.is_alphabetic() && !(c.is_uppercase() && last.is_lowercase() && word.len() > 1) => {
                    word.extend(c.to_lowercase());
                }
                _ => words.push(c.to_lowercase().collect()),
            }
        }
        last = c;
    }
    words
}

impl Label {
    /// Whether one of the `reach` nearest words, or the column's header, is among `cues`.
    pub fn has(&self, cues: &[&str], reach: usize) -> bool {
        // Chinese and Japanese have no spaces to end a word, and Korean and Russian add endings.
        let is = |word: &str, cue: &str| word == cue || (!cue.is_ascii() && word.contains(cue));
        self.words.iter().take(reach).chain(&self.column).any(|word| cues.iter().any(|cue| is(word, cue)))
    }

    /// Whether the number is called an id, an order number or the like.
    pub fn names_something_else(&self) -> bool {
        let mut words =
            if self.column.is_empty() { self.words.iter().collect() } else { Vec::from_iter(self.column.iter().rev()) };
        words.retain(|word| !FILLERS.contains(&word.as_str()));
        words.first().is_some_and(|word| OTHER_LABELS.contains(&word.as_str()) || word.ends_with("sid"))
    }
}

/// The matches of `pattern` within `number`, as ranges of the whole text, that stand alone.
pub(super) fn matches_in<'a>(
    pattern: &'a Regex,
    text: &'a Text<'_>,
    number: Range<usize>,
) -> impl Iterator<Item = Range<usize>> + 'a {
    let found = pattern.find_iter(&text.all[number.clone()]);
    found
        .map(move |found| number.start + found.start()..number.start + found.end())
        .filter(|range| text.stands_alone(range))
}

pub(super) fn digits_of(text: &str) -> String {
    text.chars().filter(char::is_ascii_digit).collect()
}
