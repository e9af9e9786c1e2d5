//! A collection and a model that were found to fit each other.

use crate::base::{Error, Result};
use crate::embed::{Models, known_dimension, probe_dimension};
use crate::input::{EmbedderOptions, QdrantOptions};
use crate::net::qdrant::Collection;
use crate::state::State;

pub struct Target {
    pub(super) collection: Collection,
    pub(super) options: QdrantOptions,
    pub(super) embedder: EmbedderOptions,
    pub(super) source_id: String,
    pub(super) models: Models,
    /// `None` in a dry run, which asks the model nothing and writes nothing.
    pub(super) dimension: Option<usize>,
    pub(super) exists: bool,
}

impl Target {
    /// Tries the address, the keys, the model and its dimension, and makes the collection if that is asked for.
    pub fn check(
        (options, embedder): (&QdrantOptions, &EmbedderOptions),
        source_id: &str,
        is_dry_run: bool,
        state: &State,
        models: &Models,
    ) -> Result<Self> {
        let control = &models.control;
        let mut collection = Collection::new(options, control)?;
        let mut exists = collection.exists()?;
        let mut dimension = known_dimension(state, embedder)?;
        if !is_dry_run {
            let probe = || probe_dimension(state, embedder, &*models.embedder(embedder)?);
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
            models: models.clone(),
            dimension: dimension.filter(|_| !is_dry_run),
            collection,
            exists,
        })
    }
}
