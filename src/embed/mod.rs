//! Texts to vectors, by a model in the process or behind an API.
//!
//! Everything here blocks, so it must not be called on an async thread.

mod cache;
mod fake;
mod hosted;
mod lazy;
#[cfg_attr(not(feature = "local-models"), path = "local_absent.rs")]
mod local;
mod models;
mod rerank;

pub use cache::{changed_dimension, embed_cached, known_dimension, probe_dimension};
pub use lazy::Lazy;
pub use models::{LoadedModels, Models};
pub use rerank::Reranker;

use crate::base::Result;
use crate::input::EmbedderOptions;
pub use crate::net::service::Refusal;

/// Always of length 1, so that the dot product of two is their cosine.
pub type Vector = Vec<f32>;

/// What a text is for. Some models embed the two differently.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Document,
    Query,
}

impl Role {
    /// What the user wants put before each such text.
    pub(super) fn prefix(self, options: &EmbedderOptions) -> Option<&str> {
        if self == Self::Query { &options.query_prefix } else { &options.document_prefix }.as_deref()
    }
}

pub trait Embedder: Send + Sync {
    /// One outcome for each text, in order. A text of any length is taken: a long one is embedded window by window,
    /// and the vectors are pooled. An error means that the model cannot be used now.
    fn embed(&self, texts: &[&str], role: Role) -> Result<Vec<Result<Vector, Refusal>>>;
}

/// The mean of the vectors of a text's windows, each with its weight, brought to length 1.
pub fn pool<'a>(windows: impl IntoIterator<Item = (&'a [f32], usize)>) -> Result<Vector, Refusal> {
    let length = |vector: &[f32]| vector.iter().map(|x| x * x).sum::<f32>().sqrt();
    let mut sum = Vec::new();
    for (vector, weight) in windows {
        let scale = weight.max(1) as f32 / length(vector);
        sum.resize(vector.len(), 0.0);
        sum.iter_mut().zip(vector).for_each(|(sum, x)| *sum += x * scale);
    }
    let length = length(&sum);
    if !length.is_normal() {
        return Err(Refusal { message: "the model gave it no usable vector".to_owned(), is_too_large: false });
    }
    Ok(sum.into_iter().map(|x| x / length).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn windows_count_by_their_weight_and_not_by_their_length() {
        assert_eq!(pool([(&[8.0, 0.0][..], 3), (&[0.0, 0.5], 4)]), Ok(vec![0.6, 0.8]));
        assert!(pool([(&[0.0, 0.0][..], 1)]).is_err() && pool([]).is_err());
    }
}
