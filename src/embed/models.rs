//! Opens a job's embedders and rerankers. A local model's weights are loaded once for all the jobs that use it.

use std::sync::Arc;

use super::fake::Fake;
use super::hosted::Hosted;
use super::local::{self, LocalEmbedder};
use super::{Embedder, Reranker};
use crate::base::{Control, Result};
use crate::input::{EmbedderOptions, Environment, Provider, RerankerOptions};
use crate::net::service::Service;

pub use super::local::LoadedModels;

/// One job's access to models.
#[derive(Clone)]
pub struct Models {
    pub loaded: Arc<LoadedModels>,
    pub environment: Environment,
    pub control: Control,
}

impl Models {
    /// Makes an embedder ready. A local model is downloaded and loaded if need be.
    pub fn embedder(&self, options: &EmbedderOptions) -> Result<Box<dyn Embedder>> {
        let Self { loaded, environment, control } = self;
        Ok(match &options.provider {
            Provider::Fake => Box::new(Fake::new(options)),
            Provider::Hosted(api, endpoint) => Box::new(Hosted::new(*api, endpoint, options, environment, control)?),
            Provider::Local(model) => Box::new(LocalEmbedder::open(model, options, loaded, environment, control)?),
        })
    }

    pub fn reranker(&self, options: &RerankerOptions) -> Result<Reranker> {
        let Self { loaded, environment, control } = self;
        Ok(match options {
            RerankerOptions::Cohere(endpoint, model) => {
                Reranker::Cohere(Box::new(Service::new(endpoint, environment, control)?), model.clone())
            }
            RerankerOptions::Local(model) => {
                Reranker::Local(Box::new(local::Reranker::open(model, loaded, environment, control)?))
            }
        })
    }
}
