//! Tells a rate limit from a broken page, where a host answers both with 403, 503 or a dropped connection.
//!
//! The test is a URL that the host has served in this run. If that is refused too, the trouble is not the page's.

use std::sync::{Mutex, MutexGuard};
use std::time::Duration;

use tokio::time::Instant;
use url::Url;

use super::politeness::Host;
use super::retry::backoff;

/// A host that has served fewer URLs than this has shown no limit that could have been reached.
const LEAST_SERVED: usize = 5;

/// With the default of three retries, these further waits come to a minute, the usual window of a limit.
const EXTRA_WAITS: u32 = 4;

/// A host that has passed so many tests in a row has broken pages, and is then tested only now and then.
const CONVINCING_TESTS: u32 = 3;
const TEST_INTERVAL: Duration = Duration::from_secs(5);

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Verdict {
    /// The host serves other URLs, so the refusal is this one's own.
    #[default]
    OwnFault,
    /// The host refused everything for a while, and serves again.
    Recovered,
    /// The host refuses everything, and waiting has not helped.
    Blocked,
}

/// One job's knowledge of one host.
#[derive(Default)]
pub struct RateLimit {
    served: Mutex<Served>,
    /// Held during a test, so that requests which are refused together share one.
    last_test: tokio::sync::Mutex<Option<Test>>,
}

#[derive(Default)]
struct Served {
    count: usize,
    last: Option<(Url, Instant)>,
}

#[derive(Clone, Copy)]
struct Test {
    ended: Instant,
    verdict: Verdict,
    passed_in_a_row: u32,
    has_ever_recovered: bool,
}

impl RateLimit {
    pub fn note_served(&self, url: &Url) {
        let mut served = self.served();
        *served = Served { count: served.count + 1, last: Some((url.clone(), Instant::now())) };
    }

    /// Judges the refusal of a request that was `sent` then, and waits for the host if it is limiting. `is_refused`
    /// makes one request.
    pub async fn judge<F>(&self, host: &Host, sent: Instant, retries: u32, is_refused: impl Fn(Url) -> F) -> Verdict
    where
        F: Future<Output = bool>,
    {
        let mut last_test = self.last_test.lock().await;
        let last_served =
            Some(self.served()).filter(|served| served.count >= LEAST_SERVED).and_then(|it| it.last.clone());
        let Some((known_good, served_at)) = last_served.filter(|_| retries > 0) else { return Verdict::OwnFault };
        match *last_test {
            Some(test) if test.ended > sent || test.verdict == Verdict::Blocked && served_at < test.ended => {
                return test.verdict;
            }
            Some(test) if test.passed_in_a_row >= CONVINCING_TESTS && test.ended.elapsed() < TEST_INTERVAL => {
                return Verdict::OwnFault;
            }
            _ => {}
        }
        let (mut verdict, mut waits) = (Verdict::OwnFault, 0);
        while is_refused(known_good.clone()).await {
            if waits == retries + EXTRA_WAITS {
                verdict = Verdict::Blocked;
                break;
            }
            host.pause(backoff(waits), "the site refuses pages that it served before");
            (verdict, waits) = (Verdict::Recovered, waits + 1);
        }
        let has_ever_recovered = verdict == Verdict::Recovered || last_test.is_some_and(|test| test.has_ever_recovered);
        let passed_in_a_row = if waits == 0 { last_test.map_or(0, |test| test.passed_in_a_row) + 1 } else { 0 };
        // A limit that refills steadily can let the test through, just after it has refused another request.
        if verdict == Verdict::OwnFault && has_ever_recovered && passed_in_a_row < CONVINCING_TESTS {
            host.pause(backoff(0), "the site limits its rate");
            verdict = Verdict::Recovered;
        }
        *last_test = Some(Test { ended: Instant::now(), verdict, passed_in_a_row, has_ever_recovered });
        verdict
    }

    fn served(&self) -> MutexGuard<'_, Served> {
        self.served.lock().expect("nothing panics under this lock")
    }
}
