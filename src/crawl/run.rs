//! One run from start to end: claim the folder, survey the site, export, and bring the indexes up to date.

use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use tokio::runtime::Handle;

use super::arrivals::Arrivals;
use super::control::{Control, Halt};
use super::folder::{begin, claim};
use super::hints;
use super::indexes::Indexes;
use super::loader::Loader;
use super::meanings::Meanings;
use super::survey::survey;
use super::walk::Walked;
use crate::dates;
use crate::error::Result;
use crate::export::Exports;
use crate::input::Job;
use crate::record::{StopReason, Summary, Timings};

/// Times a run.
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

pub fn run(job: Job, folder: &Path, control: &Control) -> Result<Summary> {
    let clock = Clock::start();
    let loader = Arc::new(Loader::new(Arc::new(job), control)?);
    let job = &*loader.job;
    let state = claim(job, folder)?;
    let indexes = Indexes::check(job, &state, control)?;
    let meanings = Arc::new(Meanings::open(job, control)?);
    let (mut history, run) = begin(job, &state)?;
    let mut summary = Summary { source_id: job.source_id.clone(), run, ..Summary::default() };

    let mut arrivals = Arrivals::new(loader.clone(), &state, control, history.generation);
    let result = survey(job, &state, history.walk, &mut arrivals, &meanings, control, &mut summary);
    let result = match meanings.check() {
        Ok(()) => result,
        Err(_) if control.stop.is_cancelled() => Err(Halt::Interrupted),
        Err(error) => state.checkpoint().and(Err(error)).map_err(Halt::Failed),
    };
    let pages_so_far = arrivals.progress.pages;
    drop(arrivals);
    Handle::current().block_on(loader.close());
    let walked = match result {
        Ok(walked) => walked,
        Err(Halt::Interrupted) => Walked { stop_reason: StopReason::Interrupted, ..Walked::default() },
        Err(Halt::Failed(error)) => return Err(error),
    };
    state.checkpoint()?;
    summary.stop_reason = walked.stop_reason;
    summary.traffic = loader.http.traffic();
    summary.counts.unconfirmed_pages = walked.unconfirmed;

    // Half a walk is worth showing only where it replaces nothing.
    let is_interrupted = walked.stop_reason == StopReason::Interrupted;
    if is_interrupted && history.published_walk > 0 {
        summary.counts.pages = pages_so_far;
        summary.timings = clock.timings();
        return Ok(summary);
    }
    let exports = Exports::of_walk(job, &state, history.walk, folder, &mut summary)?;
    summary.hints = hints::explain(job, &state, &summary, &walked)?;
    summary.timings = clock.timings();
    exports.finish(&mut summary)?;
    if !is_interrupted {
        state.publish(history.walk)?;
        history.published_walk = history.walk;
        if !job.offline && walked.stop_reason != StopReason::TimeLimit {
            history.is_finished = true;
            state.forget_unused(history.generation)?;
        }
        state.set_history(history)?;
        state.checkpoint()?;
        indexes.update(history.walk, &mut summary)?;
        if summary.index.is_some() || summary.sync.is_some() {
            summary.timings = clock.timings();
            Exports::rewrite_summary(folder, &summary)?;
        }
    }
    Ok(summary)
}
