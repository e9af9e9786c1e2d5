//! One try at one job: take the site's lease, carry on from its checkpoint, crawl, and make the results durable.

use std::convert::Infallible;
use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use serde_json::json;
use tempfile::TempDir;

use super::Worker;
use super::envelope::Envelope;
use super::lease::{Claim, Lease};
use super::log::Log;
use crate::base::{Control, Error, Result};
use crate::front::summary::headline;
use crate::input::{Job, S3Location};
use crate::net::aws::Bucket;
use crate::record::{IssueType, Severity, StopReason, Summary};
use crate::run::crawl;
use crate::sink::s3::mirror;
use crate::state::{prepare_state, read_history, save_interval};

/// SQS keeps a message hidden for at most 12 hours from its receipt. A longer job goes on under a new message.
const LONGEST_ATTEMPT: Duration = Duration::from_secs(11 * 3600);

const BUSY_POLL: Duration = Duration::from_secs(1);

/// How a try ended, other than in failure.
pub enum Ending {
    Done(String),
    /// The worker is shutting down.
    Released,
    /// It cannot go on now, through no fault of its own.
    Postponed(&'static str),
}

struct Attempt<'a> {
    worker: &'a Worker,
    envelope: &'a Envelope,
    location: &'a S3Location,
    bucket: &'a Bucket,
    lease: &'a Lease<'a>,
    folder: &'a Path,
    control: &'a Control,
}

/// An [`Error::Input`] is a failure that no further try would mend.
pub async fn attempt(worker: &Worker, envelope: &Envelope, log: &Log) -> Result<Ending> {
    let (job, location) = envelope.open(&worker.environment)?;
    job.warnings().iter().for_each(|warning| log.info(warning));
    let (bucket, length, began) = (Bucket::new(&worker.config, &location), worker.options.lease, Instant::now());
    let lease = loop {
        match Lease::claim(&bucket, &envelope.job_id, length).await? {
            Claim::Held(lease) => break lease,
            Claim::AlreadyDone => return Ok(Ending::Done("this job was done before".to_owned())),
            Claim::Busy if worker.control.stop.is_cancelled() => return Ok(Ending::Released),
            // A dead worker's lease has run out by then.
            Claim::Busy if began.elapsed() > length => return Ok(Ending::Postponed("another worker holds the site")),
            Claim::Busy => tokio::time::sleep(BUSY_POLL).await,
        }
    };
    let folder = TempDir::new().map_err(Error::writing(&std::env::temp_dir()))?;
    let control = Control { observer: Some(Arc::new(log.clone())), ..worker.control.child() };
    let attempt = Attempt {
        worker,
        envelope,
        location: &location,
        bucket: &bucket,
        lease: &lease,
        folder: folder.path(),
        control: &control,
    };
    let result = {
        let mut work = std::pin::pin!(attempt.work(job));
        tokio::select! {
            result = &mut work => result,
            Err(lost) = keep_alive(&lease, length / 3) => {
                // The crawl has a thread to wind down. Whatever it would still write to S3 is fenced.
                control.stop();
                work.await.and(Err(lost))
            }
        }
    };
    lease.release().await;
    result
}

async fn keep_alive(lease: &Lease<'_>, interval: Duration) -> Result<Infallible> {
    loop {
        tokio::time::sleep(interval).await;
        lease.keep_alive().await?;
    }
}

impl Attempt<'_> {
    async fn work(&self, mut job: Job) -> Result<Ending> {
        self.lease.restore(self.folder).await?;
        prepare_state(self.folder).await?;
        let is_capped = job.scope.max_run.is_none_or(|asked| asked > LONGEST_ATTEMPT);
        if is_capped {
            job.scope.max_run = Some(LONGEST_ATTEMPT);
        }
        let summary = tokio::select! {
            summary = crawl(&job, self.folder, self.control) => summary?,
            never = self.keep_saving() => match never {},
        };
        if summary.stop_reason == StopReason::Interrupted {
            self.save_progress().await?;
            return Ok(Ending::Released);
        }
        check(&summary)?;

        // A worker that stalls after this finds each object changed by its successor, and overwrites none.
        let seen = self.bucket.list("").await?;
        self.lease.confirm().await?;
        mirror(self.bucket, self.folder, &summary, Some(&seen)).await?;
        if is_capped && summary.stop_reason == StopReason::TimeLimit {
            self.lease.checkpoint(self.folder, None).await?;
            return Ok(Ending::Postponed("it has run as long as one message allows"));
        }
        let details = json!({
            "sourceId": summary.source_id, "s3Uri": self.location.to_string(), "files": summary.files,
            "stopReason": summary.stop_reason, "counts": summary.counts, "changes": summary.changes,
        });
        self.worker.announce("crawl.completed", Some(self.envelope), details).await?;
        self.lease.checkpoint(self.folder, Some(&self.envelope.job_id)).await?;
        Ok(Ending::Done(headline(&summary)))
    }

    async fn keep_saving(&self) -> Infallible {
        let mut took = Duration::ZERO;
        loop {
            tokio::time::sleep(save_interval(self.worker.options.lease / 2, took)).await;
            let began = Instant::now();
            if let Err(error) = self.save_progress().await {
                self.control.notice(format!("a checkpoint failed, and the crawl goes on: {error}"));
            }
            took = began.elapsed();
        }
    }

    async fn save_progress(&self) -> Result<()> {
        let is_worth_saving = read_history(self.folder).await?.is_under_way();
        if is_worth_saving { self.lease.checkpoint(self.folder, None).await } else { Ok(()) }
    }
}

/// Fails for a run that would exit 1. The failure is permanent if the site's answer was clear, and else retryable.
fn check(summary: &Summary) -> Result<()> {
    let is_transient = |kind: &IssueType| {
        kind.severity() == Severity::Error || matches!(kind, IssueType::TimeLimit | IssueType::SitemapError)
    };
    if !summary.failures.is_empty() || summary.found_nothing() && summary.issues_by_type.keys().any(is_transient) {
        return Err(Error::Service(headline(summary)));
    }
    if summary.found_nothing() { Err(Error::Input(headline(summary))) } else { Ok(()) }
}
