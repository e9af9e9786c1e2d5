//! Fits a job to what its run may use: memory, time and money.

use std::time::Duration;

use jiff::Timestamp;

use crate::input::Job;

/// Covers a large page in flight, with its tree and its Markdown, and a share of the rest of the process.
const MEGABYTES_A_REQUEST: usize = 64;

/// Of the time that is left, this share is kept for the exports and their upload.
const RESERVED_SHARE: f64 = 0.15;
const RESERVED: std::ops::Range<Duration> = Duration::from_secs(30)..Duration::from_secs(900);

/// Lowers the job's limits where the run's are lower. Returns what the user should be told of that.
pub fn fit(job: &mut Job, affordable_pages: Option<usize>) -> Vec<String> {
    let mut notices = Vec::new();
    let megabytes = job.environment.var("ACTOR_MEMORY_MBYTES").and_then(|value| value.parse::<usize>().ok());
    if let Some(most) =
        megabytes.map(|megabytes| (megabytes / MEGABYTES_A_REQUEST).max(1)).filter(|most| *most < job.fetch.concurrency)
    {
        notices
            .push(format!("The run's memory allows {most} requests at once; give it more for a higher maxConcurrency"));
        job.fetch.concurrency = most;
    }
    if let Some((left, reserved)) = time_left(job) {
        let usable = left - reserved;
        job.scope.max_run = Some(job.scope.max_run.map_or(usable, |asked| asked.min(usable)));
    }
    if let Some(pages) = affordable_pages.filter(|pages| *pages < job.scope.max_pages) {
        notices.push(format!("The run's maximum cost pays for {pages} pages, which takes the place of maxPages"));
        job.scope.max_pages = pages;
    }
    notices
}

/// How long from now embedding and uploads to S3 may go on, so that the results can still be delivered.
pub fn time_for_destinations(job: &Job) -> Option<Duration> {
    time_left(job).map(|(left, reserved)| left - reserved / 2)
}

/// The time until the run's time-out, and the part of it in which nothing more is fetched.
fn time_left(job: &Job) -> Option<(Duration, Duration)> {
    let end = crate::base::dates::to_instant(job.environment.var("ACTOR_TIMEOUT_AT")?)?;
    let left = Duration::try_from(end.duration_since(Timestamp::now())).unwrap_or_default();
    Some((left, left.mul_f64(RESERVED_SHARE).clamp(RESERVED.start, RESERVED.end).min(left / 2)))
}
