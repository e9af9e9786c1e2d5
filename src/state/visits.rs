//! The first step of storing: what each URL answered, kept as it arrives and in any order.

use rusqlite::OptionalExtension;
use serde::{Deserialize, Serialize};
use url::Url;

use super::{State, blob};
use crate::base::{Failure, Result};
use crate::record::{PiiType, Renderer};

#[derive(Clone, Debug)]
pub struct Visit {
    pub generation: u32,
    pub outcome: Outcome,
    /// Describes the URL's last good document, which may be older than `outcome`.
    pub info: Option<DocumentInfo>,
    /// Whether the outcome is a redirect that the source calls temporary.
    pub is_temporary: bool,
}

impl Visit {
    pub fn failed(generation: u32, failure: Failure, info: Option<DocumentInfo>) -> Self {
        Self { generation, outcome: failure.into(), info, is_temporary: false }
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Outcome {
    Document,
    Redirect(Url),
    Failed { failure: Failure },
}

impl From<Failure> for Outcome {
    fn from(failure: Failure) -> Self {
        Self::Failed { failure }
    }
}

/// What a source compares to tell that an item has not changed. Only that source knows what the values mean.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Version {
    /// An ETag, a revision number, a blob's hash, or the like.
    #[serde(rename = "etag")]
    pub tag: Option<String>,
    pub last_modified: Option<String>,
}

/// What is needed to tell whether a stored document is still good.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct DocumentInfo {
    pub fetched_at: String,
    #[serde(rename = "validators")]
    pub version: Version,
    pub content_type: Option<String>,
    pub body_hash: u64,
    pub renderer: Renderer,
    /// Why it was not rendered, if it needed to be. It then holds only what the server sent.
    pub unrendered: Option<Failure>,
    /// Which part of the document could not be read.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unread: Option<Failure>,
    /// A request for data that failed while it was rendered.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub failed_request: Option<String>,
    /// There are signs that its scripts add to it, and there was no browser to find out.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub may_need_browser: bool,
    /// The body ends in the middle of the document.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_cut_short: bool,
    pub noindex_header: bool,
    pub noindex_meta: bool,
    pub removed_pii: Vec<PiiType>,
    /// The job's fingerprints at the time.
    pub fetched_under: u64,
    pub extracted_under: u64,
    /// A hash of the stored extraction. It leaves out links, so a changed menu does not count as a changed page.
    pub content_hash: u64,
}

/// A document's packed parts.
pub struct Document {
    pub links: Vec<u8>,
    pub extracted: Vec<u8>,
    /// The bytes that it was extracted from. There are none under `removePII`.
    pub body: Option<Vec<u8>>,
}

impl State {
    pub fn visit(&self, url: &Url) -> Result<Option<Visit>> {
        let sql = "SELECT generation, outcome, stamp, is_temporary FROM visits WHERE url = ?";
        let mut visits = self.all_rows(sql, [url.as_str()], |row| {
            let info = row.get::<_, Option<String>>(2)?.map(|info| blob::from_json(info.as_bytes())).transpose()?;
            let outcome = blob::from_json(row.get::<_, String>(1)?.as_bytes())?;
            Ok(Visit { generation: row.get(0)?, outcome, info, is_temporary: row.get(3)? })
        })?;
        Ok(visits.pop())
    }

    /// Stores a visit, and its document if that is new. Any document that was held for the URL is dropped.
    pub fn save_visit(&self, url: &Url, visit: &Visit, document: Option<&Document>) -> Result<()> {
        self.write(
            "INSERT INTO visits (url, generation, outcome, stamp, is_temporary) VALUES (?1, ?2, ?3, ?4, ?5)
             ON CONFLICT DO UPDATE SET generation = ?2, outcome = ?3, stamp = ?4, is_temporary = ?5",
            (
                url.as_str(),
                visit.generation,
                blob::to_json(&visit.outcome),
                visit.info.as_ref().map(blob::to_json),
                visit.is_temporary,
            ),
        )?;
        self.write("DELETE FROM held_documents WHERE url = ?", [url.as_str()])?;
        let Some(Document { links, extracted, body }) = document else { return Ok(()) };
        self.write("INSERT OR REPLACE INTO documents VALUES (?, ?, ?, ?)", (url.as_str(), links, extracted, body))
    }

    pub fn document_links(&self, url: &Url) -> Result<Vec<u8>> {
        Ok(self.document_part("SELECT links FROM documents WHERE url = ?", url)?.unwrap_or_default())
    }

    pub fn document_extraction(&self, url: &Url) -> Result<Vec<u8>> {
        Ok(self.document_part("SELECT extracted FROM documents WHERE url = ?", url)?.unwrap_or_default())
    }

    pub fn document_body(&self, url: &Url) -> Result<Option<Vec<u8>>> {
        self.document_part("SELECT source FROM documents WHERE url = ?", url)
    }

    pub fn has_documents(&self) -> Result<bool> {
        Ok(self.connection.query_row("SELECT EXISTS (SELECT 1 FROM documents)", [], |row| row.get(0))?)
    }

    fn document_part(&self, sql: &str, url: &Url) -> Result<Option<Vec<u8>>> {
        Ok(self.connection.prepare_cached(sql)?.query_row([url.as_str()], |row| row.get(0)).optional()?.flatten())
    }

    /// Where `url` redirected when that last ended in a clear answer.
    pub fn confirmed_redirect(&self, url: &Url) -> Result<Option<Url>> {
        let mut select = self.connection.prepare_cached("SELECT confirmed_redirect FROM visits WHERE url = ?")?;
        let target: Option<String> = select.query_row([url.as_str()], |row| row.get(0)).optional()?.flatten();
        Ok(target.and_then(|target| target.parse().ok()))
    }

    /// Ends a walk that could not read the `unread` URLs. What is stored for them stays as it was, as the best that is
    /// known of where they lead. Every other redirect is confirmed.
    pub fn confirm_all_but<'a>(&self, unread: impl Iterator<Item = &'a Url>) -> Result<()> {
        self.connection
            .execute_batch("DROP TABLE IF EXISTS temp.unread; CREATE TEMP TABLE unread (url TEXT PRIMARY KEY)")?;
        for url in unread {
            self.write("INSERT OR IGNORE INTO temp.unread VALUES (?)", [url.as_str()])?;
        }
        let sql = "UPDATE visits SET confirmed_redirect = outcome ->> 'redirect'
            WHERE confirmed_redirect IS NOT outcome ->> 'redirect' AND url NOT IN temp.unread";
        self.write(sql, [])
    }

    /// Drops what neither a page nor an unread URL rests on: visits before `generation`, and documents that are gone
    /// from their URL. It follows `confirm_all_but`.
    pub fn forget_unused(&self, generation: u32) -> Result<()> {
        let unused = "url NOT IN (SELECT url FROM pages) AND url NOT IN temp.unread";
        self.write(&format!("DELETE FROM visits WHERE generation < ? AND {unused}"), [generation])?;
        let gone = format!("FROM visits WHERE stamp IS NOT NULL AND outcome != '\"document\"' AND {unused}");
        self.write(&format!("DELETE FROM documents WHERE url IN (SELECT url {gone})"), [])?;
        self.write(&format!("UPDATE visits SET stamp = NULL WHERE url IN (SELECT url {gone})"), [])
    }
}
