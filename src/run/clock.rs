//! Times a run.

use std::time::Instant;

use crate::base::dates;
use crate::record::Timings;

/// When a run began, by the monotonic clock and as a date.
pub struct Clock(Instant, String);

impl Clock {
    pub fn start() -> Self {
        Self(Instant::now(), dates::now())
    }

    pub fn timings(&self) -> Timings {
        let seconds = (self.0.elapsed().as_secs_f64() * 1000.0).round() / 1000.0;
        Timings { started_at: self.1.clone(), finished_at: dates::now(), seconds }
    }
}
