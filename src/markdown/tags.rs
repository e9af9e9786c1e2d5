//! The text of the raw HTML that a Markdown file may hold.

use std::ops::Range;
use std::sync::LazyLock;

use regex::Regex;

use crate::base::pattern;

static MARKUP: LazyLock<Regex> = LazyLock::new(|| {
    let unseen = r"<!--.*?(?:-->|\z)|<script[\s>].*?(?:</script>|\z)|<style[\s>].*?(?:</style>|\z)";
    let source = format!(r"(?is){unseen}|<[/!?]?[a-z][^<>]*>|&(?:amp|lt|gt|quot|nbsp);");
    pattern(&source)
});

const LINE_BREAKING: [&str; 17] =
    ["br", "p", "div", "li", "tr", "td", "th", "dt", "dd", "hr", "summary", "h1", "h2", "h3", "h4", "h5", "h6"];

/// Whether the text on the two sides of this tag is on different lines.
pub(super) fn breaks_line(tag: &str) -> bool {
    let name = tag.trim_start_matches(['<', '/']).split(|c: char| !c.is_ascii_alphanumeric()).next();
    name.is_some_and(|name| LINE_BREAKING.iter().any(|known| name.eq_ignore_ascii_case(known)))
}

/// The pieces of text in a block of HTML, each with its place in the block.
pub(super) fn text_parts(html: &str) -> Vec<(&str, Range<usize>)> {
    let mut parts: Vec<(&str, Range<usize>)> = Vec::new();
    let mut add = |text, place| {
        let line_is_empty = parts.last().is_none_or(|(last, _)| last.ends_with('\n'));
        if !(str::is_empty(text) || line_is_empty && str::trim(text).is_empty()) {
            parts.push((text, place));
        }
    };
    let mut at = 0;
    for markup in MARKUP.find_iter(html) {
        add(&html[at..markup.start()], at..markup.start());
        let stands_for = match markup.as_str() {
            "&amp;" => "&",
            "&lt;" => "<",
            "&gt;" => ">",
            "&quot;" => "\"",
            "&nbsp;" => " ",
            tag if breaks_line(tag) => "\n",
            _ => "",
        };
        add(stands_for, markup.range());
        at = markup.end();
    }
    add(&html[at..], at..html.len());
    parts
}
