//! One run from start to end: claim the folder, crawl, export, and bring the indexes up to date.

use std::path::Path;
use std::sync::Arc;

use super::clock::Clock;
use super::folder::{begin, claim, store_job};
use super::hints;
use super::indexes::Indexes;
use super::runtime::Runtime;
use crate::base::{Control, Result};
use crate::engine::{Engine, SentenceEmbedder};
use crate::input::{Job, StoredJob};
use crate::record::{StopReason, Summary};
use crate::sink::files::Exports;

pub fn run(mut job: Job, folder: &Path, control: &Control) -> Result<Summary> {
    let (clock, runtime) = (Clock::start(), Runtime::shared());
    let state = claim(&mut job, folder, control)?;
    let loader = Arc::new(runtime.loader(job, control)?);
    let (job, models) = (&*loader.job, runtime.models(&loader.job.environment, control));
    let indexes = Indexes::check(job, &state, &models)?;
    let sentence_embedder = Arc::new(SentenceEmbedder::open(job, &models)?);
    store_job(job, &state, control)?;
    let (mut history, run) = begin(job, &state)?;
    let settings = StoredJob::of(job).settings();
    let mut summary = Summary { source_id: job.source_id.clone(), run, settings, ..Summary::default() };

    let engine = Engine { loader: loader.clone(), sentence_embedder, state: &state, control };
    let result = engine.run(history, &mut summary)?;
    summary.stop_reason = result.stop_reason;
    summary.counts.unconfirmed_pages = result.unconfirmed;

    // An interrupted run exports its partial results only if there are no earlier exports to overwrite.
    let is_interrupted = result.stop_reason == StopReason::Interrupted;
    if is_interrupted && history.published_walk > 0 {
        summary.counts.pages = result.pages;
        summary.timings = clock.timings();
        return Ok(summary);
    }
    let exports = Exports::of_walk(job, &state, history.walk, folder, &mut summary)?;
    summary.hints = hints::explain(job, &state, &summary, &result)?;
    summary.timings = clock.timings();
    exports.finish(&mut summary)?;
    if !is_interrupted {
        state.publish(history.walk, &summary.timings.finished_at)?;
        history.published_walk = history.walk;
        history.ran_out_of_time |= result.stop_reason == StopReason::TimeLimit;
        if !job.offline && !result.has_work_left {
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
