//! The library's entry point.

use std::path::Path;

use tokio_util::sync::CancellationToken;

use super::runtime::Runtime;
use super::{inventory, steps};
use crate::base::pool::blocking;
use crate::base::{Control, Result};
use crate::input::{Job, Records};
use crate::record::{StopReason, Summary};
use crate::sink::s3;

/// Runs `job` into `folder`. An unfinished crawl there is resumed, and a finished one refreshed.
///
/// It needs a multi-threaded Tokio runtime. The crawls of one process share the CPU pool, the memory budget, the
/// limits on each host, the browser and loaded models.
///
/// To end it early and get its summary, call [`Control::stop`] and await the result. Dropping the future stops the run
/// too: it saves its state in the background and frees the folder, and the next crawl of that folder waits for that.
pub async fn crawl(job: &Job, folder: &Path, control: &Control) -> Result<Summary> {
    Runtime::shared().wait_for(folder).await;
    let running = Running { folder, control: control.child(), ended: CancellationToken::new() };
    let (owned, path, handle) = (job.clone(), folder.to_owned(), running.control.clone());
    let ended = running.ended.clone().drop_guard();
    let drive = move || {
        let _ended = ended;
        match owned.output.records {
            Records::Sitemap => inventory::run(owned, &path, &handle),
            _ => steps::run(owned, &path, &handle),
        }
    };
    let mut summary = blocking(drive).await?;
    // A run without its state, as in a fresh container, must not answer an outage by emptying the bucket's files.
    let has_records = summary.counts.pages + summary.counts.sitemap_urls > 0;
    if let Some(location) =
        job.output.s3.as_ref().filter(|_| has_records && summary.stop_reason != StopReason::Interrupted)
    {
        match control.stop.run_until_cancelled(s3::upload_exports(location, folder, &summary)).await {
            Some(Ok(())) => control.notice(format!("Uploaded the files to {location}")),
            Some(Err(error)) => summary.failures.push(error.to_string()),
            None => summary.stop_reason = StopReason::Interrupted,
        }
    }
    Ok(summary)
}

/// Stops a run's thread if the future that awaits it is dropped.
struct Running<'a> {
    folder: &'a Path,
    control: Control,
    ended: CancellationToken,
}

impl Drop for Running<'_> {
    fn drop(&mut self) {
        if !self.ended.is_cancelled() {
            self.control.stop();
            Runtime::shared().abandon(self.folder, self.ended.clone());
        }
    }
}
