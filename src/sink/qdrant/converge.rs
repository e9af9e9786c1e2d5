//! The steps of a sync, in their order.

use super::crawled::Crawled;
use super::plan::Plan;
use super::{PointSource, Target, write};
use crate::base::{Error, Result};
use crate::record::SyncSummary;
use crate::state::State;

impl Target {
    /// Syncs the pages of `walk`, which must be the published one.
    pub fn sync_crawl(&self, state: &State, walk: u32) -> Result<SyncSummary> {
        let summary = self.sync(&Crawled::read(state, walk)?, state);
        if summary.error.is_none() && !summary.dry_run {
            state.forget_removed_pages()?;
            state.checkpoint()?;
        }
        Ok(summary)
    }

    pub(super) fn sync(&self, source: &dyn PointSource, state: &State) -> SyncSummary {
        let mut summary = SyncSummary {
            collection: self.options.collection.clone(),
            model: self.embedder.id.clone(),
            dry_run: self.dimension.is_none(),
            ..SyncSummary::default()
        };
        summary.error =
            self.converge(source, state, &mut summary).err().map(|error| format!("the sync did not finish: {error}"));
        summary
    }

    /// New points go in before stale ones go out, so that a reader never finds a page missing.
    fn converge(&self, source: &dyn PointSource, state: &State, summary: &mut SyncSummary) -> Result<()> {
        let mut held = if self.exists { self.collection.held(&self.source_id)? } else { Default::default() };
        // Only a dataset's points are marked with a time. It may share a crawl's id and URLs, but never its points.
        held.retain(|_, point| point.seen_at.is_some() == source.seen_at().is_some());
        let mut plan = Plan::compare(self, source, held, state)?;
        plan.refuse_mixed_models(self, source)?;
        summary.unchanged = plan.unchanged.len();
        let Some(dimension) = self.dimension else {
            (summary.added, summary.updated) = (plan.additions.len(), plan.updates.len());
            (summary.embedded, summary.embedded_tokens) = (plan.uncached.len(), plan.uncached.values().sum());
            summary.deleted = plan.deletions(self, source, summary).len();
            return Ok(());
        };
        write::run(self, source, &mut plan, dimension, state, summary)?;
        if let Some(now) = source.seen_at() {
            self.collection.mark_seen(&plan.unchanged, now)?;
        }
        if summary.refused > 0 && summary.added + summary.updated + summary.unchanged == 0 {
            return Err(Error::Service("every chunk was refused; check the model and its settings".to_owned()));
        }
        let stale = plan.deletions(self, source, summary);
        self.collection.delete(&self.source_id, &stale)?;
        summary.deleted = stale.len();
        if source.owns_vectors() && summary.spared == 0 {
            state.retain_vectors(&plan.texts)?;
        }
        state.checkpoint()
    }
}
