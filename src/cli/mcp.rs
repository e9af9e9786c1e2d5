//! `sitemill mcp`.

use std::sync::Arc;

use super::search::{FoldersOnly, Sources};
use super::{Exit, terminal};
use crate::crawl::{Control, Observer};
use crate::error::Result;
use crate::index::search::Searcher;
use crate::pool::blocking;

const EXAMPLES: &str = "Examples:
  sitemill mcp --out /home/me/out
      For an MCP client to start. Give it a full path, as its working folder is not yours.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    sources: Sources<FoldersOnly>,
}

/// Clients keep a server's stderr as its log.
struct Log;

impl Observer for Log {
    fn notice(&self, message: &str) {
        terminal::say(message);
    }
}

pub async fn run(arguments: Arguments) -> Result<Exit> {
    let (mut job, places) = arguments.sources.resolve()?;
    // A crawl's own input may name Qdrant too, which holds no whole pages.
    job.index.qdrant = None;
    let searcher = blocking(move || Searcher::open(&job, places, &Control::observed_by(Arc::new(Log)))).await?;
    crate::mcp::serve(searcher).await.map(|()| Exit::Finished)
}
