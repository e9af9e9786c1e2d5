//! How hard one host is pressed: requests at once, the time between them, and pauses that it asks for.

use std::sync::{Mutex, MutexGuard};
use std::time::Duration;

use tokio::sync::{Semaphore, SemaphorePermit};
use tokio::time::Instant;

use super::Failure;
use crate::record::IssueType;

/// A host that asks for a longer pause is left alone for that long, and its URLs fail rather than wait.
pub const LONGEST_PAUSE: Duration = Duration::from_secs(120);

/// The first and the greatest spacing that a host's complaints add.
const PENALTY: std::ops::Range<Duration> = Duration::from_millis(100)..Duration::from_secs(5);

/// After this many URLs in a row have failed, the host is down, and retries would only make the run long.
const FAILURES_OF_A_DOWN_HOST: u32 = 20;

pub struct Host {
    slots: Semaphore,
    pace: Mutex<Pace>,
}

struct Pace {
    delay: Duration,
    penalty: Duration,
    last_request: Option<Instant>,
    paused_until: Instant,
    failures_in_a_row: u32,
}

impl Host {
    pub fn new(concurrency: usize, delay: Duration) -> Self {
        let paused_until = Instant::now();
        let pace = Pace { delay, penalty: Duration::ZERO, last_request: None, paused_until, failures_in_a_row: 0 };
        Self { slots: Semaphore::new(concurrency), pace: Mutex::new(pace) }
    }

    /// Waits until a request may be sent. Hold the permit until its reply is read.
    pub async fn turn(&self) -> Result<SemaphorePermit<'_>, Failure> {
        let permit = self.slots.acquire().await.expect("the semaphore is never closed");
        // A pause may begin while we sleep, so the time is looked up again on waking.
        while let Some(time) = self.claim_or_next_time()? {
            tokio::time::sleep_until(time).await;
        }
        Ok(permit)
    }

    fn claim_or_next_time(&self) -> Result<Option<Instant>, Failure> {
        let (mut pace, now) = (self.pace(), Instant::now());
        if pace.paused_until > now + LONGEST_PAUSE {
            return Err(Failure::new(IssueType::RateLimited, "the host asked for a long pause; run again later"));
        }
        let spaced = pace.last_request.map_or(now, |last| last + pace.delay.max(pace.penalty));
        let time = spaced.max(pace.paused_until);
        if time > now {
            return Ok(Some(time));
        }
        pace.last_request = Some(now);
        Ok(None)
    }

    /// Keeps requests at least `delay` apart from now on.
    pub fn space_by(&self, delay: Duration) {
        let mut pace = self.pace();
        pace.delay = pace.delay.max(delay);
    }

    /// Stops all requests for `length`, and spaces them more widely afterwards.
    pub fn pause(&self, length: Duration) {
        let (mut pace, now) = (self.pace(), Instant::now());
        // Requests that were under way together make one complaint.
        if pace.paused_until <= now {
            pace.penalty = (pace.penalty * 2).clamp(PENALTY.start, PENALTY.end);
        }
        pace.paused_until = pace.paused_until.max(now + length);
    }

    pub fn answered(&self) {
        let mut pace = self.pace();
        pace.failures_in_a_row = 0;
        pace.penalty = pace.penalty.mul_f32(0.9);
    }

    pub fn failed(&self) {
        self.pace().failures_in_a_row += 1;
    }

    pub fn is_down(&self) -> bool {
        self.pace().failures_in_a_row >= FAILURES_OF_A_DOWN_HOST
    }

    fn pace(&self) -> MutexGuard<'_, Pace> {
        self.pace.lock().expect("nothing panics under this lock")
    }
}
