//! Markdown out of text that must stay text.

use std::borrow::Cow;
use std::sync::LazyLock;

use regex::Regex;

use crate::base::pattern;
use crate::extract::html::{Escaper, Place};

static COLOUR_CODE: LazyLock<Regex> = LazyLock::new(|| pattern(r"\x1B\[[0-9;]*m"));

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

/// The lines of `text` as the content of one block, escaped wherever Markdown would read them as markup.
pub fn escaped(text: &str, place: Place) -> String {
    let lines: Vec<&str> = text.lines().map(str::trim).filter(|line| !line.is_empty()).collect();
    let text = lines.join("\n").replace('\t', " ");
    let escaper = Escaper::new(&text, place, false);
    let line_break = if place == Place::Paragraph { "\n" } else { "<br>" };
    let (mut markdown, mut start) = (String::with_capacity(text.len()), 0);
    for line in lines {
        markdown.push_str(if start == 0 { "" } else { line_break });
        escaper.write(start..start + line.len(), false, &mut markdown);
        start += line.len() + 1;
    }
    // Between two dollar signs, the escapes would be taken for part of a formula.
    if markdown != text && markdown.matches('$').nth(1).is_some() { markdown.replace('$', "\\$") } else { markdown }
}
