//! The YAML or TOML block that opens a Markdown file. Only top-level text values are of use, so only they are read.

use crate::base::dates::to_iso;
use crate::extract::Extracted;

/// Returns a page with what the front matter of `source` says, and the text after it.
pub fn split(source: &str) -> (Extracted, &str) {
    let mut page = Extracted::default();
    let Some((block, separator, body)) = find(source) else { return (page, source) };
    let mut lines = block.lines().peekable();
    while let Some(line) = lines.next() {
        if line.starts_with('[') {
            break;
        }
        let Some((key, value)) = line.split_once(separator) else { continue };
        let mut value = value.trim().trim_start_matches(['>', '|']).trim_start_matches('-').to_owned();
        while let Some(more) = lines.next_if(|next| next.starts_with([' ', '\t', '-'])) {
            value.extend([" ", more.trim()]);
        }
        let Some(value) = scalar(value.trim()) else { continue };
        let metadata = &mut page.metadata;
        match key.trim_end().to_ascii_lowercase().replace(['_', '-'], "").as_str() {
            "title" => page.title = value,
            "description" | "summary" => metadata.description = Some(value),
            "author" | "authors" => metadata.author = Some(value),
            "date" | "published" | "pubdate" | "publishdate" => metadata.published_date = to_iso(&value),
            "lastmod" | "updated" | "modified" | "lastupdated" | "lastmodified" => {
                metadata.last_modified = to_iso(&value);
            }
            "lang" | "language" if is_language_tag(&value) => metadata.language = Some(value),
            _ => {}
        }
    }
    (page, body)
}

/// The block, what separates its keys from its values, and the rest.
fn find(source: &str) -> Option<(&str, char, &str)> {
    let (fence, rest) = source.trim_start().split_once('\n')?;
    let fence = fence.trim_end();
    let separator = match fence {
        "---" => ':',
        "+++" => '=',
        _ => return None,
    };
    let mut length = 0;
    for line in rest.split_inclusive('\n') {
        if line.trim_end() == fence || line.trim_end() == "..." {
            // Prose between two thematic breaks does not start with a key.
            let block = &rest[..length];
            let first = block.lines().find(|line| !line.trim().is_empty() && !line.starts_with('#'));
            let keyed = first.is_none_or(|line| line.split_once(separator).is_some_and(|(key, _)| is_key(key)));
            return keyed.then_some((block, separator, &rest[length + line.len()..]));
        }
        length += line.len();
    }
    None
}

fn is_key(text: &str) -> bool {
    text.trim().chars().all(|c| c.is_alphanumeric() || "_-.\"".contains(c))
}

fn is_language_tag(text: &str) -> bool {
    text.split('-').next().is_some_and(|language| language.len() == 2)
}

/// The text of a value. A list is joined with commas.
fn scalar(value: &str) -> Option<String> {
    let inside = |open, close| value.strip_prefix(open).and_then(|rest: &str| rest.strip_suffix(close));
    let join = |items: &mut dyn Iterator<Item = &str>| {
        items.map(|item| item.trim().trim_matches(['"', '\''])).collect::<Vec<_>>().join(", ")
    };
    let text = if let Some(text) = inside('"', '"') {
        serde_json::from_str(value).unwrap_or_else(|_| text.to_owned())
    } else if let Some(text) = inside('\'', '\'') {
        text.replace("''", "'")
    } else if let Some(items) = inside('[', ']') {
        join(&mut items.split(','))
    } else if let Some(items) = value.strip_prefix("- ") {
        join(&mut items.split(" - "))
    } else {
        value.split(" #").next()?.to_owned()
    };
    super::property_text(&text)
}
