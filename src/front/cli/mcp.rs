//! `sitemill mcp`.

use std::sync::Arc;

use super::search::{FoldersOnly, SearchFlags};
use crate::base::pool::blocking;
use crate::base::{Control, Result};
use crate::front::exit::Exit;
use crate::front::terminal::Notices;
use crate::run::Runtime;
use crate::search::Searcher;

const EXAMPLES: &str = "Examples:
  sitemill mcp --out /home/me/out
      For an MCP client to start. Give it a full path, as its working folder is not yours.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    sources: SearchFlags<FoldersOnly>,
}

pub async fn run(arguments: Arguments) -> Result<Exit> {
    let (mut job, places) = arguments.sources.resolve()?;
    // A crawl's own input may name Qdrant too, which holds no whole pages.
    job.index.qdrant = None;
    let models = Runtime::shared().models(&job.environment, &Control::observed_by(Arc::new(Notices)));
    let searcher = blocking(move || Searcher::open(&job, places, &models)).await?;
    crate::front::mcp::serve(searcher).await.map(|()| Exit::Finished)
}
