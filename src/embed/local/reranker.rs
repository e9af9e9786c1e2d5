//! A cross-encoder, which reads a query and a passage together and scores how well the one answers the other.

use rayon::prelude::*;

use super::hub;
use super::layers::Linear;
use super::loaded::{Loaded, LoadedModels, Network};
use super::tokens::windows;
use crate::base::{Control, Result};
use crate::input::{Environment, LocalModel};

pub struct Reranker {
    model: Loaded,
    pooler: Linear,
    classifier: Linear,
    room: usize,
}

impl Reranker {
    /// Downloads the model if need be, and loads it.
    pub fn open(
        model: &LocalModel,
        loaded: &LoadedModels,
        environment: &Environment,
        control: &Control,
    ) -> Result<Self> {
        let folder = hub::locate(model, environment, control)?;
        let model = Loaded::open(&folder, loaded)?;
        let Network { encoder, tokens } = &*model.network;
        let (weights, width) = (&encoder.weights, encoder.width());
        let (pooler, classifier) = match weights.has("classifier.out_proj.weight") {
            true => ("classifier.dense", "classifier.out_proj"),
            false => ("pooler.dense", "classifier"),
        };
        Ok(Self {
            classifier: Linear::load(weights, &[classifier], width, 1)?,
            pooler: Linear::load(weights, &[pooler], width, width)?,
            room: tokens.room(encoder.window(), true)?,
            model,
        })
    }

    /// A logit for each passage: higher is better, and above 0 it more likely answers than not. A long passage
    /// scores as its best window. The query may take half of the window.
    pub fn score(&self, query: &str, passages: &[&str]) -> Result<Vec<f32>> {
        let mut query = self.model.network.tokens.ids(query)?;
        query.truncate(self.room / 2);
        let best_window = |passage: &&str| {
            windows(&self.model.network.tokens.ids(passage)?, self.room - query.len())
                .try_fold(f32::MIN, |best, window| Ok(best.max(self.score_window(&query, window)?)))
        };
        passages.par_iter().map(best_window).collect()
    }

    fn score_window(&self, query: &[u32], passage: &[u32]) -> Result<f32> {
        let states = self.model.network.encoder.run(&self.model.network.tokens.framed(query, Some(passage))?)?;
        let pooled: Vec<f32> =
            self.pooler.apply(&states[..self.model.network.encoder.width()]).into_iter().map(f32::tanh).collect();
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
        let loaded = LoadedModels::default();
        let reranker = Reranker::open(&model, &loaded, &Environment::of_process(), &Control::default()).unwrap();
        let again = Reranker::open(&model, &loaded, &Environment::of_process(), &Control::default()).unwrap();
        assert!(std::sync::Arc::ptr_eq(&reranker.model.network, &again.model.network), "the model is loaded once");
        let scores = reranker.score(references["query"].as_str().unwrap(), &texts).unwrap();
        let expected: [f32; 2] = from_value(references["scores"].clone()).unwrap();
        assert!((0..2).all(|index| (scores[index] - expected[index]).abs() < 0.001), "{scores:?}");
    }
}
