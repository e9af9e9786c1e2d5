//! The exports in an S3 bucket.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use futures_util::{StreamExt, TryStreamExt, stream};
use md5::{Digest, Md5};

use super::files::{SUMMARY_FILE, files_of};
use crate::base::pool::blocking;
use crate::base::{Error, Result};
use crate::input::S3Location;
use crate::net::aws::{self, Bucket, ObjectTags};
use crate::record::Summary;
use crate::state::blob;

const UPLOADS_AT_ONCE: usize = 4;

pub async fn upload_exports(location: &S3Location, folder: &Path, summary: &Summary) -> Result<()> {
    mirror(&Bucket::new(&aws::config().await, location), folder, summary, None).await
}

/// Uploads the exports in `folder`, the summary last: who sees a new summary sees the rest too.
///
/// With `seen`, an earlier listing, no object that has changed since is overwritten or deleted.
pub async fn mirror(bucket: &Bucket, folder: &Path, summary: &Summary, seen: Option<&ObjectTags>) -> Result<()> {
    let (files, mirror) = (files_of(folder, summary).await?, Mirror { bucket, folder, seen });
    let mut present = ObjectTags::new();
    for subfolder in summary.files.iter().filter(|name| name.ends_with('/')) {
        present.extend(bucket.list(subfolder).await?);
        let current = files.iter().filter(|name| name.starts_with(subfolder)).cloned().collect();
        mirror.prune(subfolder, &current, &present).await?;
    }
    let uploads: Vec<_> = files.iter().map(|name| mirror.upload(name, present.get(name))).collect();
    stream::iter(uploads).buffer_unordered(UPLOADS_AT_ONCE).try_collect::<()>().await?;
    mirror.upload(SUMMARY_FILE, None).await
}

struct Mirror<'a> {
    bucket: &'a Bucket,
    folder: &'a Path,
    seen: Option<&'a ObjectTags>,
}

impl Mirror<'_> {
    /// Deletes the files of removed pages. A ledger in the bucket tells them from other people's objects, and names
    /// each file before it is uploaded, so that a run that is cut short leaves none that the next disowns.
    async fn prune(&self, subfolder: &str, current: &BTreeSet<String>, present: &ObjectTags) -> Result<()> {
        let ledger = format!(".sitemill/{}.json", subfolder.trim_end_matches('/'));
        let (json, tag) = self.bucket.get(&ledger).await?.unzip();
        if self.seen.is_some_and(|seen| seen.get(&ledger) != tag.as_ref()) {
            return Err(changed(&ledger));
        }
        let earlier: BTreeSet<String> = json.and_then(|json| blob::from_json(&json).ok()).unwrap_or_default();
        if earlier == *current {
            return Ok(());
        }
        for (name, tag) in earlier.difference(current).filter_map(|name| present.get_key_value(name)) {
            if name.starts_with(subfolder) && self.seen.is_none_or(|seen| seen.get(name) == Some(tag)) {
                self.bucket.delete(name).await?;
            }
        }
        let replaced = self.bucket.replace(&ledger, blob::to_json(current).into_bytes(), tag.as_deref()).await?;
        replaced.map(drop).ok_or_else(|| changed(&ledger))
    }

    /// `tag` is the object's ETag, if it is known. That is its MD5 unless it is large or encrypted by a key of the
    /// user's, so a refresh uploads little but the files of changed pages.
    async fn upload(&self, name: &str, tag: Option<&String>) -> Result<()> {
        let path = self.folder.join(name);
        let is_unchanged = match tag {
            Some(tag) => md5_of(path.clone()).await.is_some_and(|digest| digest == tag.trim_matches('"')),
            None => false,
        };
        let is_there = is_unchanged || self.bucket.upload(name, &path, self.seen).await?;
        is_there.then_some(()).ok_or_else(|| changed(name))
    }
}

async fn md5_of(path: PathBuf) -> Option<String> {
    blocking(move || Some(hex::encode(Md5::digest(std::fs::read(path).ok()?)))).await
}

fn changed(name: &str) -> Error {
    Error::Service(format!("another writer has changed {name} in the bucket; give each crawl an s3Uri of its own"))
}
