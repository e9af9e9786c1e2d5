//! Sources that are not HTML: a reader for each format, and what they share.

pub mod asciidoc;
pub mod code;
pub mod csv;
mod dialects;
mod front_matter;
mod grid;
mod html_text;
mod links;
pub mod markdown;
mod markup;
pub mod notebook;
mod numerals;
pub mod office;
pub mod openapi;
mod page_marks;
pub mod pdf;
pub mod rst;
mod symbols;
pub mod text;
mod writer;

use super::ExtractError;
use super::html::MAX_FIELD_BYTES;

/// The text of one document, which is held to the limit of one download.
const MAX_TEXT_BYTES: usize = 32 << 20;

fn check_size(text_bytes: usize) -> Result<(), ExtractError> {
    if text_bytes > MAX_TEXT_BYTES {
        return Err(ExtractError::TooLarge(format!(
            "the document has over {} MB of text; split it",
            MAX_TEXT_BYTES >> 20
        )));
    }
    Ok(())
}

/// A title, author or the like as one line, unless it is blank.
pub fn property_text(text: &str) -> Option<String> {
    let words = text[..text.floor_char_boundary(MAX_FIELD_BYTES)].split(|c: char| c.is_whitespace() || c.is_control());
    Some(words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")).filter(|line| !line.is_empty())
}

/// Whether a cell holds a number, an amount or a date rather than words. A short unit may stand beside it.
fn is_figure(text: &str) -> bool {
    let is_word = |word: &str| word.starts_with(char::is_alphabetic);
    let is_code = |word: &str| word.len() == 3 && word.bytes().all(|byte| byte.is_ascii_uppercase());
    text.len() <= 40
        && text.contains(|c: char| c.is_ascii_digit())
        && text.chars().filter(|c| c.is_alphabetic()).count() <= 3
        && text.split(' ').next().is_some_and(|first| !is_word(first) || is_code(first))
}

/// Programs fill in the title with a word of their own, or with the name of the file that was printed.
fn is_real_title(title: &str) -> bool {
    const DEFAULTS: [&str; 7] = [
        "untitled",
        "untitled document",
        "title",
        "word document",
        "powerpoint presentation",
        "presentation",
        "slide 1",
    ];
    const SOURCES: [&str; 9] = [".doc", ".docx", ".dvi", ".indd", ".odt", ".pdf", ".pptx", ".tex", ".xlsx"];
    let title = title.to_lowercase();
    !DEFAULTS.contains(&title.as_str())
        && !title.starts_with("microsoft word - ")
        && !SOURCES.iter().any(|extension| title.ends_with(extension))
}
