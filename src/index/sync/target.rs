//! A collection and a model that were found to fit each other, and the steps of a sync in their order.

use super::crawled::Crawled;
use super::plan::Plan;
use super::{Source, write};
use crate::crawl::Control;
use crate::error::{Error, Result};
use crate::index::embed::{self, known_dimension, probe_dimension};
use crate::index::qdrant::Collection;
use crate::input::{EmbedderOptions, Environment, QdrantOptions};
use crate::record::SyncSummary;
use crate::state::State;

pub struct Target {
    pub(super) collection: Collection,
    pub(super) options: QdrantOptions,
    pub(super) embedder: EmbedderOptions,
    pub(super) source_id: String,
    pub(super) environment: Environment,
    pub(super) control: Control,
    /// `None` in a dry run, which asks the model nothing and writes nothing.
    dimension: Option<usize>,
    exists: bool,
}

impl Target {
    /// Tries the address, the keys, the model and its dimension, and makes the collection if that is asked for.
    pub fn check(
        (options, embedder): (&QdrantOptions, &EmbedderOptions),
        source_id: &str,
        is_dry_run: bool,
        state: &State,
        environment: &Environment,
        control: &Control,
    ) -> Result<Self> {
        let mut collection = Collection::new(options, control)?;
        let mut exists = collection.exists()?;
        let mut dimension = known_dimension(state, embedder)?;
        if !is_dry_run {
            let probe = || probe_dimension(state, embedder, &*embed::open(embedder, environment, control)?);
            let dimension = *dimension.insert(dimension.map_or_else(probe, Ok)?);
            state.checkpoint()?;
            if !exists {
                collection.create(dimension)?;
                control.notice(format!("Created the collection {}, for {dimension} dimensions", options.collection));
                exists = true;
            }
        }
        if exists {
            collection.fit(&embedder.id, dimension.or(embedder.dimensions), is_dry_run)?;
            let rewritten = (!options.writes_only_changes).then_some(source_id);
            if let Some(other) = collection.other_model(&embedder.id, rewritten)? {
                let advice = match collection.other_model(&embedder.id, Some(source_id))? {
                    Some(_) => "use that model, or another collection",
                    None => "use that model, or embed everything again with --no-delta-updates (enableDeltaUpdates)",
                };
                let problem = format!("{:?} holds vectors of {other}, not of {}", options.collection, embedder.id);
                return Err(Error::field("embeddingsConfig", format!("{problem}; {advice}")));
            }
        }
        Ok(Self {
            options: options.clone(),
            embedder: embedder.clone(),
            source_id: source_id.to_owned(),
            environment: environment.clone(),
            control: control.clone(),
            dimension: dimension.filter(|_| !is_dry_run),
            collection,
            exists,
        })
    }

    /// Syncs the pages of `walk`, which must be the published one.
    pub fn sync_crawl(&self, state: &State, walk: u32) -> Result<SyncSummary> {
        let summary = self.sync(&Crawled::read(state, walk)?, state);
        if summary.error.is_none() && !summary.dry_run {
            state.forget_removed_pages()?;
            state.checkpoint()?;
        }
        Ok(summary)
    }

    pub(super) fn sync(&self, source: &dyn Source, state: &State) -> SyncSummary {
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
    fn converge(&self, source: &dyn Source, state: &State, summary: &mut SyncSummary) -> Result<()> {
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
