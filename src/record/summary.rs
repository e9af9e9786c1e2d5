//! `OUTPUT.json`: what a run did and what the folder now holds.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::{IssueType, PiiType, SiteSummary};

/// What a run did and what its folder now holds.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", tag = "recordType", rename = "summary")]
#[non_exhaustive]
pub struct Summary {
    /// The name of this crawl.
    pub source_id: String,
    /// The folders that the start URLs cover.
    pub scope: Vec<String>,
    /// How this run relates to earlier ones.
    pub run: RunKind,
    /// Why it stopped.
    pub stop_reason: StopReason,
    /// What the folder holds.
    pub counts: Counts,
    /// How that differs from its last exports.
    pub changes: ChangeCounts,
    /// Issues of each type.
    pub issues_by_type: BTreeMap<IssueType, usize>,
    /// Pages with each kind of personal data.
    pub pii_pages: BTreeMap<PiiType, usize>,
    /// Pages in each language.
    pub languages: BTreeMap<String, usize>,
    /// Pages under each version segment, such as `v2`.
    pub versions: BTreeMap<String, usize>,
    /// The blocks of Markdown that were removed as the site's template.
    pub site_template: Vec<String>,
    /// With `sitemapOnly`, what each site's sitemaps held.
    pub sites: Vec<SiteSummary>,
    /// What a person should know about the result, such as the rule that kept it small.
    pub hints: Vec<String>,
    /// Destinations that could not be written, each with its cause. The local files are whole.
    pub failures: Vec<String>,
    /// With `searchIndex`, the vectors that the folder holds.
    pub index: Option<IndexSummary>,
    /// With `qdrantUrl`, what the sync did.
    pub sync: Option<SyncSummary>,
    /// What this run asked of the network.
    pub traffic: Traffic,
    /// When it ran.
    pub timings: Timings,
    /// The files and folders that it wrote.
    pub files: Vec<String>,
    /// The job's settings, given or by default. A secret shows as its `env:NAME`, or as `(secret)`.
    #[serde(default)]
    pub settings: serde_json::Map<String, serde_json::Value>,
}

impl Summary {
    /// Whether the run got nothing at all from its source. Pages from earlier runs may still be there.
    pub fn found_nothing(&self) -> bool {
        self.counts.pages == self.counts.unconfirmed_pages && self.counts.sitemap_urls == 0
    }
}

/// How a run relates to earlier ones in its folder.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum RunKind {
    /// There were none.
    #[default]
    First,
    /// It carries on one that did not finish.
    Resumed,
    /// It checks a finished one for changes.
    Refresh,
    /// It works from stored sources alone.
    Offline,
}

/// Why a run stopped.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum StopReason {
    /// Nothing in scope was left.
    #[default]
    Completed,
    /// `maxPages` was reached with URLs left.
    PageLimit,
    /// `maxRunSecs` passed. The next run carries on.
    TimeLimit,
    /// It was asked to stop. The next run carries on.
    Interrupted,
}

/// What a folder holds.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Counts {
    /// Pages, duplicates included.
    pub pages: usize,
    /// Chunks.
    pub chunks: usize,
    /// Edges.
    pub edges: usize,
    /// Issues.
    pub issues: usize,
    /// Tokens in all pages.
    pub tokens: usize,
    /// Pages that are an exact copy of another.
    pub exact_duplicates: usize,
    /// Pages that are nearly a copy of another.
    pub near_duplicates: usize,
    /// Pages that a browser rendered.
    pub rendered_pages: usize,
    /// Pages whose `recommendedAction` is `use`.
    pub pages_to_use: usize,
    /// Pages with the warning `doubtful_extraction`.
    #[serde(default)]
    pub doubtful_pages: usize,
    /// Pages that this run could not confirm, and kept in their last good version.
    pub unconfirmed_pages: usize,
    /// With `sitemapOnly`, the rows.
    pub sitemap_urls: usize,
}

/// The sums of `changes.jsonl`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct ChangeCounts {
    /// New pages.
    pub added: usize,
    /// Pages whose content or chunks differ.
    pub updated: usize,
    /// Pages that are gone.
    pub removed: usize,
    /// New chunks.
    pub added_chunks: usize,
    /// Chunks that are gone.
    pub removed_chunks: usize,
}

/// The vectors that a folder holds for `sitemill search`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct IndexSummary {
    /// The embedding model.
    pub model: String,
    /// Chunks that have a vector.
    pub vectors: usize,
    /// Chunks that this run embedded, rather than found in the cache.
    pub embedded: usize,
    /// Chunks that the model would not take. They are found by their words alone.
    pub refused: usize,
}

/// What a sync to Qdrant did, or in a dry run, would do.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct SyncSummary {
    /// The collection's name.
    pub collection: String,
    /// The embedding model, as the points name it.
    pub model: String,
    /// Whether nothing was done.
    pub dry_run: bool,
    /// Points written with their vector.
    pub added: usize,
    /// Points whose payload alone was written.
    pub updated: usize,
    /// Points deleted.
    pub deleted: usize,
    /// Points that were right already.
    pub unchanged: usize,
    /// Chunks that the embedder would not take.
    pub refused: usize,
    /// Points that the source lacks, and that were kept for safety.
    pub spared: usize,
    /// Chunks that were embedded, rather than found in the cache.
    pub embedded: usize,
    /// Their cl100k tokens.
    pub embedded_tokens: usize,
    /// Which chunks were refused, and why points were spared.
    pub notes: Vec<String>,
    /// Why it did not finish.
    pub error: Option<String>,
}

/// What a run asked of the network.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Traffic {
    /// Requests, retries included.
    pub requests: u64,
    /// Replies that said "not modified".
    pub not_modified: u64,
    /// Bytes of the bodies of successful replies, decompressed.
    pub body_bytes: u64,
}

/// When a run took place.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Timings {
    /// Its start, in ISO 8601.
    pub started_at: String,
    /// Its end.
    pub finished_at: String,
    /// The seconds between them.
    pub seconds: f64,
}
