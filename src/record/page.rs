//! The page record, and the records that relate pages to each other and to the last run.

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::{CodeBlock, Heading, Metadata, PiiType, Quality, Table};

/// A menu links every page to every other. The first referrers say all that the rest would.
pub(crate) const MOST_REFERRERS: usize = 50;

/// A line of `pages.jsonl`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Page {
    /// Where it stands in the crawl.
    #[serde(flatten)]
    pub place: PagePlace,
    /// What it holds.
    #[serde(flatten)]
    pub content: PageContent,
    /// What it links to and what leads to it.
    #[serde(flatten)]
    pub graph: PageGraph,
}

/// The fields of a page that depend on the order of the crawl.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", tag = "recordType", rename = "page")]
#[non_exhaustive]
pub struct PagePlace {
    /// The URL as finally loaded.
    pub url: String,
    /// The identity that its spellings share. It is never fetched.
    pub normalized_url: String,
    /// Link hops from a start URL. A page known only from a sitemap has 1.
    pub depth: u32,
    /// The URL of the first page in crawl order with the same or nearly the same content.
    pub duplicate_of: Option<String>,
    /// When the source last confirmed this content.
    pub fetched_at: String,
}

/// The fields of a page that follow from its source alone.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct PageContent {
    /// The target of `rel=canonical`: a hint, which never drops a page.
    pub canonical_url: Option<String>,
    /// Its title.
    pub title: String,
    /// Its first top-level heading.
    pub h1: Option<String>,
    /// Its main content.
    pub markdown: String,
    /// The same as plain text.
    pub text: String,
    /// The opening of the text.
    pub excerpt: String,
    /// Its headings, in order.
    pub headings: Vec<Heading>,
    /// Its code blocks, in order.
    pub code_blocks: Vec<CodeBlock>,
    /// Its tables, in order.
    pub tables: Vec<Table>,
    /// SHA-256 of `markdown`, in hex.
    pub content_hash: String,
    /// The cl100k tokens of `markdown`.
    pub token_count: usize,
    /// The words of `text`.
    pub word_count: usize,
    /// How fit it is for use.
    #[serde(flatten)]
    pub quality: Quality,
    /// The kinds of personal data that were found in it, removed or not.
    pub pii_types: Vec<PiiType>,
    /// Whether it was cut to fit a destination's size limit.
    pub truncated: bool,
    /// What it says about itself. Empty when `includeMetadata` is off.
    #[serde(default)]
    pub metadata: Metadata,
}

/// The fields of a page that come from links.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PageGraph {
    /// Every link on the page, menus included.
    pub links: Links,
    /// The first 50 pages in crawl order that link to it.
    pub referrers: Vec<String>,
    /// Other URLs that redirect to it or are its Markdown twin.
    pub aliases: Vec<String>,
}

/// A page's links, once each and in order.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Links {
    /// Links to the crawled sites.
    pub internal: Vec<String>,
    /// Links to other sites.
    pub external: Vec<String>,
}

/// A line of `edges.jsonl`: one page links to one URL.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", tag = "recordType", rename = "edge")]
#[non_exhaustive]
pub struct Edge {
    /// The `normalizedUrl` of the page.
    pub from: String,
    /// The normalized target, after any redirect that the crawl saw.
    pub to: String,
    /// Whether the target is on a crawled site.
    #[serde(rename = "type")]
    pub kind: EdgeType,
    /// The text of the first such link that has one.
    pub anchor_text: String,
}

/// Where a link leads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum EdgeType {
    /// To a crawled site, in scope or not.
    Internal,
    /// To another site.
    External,
}

/// A line of `changes.jsonl`: how a page differs from the folder's last exports.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", tag = "recordType", rename = "change")]
#[non_exhaustive]
pub struct Change {
    /// The page.
    pub url: String,
    /// What happened to it.
    pub change: ChangeType,
    /// Chunks to add to an index.
    pub added_chunk_ids: Vec<Uuid>,
    /// Chunks to delete from it.
    pub removed_chunk_ids: Vec<Uuid>,
}

/// What happened to a page.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ChangeType {
    /// It is new.
    Added,
    /// Its Markdown or its chunks differ.
    Updated,
    /// It is gone.
    Removed,
}
