//! The YAML block that opens a Markdown file. It holds no time of fetching, so an unchanged page's file stays as it is.

use super::Content;
use crate::state::{PageRow, blob};

pub fn of(PageRow { place, info, .. }: &PageRow, Content { title, metadata, .. }: &Content) -> String {
    let texts = [
        ("title", Some(title)),
        ("url", Some(&place.url)),
        ("description", metadata.description.as_ref()),
        ("author", metadata.author.as_ref()),
        ("publishedDate", metadata.published_date.as_ref()),
        ("lastModified", metadata.last_modified.as_ref()),
        ("language", metadata.language.as_ref()),
        ("duplicateOf", place.duplicate_of.as_ref()),
        ("contentHash", Some(&info.content_hash)),
    ];
    let lines: String = texts.iter().filter_map(|&(key, text)| Some(format!("{key}: {}\n", quoted(text?)))).collect();
    format!("---\n{lines}tokenCount: {}\nqualityScore: {}\n---\n\n", info.tokens, info.preview.score)
}

/// What opens a file without front matter: a blank line, where the page's own first line would be taken for a fence.
pub fn none(markdown: &str) -> &'static str {
    if markdown.starts_with("---") || markdown.starts_with("+++") { "\n" } else { "" }
}

/// A JSON string is a YAML string, but for a few characters that YAML forbids or takes for line breaks.
fn quoted(text: &str) -> String {
    let mut yaml = String::with_capacity(text.len() + 2);
    for letter in blob::to_json(&text).chars() {
        match letter {
            '\u{7f}'..='\u{9f}' | '\u{2028}' | '\u{2029}' | '\u{feff}' | '\u{fffe}' | '\u{ffff}' => {
                yaml.push_str(&format!("\\u{:04x}", u32::from(letter)));
            }
            _ => yaml.push(letter),
        }
    }
    yaml
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_is_one_printable_line() {
        assert_eq!(
            quoted("a\"\n---\nb: \\ é\u{85}\u{2028}\u{7f}\u{1b}"),
            r#""a\"\n---\nb: \\ é\u0085\u2028\u007f\u001b""#
        );
    }

    #[test]
    fn a_page_cannot_bring_front_matter_of_its_own() {
        assert_eq!([none("---\nlayout: x\n---"), none("+++\na = 1\n+++"), none("# Title")], ["\n", "\n", ""]);
    }
}
