//! Embeds sentences for semantic chunking. Its failure ends the run, so that no page is lost to a model's outage.

use std::sync::{Mutex, MutexGuard};

use crate::base::pool::Pool;
use crate::base::{Error, Result};
use crate::embed::{Embedder, Models, Role, Vector};
use crate::input::{Job, Provider};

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
    pub fn embed(&self, texts: &[&str]) -> Option<Vec<Vector>> {
        self.check().ok()?;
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
