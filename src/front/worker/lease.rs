//! One writer a site. A small object under the site's prefix says who holds it, which checkpoint is current and
//! which jobs are done. It is only ever replaced conditionally, so of two workers that try, one fails.

use std::path::Path;
use std::time::{Duration, Instant};

use jiff::Timestamp;
use serde::{Deserialize, Serialize};
use tokio::sync::Mutex;

use super::envelope::new_id;
use crate::base::{Error, Result};
use crate::net::aws::Bucket;
use crate::state::{STATE_FILE, blob, copy_state};

const RECORD: &str = ".sitemill/lease.json";
const CHECKPOINTS: &str = ".sitemill/state-";

/// SQS keeps a message for 14 days at most. This covers a job every 20 minutes for that long.
const REMEMBERED_JOBS: usize = 1000;

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Record {
    /// New for each taking of the lease. It stays when the lease is given up.
    holder: String,
    /// In seconds since 1970.
    expires_at: i64,
    /// The name of the current state. Each has a name of its own, so a late upload replaces nothing.
    checkpoint: Option<String>,
    finished_jobs: Vec<String>,
}

pub enum Claim<'a> {
    Held(Lease<'a>),
    Busy,
    AlreadyDone,
}

struct Held {
    record: Record,
    tag: Option<String>,
    renewed: Instant,
}

pub struct Lease<'a> {
    bucket: &'a Bucket,
    length: Duration,
    held: Mutex<Held>,
}

async fn read(bucket: &Bucket) -> Result<(Record, Option<String>)> {
    match bucket.get(RECORD).await? {
        Some((json, tag)) => Ok((blob::from_json(&json)?, Some(tag))),
        None => Ok((Record::default(), None)),
    }
}

fn lost() -> Error {
    Error::Service("another worker has taken the site over".to_owned())
}

impl<'a> Lease<'a> {
    pub async fn claim(bucket: &'a Bucket, job_id: &str, length: Duration) -> Result<Claim<'a>> {
        let (record, tag) = read(bucket).await?;
        if record.finished_jobs.iter().any(|finished| finished == job_id) {
            return Ok(Claim::AlreadyDone);
        }
        if record.expires_at >= Timestamp::now().as_second() {
            return Ok(Claim::Busy);
        }
        let held = Held { record: Record { holder: new_id(), ..record }, tag, renewed: Instant::now() };
        let lease = Self { bucket, length, held: Mutex::new(held) };
        Ok(if lease.try_update(|_| {}).await? { Claim::Held(lease) } else { Claim::Busy })
    }

    /// Fails if the lease is lost, or has run out without S3 confirming it.
    pub async fn keep_alive(&self) -> Result<()> {
        match self.try_update(|_| {}).await {
            Ok(is_held) => is_held.then_some(()).ok_or_else(lost),
            Err(_) if self.held.lock().await.renewed.elapsed() < self.length / 2 => Ok(()),
            Err(error) => Err(error),
        }
    }

    /// Fails unless S3 confirms that the lease is still ours.
    pub async fn confirm(&self) -> Result<()> {
        self.update(|_| {}).await
    }

    pub async fn restore(&self, folder: &Path) -> Result<()> {
        let Some(name) = self.held.lock().await.record.checkpoint.clone() else { return Ok(()) };
        if !self.bucket.download(&name, &folder.join(STATE_FILE)).await? {
            return Err(Error::Service(format!("the checkpoint {name} is missing; delete {RECORD} to start afresh")));
        }
        Ok(())
    }

    /// Makes the state in `folder` the current one. With `finished_job`, notes in the same step that it is done.
    pub async fn checkpoint(&self, folder: &Path, finished_job: Option<&str>) -> Result<()> {
        // Listed before the lease is confirmed below, so none of these is a later holder's.
        let earlier = self.bucket.list(CHECKPOINTS).await?;
        let name = format!("{CHECKPOINTS}{}.db", new_id());
        self.bucket.upload(&name, copy_state(folder).await?.path(), None).await?;
        let note = |record: &mut Record| {
            record.checkpoint = Some(name.clone());
            record.finished_jobs.extend(finished_job.map(str::to_owned));
            record.finished_jobs.drain(..record.finished_jobs.len().saturating_sub(REMEMBERED_JOBS));
        };
        self.update(note).await?;
        for name in earlier.keys() {
            // The next checkpoint tries again.
            self.bucket.delete(name).await.ok();
        }
        Ok(())
    }

    /// Lets the next job begin at once. If this fails, the lease runs out by itself.
    pub async fn release(self) {
        self.try_update(|record| record.expires_at = 0).await.ok();
    }

    async fn update(&self, change: impl Fn(&mut Record)) -> Result<()> {
        self.try_update(change).await?.then_some(()).ok_or_else(lost)
    }

    /// Renews the lease, with `change` made to its record. Says whether it is still ours.
    async fn try_update(&self, change: impl Fn(&mut Record)) -> Result<bool> {
        let mut held = self.held.lock().await;
        loop {
            let (mut record, renewed) = (held.record.clone(), Instant::now());
            record.expires_at = Timestamp::now().as_second() + self.length.as_secs() as i64;
            change(&mut record);
            let json = blob::to_json(&record).into_bytes();
            if let Some(tag) = self.bucket.replace(RECORD, json, held.tag.as_deref()).await? {
                *held = Held { record, tag: Some(tag), renewed };
                return Ok(true);
            }
            // A write of ours may have landed without our seeing the reply.
            let (record, tag) = read(self.bucket).await?;
            if record.holder != held.record.holder {
                return Ok(false);
            }
            (held.record, held.tag) = (record, tag);
        }
    }
}
