//! Models in the process: BERT and its near kin, from safetensors files, on the CPU.

mod embedder;
mod encoder;
mod hub;
mod layers;
mod loaded;
mod reranker;
mod tokens;
mod weights;

use std::fmt::Display;
use std::path::Path;

pub use embedder::LocalEmbedder;
pub use loaded::LoadedModels;
pub use reranker::Reranker;
use serde::de::DeserializeOwned;

use crate::base::decode::decode;
use crate::base::{Error, Result};

const CONFIG_FILE: &str = "config.json";
const TOKENIZER_FILE: &str = "tokenizer.json";
const WEIGHTS_FILE: &str = crate::input::LocalModel::WEIGHTS_FILE;

// What sentence-transformers adds to a model.
const MODULES_FILE: &str = "modules.json";
const WINDOW_FILE: &str = "sentence_bert_config.json";
const POOLING_FILE: &str = "1_Pooling/config.json";
const PROMPTS_FILE: &str = "config_sentence_transformers.json";

fn unusable(file: &Path, problem: impl Display) -> Error {
    Error::Input(format!("cannot use {}: {problem}. Choose another model, or fetch this one again", file.display()))
}

fn read_json<T: DeserializeOwned>(file: &Path) -> Result<T> {
    let bytes = std::fs::read(file).map_err(|error| unusable(file, error))?;
    serde_json::from_str(&decode(&bytes, None)).map_err(|error| unusable(file, error))
}

fn read_optional_json<T: DeserializeOwned + Default>(file: &Path) -> Result<T> {
    if file.exists() { read_json(file) } else { Ok(T::default()) }
}
