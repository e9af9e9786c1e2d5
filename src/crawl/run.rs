//! One run from start to end: claim the folder, survey the site, export, and bring the indexes up to date.

use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use tokio::runtime::Handle;

use super::arrivals::Arrivals;
use super::control::{Control, Halt};
use super::folder::{begin, claim};
use super::hints;
use super::loader::Loader;
use super::meanings::Meanings;
use super::survey::survey;
use super::walk::Walked;
use crate::dates;
use crate::error::Result;
use crate::export::{Exports, SUMMARY_FILE};
use crate::index::search::Upkeep;
use crate::index::sync::Target;
use crate::input::Job;
use crate::record::{StopReason, Summary, Timings};
use crate::state::State;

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
    let target = sync_target(job, &state, control)?;
    let upkeep = Upkeep::check(job, &state, control)?;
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
        match upkeep.run()? {
            Some((_, Some(_))) if control.stop.is_cancelled() => summary.stop_reason = StopReason::Interrupted,
            Some((index, failure)) => {
                summary.index = Some(index);
                summary.failures.extend(failure);
            }
            None => {}
        }
        if let Some(target) = target {
            let sync = summary.sync.insert(target.sync_crawl(&state, history.walk)?);
            match &sync.error {
                Some(_) if control.stop.is_cancelled() => summary.stop_reason = StopReason::Interrupted,
                failure => summary.failures.extend(failure.clone()),
            }
        }
        if summary.index.is_some() || summary.sync.is_some() {
            summary.timings = clock.timings();
            rewrite_summary(folder, &summary)?;
        }
    }
    Ok(summary)
}

/// Checks Qdrant and the model now, so that a wrong key does not cost a crawl.
fn sync_target(job: &Job, state: &State, control: &Control) -> Result<Option<Target>> {
    let Some(qdrant) = &job.index.qdrant else { return Ok(None) };
    if job.offline {
        control.notice("Qdrant is left as it is while offline; `sitemill sync` brings it up to date");
        return Ok(None);
    }
    match Target::check((qdrant, &job.index.embedder), &job.source_id, false, state, &job.environment, control) {
        Err(_) if control.stop.is_cancelled() => Ok(None),
        checked => checked.map(Some),
    }
}

fn rewrite_summary(folder: &Path, summary: &Summary) -> Result<()> {
    let mut file = Exports::new(folder).create(SUMMARY_FILE)?;
    file.write_line(&serde_json::to_vec_pretty(summary).expect("a summary has only string keys"))?;
    file.seal()?.put_in_place()
}
