//! Markdown out of text that must stay text.

use std::borrow::Cow;
use std::sync::LazyLock;

use regex::Regex;

static COLOUR_CODE: LazyLock<Regex> = LazyLock::new(|| Regex::new(r"\x1B\[[0-9;]*m").expect("the pattern is valid"));

/// `text` with Unix line ends and without control characters or a terminal's colour codes.
pub fn clean_lines(text: &str) -> Cow<'_, str> {
    let unwanted = |c: char| c.is_control() && c != '\n' && c != '\t' || c == '\u{feff}';
    if !text.contains(unwanted) {
        return Cow::Borrowed(text);
    }
    Cow::Owned(
        COLOUR_CODE.replace_all(text, "").replace("\r\n", "\n").replace(['\r', '\x0C'], "\n").replace(unwanted, ""),
    )
}

/// Appends one line of `text`, escaped wherever Markdown would read it as markup.
pub fn push_escaped(out: &mut String, text: &str) {
    escape(out, text, false);
}

fn escape(out: &mut String, text: &str, in_cell: bool) {
    let digits = text.bytes().take_while(u8::is_ascii_digit).count();
    let mut previous = ' ';
    for (at, c) in text.char_indices() {
        let rest = &text[at + c.len_utf8()..];
        let next = rest.chars().next().unwrap_or(' ');
        let is_markup = match c {
            '`' | '[' | '*' | '~' => true,
            '\\' => !next.is_alphanumeric(),
            '_' => !(previous.is_alphanumeric() && next.is_alphanumeric()),
            '<' => next != ' ',
            '&' => rest.bytes().take(33).find(|&b| !b.is_ascii_alphanumeric() && b != b'#') == Some(b';'),
            _ if in_cell => c == '|',
            '#' | '>' | '-' | '+' | '=' | '|' | ':' => at == 0,
            '.' | ')' => at == digits && digits > 0 && next.is_whitespace(),
            _ => false,
        };
        if is_markup {
            out.push('\\');
        }
        out.push(c);
        previous = c;
    }
}

/// Appends `code` between fences that it cannot close.
pub fn push_fenced(out: &mut String, code: &str) {
    let longest = code.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(longest.max(2) + 1);
    out.extend([&fence, "\n", code, "\n", &fence]);
}

/// Appends `text` as the content of a table cell.
pub fn push_cell(out: &mut String, text: &str) {
    for (number, line) in text.lines().map(str::trim).filter(|line| !line.is_empty()).enumerate() {
        out.push_str(if number == 0 { "" } else { "<br>" });
        escape(out, line, true);
    }
}
