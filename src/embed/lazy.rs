//! An embedder that loads its model only once it is given a text, so that a run with nothing new loads none.

use std::sync::OnceLock;

use super::{Embedder, Models, Refusal, Role, Vector};
use crate::base::Result;
use crate::input::{EmbedderOptions, Provider};

pub struct Lazy<'a> {
    options: &'a EmbedderOptions,
    models: &'a Models,
    opened: OnceLock<Box<dyn Embedder>>,
}

impl<'a> Lazy<'a> {
    pub fn new(options: &'a EmbedderOptions, models: &'a Models) -> Self {
        Self { options, models, opened: OnceLock::new() }
    }

    /// How many texts to embed between checkpoints. A crash loses no more than that.
    pub fn step(&self) -> usize {
        /// One request to an API.
        const TEXTS: usize = 96;
        /// A second or two of a local model, so that the progress bar moves.
        const LOCAL_TEXTS_A_CORE: usize = 8;
        match self.options.provider {
            Provider::Local(_) => LOCAL_TEXTS_A_CORE * rayon::current_num_threads(),
            _ => TEXTS,
        }
    }
}

impl Embedder for Lazy<'_> {
    fn embed(&self, texts: &[&str], role: Role) -> Result<Vec<Result<Vector, Refusal>>> {
        if !texts.is_empty() && self.opened.get().is_none() {
            let opened = self.models.embedder(self.options)?;
            self.opened.get_or_init(|| opened);
        }
        self.opened.get().map_or(Ok(Vec::new()), |embedder| embedder.embed(texts, role))
    }
}
