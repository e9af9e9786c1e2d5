//! A sync to Qdrant without a crawl.

use std::path::Path;

use super::runtime::Runtime;
use crate::base::pool::blocking;
use crate::base::{Control, Result};
use crate::input::{Environment, Input, SyncJob};
use crate::record::SyncSummary;
use crate::sink::qdrant;

/// Syncs the job's dataset, or else the finished crawl in `folder`. For a dataset, the folder caches the vectors.
///
/// An error means that nothing was written. What goes wrong later is in the summary.
pub async fn sync(job: &SyncJob, folder: &Path, control: &Control) -> Result<SyncSummary> {
    let (job, folder, models) = (job.clone(), folder.to_owned(), Runtime::shared().models(&job.environment, control));
    blocking(move || qdrant::sync(&job, &folder, &models)).await
}

/// [`sync`] for an Actor's input that [names a dataset](Input::names_only_a_dataset). Warnings become notices.
pub async fn sync_dataset(
    input: &Input,
    environment: &Environment,
    folder: &Path,
    control: &Control,
) -> Result<SyncSummary> {
    let job = SyncJob::new(input, None, environment)?;
    job.warnings.iter().for_each(|warning| control.notice(format!("warning: {warning}")));
    sync(&job, folder, control).await
}
