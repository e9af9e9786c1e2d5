//! The one retry loop: what is worth another attempt, and after how long.

use std::time::Duration;

use reqwest::StatusCode;
use reqwest::header::{HeaderMap, RETRY_AFTER};
use tracing::info;

use super::headers::header_text;
use crate::base::{Cause, Control, Failure, dates};
use crate::record::IssueType;

const FIRST_BACKOFF: Duration = Duration::from_millis(500);
const LONGEST_BACKOFF: Duration = Duration::from_secs(30);

/// The cap on `Retry-After`, so that adding a server's value to an `Instant` cannot overflow.
const A_DAY_IN_SECONDS: f64 = 86_400.0;

/// A shorter wait passes unnoticed, so the user is not told of it.
const WORTH_A_NOTICE: Duration = Duration::from_secs(5);

/// Asks for another attempt, after a failure that may be temporary.
pub struct Retry {
    /// What was asked for, as it may be shown in a log.
    pub url: String,
    pub reason: String,
    /// The most retries that this kind of failure gets.
    pub limit: u32,
    pub wait: Duration,
}

/// Makes attempts, numbered from 0, until one asks for no retry or the retries are spent. Returns the last result.
///
/// With `control`, the user is told of long waits.
pub async fn with_retries<T, F>(control: Option<&Control>, mut attempt: impl FnMut(u32) -> F) -> T
where
    F: Future<Output = (T, Option<Retry>)>,
{
    let mut number = 0;
    loop {
        let (result, retry) = attempt(number).await;
        let Some(Retry { url, reason, wait, .. }) = retry.filter(|retry| number < retry.limit) else { return result };
        drop(result);
        number += 1;
        info!(url, reason, retry = number, waitMs = wait.as_millis() as u64, "retrying");
        if let Some(control) = control.filter(|_| wait >= WORTH_A_NOTICE) {
            control.notice(format!("{reason}; trying again in {} s", wait.as_secs()));
        }
        tokio::time::sleep(wait).await;
    }
}

pub fn is_retryable_status(status: StatusCode) -> bool {
    matches!(status.as_u16(), 408 | 425 | 429 | 500 | 502..=504 | 506..=599)
}

pub fn is_retryable(failure: &Failure) -> bool {
    matches!(failure.kind, IssueType::Timeout | IssueType::NetworkError) && failure.cause != Cause::Certificate
}

/// The wait after try number `attempt`, counted from 0. Jitter keeps parallel requests from returning together.
pub fn backoff(attempt: u32) -> Duration {
    FIRST_BACKOFF.saturating_mul(1 << attempt.min(16)).min(LONGEST_BACKOFF).mul_f64(0.75 + fastrand::f64() / 2.0)
}

/// The wait that `Retry-After` asks for, in seconds or as a date.
pub fn asked_wait(headers: &HeaderMap) -> Option<Duration> {
    let value = header_text(headers, RETRY_AFTER)?;
    let until_date = || Some(dates::to_instant(&value)?.duration_since(jiff::Timestamp::now()).as_secs_f64());
    let seconds = value.parse().ok().or_else(until_date)?;
    Duration::try_from_secs_f64(seconds.clamp(0.0, A_DAY_IN_SECONDS)).ok()
}
