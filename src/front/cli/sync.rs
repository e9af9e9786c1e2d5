//! `sitemill sync`.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::flags::{InputFlags, Selection};
use super::stdout_error;
use crate::base::{Control, Error, Result};
use crate::front::exit::{Exit, stop_on_signal};
use crate::front::harmless::harmless;
use crate::front::log;
use crate::front::summary::{count, describe_sync};
use crate::front::terminal::Terminal;
use crate::input::fields::{Field, Stage};
use crate::input::{DatasetLocation, Environment, Input, Job, SyncJob, folder_name};
use crate::run::sync;
use crate::sink::qdrant::DATASET_SOURCE;
use crate::state::STATE_FILE;

const EXAMPLES: &str = "Examples:
  sitemill sync --out out/site --qdrant-url localhost --create-collection
      A finished crawl, with the local model. Run it again to write only what changed.
  sitemill sync --input job.json --dry-run
  sitemill sync --dataset items.jsonl --qdrant-url localhost --embeddings OpenAI

Keys come from the input file, or from QDRANT_API_KEY, OPENAI_API_KEY and COHERE_API_KEY.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The crawl's folder, or where a dataset's vectors are cached [default: under out/]
    #[arg(long, short, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Sync this JSON or JSON Lines file in place of a crawl
    #[arg(long, value_name = "FILE")]
    dataset: Option<PathBuf>,
    /// Print what would be added, deleted and embedded, and change nothing
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    flags: InputFlags<ForSync>,
}

struct ForSync;

impl Selection for ForSync {
    fn takes(field: &Field) -> bool {
        matches!(field.stage, Stage::Index | Stage::Dataset)
            || ["sourceId", "allowMassRemoval", "maxRequestRetries", "chunkSize", "chunkOverlap"].contains(&field.name)
    }
}

pub async fn run(arguments: Arguments) -> Result<Exit> {
    let (input, environment) = (arguments.flags.input(Vec::new())?, Environment::of_process());
    let job = SyncJob::new(&input, arguments.dataset.map(DatasetLocation::File), &environment)?;
    let job = SyncJob { is_dry_run: arguments.dry_run, ..job };
    job.warnings.iter().for_each(|warning| log::warn(warning));
    let folder = arguments.out.map_or_else(|| default_folder(&input, &job), Ok)?;
    let terminal = Arc::new(Terminal::new());
    let control = Control::observed_by(terminal.clone());
    stop_on_signal(&control);
    let result = sync(&job, &folder, &control).await;
    terminal.clear();
    if let Ok(summary) = &result {
        writeln!(std::io::stdout(), "{}", harmless(&describe_sync(summary).join("\n"))).map_err(stdout_error)?;
    }
    match result.map(|summary| summary.error) {
        Ok(None) => Ok(Exit::Finished),
        _ if control.stop.is_cancelled() => Ok(Exit::Interrupted),
        Ok(Some(failure)) => Err(Error::Service(failure)),
        Err(error) => Err(error),
    }
}

/// The folder of the input's source, or else of the only crawl under `out/`.
fn default_folder(input: &Input, job: &SyncJob) -> Result<PathBuf> {
    let folder_for = |source_id: &str| Path::new("out").join(folder_name(source_id));
    if let Some(source_id) = job.source_id.as_deref().or(job.dataset.as_ref().map(|_| DATASET_SOURCE)) {
        return Ok(folder_for(source_id));
    }
    if input.has_starts() {
        return Ok(folder_for(Job::new(input, &job.environment)?.source_id()));
    }
    let folders = Path::new("out").read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    let is_crawl = |folder: &PathBuf| folder.join(STATE_FILE).exists() && *folder != folder_for(DATASET_SOURCE);
    match Vec::from_iter(folders.chain(["out".into()]).filter(is_crawl)).as_slice() {
        [only] => Ok(only.clone()),
        found => {
            let advice = "name a crawl's folder with --out, or a file with --dataset";
            Err(Error::Input(format!("out/ holds {}; {advice}", count(found.len(), "crawl"))))
        }
    }
}
