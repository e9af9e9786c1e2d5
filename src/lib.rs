//! Turns a website into data that a RAG system or a training set can trust, and keeps it current at the cost of what
//! changed.
//!
//! Run a job into a folder with [`crawl()`], on a Tokio runtime, and read its records back as [`Page`], [`Chunk`],
//! [`Edge`] and [`Issue`]:
//!
//! ```
//! use sitemill::{Chunk, Control, Environment, Input, Job};
//!
//! # #[tokio::main]
//! # async fn main() -> Result<(), Box<dyn std::error::Error>> {
//! let (docs, out) = (tempfile::tempdir()?, tempfile::tempdir()?);
//! std::fs::write(docs.path().join("care.md"), "# Pump care\n\nChange the seal once a year.")?;
//!
//! // The fields are those of an input file. A start is a URL, a file or a folder.
//! let mut input = Input::default();
//! input.set("startUrls", docs.path().to_str()).set("chunkSize", 400);
//! let job = Job::new(&input, &Environment::of_process())?;
//! let summary = sitemill::crawl(&job, out.path(), &Control::default()).await?;
//! assert_eq!(summary.counts.pages, 1);
//!
//! let lines = std::fs::read_to_string(out.path().join("chunks.jsonl"))?;
//! let chunks: Vec<Chunk> = lines.lines().map(serde_json::from_str).collect::<Result<_, _>>()?;
//! assert_eq!(chunks[0].content.heading_path, ["Pump care"]);
//! # Ok(())
//! # }
//! ```
//!
//! Or convert one page with [`extract()`]:
//!
//! ```
//! use sitemill::{ExtractOptions, RawDocument};
//!
//! let page = RawDocument { bytes: b"<main><h1>Hello</h1><p>World</p></main>", url: None, content_type: None };
//! assert_eq!(sitemill::extract(page, &ExtractOptions::default())?.markdown.trim(), "# Hello\n\nWorld");
//! # Ok::<(), sitemill::ExtractError>(())
//! ```

mod base;
mod chunk;
mod curate;
mod embed;
mod engine;
mod extract;
mod front;
mod input;
mod markdown;
mod net;
mod record;
mod run;
mod search;
mod sink;
mod source;
mod state;

pub use base::{Control, Error, Observer, Pause, Progress};
pub use chunk::count_tokens;
#[doc(hidden)]
pub use extract::export_blocks;
pub use extract::{
    ExtractError, ExtractOptions, Extracted, Mode as ExtractMode, RawDocument, RawDocument as Source, extract,
};
#[doc(hidden)]
pub use front::cli;
#[cfg(fuzzing)]
pub use front::fuzzing;
pub use input::{Environment, Input, Job};
pub use markdown::to_text;
pub use record::{
    Change, ChangeCounts, ChangeType, Chunk, ChunkContent, ChunkMetadata, ChunkParent, ChunkPlace, CodeBlock, Counts,
    DiscoveredFrom, Edge, EdgeType, Heading, IndexSummary, Issue, IssueType, Links, Metadata, Page, PageContent,
    PageGraph, PagePlace, PiiType, Quality, QualityFactors, QualityWarning, RecommendedAction, Renderer, RunKind,
    Severity, SiteSummary, SitemapRow, StopReason, Summary, SyncSummary, Table, Timings, Traffic,
};
pub use run::crawl;
pub use url::Url;
