//! Reordering hits by a model that reads the query and each chunk together.

use serde::Deserialize;
use serde_json::json;

use super::Hit;
use crate::crawl::Control;
use crate::error::{Error, Result};
use crate::index::local;
use crate::index::service::{Refusal, Service};
use crate::input::{Environment, RerankerOptions};

pub enum Reranker {
    Local(Box<local::Reranker>),
    Cohere(Box<Service>, String),
}

impl Reranker {
    pub fn open(options: &RerankerOptions, environment: &Environment, control: &Control) -> Result<Self> {
        Ok(match options {
            RerankerOptions::Cohere(endpoint, model) => {
                Self::Cohere(Box::new(Service::new(endpoint, environment, control)?), model.clone())
            }
            RerankerOptions::Local(model) => Self::Local(Box::new(local::Reranker::open(model, environment, control)?)),
        })
    }

    /// Gives each hit the model's score, and sorts by that.
    pub fn reorder(&self, query: &str, mut hits: Vec<Hit>) -> Result<Vec<Hit>> {
        let passages: Vec<&str> = hits.iter().map(|hit| hit.field("embeddingText")).collect();
        let scores = match self {
            _ if passages.is_empty() => Vec::new(),
            Self::Local(model) => {
                model.score(query, &passages)?.into_iter().map(|logit| 1.0 / (1.0 + (-logit).exp())).collect()
            }
            Self::Cohere(service, model) => by_cohere(service, model, query, &passages)?,
        };
        hits.iter_mut().zip(scores).for_each(|(hit, score)| hit.score = score);
        hits.sort_by(|a, b| b.score.total_cmp(&a.score));
        Ok(hits)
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
    let refused = |Refusal(why)| Error::Service(format!("Cohere would not rerank ({why}); check the model's name"));
    let Reply { mut results } = reply.map_err(refused)?;
    results.sort_by_key(|ranked| ranked.index);
    if !results.iter().map(|ranked| ranked.index).eq(0..passages.len()) {
        return Err(Error::Service("the reranker did not score each chunk once; check CO_API_URL".to_owned()));
    }
    Ok(results.into_iter().map(|ranked| ranked.relevance_score).collect())
}
