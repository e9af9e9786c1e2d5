//! `report.html`: a page whose script draws the crawl from a block of JSON. The JSON is streamed into the file, and
//! lists in it are cut short so that the file stays one that a browser opens at once.

mod pages;
mod shell;

use std::collections::BTreeMap;
use std::path::Path;

use serde::Serialize;

use self::pages::{Charts, Row, Rows};
use super::staged::StagedFile;
use crate::base::Result;
use crate::markdown::clip;
use crate::record::{Change, ChangeType, Issue, IssueType, Severity, Summary};
use crate::state::{PageRow, State, StoredChunk, blob};

pub const REPORT_FILE: &str = "report.html";

/// The most entries shown for each type of issue or change. The JSONL files have them all.
const MOST_LISTED: usize = 1000;
/// Characters of a URL or a message.
const LONGEST_TEXT: usize = 500;

/// An item of the JSON. `assets/data.js` reads these, and names the fields of the tuples.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
enum Entry<'a> {
    Page(Row),
    Issue(IssueType, String, String, &'a [u32]),
    Change(ChangeType, String, usize, usize),
    IssueType(IssueType, Severity, &'static str),
    Charts(&'a Charts),
    Summary(&'a Summary),
}

pub struct Report {
    file: StagedFile,
    rows: Rows,
    issues: BTreeMap<IssueType, usize>,
    changes: [usize; 3],
}

impl Report {
    /// A report that will be given so many `pages`.
    pub fn begin(folder: &Path, pages: usize) -> Result<Self> {
        let mut file = StagedFile::create(folder, REPORT_FILE)?;
        file.write(shell::before_data().as_bytes())?;
        file.write(b"[")?;
        Ok(Self { file, rows: Rows::new(pages), issues: BTreeMap::new(), changes: [0; 3] })
    }

    /// Takes the next page in crawl order, with its chunks that are in force.
    pub fn add_page(&mut self, state: &State, page: PageRow, live: &[StoredChunk]) -> Result<()> {
        let row = self.rows.next(state, page, live)?;
        row.map_or(Ok(()), |row| self.add(&Entry::Page(row)))
    }

    /// `referrers` are positions in crawl order.
    pub fn add_issue(&mut self, issue: &Issue, referrers: &[u32]) -> Result<()> {
        if !has_room(self.issues.entry(issue.kind).or_default()) {
            return Ok(());
        }
        self.add(&Entry::Issue(issue.kind, shortened(&issue.url), shortened(&issue.message), referrers))
    }

    pub fn add_change(&mut self, change: &Change) -> Result<()> {
        if !has_room(&mut self.changes[change.change as usize]) {
            return Ok(());
        }
        let (added, removed) = (change.added_chunk_ids.len(), change.removed_chunk_ids.len());
        self.add(&Entry::Change(change.change, shortened(&change.url), added, removed))
    }

    pub fn end(mut self, summary: &Summary) -> Result<StagedFile> {
        for &kind in summary.issues_by_type.keys() {
            self.add(&Entry::IssueType(kind, kind.severity(), kind.meaning()))?;
        }
        let last = [Entry::Charts(&self.rows.charts), Entry::Summary(summary)].map(|entry| script_json(&entry));
        self.file.write(format!("{}]{}", last.join(",\n"), shell::after_data()).as_bytes())?;
        Ok(self.file)
    }

    fn add(&mut self, entry: &Entry<'_>) -> Result<()> {
        self.file.write(script_json(entry).as_bytes())?;
        self.file.write(b",\n")
    }
}

fn has_room(listed: &mut usize) -> bool {
    *listed += 1;
    *listed <= MOST_LISTED
}

/// Only a `<` can end a script element, or change how it is read.
fn script_json(entry: &Entry<'_>) -> String {
    blob::to_json(entry).replace('<', "\\u003c")
}

/// A whole URL is ASCII, so the ellipsis also tells the script not to link to it.
fn shortened(text: &str) -> String {
    let head = clip(text, LONGEST_TEXT);
    if head.len() < text.len() { format!("{head}…") } else { text.to_owned() }
}

#[cfg(test)]
mod tests {
    use uuid::Uuid;

    use super::*;
    use crate::record::RecommendedAction;
    use crate::record::{PagePlace, Renderer};
    use crate::state::{PageInfo, PagePreview};

    #[test]
    fn fifty_thousand_long_pages_and_as_many_broken_links_fit_in_thirty_megabytes() {
        const PAGES: usize = 50_000;
        const CHUNKS: usize = 20;
        let folder = tempfile::tempdir().unwrap();
        let state = State::open(folder.path()).unwrap();
        let factors = br#"{"length":1,"textToHtmlRatio":1,"paragraphs":1,"sentences":1,"vocabulary":1,"metadata":1}"#;
        let preview = PagePreview {
            title: "t".repeat(50),
            score: 1.0,
            factors: blob::from_json(factors).unwrap(),
            warnings: Vec::new(),
            chunk_tokens: vec![700; CHUNKS],
            previews: vec![("h".repeat(30), "p".repeat(140)); CHUNKS],
        };
        let (renderer, action, content_hash) = (Renderer::Static, RecommendedAction::Use, String::new());
        let info = PageInfo {
            content_type: "text/html".to_owned(),
            built_from: 0,
            content_hash,
            tokens: 14_000,
            language: None,
            renderer,
            action,
            pii: Vec::new(),
            preview,
        };
        let url = "u".repeat(80);
        let place =
            PagePlace { normalized_url: url.clone(), url, depth: 3, duplicate_of: None, fetched_at: String::new() };
        let live: Vec<_> =
            (0..CHUNKS).map(|_| StoredChunk { id: Uuid::nil(), likeness: 0, content: Vec::new() }).collect();
        let issue = Issue::new(IssueType::NotFound, &place.url, "HTTP 404");

        let mut report = Report::begin(folder.path(), PAGES).unwrap();
        for _ in 0..PAGES {
            let page = PageRow { id: 0, place: place.clone(), info: info.clone(), is_exact_copy: false };
            report.add_page(&state, page, &live).unwrap();
            report.add_issue(&issue, &[40_000; 50]).unwrap();
        }
        report.end(&Summary::default()).unwrap().seal().unwrap().put_in_place().unwrap();
        let html = std::fs::read_to_string(folder.path().join(REPORT_FILE)).unwrap();
        assert!(html.len() < 30_000_000, "{} bytes", html.len());
        assert_eq!(html.matches("p\"]]]]},\n").count(), PAGES, "each page has a preview");
    }
}
