//! The crawl. URLs are loaded concurrently and stored as they arrive; a walk then makes pages of them in one fixed
//! order. A resumed, refreshed or offline run is the same walk, with more or less of it answered from the state.

mod arrivals;
mod build;
mod control;
mod folder;
mod frontier;
mod hints;
mod indexes;
mod inventory;
mod loader;
mod meanings;
mod preparer;
mod reading;
mod roots;
mod route;
mod run;
mod sample;
mod scope;
mod scout;
mod seeds;
mod shelf;
mod single;
mod survey;
mod traps;
mod walk;

use std::path::Path;

pub use control::{Control, Observer, Progress};
pub use single::{page_from_bytes, page_from_start};

use crate::error::Result;
use crate::export::s3;
use crate::input::{Job, Records};
use crate::pool;
use crate::record::{StopReason, Summary};

/// Runs `job` into `folder`. An unfinished crawl there is resumed, and a finished one refreshed.
///
/// It needs a multi-threaded Tokio runtime. To end it early, use [`Control::stop`] and await the result.
pub async fn crawl(job: &Job, folder: &Path, control: &Control) -> Result<Summary> {
    let (owned, path, handle) = (job.clone(), folder.to_owned(), control.clone());
    let drive = move || match owned.output.records {
        Records::Sitemap => inventory::run(&owned, &path, &handle),
        _ => run::run(owned, &path, &handle),
    };
    let mut summary = pool::blocking(drive).await?;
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
