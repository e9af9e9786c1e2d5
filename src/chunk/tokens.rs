//! Exact cl100k token counts.
//!
//! The tokenizer cuts text into pieces with a regex and encodes each alone. Both steps dominate a crawl's CPU time,
//! so ASCII is cut here without the regex, and the counts of pieces and of lines are remembered.

use std::sync::LazyLock;

use bpe_openai::cl100k_base;

use super::memo::Memo;

/// 2 MB, which holds the vocabulary of a large manual.
static PIECES: LazyLock<Memo> = LazyLock::new(|| Memo::new(1 << 18));
/// A page's lines are counted in its Markdown, in its blocks and in its chunks, and many recur on other pages.
static LINES: LazyLock<Memo> = LazyLock::new(|| Memo::new(1 << 16));

/// The number of cl100k tokens in `text`. The names of special tokens count as ordinary text.
pub fn count_tokens(text: &str) -> usize {
    let (bytes, lines) = (text.as_bytes(), &*LINES);
    // No piece holds both a line break and a visible character after it.
    let starts = memchr::memchr_iter(b'\n', bytes).map(|at| at + 1);
    let starts = starts.filter(|&at| bytes[at..].iter().find(|&&byte| byte != b' ').is_some_and(u8::is_ascii_graphic));
    let (mut start, mut count) = (0, 0);
    for end in starts.chain([text.len()]) {
        count += lines.get_or(&bytes[start..end], || count_pieces(&text[start..end]));
        start = end;
    }
    count
}

fn count_pieces(mut rest: &str) -> usize {
    let (pieces, mut count) = (&*PIECES, 0);
    while !rest.is_empty() {
        let length = ascii_piece(rest.as_bytes())
            .unwrap_or_else(|| cl100k_base().split(rest).next().map_or(rest.len(), str::len));
        let piece = &rest.as_bytes()[..length];
        count += if length == 1 { 1 } else { pieces.get_or(piece, || cl100k_base().bpe.count(piece)) };
        rest = &rest[length..];
    }
    count
}

/// The length of the first piece by cl100k's pattern, or `None` if a character outside ASCII has a say in it.
fn ascii_piece(text: &[u8]) -> Option<usize> {
    let is_space = |byte: u8| matches!(byte, b'\t'..=b'\r' | b' ');
    let is_newline = |byte: u8| matches!(byte, b'\r' | b'\n');
    let is_sign = |byte: u8| byte.is_ascii() && !byte.is_ascii_alphanumeric() && !is_space(byte);
    let decided = |end: usize| text.get(end).is_none_or(u8::is_ascii).then_some(end);

    let (first, second) = (text[0], text.get(1).copied());
    if !first.is_ascii() {
        return None;
    }
    if first.is_ascii_digit() {
        return decided(run_end(&text[..text.len().min(3)], 1, |byte| byte.is_ascii_digit()));
    }
    if first == b'\'' {
        match (second.map(|byte| byte.to_ascii_lowercase()), text.get(2).map(u8::to_ascii_lowercase)) {
            (Some(b's' | b't' | b'm' | b'd'), _) => return Some(2),
            (Some(b'r' | b'v'), Some(b'e')) | (Some(b'l'), Some(b'l')) => return Some(3),
            _ => {}
        }
    }
    if first.is_ascii_alphabetic() || (!is_newline(first) && second.is_some_and(|byte| byte.is_ascii_alphabetic())) {
        return decided(run_end(text, 1, |byte| byte.is_ascii_alphabetic()));
    }
    if is_sign(first) || (first == b' ' && second.is_some_and(is_sign)) {
        return decided(run_end(text, 1, is_sign)).map(|end| run_end(text, end, is_newline));
    }
    let end = decided(run_end(text, 1, is_space))?;
    Some(match text[..end].iter().rposition(|&byte| is_newline(byte)) {
        Some(newline) => newline + 1,
        None if end == text.len() || end == 1 => end,
        None => end - 1,
    })
}

fn run_end(text: &[u8], from: usize, belongs: impl Fn(u8) -> bool) -> usize {
    from + text[from..].iter().take_while(|&&byte| belongs(byte)).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_tiktoken() {
        let parts = [
            " ",
            " ",
            "  ",
            "\n",
            "\r\n",
            "\t",
            "\u{b}",
            "\u{1c}",
            "\0",
            "\u{a0}",
            "\u{85}",
            "'",
            "'S",
            "'ll",
            "'rE",
            "'ſ",
            "the",
            "Word",
            "e",
            "l",
            "internationalization",
            "7",
            "2024",
            "٣",
            "²",
            ".",
            "://",
            "-",
            "```",
            "é",
            "ж",
            "漢字",
            "。",
            "🙂",
            "\u{301}",
            "<|endoftext|>",
        ];
        let reference = tiktoken_rs::cl100k_base_singleton();
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..5000 {
            let text: String = (0..random.usize(..16)).map(|_| parts[random.usize(..parts.len())]).collect();
            assert_eq!(count_tokens(&text), reference.encode_ordinary(&text).len(), "{text:?}");
        }
    }

    #[test]
    fn counts_long_runs() {
        assert_eq!(count_tokens(&"a".repeat(1_000_000)), 125_000);
        let spaces = " ".repeat(1_000_000);
        assert_eq!(count_tokens(&spaces), cl100k_base().count(spaces.as_str()));
    }
}
