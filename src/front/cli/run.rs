//! `sitemill run`.

use std::path::PathBuf;

use super::flags::read_input;
use crate::base::Result;
use crate::front::exit::Exit;

const EXAMPLES: &str = "Examples:
  sitemill run
      Reads storage/key_value_stores/default/INPUT.json, and fills storage/datasets/.
  sitemill run --input job.json

On Apify, the input and the storages are the run's. Elsewhere, APIFY_LOCAL_STORAGE_DIR names the folder.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A JSON input, in place of the one in the key-value store
    #[arg(long, short, value_name = "FILE")]
    input: Option<PathBuf>,
}

pub async fn run(arguments: Arguments) -> Result<Exit> {
    crate::front::actor::main(arguments.input.as_deref().map(read_input).transpose()?).await
}
