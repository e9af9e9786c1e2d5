//! `llms.txt`, an index of the site as llmstxt.org specifies it, and `llms-full.txt`, its pages end to end.

use std::collections::BTreeMap;

use percent_encoding::percent_decode_str;

use super::Content;
use crate::base::Result;
use crate::markdown::excerpt;
use crate::record::RecommendedAction;
use crate::sink::files::Exports;
use crate::sink::files::staged::StagedFile;
use crate::state::PageRow;

const INDEX_FILE: &str = "llms.txt";
const FULL_FILE: &str = "llms-full.txt";
pub const LLMS_FILES: [&str; 2] = [INDEX_FILE, FULL_FILE];

/// In the order of the index.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Section {
    Top,
    Folder(String),
    /// Readers may skip the section of this name.
    Optional,
}

pub struct Llms {
    full: StagedFile,
    /// The site's name and summary, which are its first page's.
    head: Option<String>,
    lists: BTreeMap<Section, String>,
}

impl Llms {
    pub fn begin(exports: &Exports) -> Result<Self> {
        Ok(Self { full: exports.create(FULL_FILE)?, head: None, lists: BTreeMap::new() })
    }

    pub fn add(&mut self, page: &PageRow, content: &Content, scope: &[String]) -> Result<()> {
        let url = link_target(&page.place.url);
        let title_or_url = |title: &str| inline(if title.is_empty() { &page.place.url } else { title });
        let (title, notes) = (title_or_url(&page.info.preview.title), notes(content));
        let is_first = self.head.is_none();
        self.head.get_or_insert_with(|| {
            let summary = notes.as_ref().map(|notes| format!("\n> {notes}\n")).unwrap_or_default();
            format!("# {}\n{summary}", title_or_url(&excerpt(&content.title)))
        });
        let notes = notes.map(|notes| format!(": {notes}")).unwrap_or_default();
        self.lists.entry(section(page, scope)).or_default().push_str(&format!("- [{title}]({url}){notes}\n"));

        let markdown = content.markdown.trim_end_matches('\n');
        let (heading, body) = match markdown.strip_prefix("# ") {
            Some(rest) => rest.split_once('\n').unwrap_or((rest, "")),
            None => (title.as_str(), markdown),
        };
        let (rule, body) = (if is_first { "" } else { "\n---\n\n" }, body.trim_start_matches('\n'));
        self.full.write(format!("{rule}# {heading}\n\nSource: <{url}>\n\n{body}\n").as_bytes())
    }

    pub fn end(self, exports: &mut Exports) -> Result<()> {
        let mut index = exports.create(INDEX_FILE)?;
        index.write(self.head.as_deref().unwrap_or("# No pages\n").as_bytes())?;
        for (section, list) in &self.lists {
            let name = match section {
                Section::Top => "Pages",
                Section::Folder(name) => name,
                Section::Optional => "Optional",
            };
            index.write(format!("\n## {name}\n\n{list}").as_bytes())?;
        }
        exports.add(index)?;
        exports.add(self.full)
    }
}

/// A page is listed under the first folder below the crawled one. With several of those, under its own.
fn section(PageRow { place, info, .. }: &PageRow, scope: &[String]) -> Section {
    if info.action != RecommendedAction::Use || place.duplicate_of.is_some() {
        return Section::Optional;
    }
    let url = place.url.split(['?', '#']).next().unwrap_or_default();
    let folder = match scope.iter().find(|folder| url.starts_with(*folder)) {
        Some(only) if scope.len() == 1 => {
            url[only.len()..].split_inclusive('/').next().filter(|name| name.ends_with('/'))
        }
        Some(folder) => Some(folder.as_str()),
        None => url.match_indices('/').nth(2).map(|(slash, _)| &url[..=slash]),
    };
    folder.map_or(Section::Top, |name| Section::Folder(inline(&percent_decode_str(name).decode_utf8_lossy())))
}

/// The page's description, or else its opening after its heading.
fn notes(content: &Content) -> Option<String> {
    let opening = match content.text.split_once('\n') {
        Some((_, rest)) if content.markdown.starts_with('#') => rest,
        _ => &content.text,
    };
    let notes = excerpt(content.metadata.description.as_deref().unwrap_or(opening));
    (!notes.is_empty()).then(|| inline(&notes))
}

/// Markdown that reads as `text` on one line. Brackets are entities, as readers of llms.txt take any `]` for the end
/// of a link's name.
fn inline(text: &str) -> String {
    let text = text.trim();
    let first_after_digits = text.find(|letter: char| !letter.is_ascii_digit());
    let mut markdown = String::with_capacity(text.len());
    for (at, letter) in text.char_indices() {
        let (before, after) = (&text[..at], &text[at + letter.len_utf8()..]);
        let is_markup = match letter {
            '\\' | '`' | '*' | '<' | '~' => true,
            '_' => !(before.ends_with(char::is_alphanumeric) && after.starts_with(char::is_alphanumeric)),
            '&' => !after.starts_with(' '),
            '#' => at == 0 || after.is_empty(),
            '>' | '-' | '+' => at == 0,
            '.' | ')' => first_after_digits == Some(at) && after.starts_with(' '),
            _ => false,
        };
        match letter {
            '[' => markdown.push_str("&#91;"),
            ']' => markdown.push_str("&#93;"),
            _ if letter.is_control() => markdown.push(' '),
            _ if is_markup => markdown.extend(['\\', letter]),
            _ => markdown.push(letter),
        }
    }
    markdown
}

/// A parsed URL has no spaces or angle brackets. These would still end a link or be read as an escape.
fn link_target(url: &str) -> String {
    url.replace('(', "%28").replace(')', "%29").replace('\\', "%5C")
}
