//! The indexes that follow a crawl: the folder's own, and Qdrant.

use crate::base::{Control, Result};
use crate::embed::Models;
use crate::input::Job;
use crate::record::{StopReason, Summary};
use crate::sink::qdrant::Target;
use crate::sink::search_index::SearchIndexer;
use crate::state::State;

pub struct Indexes<'a> {
    indexer: SearchIndexer<'a>,
    qdrant: Option<Target>,
    state: &'a State,
    control: &'a Control,
}

impl<'a> Indexes<'a> {
    /// Checks Qdrant and the models now, so that a wrong key does not cost a crawl.
    pub fn check(job: &'a Job, state: &'a State, models: &'a Models) -> Result<Self> {
        let qdrant = sync_target(job, state, models)?;
        Ok(Self { indexer: SearchIndexer::check(job, state, models)?, qdrant, state, control: &models.control })
    }

    /// Brings each up to date with `walk`, and says in `summary` how that went.
    pub fn update(self, walk: u32, summary: &mut Summary) -> Result<()> {
        let mut failures = Vec::new();
        if let Some((index, failure)) = self.indexer.run()? {
            summary.index = Some(index).filter(|_| failure.is_none() || !self.control.stop.is_cancelled());
            failures.extend(failure);
        }
        if let Some(qdrant) = self.qdrant {
            failures.extend(summary.sync.insert(qdrant.sync_crawl(self.state, walk)?).error.clone());
        }
        if !failures.is_empty() && self.control.stop.is_cancelled() {
            summary.stop_reason = StopReason::Interrupted;
        } else {
            summary.failures.extend(failures);
        }
        Ok(())
    }
}

fn sync_target(job: &Job, state: &State, models: &Models) -> Result<Option<Target>> {
    let control = &models.control;
    let Some(qdrant) = &job.index.qdrant else { return Ok(None) };
    if job.offline {
        control.notice("Qdrant is left as it is while offline; `sitemill sync` brings it up to date");
        return Ok(None);
    }
    match Target::check((qdrant, &job.index.embedder), &job.source_id, false, state, models) {
        Err(_) if control.stop.is_cancelled() => Ok(None),
        checked => checked.map(Some),
    }
}
