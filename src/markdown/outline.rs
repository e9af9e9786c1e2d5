//! The headings, code blocks and tables of a page.

use std::collections::{HashMap, VecDeque};
use std::ops::Range;

use crate::record::{CodeBlock, Heading, Table};
use serde::{Deserialize, Serialize};

use super::layout::{Block, Kind, Layout, Row};

/// The fragment id of a heading. It is matched to the Markdown's headings by text and order, so that it survives
/// when blocks are removed. Headings without an id are listed too.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct HeadingId {
    /// The heading's plain text. Only its letters and digits are compared.
    pub text: String,
    pub id: Option<String>,
}

/// What a page record says of its Markdown.
#[derive(Debug, Default)]
pub(crate) struct Outline {
    pub text: String,
    pub headings: Vec<Heading>,
    pub code_blocks: Vec<CodeBlock>,
    pub tables: Vec<Table>,
    /// Where the paragraphs and list items are in `text`.
    pub paragraphs: Vec<Range<usize>>,
    /// How many bytes of `text` are the text of links, headings aside.
    pub linked: usize,
}

impl Layout {
    pub fn outline(&self, ids: &[HeadingId]) -> Outline {
        let text = &self.text;
        let mut outline = Outline { text: text.clone(), headings: self.headings(ids), ..Outline::default() };
        let cells = |row: &Row| row.cells.iter().map(|cell| text[cell.clone()].to_owned()).collect();
        for block in &self.blocks {
            match &block.kind {
                Kind::Heading(_) => continue,
                Kind::Prose => outline.paragraphs.push(block.text.clone()),
                Kind::Code { language, .. } => {
                    let code = text[block.text.clone()].to_owned();
                    outline.code_blocks.push(CodeBlock { language: language.clone(), code });
                }
                Kind::Table(rows) => {
                    let mut rows = rows.iter().map(cells);
                    outline.tables.push(Table { headers: rows.next().unwrap_or_default(), rows: rows.collect() });
                }
            }
            outline.linked += block.linked;
        }
        outline
    }

    /// One for each heading block, with the id that the source gave it.
    pub fn headings(&self, ids: &[HeadingId]) -> Vec<Heading> {
        let key = |text: &str| text.chars().filter(|c| c.is_alphanumeric()).collect::<String>();
        let mut places: HashMap<String, VecDeque<usize>> = HashMap::new();
        for (place, id) in ids.iter().enumerate() {
            places.entry(key(&id.text)).or_default().push_back(place);
        }
        let mut reached = 0;
        let mut anchor = |text: &str| {
            let namesakes = places.get_mut(&key(text))?;
            // A namesake before the last match was removed from the Markdown.
            while namesakes.len() > 1 && namesakes[0] < reached {
                namesakes.pop_front();
            }
            reached = namesakes.pop_front()?;
            ids[reached].id.clone()
        };
        let heading = |block: &Block| {
            let Kind::Heading(level) = block.kind else { return None };
            let text = self.text[block.text.clone()].trim().replace('\n', " ");
            Some(Heading { level, anchor: anchor(&text), text })
        };
        self.blocks.iter().filter_map(heading).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_code_and_tables() {
        let found =
            Layout::of("1. ```rust,ignore\n   # a\n\n   b\n   ```\n\n| x | y |\n|-|-|\n| `1` |\n| | |\n").outline(&[]);
        assert_eq!(found.code_blocks, [CodeBlock { language: Some("rust".into()), code: "# a\n\nb".into() }]);
        assert_eq!(found.tables[0].headers, ["x", "y"]);
        assert_eq!(found.tables[0].rows, [["1", ""], ["", ""]]);
        assert!(found.headings.is_empty());
    }

    #[test]
    fn anchors_survive_a_removed_namesake() {
        let ids = [("Usage", "gone"), ("Vec<T>", "vec"), ("Usage", "usage-1"), ("Usage", "usage-2")]
            .map(|(text, id)| HeadingId { text: text.into(), id: Some(id.into()) });
        let found = Layout::of("# `Vec<T>`\n\n## Usage\n\n## New\n\n## Usage").outline(&ids);
        let anchors: Vec<_> = found.headings.iter().map(|heading| heading.anchor.as_deref()).collect();
        assert_eq!(anchors, [Some("vec"), Some("usage-1"), None, Some("usage-2")]);
    }
}
