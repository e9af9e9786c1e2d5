//! `sitemill changes`.

use std::io::Write;

use jiff::{Span, SpanRelativeTo, Timestamp};
use serde_json::json;

use super::flags::Place;
use super::stdout_error;
use crate::base::{Error, Result, dates};
use crate::front::exit::Exit;
use crate::front::harmless::{harmless, harmless_json, one_line};
use crate::front::log;
use crate::record::ChangeType;
use crate::run::StoredCrawl;
use crate::state::LoggedChange;

const EXAMPLES: &str = "Examples:
  sitemill changes
      The change records of each crawl under out/ in turn, oldest first.
  sitemill changes example.com-docs --since 2026-05-01T06:00:00Z
  sitemill changes example.com-docs --since 7d --diff";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The crawl, as `sitemill list` names it [default: all]
    name: Option<String>,
    #[command(flatten)]
    place: Place,
    /// Only runs that ended at or after this date or time (UTC unless it says), or within a span such as 12h or 7d
    #[arg(long, value_name = "TIME")]
    since: Option<String>,
    /// Print unified diffs of the Markdown, in place of records
    #[arg(long)]
    diff: bool,
}

pub fn run(arguments: &Arguments) -> Result<Exit> {
    let since = arguments.since.as_deref().map(instant).transpose()?.unwrap_or_default();
    let mut out = std::io::BufWriter::new(std::io::stdout().lock());
    for crawl in StoredCrawl::named(&arguments.place.out, arguments.name.as_slice())? {
        let source_id = crawl.source_id()?;
        let lost_until = crawl.state()?.each_logged_change(&since, |logged| {
            let text = if arguments.diff { diff(&logged) } else { record(&logged, source_id.as_deref()) };
            out.write_all(text.as_bytes()).map_err(stdout_error)
        })?;
        if let Some(until) = lost_until {
            let advice = "to catch up from before then, read its pages.jsonl and chunks.jsonl whole";
            log::warn(&format!("the history of {} lacks the changes up to {until}; {advice}", crawl.name));
        }
    }
    out.flush().map_err(stdout_error)?;
    Ok(Exit::Finished)
}

/// `text` as an instant in the form that the history has.
fn instant(text: &str) -> Result<String> {
    let ago = || {
        let span = text.trim().parse::<Span>().ok()?.abs().to_duration(SpanRelativeTo::days_are_24_hours()).ok()?;
        Timestamp::now().checked_sub(span).ok()
    };
    let bad = || {
        Error::field("--since", format!("{text:?} is not a time; write it like 2026-05-01, 2026-05-01T06:00:00Z or 7d"))
    };
    Ok(format!("{:.0}", dates::to_instant(text).or_else(ago).ok_or_else(bad)?))
}

fn record(logged: &LoggedChange, source_id: Option<&str>) -> String {
    let mut record = json!(logged.change);
    (record["sourceId"], record["run"], record["changedAt"]) =
        (json!(source_id), json!(logged.run), json!(logged.changed_at));
    harmless_json(&record) + "\n"
}

fn diff(logged: &LoggedChange) -> String {
    let (url, at) = (one_line(&logged.change.url), &logged.changed_at);
    let side = |absent: ChangeType| if logged.change.change == absent { "/dev/null" } else { &url };
    match logged.diff.as_deref() {
        // Only its chunks changed.
        Some("") => String::new(),
        Some(hunks) => {
            format!("--- {}\n+++ {}\t{at}\n{}", side(ChangeType::Added), side(ChangeType::Removed), harmless(hunks))
        }
        None => format!(
            "{url} was {} at {at}; its text is not in the history\n",
            json!(logged.change.change).as_str().unwrap_or_default()
        ),
    }
}
