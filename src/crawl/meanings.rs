//! The embedder that semantic chunking is handed. Its failure ends the run: no page is lost to a model's outage.

use std::sync::{Mutex, MutexGuard};

use super::Control;
use crate::error::{Error, Result};
use crate::index::embed::{self, Embedder, Role, Vector};
use crate::input::{Job, Provider};

#[derive(Default)]
pub struct Meanings {
    embedder: Option<Box<dyn Embedder>>,
    failure: Mutex<Option<String>>,
}

impl Meanings {
    /// Loads the model now, if the job chunks by meaning.
    pub fn open(job: &Job, control: &Control) -> Result<Self> {
        let options = &job.index.embedder;
        let is_out_of_reach = job.offline && matches!(options.provider, Provider::Hosted(..));
        let embedder =
            (job.chunks_by_meaning() && !is_out_of_reach).then(|| embed::open(options, &job.environment, control));
        Ok(Self { embedder: embedder.transpose()?, ..Self::default() })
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
