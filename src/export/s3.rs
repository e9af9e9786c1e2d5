//! The exports in an S3 bucket.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use futures_util::{StreamExt, TryStreamExt, stream};

use super::{SUMMARY_FILE, files_of};
use crate::aws::{self, Bucket, Condition};
use crate::error::{Error, Result};
use crate::input::S3Location;
use crate::record::Summary;

const UPLOADS_AT_ONCE: usize = 4;

pub async fn upload_exports(location: &S3Location, folder: &Path, summary: &Summary) -> Result<()> {
    mirror(&Bucket::new(&aws::config().await, location), folder, summary, None).await
}

/// Uploads the exports in `folder`, the summary last: who sees a new summary sees the rest too.
///
/// `seen` has the ETags of an earlier listing. With it, no object that has changed since is overwritten.
pub async fn mirror(
    bucket: &Bucket,
    folder: &Path,
    summary: &Summary,
    seen: Option<&HashMap<String, String>>,
) -> Result<()> {
    let files = files_of(folder, summary)?;
    let uploads: Vec<_> = files.iter().map(|name| upload(bucket, folder, name, seen)).collect();
    stream::iter(uploads).buffer_unordered(UPLOADS_AT_ONCE).try_collect::<()>().await?;

    let current: HashSet<&String> = files.iter().collect();
    for subfolder in summary.files.iter().filter(|name| name.ends_with('/')) {
        for (name, tag) in bucket.list(subfolder).await? {
            if !current.contains(&name) && seen.is_none_or(|seen| seen.get(&name) == Some(&tag)) {
                bucket.delete(&name).await?;
            }
        }
    }
    upload(bucket, folder, SUMMARY_FILE, seen).await
}

async fn upload(bucket: &Bucket, folder: &Path, name: &str, seen: Option<&HashMap<String, String>>) -> Result<()> {
    let condition = seen.map_or(Condition::None, |seen| Condition::Unchanged(seen.get(name).map(String::as_str)));
    let is_written = bucket.upload(name, &folder.join(name), condition).await?;
    is_written.then_some(()).ok_or_else(|| Error::Service(format!("another writer has changed {name} in the bucket")))
}
