//! Gathers the styled text of one paragraph, heading or cell, and writes it as inline Markdown.

use std::ops::Range;
use std::rc::Rc;

use super::escape::{Escaper, Place, is_punctuation};
use crate::extract::html::dom::is_blank;

pub const STRONG: u8 = 1;
pub const EMPHASIS: u8 = 2;
pub const STRUCK: u8 = 4;
pub const SUPERSCRIPT: u8 = 8;
pub const SUBSCRIPT: u8 = 16;
const LINK: u8 = 32;

/// Each mark with its delimiters. Of two that cover the same text, the later goes outside.
const MARKS: [(u8, &str, &str); 6] = [
    (EMPHASIS, "*", "*"),
    (STRONG, "**", "**"),
    (STRUCK, "~~", "~~"),
    (LINK, "[", "]"),
    (SUBSCRIPT, "<sub>", "</sub>"),
    (SUPERSCRIPT, "<sup>", "</sup>"),
];

#[derive(Clone, Default, PartialEq)]
pub struct Style {
    pub marks: u8,
    pub is_code: bool,
    /// The destination, ready to be written.
    pub link: Option<Rc<str>>,
}

impl Style {
    fn all_marks(&self) -> u8 {
        self.marks | if self.link.is_some() { LINK } else { 0 }
    }

    fn shared_with(&self, other: &Self) -> Self {
        let link = self.link.clone().filter(|_| self.link == other.link);
        Self { marks: self.marks & other.marks, is_code: false, link }
    }
}

#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub enum Gap {
    #[default]
    None,
    Space,
    Break,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Text,
    /// Markdown already: an image, a formula, a footnote mark.
    Verbatim,
    Gap(Gap),
}

struct Run {
    range: Range<usize>,
    kind: Kind,
    style: Style,
}

/// Text is kept as runs of one style, and delimiters are chosen only at the end. So elements that are empty, adjacent,
/// padded with spaces or wrapped around blocks all come out as valid Markdown.
#[derive(Default)]
pub struct Inline {
    text: String,
    runs: Vec<Run>,
    gap: Gap,
    /// Whether the gap lies inside a code element, so that the span goes on across it.
    gap_is_code: bool,
}

impl Inline {
    pub fn is_empty(&self) -> bool {
        self.runs.is_empty()
    }

    pub fn ends_with_break(&self) -> bool {
        self.gap == Gap::Break
    }

    pub fn gap(&mut self, gap: Gap) {
        if gap > self.gap {
            (self.gap, self.gap_is_code) = (gap, false);
        }
    }

    /// Adds text, collapsing white space as a browser does.
    pub fn text(&mut self, mut text: &str, style: &Style) {
        while !text.is_empty() {
            let (words, rest) = text.split_at(tidy_length(text));
            if !words.is_empty() {
                self.push(words, Kind::Text, style);
            }
            let mut rest = rest.chars();
            if rest.next().is_some_and(char::is_whitespace) && self.gap == Gap::None {
                (self.gap, self.gap_is_code) = (Gap::Space, style.is_code);
            }
            text = rest.as_str();
        }
    }

    pub fn verbatim(&mut self, markdown: &str, style: &Style) {
        self.push(markdown, Kind::Verbatim, &Style { is_code: false, ..style.clone() });
    }

    fn push(&mut self, text: &str, kind: Kind, style: &Style) {
        let gap = std::mem::take(&mut self.gap);
        if let Some(last) = self.runs.last_mut() {
            let is_same = kind == Kind::Text && last.kind == kind && last.style == *style;
            if is_same && (gap == Gap::None || (gap == Gap::Space && (self.gap_is_code || !style.is_code))) {
                self.text.extend([if gap == Gap::Space { " " } else { "" }, text]);
                last.range.end = self.text.len();
                return;
            }
            if gap != Gap::None {
                let (start, style) = (self.text.len(), last.style.shared_with(style));
                self.text.push(if gap == Gap::Space { ' ' } else { '\n' });
                self.runs.push(Run { range: start..start + 1, kind: Kind::Gap(gap), style });
            }
        }
        let start = self.text.len();
        self.text.push_str(text);
        self.runs.push(Run { range: start..self.text.len(), kind, style: style.clone() });
    }

    /// The text as a reader of the Markdown sees it, images aside.
    pub fn plain(&self) -> String {
        let shown = self.runs.iter().map(|run| (run.kind, &self.text[run.range.clone()]));
        let parts = shown.filter(|(kind, text)| *kind != Kind::Verbatim || text.starts_with('$'));
        parts
            .map(|(kind, text)| if matches!(kind, Kind::Gap(_)) { " " } else { text })
            .collect::<String>()
            .trim()
            .into()
    }

    /// Appends the Markdown to `out`, and starts afresh.
    pub fn take(&mut self, place: Place, out: &mut String) {
        let has_delimiters = self.runs.iter().any(|run| run.style.marks != 0 || run.kind == Kind::Verbatim);
        let escaper = Escaper::new(&self.text, place, has_delimiters);
        self.write(0..self.runs.len(), 0, &escaper, out);
        self.text.clear();
        self.runs.clear();
        self.gap = Gap::None;
    }

    fn write(&self, runs: Range<usize>, applied: u8, escaper: &Escaper<'_>, out: &mut String) {
        let mut at = runs.start;
        while at < runs.end && out.len() <= super::MAX_MARKDOWN_BYTES {
            let run = &self.runs[at];
            let wanted = if matches!(run.kind, Kind::Gap(_)) { 0 } else { run.style.all_marks() & !applied };
            let spans = MARKS.iter().filter(|(mark, ..)| wanted & mark != 0).map(|entry| {
                let goes_on = |other: &&Run| match entry.0 {
                    LINK => other.style.link == run.style.link,
                    mark => other.style.marks & mark != 0,
                };
                (entry, at + self.runs[at..runs.end].iter().take_while(goes_on).count())
            });
            let Some((&(mark, open, close), end)) = spans.max_by_key(|(_, end)| *end) else {
                self.write_run(at, applied, escaper, out);
                at += 1;
                continue;
            };
            let is_written = mark & (STRONG | EMPHASIS | STRUCK) == 0 || self.can_delimit(at..end, mark, applied, out);
            if mark == LINK && out.ends_with('!') {
                out.insert(out.len() - 1, '\\');
            }
            out.push_str(if is_written { open } else { "" });
            self.write(at..end, applied | mark, escaper, out);
            out.push_str(if is_written { close } else { "" });
            if let Some(destination) = run.style.link.as_deref().filter(|_| mark == LINK) {
                out.extend(["(", destination, ")"]);
            }
            at = end;
        }
    }

    /// CommonMark does not see `*` as a delimiter between a letter outside and punctuation inside, and delimiters
    /// that touch can pair up wrongly. Such emphasis is left out, as stray asterisks would be worse.
    fn can_delimit(&self, runs: Range<usize>, mark: u8, applied: u8, out: &str) -> bool {
        let (first, last) = (&self.runs[runs.start], &self.runs[runs.end - 1]);
        let is_letter = |character: Option<char>| character.is_some_and(|c| !c.is_whitespace() && !is_punctuation(c));
        let is_bare = |run: &Run| !run.style.is_code && run.style.all_marks() & !(applied | mark) == 0;
        let earlier = runs.start.checked_sub(1).map(|index| &self.runs[index]);
        let touches = out.ends_with(['*', '~']) && earlier.is_some_and(|run| run.style.marks & !applied != 0);
        let before = out.trim_end_matches(['*', '~']).chars().next_back();
        let next = self.runs.get(runs.end);
        let is_wrapped = |run: &Run| run.style.link.is_some() && last.style.link.is_none() && run.style.marks == 0;
        let after = next.filter(|run| !is_wrapped(run)).and_then(|run| self.text[run.range.clone()].chars().next());
        let is_enclosed = applied & LINK != 0 && next.is_none_or(|run| run.style.link != last.style.link);
        let opens = !is_letter(before) || is_bare(first) && is_letter(self.text[first.range.clone()].chars().next());
        let ends_in_letter = is_bare(last) && is_letter(self.text[last.range.clone()].chars().next_back());
        let is_inside_word = is_letter(before) && applied & (STRONG | EMPHASIS) != 0;
        !touches && !is_inside_word && opens && (is_enclosed || !is_letter(after) || ends_in_letter)
    }

    fn write_run(&self, index: usize, applied: u8, escaper: &Escaper<'_>, out: &mut String) {
        let run = &self.runs[index];
        let text = &self.text[run.range.clone()];
        match (run.kind, escaper.place) {
            (Kind::Text, _) if run.style.is_code => write_code(text, escaper.place, out),
            (Kind::Text, _) => escaper.write(run.range.clone(), applied & LINK != 0, out),
            (Kind::Verbatim, Place::Cell) => out.push_str(&text.replace('|', "\\|")),
            (Kind::Verbatim, _) => out.push_str(text),
            (Kind::Gap(Gap::Break), Place::Paragraph) => out.push_str("  \n"),
            (Kind::Gap(Gap::Break), Place::Cell) => out.push_str("<br>"),
            (Kind::Gap(_), _) => out.push(' '),
        }
    }
}

/// How many bytes at the start of `text` are words with single spaces between them.
fn tidy_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let mut at = 0;
    while let Some(&byte) = bytes.get(at) {
        at += match byte {
            b'!'..=b'~' => 1,
            b' ' if at > 0 && bytes.get(at + 1).is_some_and(u8::is_ascii_graphic) => 1,
            _ => match text[at..].chars().next() {
                Some(character) if !is_blank(character) => character.len_utf8(),
                _ => break,
            },
        };
    }
    at
}

fn write_code(code: &str, place: Place, out: &mut String) {
    // Two spans that touch would read as one longer delimiter.
    if out.ends_with('`') && !out.ends_with("\\`") {
        out.push(' ');
    }
    let ticks = "`".repeat(super::code::longest_backtick_run(code) + 1);
    let pad = if code.starts_with('`') || code.ends_with('`') { " " } else { "" };
    if place == Place::Cell {
        out.extend([&ticks, pad, &code.replace('|', "\\|"), pad, &ticks]);
    } else {
        out.extend([&ticks, pad, code, pad, &ticks]);
    }
}
