//! Takes the place of `local` in a build without the `local-models` feature. No model can be opened.

use super::{Embedder, Refusal, Role, Vector};
use crate::base::{Control, Error, Result};
use crate::input::{EmbedderOptions, Environment, LocalModel};

const ABSENT: &str = "this build has no `local-models` feature";

#[derive(Default)]
pub struct LoadedModels;

pub enum LocalEmbedder {}

impl LocalEmbedder {
    pub fn open(_: &LocalModel, _: &EmbedderOptions, _: &LoadedModels, _: &Environment, _: &Control) -> Result<Self> {
        Err(Error::field("embeddingsProvider", format!("{ABSENT}; use OpenAI or Cohere")))
    }
}

impl Embedder for LocalEmbedder {
    fn embed(&self, _: &[&str], _: Role) -> Result<Vec<Result<Vector, Refusal>>> {
        match *self {}
    }
}

pub enum Reranker {}

impl Reranker {
    pub fn open(_: &LocalModel, _: &LoadedModels, _: &Environment, _: &Control) -> Result<Self> {
        Err(Error::field("--rerank", format!("{ABSENT}; use --rerank-with cohere")))
    }

    pub fn score(&self, _: &str, _: &[&str]) -> Result<Vec<f32>> {
        match *self {}
    }
}
