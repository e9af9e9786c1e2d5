//! The command line. Results go to stdout; progress, notices and errors go to stderr.

mod ask;
mod completions;
mod crawl;
mod extract;
mod flags;
mod map;
mod mcp;
#[cfg(feature = "aws")]
mod queue;
mod run;
mod search;
pub(crate) mod summary;
mod sync;
pub(crate) mod terminal;

use std::io;
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::crawl::Control;
use crate::error::Error;
use crate::record::{StopReason, Summary};

const EXAMPLES: &str = "Examples:
  sitemill crawl https://example.com/docs/
  sitemill search \"how do I rotate a key?\"
  sitemill extract https://example.com/docs/intro
  sitemill map example.com --format txt

Exit codes: 0 finished, 1 nothing found or an output failed, 2 bad input, 130 interrupted.";

/// Turns a website into faithful Markdown, chunks and a link graph, and keeps them current.
#[derive(Parser)]
#[command(name = "sitemill", version, after_help = EXAMPLES, max_term_width = 110)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Crawl a site, file or folder into pages, chunks, edges and issues
    Crawl(crawl::Arguments),
    /// Print one page as Markdown, text or JSON
    Extract(extract::Arguments),
    /// List the URLs in a site's sitemaps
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

/// How a command ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exit {
    Finished = 0,
    Failed = 1,
    BadInput = 2,
    Interrupted = 130,
}

impl Exit {
    pub(crate) fn of(summary: &Summary) -> Self {
        match summary.stop_reason {
            StopReason::Interrupted => Self::Interrupted,
            _ if summary.found_nothing() || !summary.failures.is_empty() => Self::Failed,
            _ => Self::Finished,
        }
    }
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    let command = Arguments::parse().command;
    let runtime = tokio::runtime::Runtime::new().expect("the system lets threads start");
    let result = runtime.block_on(async {
        match command {
            Command::Crawl(arguments) => crawl::run(arguments).await,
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
            terminal::say(&format!("error: {error}"));
            if matches!(error, Error::Input(_)) { Exit::BadInput } else { Exit::Failed }
        }
    });
    ExitCode::from(exit as u8)
}

fn stdout_error(source: io::Error) -> Error {
    Error::Output { path: "standard output".into(), source }
}

/// Makes Ctrl-C and SIGTERM stop the run in good order. A second one ends the process at once.
pub(crate) fn stop_on_signal(control: &Control) {
    #[cfg(unix)]
    let signals = {
        use tokio::signal::unix::{SignalKind, signal};
        [SignalKind::interrupt(), SignalKind::terminate()].map(signal)
    };
    #[cfg(windows)]
    let signals = [tokio::signal::windows::ctrl_c()];
    for mut signal in signals.into_iter().flatten() {
        let control = control.clone();
        tokio::spawn(async move {
            signal.recv().await;
            control.stop();
            signal.recv().await;
            std::process::exit(Exit::Interrupted as i32);
        });
    }
}
