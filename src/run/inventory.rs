//! `output: sitemapOnly`: a run that lists what the sitemaps hold and fetches no page.

use std::ops::ControlFlow;
use std::path::Path;

use tokio::runtime::Handle;

use super::clock::Clock;
use super::folder::{claim, store_job};
use super::runtime::Runtime;
use crate::base::{Control, Error, Result};
use crate::input::{Job, StoredJob};
use crate::record::{StopReason, Summary};
use crate::sink::files::{Exports, ISSUES_FILE, SITEMAP_FILE};
use crate::source::web::{MapOptions, map};

pub fn run(mut job: Job, folder: &Path, control: &Control) -> Result<Summary> {
    if job.offline {
        return Err(Error::field("output", "sitemapOnly reads the site's sitemaps; run it without --offline"));
    }
    let clock = Clock::start();
    let state = claim(&mut job, folder, control)?;
    let job = &job;
    // A look at the sitemaps does not replace the job of a crawl that the folder holds.
    if !state.has_documents()? {
        store_job(job, &state, control)?;
        state.checkpoint()?;
    }
    let settings = StoredJob::of(job).settings();
    let mut summary = Summary { source_id: job.source_id.clone(), settings, ..Summary::default() };
    let mut exports = Exports::new(folder);
    let mut rows = exports.create(SITEMAP_FILE)?;

    let mut written = Ok(());
    let mut write = |row| {
        written = rows.write_record(&row);
        summary.counts.sitemap_urls += 1;
        if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    };
    let (options, http) = (MapOptions::default(), Runtime::shared().http(job)?);
    let limit = job.scope.max_run.unwrap_or(std::time::Duration::MAX);
    let work = async { tokio::time::timeout(limit, map(job, http, &options, &mut write)).await };
    match Handle::current().block_on(control.stop.run_until_cancelled(work)) {
        None => return Ok(Summary { stop_reason: StopReason::Interrupted, timings: clock.timings(), ..summary }),
        Some(Err(_elapsed)) => summary.stop_reason = StopReason::TimeLimit,
        Some(Ok(mapped)) => {
            let mut issues = exports.create(ISSUES_FILE)?;
            for issue in &mapped.issues {
                issues.write_record(issue)?;
                *summary.issues_by_type.entry(issue.kind).or_default() += 1;
            }
            exports.add(issues)?;
            summary.counts.issues = mapped.issues.len();
            summary.hints =
                mapped.issues.iter().take(3).map(|issue| format!("{}: {}.", issue.url, issue.message)).collect();
            (summary.sites, summary.traffic) = (mapped.sites, mapped.traffic);
        }
    }
    written?;
    summary.timings = clock.timings();
    // An outage must not replace the last inventory with an empty one.
    if summary.counts.sitemap_urls > 0 {
        exports.add(rows)?;
    }
    exports.finish(&mut summary)?;
    Ok(summary)
}
