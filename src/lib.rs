//! Turns a website into data that a RAG system or a training set can trust, and keeps it current at the cost of what
//! changed.
//!
//! Run a job into a folder with [`crawl`], and read its records back as [`Page`], [`Chunk`], [`Edge`] and [`Issue`]:
//!
//! ```no_run
//! # async fn example() -> Result<(), sitemill::Error> {
//! use sitemill::{Control, Environment, Input, Job};
//!
//! let input = Input::parse(br#"{"startUrls": ["https://example.com/docs/"], "maxPages": 50}"#)?;
//! let job = Job::new(&input, &Environment::of_process())?;
//! let summary = sitemill::crawl(&job, "out/example".as_ref(), &Control::default()).await?;
//! println!("{} pages in {} chunks", summary.counts.pages, summary.counts.chunks);
//! # Ok(())
//! # }
//! ```
//!
//! Or convert one page with [`extract`]:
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
