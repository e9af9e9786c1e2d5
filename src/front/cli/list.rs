//! `sitemill list`.

use std::io::Write;

use serde::Serialize;
use serde_json::json;

use super::flags::Place;
use super::stdout_error;
use crate::base::Result;
use crate::front::exit::Exit;
use crate::front::harmless::{harmless_json, one_line};
use crate::front::log;
use crate::record::StopReason;
use crate::run::StoredCrawl;

const EXAMPLES: &str = "Examples:
  sitemill list
  sitemill list --out /srv/crawls --json";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    place: Place,
    /// Print one JSON object a line
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Row {
    name: String,
    source_id: String,
    source_type: Option<&'static str>,
    pages: usize,
    chunks: usize,
    /// These two are null until a run has written its files.
    finished_at: Option<String>,
    stop_reason: Option<StopReason>,
}

impl Row {
    fn of(crawl: &StoredCrawl) -> Result<Self> {
        let (source_id, summary) = (crawl.source_id()?.unwrap_or_default(), crawl.summary());
        let counts = summary.as_ref().map(|summary| summary.counts.clone()).unwrap_or_default();
        Ok(Self {
            name: crawl.name.clone(),
            source_id,
            source_type: crawl.source_type()?,
            pages: counts.pages,
            chunks: counts.chunks,
            stop_reason: summary.as_ref().map(|summary| summary.stop_reason),
            finished_at: summary.map(|summary| summary.timings.finished_at),
        })
    }

    fn cells(&self) -> [String; 7] {
        let or_dash = |text: Option<&str>| text.unwrap_or("-").to_owned();
        [
            one_line(&self.name),
            or_dash(self.source_type),
            self.pages.to_string(),
            self.chunks.to_string(),
            or_dash(self.finished_at.as_deref()),
            or_dash(json!(self.stop_reason).as_str()),
            one_line(&self.source_id),
        ]
    }
}

pub fn run(arguments: &Arguments) -> Result<Exit> {
    let (mut rows, mut exit) = (Vec::new(), Exit::Finished);
    for crawl in StoredCrawl::all(&arguments.place.out) {
        match Row::of(&crawl) {
            Ok(row) => rows.push(row),
            Err(error) => {
                log::error(&format!("{}: {error}", crawl.name));
                exit = Exit::Failed;
            }
        }
    }
    if rows.is_empty() && exit == Exit::Finished {
        log::warn(&format!(
            "{} holds no crawl; make one, or name its folder with --out",
            arguments.place.out.display()
        ));
        return Ok(exit);
    }
    let lines = if arguments.json { rows.iter().map(|row| harmless_json(&json!(row))).collect() } else { table(&rows) };
    lines.iter().try_for_each(|line| writeln!(std::io::stdout(), "{line}")).map_err(stdout_error)?;
    Ok(exit)
}

fn table(rows: &[Row]) -> Vec<String> {
    let header = ["NAME", "TYPE", "PAGES", "CHUNKS", "FINISHED", "STOPPED", "SOURCE"].map(str::to_owned);
    let lines: Vec<_> = [header].into_iter().chain(rows.iter().map(Row::cells)).collect();
    let width = |column: usize| lines.iter().map(|line| line[column].chars().count()).max().unwrap_or_default();
    let widths: [usize; 7] = std::array::from_fn(width);
    let padded = |line: &[String; 7]| {
        let cells: Vec<String> = line.iter().zip(widths).map(|(cell, width)| format!("{cell:<width$}")).collect();
        cells.join("  ").trim_end().to_owned()
    };
    lines.iter().map(padded).collect()
}
