//! What is worth another try, and after how long.

use std::time::Duration;

use reqwest::StatusCode;
use reqwest::header::{HeaderMap, RETRY_AFTER};

use super::{Failure, header_text};
use crate::dates;
use crate::record::IssueType;

const FIRST_BACKOFF: Duration = Duration::from_millis(500);
const LONGEST_BACKOFF: Duration = Duration::from_secs(30);

/// Keeps sums of instants in range, whatever a server asks for.
const A_DAY_IN_SECONDS: f64 = 86_400.0;

pub fn status_may_pass(status: StatusCode) -> bool {
    matches!(status.as_u16(), 408 | 425 | 429 | 500 | 502..=504 | 506..=599)
}

pub fn failure_may_pass(failure: &Failure) -> bool {
    matches!(failure.kind, IssueType::Timeout | IssueType::NetworkError) && !failure.message.contains("certificate")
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
