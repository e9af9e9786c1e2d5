//! `sitemill refresh`.

use std::io::Write;
use std::sync::Arc;

use super::crawl::crawl_and_describe;
use super::flags::{InputFlags, Place, Selection};
use super::stdout_error;
use crate::base::{Control, Error, Result};
use crate::front::exit::{Exit, stop_on_signal};
use crate::front::harmless::one_line;
use crate::front::log;
use crate::front::terminal::Terminal;
use crate::input::fields::Field;
use crate::input::{Environment, Input, Job};
use crate::run::StoredCrawl;

const EXAMPLES: &str = "Examples:
  sitemill refresh
      Every crawl under out/, each with the job of its last run.
  sitemill refresh example.com-docs --allow-mass-removal
      Accept what the last run held back.
  sitemill refresh intranet --cookie session=env:SESSION
      Give a secret that the folder does not keep. The reference is kept from then on.

Of an --input file, only the secrets and allowMassRemoval are used. To change other settings, use `sitemill crawl`.";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The crawls, as `sitemill list` names them [default: all]
    #[arg(value_name = "NAME")]
    names: Vec<String>,
    #[command(flatten)]
    place: Place,
    #[command(flatten)]
    flags: InputFlags<NotStored>,
}

struct NotStored;

impl Selection for NotStored {
    fn takes(field: &Field) -> bool {
        field.secret || field.name == "allowMassRemoval"
    }
}

pub async fn run(arguments: Arguments) -> Result<Exit> {
    let crawls = StoredCrawl::named(&arguments.place.out, &arguments.names)?;
    let mut supplied = arguments.flags.selected_input()?;
    if crawls.len() > 1 && supplied.fields_mut().keys().any(|key| key != "allowMassRemoval") {
        return Err(Error::Input("a secret would go to every crawl's site; name the one crawl that it is for".into()));
    }
    let terminal = Arc::new(Terminal::new());
    let control = Control::observed_by(terminal.clone());
    stop_on_signal(&control);
    if let [only] = &crawls[..] {
        return crawl_and_describe(&job_of(only, &supplied)?, &only.folder, &terminal, &control).await;
    }

    let mut failed = Vec::new();
    for crawl in &crawls {
        writeln!(std::io::stdout(), "== {}", one_line(&crawl.name)).map_err(stdout_error)?;
        let refresh =
            async { crawl_and_describe(&job_of(crawl, &supplied)?, &crawl.folder, &terminal, &control).await };
        let exit = refresh.await.inspect_err(|error| log::error(&format!("{}: {error}", crawl.name)));
        if control.stop.is_cancelled() {
            return Ok(Exit::Interrupted);
        }
        failed.extend((exit.ok() != Some(Exit::Finished)).then_some(crawl.name.as_str()));
    }
    if failed.is_empty() {
        return Ok(Exit::Finished);
    }
    log::error(&format!("{} of {} crawls failed: {}", failed.len(), crawls.len(), failed.join(", ")));
    Ok(Exit::Failed)
}

fn job_of(crawl: &StoredCrawl, supplied: &Input) -> Result<Job> {
    let advice = "run its crawl command once more, which stores it";
    let stored =
        crawl.job()?.ok_or_else(|| Error::Input(format!("{} has no stored job; {advice}", crawl.folder.display())))?;
    let job = stored.job(supplied, &Environment::of_process())?;
    job.warnings().iter().for_each(|warning| log::warn(warning));
    Ok(job)
}
