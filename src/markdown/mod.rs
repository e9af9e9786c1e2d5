//! What is read out of Markdown, the one intermediate form: plain text, headings, code blocks and tables.

use pulldown_cmark::{Event, Options, Parser, TagEnd};

/// The plain text of `markdown`, a block to a line.
pub fn to_text(markdown: &str) -> String {
    let mut text = String::new();
    for event in Parser::new_ext(markdown, Options::ENABLE_TABLES | Options::ENABLE_STRIKETHROUGH) {
        match event {
            Event::Text(part) | Event::Code(part) => text.push_str(&part),
            Event::End(TagEnd::Emphasis | TagEnd::Strong | TagEnd::Link | TagEnd::Strikethrough) => {}
            Event::End(_) | Event::SoftBreak | Event::HardBreak | Event::InlineHtml(_) => text.push('\n'),
            _ => {}
        }
    }
    text
}
