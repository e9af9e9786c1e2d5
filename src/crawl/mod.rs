//! The crawl. URLs are loaded concurrently and stored as they arrive; a walk then makes pages of them in one fixed
//! order. A resumed, refreshed or offline run is the same walk, with more or less of it answered from the state.

mod arrivals;
mod build;
mod control;
mod frontier;
mod hints;
mod inventory;
mod loader;
mod preparer;
mod reading;
mod roots;
mod route;
mod run;
mod sample;
mod scope;
mod seeds;
mod shelf;
mod single;
mod traps;
mod walk;

use std::path::Path;

pub use control::{Control, Observer, Progress};
pub use roots::start_urls;
pub use single::{page_from_bytes, page_from_start};

use crate::error::Result;
use crate::input::{Job, Records};
use crate::record::Summary;

/// Runs `job` into `folder`. An unfinished crawl there is resumed, and a finished one refreshed.
///
/// It needs a multi-threaded Tokio runtime. To end it early, use [`Control::stop`] and await the result.
pub async fn crawl(job: &Job, folder: &Path, control: &Control) -> Result<Summary> {
    let (job, folder, control) = (job.clone(), folder.to_owned(), control.clone());
    // SQLite blocks, so one thread of its own drives the run.
    let driver = tokio::task::spawn_blocking(move || match job.output.records {
        Records::Sitemap => inventory::run(&job, &folder, &control),
        _ => run::run(job, &folder, &control),
    });
    driver.await.unwrap_or_else(|error| std::panic::resume_unwind(error.into_panic()))
}
