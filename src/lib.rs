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
//! use sitemill::{ExtractOptions, Source};
//!
//! let source = Source { bytes: b"<main><h1>Hello</h1><p>World</p></main>", url: None, content_type: None };
//! assert_eq!(sitemill::extract(source, &ExtractOptions::default())?.markdown.trim(), "# Hello\n\nWorld");
//! # Ok::<(), sitemill::ExtractError>(())
//! ```

mod actor;
mod apify;
#[cfg(feature = "aws")]
mod aws;
mod chunk;
#[doc(hidden)]
pub mod cli;
mod crawl;
mod curate;
mod dates;
mod decode;
mod discover;
mod error;
mod export;
mod extract;
mod fetch;
#[cfg(fuzzing)]
pub mod fuzzing;
#[cfg(all(test, not(fuzzing)))]
mod fuzzing;
mod identity;
mod index;
mod input;
mod markdown;
mod mass_removal;
mod mcp;
mod pool;
mod record;
mod state;
#[cfg(feature = "aws")]
mod worker;

pub use chunk::count_tokens;
pub use crawl::{Control, Observer, Progress, crawl};
pub use curate::pii::PiiType;
pub use curate::quality::{Quality, QualityFactors, QualityWarning, RecommendedAction};
pub use error::Error;
pub use extract::{ExtractError, ExtractOptions, Extracted, Source, extract};
pub use input::{Environment, Input, Job};
pub use markdown::to_text;
pub use record::*;
pub use url::Url;
