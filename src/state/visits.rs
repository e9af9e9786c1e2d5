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
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Outcome {
    Document,
    Redirect(Url),
    /// `chronic` if the URL failed in an earlier generation too.
    Failed {
        failure: Failure,
        chronic: bool,
    },
}

impl From<Failure> for Outcome {
    fn from(failure: Failure) -> Self {
        Self::Failed { failure, chronic: false }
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
        let sql = "SELECT generation, outcome, stamp FROM visits WHERE url = ?";
        let mut visits = self.all_rows(sql, [url.as_str()], |row| {
            let info = row.get::<_, Option<String>>(2)?.map(|info| blob::from_json(info.as_bytes())).transpose()?;
            Ok(Visit { generation: row.get(0)?, outcome: blob::from_json(row.get::<_, String>(1)?.as_bytes())?, info })
        })?;
        Ok(visits.pop())
    }

    /// Stores a visit, and its document if that is new.
    pub fn save_visit(&self, url: &Url, visit: &Visit, document: Option<&Document>) -> Result<()> {
        self.write(
            "INSERT INTO visits VALUES (?1, ?2, ?3, ?4)
             ON CONFLICT DO UPDATE SET generation = ?2, outcome = ?3, stamp = ?4",
            (url.as_str(), visit.generation, blob::to_json(&visit.outcome), visit.info.as_ref().map(blob::to_json)),
        )?;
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

    /// Deletes what no page uses: visits older than `generation`, and documents that their URL no longer serves.
    pub fn forget_unused(&self, generation: u32) -> Result<()> {
        let unused = "url NOT IN (SELECT url FROM pages)";
        self.write(&format!("DELETE FROM visits WHERE generation < ? AND {unused}"), [generation])?;
        let gone = format!("FROM visits WHERE stamp IS NOT NULL AND outcome != '\"document\"' AND {unused}");
        self.write(&format!("DELETE FROM documents WHERE url IN (SELECT url {gone})"), [])?;
        self.write(&format!("UPDATE visits SET stamp = NULL WHERE url IN (SELECT url {gone})"), [])
    }
}
