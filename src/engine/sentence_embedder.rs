//! Embeds sentences for semantic chunking. Its failure ends the run, so that no page is lost to a model's outage.

use std::collections::HashSet;
use std::sync::{Mutex, MutexGuard};

use crate::base::pool::Pool;
use crate::base::{Error, Result};
use crate::embed::{Embedder, Models, Role, Vector};
use crate::input::{Job, Provider};
use crate::state::{SentenceVectors, TextKey};

#[derive(Default)]
pub struct SentenceEmbedder {
    embedder: Option<Box<dyn Embedder>>,
    pool: Option<Pool>,
    failure: Mutex<Option<String>>,
}

impl SentenceEmbedder {
    /// Loads the model now, if the job chunks by meaning.
    pub fn open(job: &Job, models: &Models) -> Result<Self> {
        let options = &job.index.embedder;
        let is_hosted = matches!(options.provider, Provider::Hosted(..));
        let is_out_of_reach = job.offline && is_hosted;
        let embedder = (job.chunks_by_meaning() && !is_out_of_reach).then(|| models.embedder(options));
        let pool = (is_hosted && embedder.is_some()).then(Pool::new);
        Ok(Self { embedder: embedder.transpose()?, pool, ..Self::default() })
    }

    /// A separate pool for building pages when the embedder is hosted, so that the shared pool never waits for an API.
    pub fn pool(&self) -> Option<&Pool> {
        self.pool.as_ref()
    }

    /// A vector for each text, empty for one that the model refuses. `None` once the model has failed.
    ///
    /// The model is asked only for what `cached` lacks. Each vector is added to `used`.
    pub fn embed(&self, texts: &[&str], cached: &SentenceVectors, used: &mut SentenceVectors) -> Option<Vec<Vector>> {
        let missing: Vec<&str> =
            texts.iter().copied().filter(|text| !cached.contains_key(&TextKey::of(text))).collect();
        let mut fresh = self.ask(&missing)?.into_iter();
        let vectors = texts.iter().map(|text| cached.get(&TextKey::of(text)).cloned().or_else(|| fresh.next()));
        let vectors: Vec<Vector> = vectors.collect::<Option<_>>()?;
        let dimensions: HashSet<usize> = vectors.iter().map(Vec::len).filter(|&dimension| dimension > 0).collect();
        // The server now runs another model under the same name.
        if dimensions.len() > 1 && !cached.is_empty() {
            return self.embed(texts, &SentenceVectors::new(), used);
        }
        let accepted = texts.iter().zip(&vectors).filter(|(_, vector)| !vector.is_empty() && dimensions.len() == 1);
        used.extend(accepted.map(|(text, vector)| (TextKey::of(text), vector.clone())));
        Some(vectors)
    }

    fn ask(&self, texts: &[&str]) -> Option<Vec<Vector>> {
        self.check().ok()?;
        if texts.is_empty() {
            return Some(Vec::new());
        }
        let offline = || Error::Input("its model is behind an API; run without --offline".to_owned());
        match self.embedder.as_ref().ok_or_else(offline).and_then(|embedder| embedder.embed(texts, Role::Document)) {
            Ok(outcomes) => Some(outcomes.into_iter().map(Result::unwrap_or_default).collect()),
            Err(error) => {
                self.failure().get_or_insert(format!("semantic chunking failed: {error}"));
                None
            }
        }
    }

    pub fn check(&self) -> Result<()> {
        self.failure().clone().map_or(Ok(()), |failure| Err(Error::Service(failure)))
    }

    fn failure(&self) -> MutexGuard<'_, Option<String>> {
        self.failure.lock().expect("nothing panics under this lock")
    }
}
