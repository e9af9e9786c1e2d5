//! The command line. Results go to stdout; progress, notices and errors go to stderr.

mod ask;
mod changes;
mod completions;
mod crawl;
mod extract;
mod flags;
mod list;
mod map;
mod mcp;
mod preview;
#[cfg(feature = "aws")]
mod queue;
mod refresh;
mod remove;
mod run;
mod search;
mod sync;
#[cfg(all(test, feature = "aws"))]
mod tests;
mod tips;
mod why;

use std::io;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use super::exit::Exit;
use super::log::{self, LogFlags};
use crate::base::Error;
use crate::input::Environment;

const EXAMPLES: &str = "Examples:
  sitemill crawl https://example.com/docs/
  sitemill search \"how do I rotate a key?\"
  sitemill refresh
  sitemill extract https://example.com/docs/intro
  sitemill map example.com --format txt

Exit codes: 0 finished, 1 nothing found or an output failed, 2 bad input, 130 interrupted.";

/// Turns a website into faithful Markdown, chunks and a link graph, and keeps them current.
#[derive(Parser)]
#[command(name = "sitemill", version, after_help = EXAMPLES, max_term_width = 110)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    log: LogFlags,
}

#[derive(Subcommand)]
enum Command {
    /// Crawl a site, file or folder into pages, chunks, edges and issues
    Crawl(crawl::Arguments),
    /// List the stored crawls
    List(list::Arguments),
    /// Run stored crawls again, each with its own job
    Refresh(refresh::Arguments),
    /// Print what changed in stored crawls, run by run
    Changes(changes::Arguments),
    /// Say what became of a URL in a stored crawl, and why
    Why(why::Arguments),
    /// Delete a stored crawl
    Remove(remove::Arguments),
    /// Print one page as Markdown, text or JSON
    Extract(extract::Arguments),
    /// List a site's URLs, from its sitemaps or else its links
    Map(map::Arguments),
    /// Find the chunks that best match a query, in crawls or in Qdrant
    Search(search::Arguments),
    /// Answer a question from a crawl, with citations, by a chat model
    Ask(ask::Arguments),
    /// Serve crawls to AI tools, over the Model Context Protocol
    Mcp(mcp::Arguments),
    /// Run as an Apify Actor, on the platform or on local Actor storage
    Run(run::Arguments),
    /// Bring a Qdrant collection up to date with a finished crawl, or with any dataset
    Sync(sync::Arguments),
    /// Send jobs to an SQS queue, one site each
    #[cfg(feature = "aws")]
    Submit(queue::Submit),
    /// Take jobs from an SQS queue, with their state and results in S3
    #[cfg(feature = "aws")]
    Worker(queue::Work),
    /// Print a script with which a shell completes commands and flags
    Completions(completions::Arguments),
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    let Arguments { command, log } = Arguments::try_parse().unwrap_or_else(|error| tips::with_tip(error).exit());
    log.install(&Environment::of_process());
    let runtime = tokio::runtime::Runtime::new().expect("the system lets threads start");
    let result = runtime.block_on(async {
        match command {
            Command::Crawl(arguments) => crawl::run(arguments).await,
            Command::List(arguments) => list::run(&arguments),
            Command::Refresh(arguments) => refresh::run(arguments).await,
            Command::Changes(arguments) => changes::run(&arguments),
            Command::Why(arguments) => why::run(&arguments),
            Command::Remove(arguments) => remove::run(arguments).await,
            Command::Extract(arguments) => extract::run(arguments).await,
            Command::Map(arguments) => map::run(arguments).await,
            Command::Search(arguments) => search::run(arguments).await,
            Command::Ask(arguments) => ask::run(arguments).await,
            Command::Mcp(arguments) => mcp::run(arguments).await,
            Command::Run(arguments) => run::run(arguments).await,
            Command::Sync(arguments) => sync::run(arguments).await,
            #[cfg(feature = "aws")]
            Command::Submit(arguments) => queue::submit(arguments).await,
            #[cfg(feature = "aws")]
            Command::Worker(arguments) => queue::work(arguments).await,
            Command::Completions(arguments) => completions::run(&arguments),
        }
    });
    // A name look-up that hangs must not hold up the exit.
    runtime.shutdown_background();
    let exit = result.unwrap_or_else(|error| match error {
        // Whoever reads our output has had enough, as `head` does.
        Error::Output { source, .. } if source.kind() == io::ErrorKind::BrokenPipe => Exit::Finished,
        error => {
            log::error(&error.to_string());
            if matches!(error, Error::Input(_)) { Exit::BadInput } else { Exit::Failed }
        }
    });
    ExitCode::from(exit as u8)
}

fn stdout_error(source: io::Error) -> Error {
    Error::Output { path: "standard output".into(), source }
}
