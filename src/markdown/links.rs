//! Markdown without the targets of its links, which can cost more tokens than its text.

use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};

/// `markdown` with each link and image replaced by its label. Everything else stays as it was written.
pub(crate) fn without_link_targets(markdown: &str) -> String {
    let options = Options::ENABLE_TABLES | Options::ENABLE_FOOTNOTES | Options::ENABLE_MATH;
    let (mut kept, mut copied, mut label_end) = (String::with_capacity(markdown.len()), 0, 0);
    for (event, source) in Parser::new_ext(markdown, options).into_offset_iter() {
        match event {
            Event::Start(tag @ (Tag::Link { .. } | Tag::Image { .. })) => {
                kept.push_str(markdown.get(copied..source.start).unwrap_or_default());
                copied = source.start + if matches!(tag, Tag::Image { .. }) { "![".len() } else { "[".len() };
                label_end = copied;
            }
            Event::End(TagEnd::Link | TagEnd::Image) => {
                kept.push_str(markdown.get(copied..label_end).unwrap_or_default());
                (copied, label_end) = (source.end, source.end);
            }
            _ => label_end = source.end,
        }
    }
    kept + &markdown[copied..]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_and_code_stay() {
        let markdown = "See [the *`x`* guide](http://h/g \"t\"), [![a cat](c.png)](/cat)[](/e).\n\n```\n[a](b)\n```";
        assert_eq!(without_link_targets(markdown), "See the *`x`* guide, a cat.\n\n```\n[a](b)\n```");
    }
}
