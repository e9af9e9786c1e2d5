//! Keeps a folder's keyword index and matrix in step with its chunks, at the end of a crawl.
//!
//! No list of pending work is kept: each update compares the rows of the live chunks with the rows that are indexed.

pub mod keywords;
mod model;
pub mod terms;

use std::collections::HashSet;

pub use self::model::{Model, quantize};
use crate::base::{Error, Result};
use crate::embed::{self, Models, embed_cached, known_dimension, probe_dimension};
use crate::input::{EmbedderOptions, Job, Provider};
use crate::record::IndexSummary;
use crate::state::{KeywordTable, Label, MatrixBlock, State, TextKey};

/// A change rewrites its block, which at this size takes a millisecond.
const BLOCK_ROWS: usize = 1024;

pub struct SearchIndexer<'a> {
    state: &'a State,
    models: &'a Models,
    /// The embedding model and its dimension. With `None`, the stored vectors are left as they are.
    embedder: Option<(EmbedderOptions, usize)>,
}

impl<'a> SearchIndexer<'a> {
    /// Settles on the model, and tries a new one now, so that a wrong key does not cost a crawl.
    pub fn check(job: &'a Job, state: &'a State, models: &'a Models) -> Result<Self> {
        let control = &models.control;
        let mut indexer = Self { state, models, embedder: None };
        let (given, earlier) = (&job.index, Model::of(state)?);
        let options = match (given.keeps_vectors, &earlier) {
            (None | Some(false), None) => return Ok(indexer),
            (Some(false), Some(_)) => return Model::set(state, None).map(|()| indexer),
            (Some(true), None) => given.embedder.clone(),
            (asked, Some(earlier)) if given.names_embedder && (asked.is_some() || given.embedder.id == earlier.id) => {
                given.embedder.clone()
            }
            (_, Some(earlier)) => EmbedderOptions::recall(&earlier.settings, &job.environment)?,
        };
        if job.offline && matches!(options.provider, Provider::Hosted(..)) {
            control.notice("New chunks get no vectors while offline; the next run embeds them");
            return Ok(indexer);
        }
        let settings = options.to_remember();
        let same = earlier.filter(|earlier| earlier.id == options.id && earlier.settings == settings);
        let probe = || probe_dimension(state, &options, &*models.embedder(&options)?);
        let known = known_dimension(state, &options)?.or(same.map(|same| same.dimension));
        let dimension = match known.map_or_else(probe, Ok) {
            Err(_) if control.stop.is_cancelled() => return Ok(indexer),
            dimension => dimension?,
        };
        Model::set(state, Some(&Model { id: options.id.clone(), dimension, settings }))?;
        indexer.embedder = Some((options, dimension));
        Ok(indexer)
    }

    /// Does nothing in a folder that was never indexed or searched. With the summary comes any failure of the model.
    pub fn run(&self) -> Result<Option<(IndexSummary, Option<String>)>> {
        let state = self.state;
        if self.embedder.is_none() && !state.has_keywords()? {
            return Ok(None);
        }
        let live: Vec<i64> = state.live_rows()?.into_iter().map(|(row, _)| row).collect();
        let report = |done, total| self.models.control.step("chunks indexed", done as u64, total as u64);
        keywords::update(state, KeywordTable::Stored, &live, report)?;
        state.checkpoint()?;
        let Some((options, dimension)) = &self.embedder else { return Ok(None) };
        let mut summary = IndexSummary { model: options.id.clone(), ..IndexSummary::default() };
        let failure = match self.update_matrix(options, *dimension, &live, &mut summary) {
            Err(error @ Error::State(_)) => return Err(error),
            outcome => outcome.err().map(|error| format!("some chunks have no vector yet: {error}")),
        };
        state.checkpoint()?;
        summary.vectors = state.matrix_labels()?.iter().map(|(_, labels)| labels.len()).sum();
        Ok(Some((summary, failure)))
    }

    fn update_matrix(
        &self,
        options: &EmbedderOptions,
        dimension: usize,
        live: &[i64],
        summary: &mut IndexSummary,
    ) -> Result<()> {
        let blocks = self.state.matrix_labels()?;
        let mut held: Vec<i64> = blocks.iter().flat_map(|(_, labels)| labels).map(|label| label.row).collect();
        held.sort_unstable();
        let (missing, stale) = keywords::difference(live, &held);
        if missing.is_empty() && stale.is_empty() {
            return Ok(());
        }
        let mut writer = Writer { state: self.state, open: MatrixBlock::default() };
        let is_live = |label: &Label| stale.binary_search(&label.row).is_err();
        for (id, labels) in blocks {
            if labels.len() < BLOCK_ROWS || !labels.iter().all(is_live) {
                let block = MatrixBlock { labels, numbers: self.state.matrix_numbers(id)? };
                self.state.remove_matrix_block(id)?;
                block
                    .rows()
                    .filter(|(label, _)| is_live(label))
                    .try_for_each(|(label, row)| writer.add(*label, row))?;
            }
        }
        // Rows that a crash takes from the open block come back from the cache of vectors.
        let embedded = self.embed(options, dimension, &missing, &mut writer, summary);
        writer.close_block()?;
        embedded?;
        if !stale.is_empty() {
            let labels = self.state.matrix_labels()?.into_iter().flat_map(|(_, labels)| labels);
            self.state.retain_vectors(&labels.map(|label| label.text).collect())?;
        }
        Ok(())
    }

    fn embed(
        &self,
        options: &EmbedderOptions,
        dimension: usize,
        rows: &[i64],
        writer: &mut Writer<'_>,
        summary: &mut IndexSummary,
    ) -> Result<()> {
        let embedder = embed::Lazy::new(options, self.models);
        for (step, step_rows) in rows.chunks(embedder.step()).enumerate() {
            self.models.control.step("chunks embedded", (step * embedder.step()) as u64, rows.len() as u64);
            let chunks = step_rows.iter().map(|row| self.state.chunk_content(*row)).collect::<Result<Vec<_>>>()?;
            let texts: Vec<&str> = chunks.iter().map(|chunk| chunk.embedding_text.as_str()).collect();
            let keys: Vec<TextKey> = texts.iter().map(|text| TextKey::of(text)).collect();
            let mut uncached = HashSet::new();
            for key in &keys {
                uncached.extend((!self.state.has_vector(&options.id, *key)?).then_some(*key));
            }
            let outcomes = embed_cached(self.state, &embedder, (&options.id, dimension), &texts)?;
            for ((&row, text), outcome) in step_rows.iter().zip(keys).zip(outcomes) {
                // A chunk that is refused gets no row, and so is tried again by the next run.
                let Ok(vector) = outcome else {
                    summary.refused += 1;
                    continue;
                };
                summary.embedded += usize::from(uncached.remove(&text));
                let (numbers, scale) = quantize(&vector);
                writer.add(Label { row, scale, text }, &numbers)?;
            }
            self.state.checkpoint()?;
        }
        Ok(())
    }
}

struct Writer<'a> {
    state: &'a State,
    open: MatrixBlock,
}

impl Writer<'_> {
    fn add(&mut self, label: Label, numbers: &[u8]) -> Result<()> {
        self.open.labels.push(label);
        self.open.numbers.extend(numbers);
        if self.open.labels.len() == BLOCK_ROWS { self.close_block() } else { Ok(()) }
    }

    fn close_block(&mut self) -> Result<()> {
        let block = std::mem::take(&mut self.open);
        if block.labels.is_empty() { Ok(()) } else { self.state.add_matrix_block(&block) }
    }
}
