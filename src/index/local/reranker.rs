//! A cross-encoder, which reads a query and a passage together and scores how well the one answers the other.

use rayon::prelude::*;

use super::encoder::Encoder;
use super::hub;
use super::layers::Linear;
use super::tokens::{Tokens, windows};
use crate::crawl::Control;
use crate::error::Result;
use crate::input::{Environment, LocalModel};

pub struct Reranker {
    encoder: Encoder,
    tokens: Tokens,
    pooler: Linear,
    classifier: Linear,
    room: usize,
}

impl Reranker {
    /// Downloads the model if need be, and loads it.
    pub fn open(model: &LocalModel, environment: &Environment, control: &Control) -> Result<Self> {
        let folder = hub::locate(model, environment, control)?;
        let (encoder, tokens) = rayon::join(|| Encoder::load(&folder), || Tokens::load(&folder));
        let (encoder, tokens) = (encoder?, tokens?);
        let (weights, width) = (&encoder.weights, encoder.width());
        let (pooler, classifier) = match weights.has("classifier.out_proj.weight") {
            true => ("classifier.dense", "classifier.out_proj"),
            false => ("pooler.dense", "classifier"),
        };
        Ok(Self {
            classifier: Linear::load(weights, &[classifier], width, 1)?,
            pooler: Linear::load(weights, &[pooler], width, width)?,
            room: tokens.room(encoder.window(), true)?,
            encoder,
            tokens,
        })
    }

    /// A logit for each passage: higher is better, and above 0 it more likely answers than not. A long passage
    /// scores as its best window. The query may take half of the window.
    pub fn score(&self, query: &str, passages: &[&str]) -> Result<Vec<f32>> {
        let mut query = self.tokens.ids(query)?;
        query.truncate(self.room / 2);
        let best_window = |passage: &&str| {
            windows(&self.tokens.ids(passage)?, self.room - query.len())
                .try_fold(f32::MIN, |best, window| Ok(best.max(self.score_window(&query, window)?)))
        };
        passages.par_iter().map(best_window).collect()
    }

    fn score_window(&self, query: &[u32], passage: &[u32]) -> Result<f32> {
        let states = self.encoder.run(&self.tokens.framed(query, Some(passage))?)?;
        let pooled: Vec<f32> = self.pooler.apply(&states[..self.encoder.width()]).into_iter().map(f32::tanh).collect();
        Ok(self.classifier.apply(&pooled)[0])
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, from_value};

    use super::*;

    #[test]
    #[ignore = "needs a model from Hugging Face"]
    fn scores_are_those_of_sentence_transformers() {
        let references: Value =
            serde_json::from_str(include_str!("../../../tests/it/index/fixtures/models.json")).unwrap();
        let texts: Vec<&str> = references["texts"].as_array().unwrap().iter().filter_map(Value::as_str).collect();
        let runtime = tokio::runtime::Runtime::new().unwrap();
        let _within = runtime.enter();
        let model = LocalModel::Hub("cross-encoder/ms-marco-MiniLM-L6-v2".to_owned());
        let reranker = Reranker::open(&model, &Environment::of_process(), &Control::default()).unwrap();
        let scores = reranker.score(references["query"].as_str().unwrap(), &texts).unwrap();
        let expected: [f32; 2] = from_value(references["scores"].clone()).unwrap();
        assert!((0..2).all(|index| (scores[index] - expected[index]).abs() < 0.001), "{scores:?}");
    }
}
