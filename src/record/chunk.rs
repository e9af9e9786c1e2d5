//! The chunk record.

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use super::RecommendedAction;

/// A line of `chunks.jsonl`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Chunk {
    /// Where it stands among its page's chunks.
    #[serde(flatten)]
    pub place: ChunkPlace,
    /// What it holds.
    #[serde(flatten)]
    pub content: ChunkContent,
}

/// The fields of a chunk that depend on which other chunks are kept.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", tag = "recordType", rename = "chunk")]
#[non_exhaustive]
pub struct ChunkPlace {
    /// Its page.
    pub url: String,
    /// Its position among the page's chunks, from 0.
    pub chunk_index: usize,
    /// The chunk before it in the page.
    pub previous_chunk_id: Option<Uuid>,
    /// The chunk after it in the page.
    pub next_chunk_id: Option<Uuid>,
}

/// The fields of a chunk that follow from its page alone.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct ChunkContent {
    /// Derived from the source, the page's identity, `embedding_text` and which repeat of that text in the page
    /// this is. Never from position, so that an edit elsewhere leaves it alone.
    pub chunk_id: Uuid,
    /// The name of the crawl that it belongs to.
    #[serde(default)]
    pub source_id: String,
    /// The fragment id of its section, or in a PDF the fragment that opens its page, such as `page=3`.
    pub anchor: Option<String>,
    /// The page of a PDF on which its first block starts, from 1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub page_number: Option<u32>,
    /// The title of its page.
    pub page_title: String,
    /// The headings above it, outermost first.
    pub heading_path: Vec<String>,
    /// Its content, as Markdown that is valid alone.
    pub markdown: String,
    /// Its content as plain text.
    pub text: String,
    /// What to embed: the title without the site's suffix, the heading path, then the content without link targets.
    pub embedding_text: String,
    /// The cl100k tokens of `embedding_text`.
    pub token_count: usize,
    /// The cl100k tokens of `markdown`. Link targets can make it several times `token_count`.
    #[serde(default)]
    pub markdown_token_count: usize,
    /// Where it begins in the page's Markdown, in characters.
    pub char_start: usize,
    /// Where it ends there, exclusive.
    pub char_end: usize,
    /// SHA-256 of `markdown`, in hex.
    pub content_hash: String,
    /// The `contentHash` of its page.
    pub page_content_hash: String,
    /// The `recommendedAction` of its page. Only a chunk that an earlier release stored has none.
    #[serde(default)]
    pub recommended_action: Option<RecommendedAction>,
    /// With the hierarchical strategy, the section that it is a part of.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub parent: Option<ChunkParent>,
    /// Facts to filter by. Empty when `includeMetadata` is off.
    #[serde(default)]
    pub metadata: ChunkMetadata,
}

/// What to read in place of a small chunk that was matched.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct ChunkParent {
    /// Its content, as Markdown that is valid alone.
    pub markdown: String,
    /// Where it begins in the page's Markdown, in characters.
    pub char_start: usize,
    /// Where it ends there, exclusive.
    pub char_end: usize,
}

/// Facts to filter chunks by.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct ChunkMetadata {
    /// Whether the chunk holds a code block.
    pub has_code_block: bool,
    /// Whether the chunk holds a table.
    pub has_table: bool,
    /// As in the page's metadata.
    pub docs_platform: Option<String>,
    /// The version that its page's URL names, such as `v2` or `latest`.
    #[serde(default)]
    pub docs_version: Option<String>,
    /// As in the page's metadata.
    pub language: Option<String>,
    /// As in the page's metadata.
    pub last_modified: Option<String>,
}
