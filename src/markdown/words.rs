//! Words and sentences of plain text, in scripts with and without spaces.

/// About two lines of a search result.
const EXCERPT_CHARS: usize = 300;

/// Whether this is a Chinese character or kana, which stand without spaces and each count as a word.
pub(crate) fn is_unspaced(c: char) -> bool {
    matches!(c, '\u{3041}'..='\u{30FA}' | '\u{3400}'..='\u{9FFF}' | '\u{F900}'..='\u{FAFF}' | '\u{20000}'..='\u{323AF}')
}

/// Thai, Lao, Burmese and Khmer put spaces between phrases only.
pub(crate) fn is_phrase_spaced(c: char) -> bool {
    matches!(c, '\u{0E00}'..='\u{0EFF}' | '\u{1000}'..='\u{109F}' | '\u{1780}'..='\u{17FF}')
}

/// The usual length of a word in those scripts.
const PHRASE_SPACED_WORD_CHARS: usize = 4;

/// What a word processor counts: runs between spaces that hold a letter or digit, and single Chinese characters.
pub(crate) fn words(text: &str) -> impl Iterator<Item = &str> {
    let mut rest = text;
    std::iter::from_fn(move || {
        while !rest.is_empty() {
            let bytes = rest.as_bytes();
            let start = bytes.iter().take_while(|byte| matches!(byte, b' ' | b'\n')).count();
            let end = start + bytes[start..].iter().take_while(|byte| byte.is_ascii_graphic()).count();
            let run;
            if matches!(bytes.get(end), None | Some(b' ' | b'\n')) {
                (run, rest) = (&rest[start..end], &rest[end..]);
            } else {
                (run, rest) = first_run(rest.trim_start());
            }
            if run.chars().any(char::is_alphanumeric) {
                return Some(run);
            }
        }
        None
    })
}

/// Cuts a text in any script after its first run.
fn first_run(text: &str) -> (&str, &str) {
    let (mut end, mut letters) = (0, 0);
    for c in text.chars() {
        if c.is_whitespace() || (end > 0 && is_unspaced(c)) {
            break;
        }
        end += c.len_utf8();
        letters += usize::from(is_phrase_spaced(c));
        if is_unspaced(c) || letters == PHRASE_SPACED_WORD_CHARS {
            break;
        }
    }
    text.split_at(end)
}

pub(crate) fn word_count(text: &str) -> usize {
    words(text).count()
}

/// Whether the text ends as a sentence does, closing quotes and brackets aside.
pub(crate) fn ends_sentence(text: &str) -> bool {
    const CLOSERS: [char; 9] = ['"', '\'', ')', ']', '”', '’', '»', '」', '）'];
    let mut last = text.chars().rev().take(4).skip_while(|c| CLOSERS.contains(c));
    matches!(last.next(), Some('.' | '!' | '?' | '…' | '。' | '！' | '？' | '।' | '؟' | '۔'))
}

/// At most the first `chars` characters.
pub(crate) fn clip(text: &str, chars: usize) -> &str {
    if text.as_bytes().get(..chars).is_none_or(<[u8]>::is_ascii) {
        return &text[..chars.min(text.len())];
    }
    text.char_indices().nth(chars).map_or(text, |(end, _)| &text[..end])
}

/// The opening of a text on one line, cut between words where it has any.
pub(crate) fn excerpt(text: &str) -> String {
    let mut line = String::new();
    for word in text.split_whitespace().take(EXCERPT_CHARS) {
        line.push_str(if line.is_empty() { "" } else { " " });
        line.push_str(clip(word, EXCERPT_CHARS + 1));
        if line.len() > EXCERPT_CHARS && line.is_ascii() {
            break;
        }
    }
    if clip(&line, EXCERPT_CHARS).len() == line.len() {
        return line;
    }
    let head = clip(&line, EXCERPT_CHARS - 1);
    let end = head.rfind(' ').filter(|&space| space > head.len() / 2).unwrap_or(head.len());
    format!("{}…", &head[..end])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_words_in_any_script() {
        assert_eq!(word_count("It's a well-known fact — naïve, too.\n"), 6);
        assert_eq!(word_count("使用Rust编写。 안녕 세상"), 7);
        assert_eq!(word_count("ภาษาไทยง่ายมาก"), 4);
        assert_eq!(word_count(" \u{a0}| \u{1} "), 0);
    }

    #[test]
    fn excerpt_is_one_short_line() {
        assert_eq!(excerpt("Title\n\nBody\ttext."), "Title Body text.");
        assert_eq!(excerpt(&"seven77 ".repeat(99)), format!("{}…", "seven77 ".repeat(37).trim_end()));
        assert_eq!(excerpt(&"字".repeat(999)), format!("{}…", "字".repeat(299)));
    }
}
