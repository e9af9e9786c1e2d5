//! An embedding model, with the window, pooling and prompts that sentence-transformers would give it.

use std::collections::HashMap;
use std::path::Path;

use rayon::prelude::*;
use serde::Deserialize;
use serde_json::Value;

use super::loaded::{Loaded, LoadedModels, Network};
use super::tokens::windows;
use super::*;
use crate::base::Control;
use crate::base::waiting::interrupted;
use crate::embed::{Embedder, Refusal, Role, Vector, pool};
use crate::input::{EmbedderOptions, Environment, LocalModel};

#[derive(Clone, Copy)]
enum Pooling {
    Mean,
    First,
    Max,
}

#[derive(Default, Deserialize)]
struct Settings {
    max_seq_length: Option<usize>,
    #[serde(default)]
    do_lower_case: bool,
}

#[derive(Default, Deserialize)]
struct Prompts {
    #[serde(default)]
    prompts: HashMap<String, String>,
}

pub struct LocalEmbedder {
    model: Loaded,
    pooling: Pooling,
    room: usize,
    lower_case: bool,
    document_prefix: String,
    query_prefix: String,
    control: Control,
}

impl LocalEmbedder {
    pub fn open(
        model: &LocalModel,
        options: &EmbedderOptions,
        loaded: &LoadedModels,
        environment: &Environment,
        control: &Control,
    ) -> Result<Self> {
        let folder = hub::locate(model, environment, control)?;
        let settings: Settings = read_optional_json(&folder.join(WINDOW_FILE))?;
        let Prompts { prompts } = read_optional_json(&folder.join(PROMPTS_FILE))?;
        let prefix = |role: Role, names: &[&str]| {
            let own = names.iter().find_map(|name| prompts.get(*name).filter(|prompt| !prompt.is_empty()));
            role.prefix(options).or(own.map(String::as_str)).unwrap_or_default().to_owned()
        };
        let pooling = pooling(&folder)?;
        let model = Loaded::open(&folder, loaded)?;
        let Network { encoder, tokens } = &*model.network;
        let window = options.max_tokens.or(settings.max_seq_length).unwrap_or(usize::MAX).min(encoder.window());
        Ok(Self {
            room: tokens.room(window, false)?,
            lower_case: settings.do_lower_case,
            document_prefix: prefix(Role::Document, &["document", "passage", "corpus"]),
            query_prefix: prefix(Role::Query, &["query"]),
            control: control.clone(),
            model,
            pooling,
        })
    }

    fn embed_text(&self, prefix: &str, text: &str) -> Result<Result<Vector, Refusal>> {
        let ids = |text: &str| {
            self.model.network.tokens.ids(&if self.lower_case { text.to_lowercase() } else { text.to_owned() })
        };
        let all = ids(format!("{prefix}{text}").trim())?;
        // Every window begins with the prefix.
        let (prefix, text) = all.split_at(ids(prefix.trim())?.len().min(all.len()).min(self.room / 2));
        let windows: Vec<&[u32]> = windows(text, self.room - prefix.len()).collect();
        let vectors = windows.iter().map(|window| self.embed_window(&[prefix, window].concat()));
        let vectors: Vec<Vector> = vectors.collect::<Result<_>>()?;
        Ok(pool(vectors.iter().zip(windows).map(|(vector, window)| (&vector[..], window.len()))))
    }

    fn embed_window(&self, ids: &[u32]) -> Result<Vector> {
        if self.control.stop.is_cancelled() {
            return Err(interrupted());
        }
        let states = self.model.network.encoder.run(&self.model.network.tokens.framed(ids, None)?)?;
        let (first, rest) = states.split_at(self.model.network.encoder.width());
        let mut pooled = first.to_vec();
        for state in rest.chunks_exact(first.len()) {
            let pairs = pooled.iter_mut().zip(state);
            match self.pooling {
                // The sum will do, as only the direction is kept.
                Pooling::Mean => pairs.for_each(|(pooled, x)| *pooled += x),
                Pooling::Max => pairs.for_each(|(pooled, x)| *pooled = pooled.max(*x)),
                Pooling::First => break,
            }
        }
        Ok(pooled)
    }
}

impl Embedder for LocalEmbedder {
    fn embed(&self, texts: &[&str], role: Role) -> Result<Vec<Result<Vector, Refusal>>> {
        let prefix = if role == Role::Query { &self.query_prefix } else { &self.document_prefix };
        texts.par_iter().map(|text| self.embed_text(prefix, text)).collect()
    }
}

/// A model with a step that is not done here is refused, since its vectors would be wrong without a sign.
fn pooling(folder: &Path) -> Result<Pooling> {
    let file = folder.join(MODULES_FILE);
    for module in read_optional_json::<Vec<Value>>(&file)? {
        let kind = module["type"].as_str().and_then(|path| path.rsplit('.').next()).unwrap_or_default();
        if !["Transformer", "Pooling", "Normalize"].contains(&kind) {
            return Err(unusable(&file, format!("its {kind} step is not supported")));
        }
    }
    let file = folder.join(POOLING_FILE);
    let settings: HashMap<String, Value> = read_optional_json(&file)?;
    let switched_on =
        settings.iter().filter(|(_, on)| **on == true).filter_map(|(name, _)| name.strip_prefix("pooling_mode_"));
    let modes: Vec<&str> =
        switched_on.chain(settings.get("pooling_mode").map(|mode| mode.as_str().unwrap_or("mixed"))).collect();
    match modes[..] {
        [] | ["mean" | "mean_tokens" | "mean_sqrt_len_tokens"] => Ok(Pooling::Mean),
        ["cls" | "cls_token"] => Ok(Pooling::First),
        ["max" | "max_tokens"] => Ok(Pooling::Max),
        _ => Err(unusable(&file, format!("pooling by {} is not supported", modes.join(" and ")))),
    }
}
