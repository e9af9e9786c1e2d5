//! `sitemill extract`.

use std::path::Path;
use std::sync::Arc;

use super::flags::{InputFlags, Selection, read_file};
use super::stdout_error;
use crate::base::{Control, Error, Result, identity};
use crate::engine::{page_from_bytes, page_from_start};
use crate::front::exit::{Exit, stop_on_signal};
use crate::front::log;
use crate::front::terminal::{Notices, print};
use crate::input::fields::{Field, Stage};
use crate::input::{Environment, parse_location};
use crate::run::Runtime;
use crate::state::blob::to_json;

const EXAMPLES: &str = "Examples:
  sitemill extract https://example.com/docs/intro
  sitemill extract report.pdf --format text
  curl -s https://example.com/ | sitemill extract - --url https://example.com/ --format json";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The page; - is standard input
    #[arg(value_name = "URL|FILE|-")]
    source: String,
    /// The URL that a file or standard input came from, to resolve its links on [default: the file's, or this folder's]
    #[arg(long, value_name = "BASE")]
    url: Option<String>,
    /// What to print
    #[arg(long, short, value_enum, default_value_t = Format::Markdown)]
    format: Format,
    #[command(flatten)]
    flags: InputFlags<OnePage>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    Markdown,
    Text,
    Json,
}

struct OnePage;

impl Selection for OnePage {
    fn takes(field: &Field) -> bool {
        matches!(field.stage, Stage::Fetch | Stage::Extract) || matches!(field.name, "respectRobotsTxt" | "removePII")
    }
}

pub async fn run(Arguments { source, url, format, flags }: Arguments) -> Result<Exit> {
    let control = Control::observed_by(Arc::new(Notices));
    let location = |field, text| parse_location(field, text, &Environment::of_process());
    let result = if source == "-" || url.is_some() {
        let base = location("--url", url.as_deref().unwrap_or("."))?;
        let file = if source == "-" {
            Some(Path::new("-").to_owned())
        } else {
            identity::path_of(&location("extract", &source)?)
        };
        let file = file.ok_or_else(|| Error::field("--url", "it is for files and standard input; leave it out"))?;
        // Bytes that are given are never rendered, so no browser has to be there.
        let job = flags.job(vec![base.to_string()])?.offline();
        page_from_bytes(&Runtime::shared().loader(job, &control)?, base, read_file(&file)?).await
    } else {
        stop_on_signal(&control);
        page_from_start(&Runtime::shared().loader(flags.job(vec![source])?, &control)?, &control).await
    };
    let page = match result {
        Ok(page) => page,
        Err(failure) => {
            log::error(&failure.to_string());
            return Ok(if control.stop.is_cancelled() { Exit::Interrupted } else { Exit::Failed });
        }
    };
    if page.content.markdown.is_empty() && format != Format::Json {
        let is_html = page.content.metadata.content_type == "text/html";
        let advice = if is_html { "; try --mode generic, or for a URL, --crawler-type browser" } else { "" };
        log::error(&format!("no text was found in it{advice}"));
        return Ok(Exit::Failed);
    }
    let output = match format {
        Format::Markdown => page.content.markdown,
        Format::Text => page.content.text,
        Format::Json => to_json(&page),
    };
    print(&format!("{}\n", output.trim_end_matches('\n'))).map_err(stdout_error)?;
    Ok(Exit::Finished)
}
