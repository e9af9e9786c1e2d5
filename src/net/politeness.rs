//! Limits the load on each host: concurrent requests, the delay between them, and pauses that the host asks for.
//!
//! The jobs of one process share these, so ten jobs with the same settings press a host no harder than one.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use tokio::sync::{Semaphore, SemaphorePermit};
use tokio::time::Instant;

use crate::base::{Failure, Pause, Registry};
use crate::record::IssueType;

/// A host that asks for a longer pause is left alone for that long, and its URLs fail rather than wait.
pub const LONGEST_PAUSE: Duration = Duration::from_secs(120);

/// The least and the most time that is put between requests after a host has shown a rate limit.
const PENALTY: std::ops::Range<Duration> = Duration::from_millis(100)..Duration::from_secs(5);

/// After this many URLs in a row have failed, the host is down, and retries would only make the run long.
const FAILURES_OF_A_DOWN_HOST: u32 = 20;

/// A host's capacity. A job that allows N requests at once takes an Nth of it for each.
const CAPACITY: usize = 1 << 20;

/// The hosts that the jobs of a process are talking to, by name and port.
pub type Hosts = Registry<String, SharedHost>;

/// What all jobs know of one host.
pub struct SharedHost {
    capacity: Semaphore,
    pace: Mutex<SharedPace>,
}

impl Default for SharedHost {
    fn default() -> Self {
        Self { capacity: Semaphore::new(CAPACITY), pace: Mutex::default() }
    }
}

#[derive(Default)]
struct SharedPace {
    /// The time between requests that every job keeps because the host has shown a rate limit.
    penalty: Duration,
    paused_until: Option<Instant>,
    pause_reason: &'static str,
    last_request: Option<Instant>,
    /// The last request of the jobs that keep each delay. With one clock for all, a job with no delay would keep a job
    /// that has one waiting for ever.
    last_by_delay: HashMap<Duration, Instant>,
}

/// One job's view of a host.
pub struct Host {
    shared: Arc<SharedHost>,
    share_of_capacity: u32,
    /// Keeps the job's waiting requests in the order in which they came.
    line: tokio::sync::Mutex<()>,
    own: Mutex<OwnPace>,
}

struct OwnPace {
    delay: Duration,
    last_request: Option<Instant>,
    paused_until: Option<Instant>,
    failures_in_a_row: u32,
}

impl Host {
    pub fn new(shared: Arc<SharedHost>, concurrency: usize, delay: Duration) -> Self {
        let own = Mutex::new(OwnPace { delay, last_request: None, paused_until: None, failures_in_a_row: 0 });
        Self { shared, share_of_capacity: (CAPACITY / concurrency) as u32, line: Default::default(), own }
    }

    /// Waits until a request may be sent. Hold the permit until its reply is read.
    pub async fn turn(&self) -> Result<SemaphorePermit<'_>, Failure> {
        let _first_in_line = self.line.lock().await;
        // No capacity is held during a wait for the clock, so that one job's delay does not hold up the others.
        loop {
            let permit = self.shared.capacity.acquire_many(self.share_of_capacity).await.expect("it is never closed");
            let Some(time) = self.claim_or_next_time()? else { return Ok(permit) };
            drop(permit);
            tokio::time::sleep_until(time).await;
        }
    }

    fn claim_or_next_time(&self) -> Result<Option<Instant>, Failure> {
        let (mut own, mut shared, now) = (lock(&self.own), lock(&self.shared.pace), Instant::now());
        if own.paused_until > Some(now + LONGEST_PAUSE) {
            return Err(Failure::new(IssueType::RateLimited, "the host asked for a long pause; run again later"));
        }
        let delayed = own.last_request.max(shared.last_by_delay.get(&own.delay).copied()).map(|last| last + own.delay);
        let penalized = shared.last_request.map(|last| last + shared.penalty);
        let time = delayed.max(penalized).max(shared.paused_until).max(own.paused_until).filter(|time| *time > now);
        if time.is_none() {
            (own.last_request, shared.last_request) = (Some(now), Some(now));
            shared.last_by_delay.insert(own.delay, now);
        }
        Ok(time)
    }

    /// Keeps this job's requests at least `delay` apart from now on.
    pub fn space_by(&self, delay: Duration) {
        let mut own = lock(&self.own);
        own.delay = own.delay.max(delay);
    }

    /// Stops every job's requests for `length`, and spaces them more widely afterwards.
    pub fn pause(&self, length: Duration, reason: &'static str) {
        let (mut own, mut shared, now) = (lock(&self.own), lock(&self.shared.pace), Instant::now());
        // A very long pause is more likely a spent quota of this job's account than a word to everybody.
        if length > LONGEST_PAUSE {
            own.paused_until = own.paused_until.max(Some(now + length));
            return;
        }
        // Concurrent requests that are all refused raise the penalty only once.
        if shared.paused_until <= Some(now) {
            shared.penalty = (shared.penalty * 2).clamp(PENALTY.start, PENALTY.end);
        }
        shared.paused_until = shared.paused_until.max(Some(now + length));
        shared.pause_reason = reason;
    }

    /// The pause that is under way, if any.
    pub fn current_pause(&self) -> Option<Pause> {
        let shared = lock(&self.shared.pace);
        let left = shared.paused_until?.checked_duration_since(Instant::now())?;
        Some(Pause { seconds: left.as_secs() + 1, reason: shared.pause_reason })
    }

    pub fn answered(&self) {
        lock(&self.own).failures_in_a_row = 0;
        let mut shared = lock(&self.shared.pace);
        shared.penalty = shared.penalty.mul_f32(0.9);
    }

    pub fn failed(&self) {
        lock(&self.own).failures_in_a_row += 1;
    }

    /// Each job judges this alone, as its proxy or its time-out may be what fails.
    pub fn is_down(&self) -> bool {
        lock(&self.own).failures_in_a_row >= FAILURES_OF_A_DOWN_HOST
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().expect("nothing panics under this lock")
}
