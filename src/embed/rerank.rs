//! Scores passages with a model that reads the query and each passage together.

use serde::Deserialize;
use serde_json::json;

use super::local;
use crate::base::{Error, Result};
use crate::net::service::{Refusal, Service};

pub enum Reranker {
    Local(Box<local::Reranker>),
    /// A hosted reranker, with the name of the model to use.
    Cohere(Box<Service>, String),
}

impl Reranker {
    /// A score from 0 to 1 for each passage. Higher is better.
    pub fn score(&self, query: &str, passages: &[&str]) -> Result<Vec<f32>> {
        match self {
            _ if passages.is_empty() => Ok(Vec::new()),
            Self::Local(model) => {
                Ok(model.score(query, passages)?.into_iter().map(|logit| 1.0 / (1.0 + (-logit).exp())).collect())
            }
            Self::Cohere(service, model) => by_cohere(service, model, query, passages),
        }
    }
}

fn by_cohere(service: &Service, model: &str, query: &str, passages: &[&str]) -> Result<Vec<f32>> {
    #[derive(Deserialize)]
    struct Reply {
        results: Vec<Ranked>,
    }
    #[derive(Deserialize)]
    struct Ranked {
        index: usize,
        relevance_score: f32,
    }
    let reply = service.post("v2/rerank", &json!({"model": model, "query": query, "documents": passages}))?;
    let refused = |Refusal { message: why, .. }| {
        Error::Service(format!("Cohere would not rerank ({why}); check the model's name"))
    };
    let Reply { mut results } = reply.map_err(refused)?;
    results.sort_by_key(|ranked| ranked.index);
    if !results.iter().map(|ranked| ranked.index).eq(0..passages.len()) {
        return Err(Error::Service("the reranker did not score each chunk once; check CO_API_URL".to_owned()));
    }
    Ok(results.into_iter().map(|ranked| ranked.relevance_score).collect())
}
