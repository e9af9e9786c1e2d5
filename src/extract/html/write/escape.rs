//! Backslashes for the characters that Markdown would read as markup, and for no others.

use std::ops::Range;

#[derive(Clone, Copy, PartialEq)]
pub enum Place {
    Paragraph,
    Heading,
    Cell,
    /// An image's alternative text.
    Label,
}

/// Escapes parts of one block's text. Whether a delimiter needs it depends on the rest of the block: one `*` has
/// nothing to pair with.
pub struct Escaper<'a> {
    pub place: Place,
    text: &'a str,
    stars_pair: bool,
    tildes_pair: bool,
    underscores_pair: bool,
    has_at_sign: bool,
}

impl<'a> Escaper<'a> {
    /// `has_delimiters` tells that delimiters will be written between the parts of `text`.
    pub fn new(text: &'a str, place: Place, has_delimiters: bool) -> Self {
        let bytes = text.as_bytes();
        let pairs = |delimiter: u8| has_delimiters || memchr::memchr_iter(delimiter, bytes).nth(1).is_some();
        let mut underscores = memchr::memchr_iter(b'_', bytes).skip(1);
        let may_close = |at: usize| !bytes.get(at + 1).is_some_and(u8::is_ascii_alphanumeric);
        Self {
            place,
            text,
            stars_pair: pairs(b'*'),
            tildes_pair: pairs(b'~'),
            underscores_pair: underscores.any(|at| has_delimiters || may_close(at)),
            has_at_sign: bytes.contains(&b'@'),
        }
    }

    pub fn write(&self, range: Range<usize>, in_link: bool, out: &mut String) {
        let (part, in_link) = (&self.text[range.clone()], in_link || self.place == Place::Label);
        let starts_line = self.place == Place::Paragraph && (out.is_empty() || out.ends_with('\n'));
        let block_marker = if starts_line { block_marker(&self.text[range.start..], out.is_empty()) } else { None };
        let mut written = 0;
        for (at, byte) in part.bytes().enumerate() {
            let is_special = SPECIAL[usize::from(byte)]
                && self.is_markup(part, at, &self.text[range.start + at + 1..], in_link, out);
            if is_special || block_marker == Some(at) {
                out.extend([&part[written..at], "\\"]);
                written = at;
            }
        }
        out.push_str(&part[written..]);
    }

    /// Delimiters may come at the ends of `part`, so there the worst is assumed. `rest` is the block's text after `at`.
    fn is_markup(&self, part: &str, at: usize, rest: &str, in_link: bool, out: &str) -> bool {
        let (before, after) = (&part[..at], &part[at + 1..]);
        let (previous, next) = (before.chars().next_back(), after.chars().next());
        let is_spaced = previous == Some(' ') && next == Some(' ');
        match part.as_bytes()[at] {
            b'`' => true,
            b'\\' => next.is_none_or(|next| next.is_ascii_punctuation()),
            b'*' => self.stars_pair && !is_spaced,
            b'~' => self.tildes_pair && !is_spaced,
            b'_' => {
                let in_word = [previous, next].iter().all(|side| side.is_some_and(char::is_alphanumeric));
                self.underscores_pair && !is_spaced && !in_word
            }
            b'[' => in_link || next == Some('^'),
            b']' => in_link,
            b'(' => previous.or_else(|| out.chars().next_back()) == Some(']'),
            // After a footnote's mark that opens the block, a colon would define the note.
            b':' => previous.is_none() && out.starts_with("[^") && out.find(']') == Some(out.len() - 1),
            b'<' => next.is_none_or(|c| c.is_ascii_alphabetic() || "/!?".contains(c) || self.has_at_sign && c != ' '),
            b'&' => {
                let name = rest.bytes().take(33).take_while(|byte| byte.is_ascii_alphanumeric() || *byte == b'#');
                let length = name.count();
                length > 0 && rest.as_bytes().get(length) == Some(&b';')
            }
            b'|' => self.place == Place::Cell,
            b'#' => {
                let begins_run = previous.is_none_or(|previous| previous == ' ');
                self.place == Place::Heading && begins_run && after.bytes().all(|byte| byte == b'#')
            }
            _ => false,
        }
    }
}

const SPECIAL: [bool; 256] = {
    let (mut table, mut rest) = ([false; 256], b"`\\*~_[](:<&|#".as_slice());
    while let [byte, others @ ..] = rest {
        (table[*byte as usize], rest) = (true, others);
    }
    table
};

/// The offset of the character that would make the first line of `text` open a block other than a paragraph.
pub fn block_marker(text: &str, starts_block: bool) -> Option<usize> {
    let line = text.split('\n').next().unwrap_or(text);
    let ends_marker = |rest: &str| rest.is_empty() || rest.starts_with(' ');
    let is_rule = || line.bytes().all(|byte| b"-=*_|: ".contains(&byte));
    let opens = match line.as_bytes().first()? {
        b'>' => true,
        b'#' => ends_marker(line.trim_start_matches('#')),
        b'-' | b'+' | b'*' => ends_marker(&line[1..]) || is_rule(),
        b'=' | b'_' | b'|' | b':' => is_rule(),
        b'~' => line.starts_with("~~~"),
        b'[' => {
            starts_block && (text.contains("]:") || ["[ ]", "[x]", "[X]"].iter().any(|task| line.starts_with(task)))
        }
        b'0'..=b'9' => {
            let digits = line.bytes().take_while(u8::is_ascii_digit).count();
            return line[digits..].strip_prefix(['.', ')']).is_some_and(ends_marker).then_some(digits);
        }
        _ => false,
    };
    opens.then_some(0)
}

/// Punctuation and symbols, as CommonMark's rules for emphasis count them.
pub fn is_punctuation(character: char) -> bool {
    let is_combining = matches!(character, '\u{300}'..='\u{36f}' | '\u{900}'..='\u{eff}' | '\u{200c}'..='\u{200f}');
    !character.is_alphanumeric() && !character.is_whitespace() && !is_combining
}

/// A URL as a link destination that needs no angle brackets and cannot end a table cell.
pub fn destination(target: &str, fragment: &str) -> String {
    let mut url = [target, fragment].concat();
    let is_unsafe = |byte: u8| byte <= b' ' || matches!(byte, b'<' | b'>' | b'\\' | b'|' | b'`' | b'"' | 0x7f);
    if !url.bytes().any(|byte| is_unsafe(byte) || matches!(byte, b'(' | b')' | b';')) {
        return url;
    }
    let depth = |depth: u8, byte: u8| match byte {
        b'(' => (depth < 3).then_some(depth + 1),
        b')' => depth.checked_sub(1),
        _ => Some(depth),
    };
    let is_balanced = url.bytes().try_fold(0, depth) == Some(0);
    let has_entity = url.contains(';');
    for character in std::mem::take(&mut url).chars() {
        match u8::try_from(character) {
            Ok(byte) if is_unsafe(byte) || !is_balanced && b"()".contains(&byte) => url += &format!("%{byte:02X}"),
            Ok(b'&') if has_entity => url += "&amp;",
            _ => url.push(character),
        }
    }
    url
}
