//! Carries the page numbers of a PDF through the HTML converter, as marks in the text that are then taken out.

use std::sync::LazyLock;

use regex::Regex;

use crate::base::pattern;
use crate::extract::{Extracted, PageStart};

/// Unicode keeps this character for a program's own use, so readers drop it from a document's text.
pub const DELIMITER: char = '\u{FDD0}';

static MARK: LazyLock<Regex> = LazyLock::new(|| pattern(" ?\u{FDD0}([0-9]+)\u{FDD0}"));

/// It goes at the end of the first line of `page`, where it changes no escaping.
pub fn mark(page: u32) -> String {
    format!(" {DELIMITER}{page}{DELIMITER}")
}

/// Takes the marks out of `page`, and lists the lines on which they stood.
pub fn take(page: &mut Extracted) {
    for (text, line) in page.markdown.lines().zip(0..) {
        let number = MARK.captures(text).and_then(|found| found[1].parse().ok());
        // A merged cell repeats its mark.
        if let Some(number) = number.filter(|&number| page.page_starts.last().is_none_or(|last| last.number < number)) {
            page.page_starts.push(PageStart { number, line });
        }
    }
    let headings = page.heading_ids.iter_mut().map(|heading| &mut heading.text);
    for text in headings.chain([&mut page.markdown]) {
        *text = MARK.replace_all(text, "").into_owned();
    }
}
