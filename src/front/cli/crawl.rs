//! `sitemill crawl`.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::flags::{InputFlags, Selection};
use super::preview::preview;
use super::stdout_error;
use crate::base::{Control, Result};
use crate::front::exit::{Exit, stop_on_signal};
use crate::front::harmless::harmless;
use crate::front::summary;
use crate::front::terminal::Terminal;
use crate::input::Job;
use crate::input::fields::{Field, Stage};
use crate::run::crawl;

const EXAMPLES: &str = "Examples:
  sitemill crawl https://example.com/docs/
      Everything below /docs/. Run it again to resume it, or to refresh it.
  sitemill crawl https://example.com/docs/ --dry-run
  sitemill crawl example.com --exclude /blog/ --max-pages 200 --out out/site
  sitemill crawl https://example.com/docs/ --index
      Also embed the chunks, so that `sitemill search` finds them by meaning.
  sitemill crawl ./handbook --remove-pii
  sitemill crawl --input job.json
  sitemill crawl https://example.com/docs/ --offline --chunk-size 400
      Other settings on the stored sources, with no network.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Where to start. A URL covers its folder and all below it
    #[arg(value_name = "URL|FILE|FOLDER")]
    starts: Vec<String>,
    /// The crawl's folder [default: under out/, named after the source]
    #[arg(long, short, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Work from the folder's stored sources, with no network
    #[arg(long)]
    offline: bool,
    /// Read a few pages, say what the crawl would give, and write nothing
    #[arg(long, conflicts_with = "offline")]
    dry_run: bool,
    #[command(flatten)]
    flags: InputFlags<Everything>,
}

struct Everything;

impl Selection for Everything {
    fn takes(field: &Field) -> bool {
        field.stage != Stage::Dataset
    }
}

pub async fn run(arguments: Arguments) -> Result<Exit> {
    let job = arguments.flags.job(arguments.starts)?;
    let job = if arguments.offline { job.offline() } else { job };
    let folder = arguments.out.unwrap_or_else(|| Path::new("out").join(job.folder_name()));
    let terminal = Arc::new(Terminal::new());
    let control = Control::observed_by(terminal.clone());
    stop_on_signal(&control);
    if arguments.dry_run {
        let previewed = preview(job, &control).await;
        terminal.clear();
        let (text, exit) = previewed?;
        return write!(std::io::stdout(), "{}", harmless(&text)).map(|()| exit).map_err(stdout_error);
    }
    crawl_and_describe(&job, &folder, &terminal, &control).await
}

/// Runs `job`, and prints its summary.
pub async fn crawl_and_describe(job: &Job, folder: &Path, terminal: &Terminal, control: &Control) -> Result<Exit> {
    let result = crawl(job, folder, control).await;
    terminal.clear();
    let result = result?;
    write!(std::io::stdout(), "{}", harmless(&summary::describe(&result, &folder.display().to_string())))
        .map_err(stdout_error)?;
    Ok(Exit::of(&result))
}
