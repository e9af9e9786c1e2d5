//! Vectors without a model, for trying a pipeline out. Texts that share words lie near each other.

use xxhash_rust::xxh3::xxh3_64;

use super::{Embedder, Refusal, Role, Vector, pool};
use crate::base::Result;
use crate::input::EmbedderOptions;

/// The same dimension as the default local model has.
const DIMENSION: usize = 384;

pub struct Fake {
    dimension: usize,
}

impl Fake {
    pub fn new(options: &EmbedderOptions) -> Self {
        Self { dimension: options.dimensions.unwrap_or(DIMENSION) }
    }

    fn vector(&self, text: &str) -> Result<Vector, Refusal> {
        let text = text.to_lowercase();
        let mut counts = vec![0.0; self.dimension];
        let mut words = text.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty());
        for word in [words.next().unwrap_or(&text)].into_iter().chain(words) {
            counts[(xxh3_64(word.as_bytes()) % self.dimension as u64) as usize] += 1.0;
        }
        pool([(&counts[..], 1)])
    }
}

impl Embedder for Fake {
    fn embed(&self, texts: &[&str], _: Role) -> Result<Vec<Result<Vector, Refusal>>> {
        Ok(texts.iter().map(|text| self.vector(text)).collect())
    }
}
