//! What the state remembers of a model, so that nothing is paid for twice: its vectors, and that it works.

use std::collections::HashMap;

use sha2::{Digest, Sha256};

use super::{Embedder, Refusal, Role, Vector};
use crate::base::{Error, Result};
use crate::input::{EmbedderOptions, Provider};
use crate::state::{State, TextKey};

const CHECKED: &str = "checked embedder";

/// A text that every working model accepts, used to test the model.
const TRIAL_TEXT: &str = "sitemill";

/// The document vectors of `texts`, from the state or else from the embedder. New vectors are stored, and
/// last from the caller's next checkpoint. `model` is [`EmbedderOptions::id`].
pub fn embed_cached(
    state: &State,
    embedder: &dyn Embedder,
    (model, dimension): (&str, usize),
    texts: &[&str],
) -> Result<Vec<Result<Vector, Refusal>>> {
    let keys: Vec<TextKey> = texts.iter().map(|text| TextKey::of(text)).collect();
    let mut outcomes = HashMap::new();
    let mut missing = Vec::new();
    for (key, text) in keys.iter().zip(texts) {
        if !outcomes.contains_key(key) {
            let cached = state.vector(model, *key)?.filter(|vector| vector.len() == dimension);
            missing.extend(cached.is_none().then_some((*key, *text)));
            outcomes.insert(*key, cached.map(Ok));
        }
    }
    let (missing_keys, missing_texts): (Vec<TextKey>, Vec<&str>) = missing.into_iter().unzip();
    let fresh = embedder.embed(&missing_texts, Role::Document)?;
    // Some servers answer a spent budget or a revoked key as they do a bad text.
    if !fresh.is_empty()
        && fresh.iter().all(Result::is_err)
        && let Err(Refusal { message: why, .. }) = embedder.embed(&[TRIAL_TEXT], Role::Document)?.remove(0)
    {
        return Err(Error::Service(format!("{model} refuses every text ({why}); check the key and the account")));
    }
    for (key, outcome) in missing_keys.into_iter().zip(fresh) {
        if let Ok(vector) = &outcome {
            if vector.len() != dimension {
                // The next run then starts by asking the model.
                state.set_setting(CHECKED, &None::<()>)?;
                state.checkpoint()?;
                return Err(changed_dimension(model, dimension, vector.len()));
            }
            state.save_vector(model, key, vector)?;
        }
        outcomes.insert(key, Some(outcome));
    }
    Ok(keys.iter().map(|key| outcomes[key].clone().expect("an embedder answers for each text")).collect())
}

pub fn changed_dimension(model: &str, before: usize, now: usize) -> Error {
    let problem = format!("{model} gave {before} dimensions before and gives {now} now");
    Error::Service(format!("{problem}; check which model the server runs"))
}

/// The model's dimension, if these very settings have worked before.
pub fn known_dimension(state: &State, options: &EmbedderOptions) -> Result<Option<usize>> {
    let checked = state.setting::<Option<(String, u16, usize)>>(CHECKED)?.flatten();
    Ok(checked
        .filter(|(model, access, _)| *model == options.id && *access == access_mark(options))
        .map(|known| known.2))
}

/// Embeds one word, which tries the address, the key and the model, and tells the dimension.
pub fn probe_dimension(state: &State, options: &EmbedderOptions, embedder: &dyn Embedder) -> Result<usize> {
    let bad = |problem: String| Error::field("embeddingsConfig", format!("{} {problem}", options.model));
    let outcome = embedder.embed(&[TRIAL_TEXT], Role::Document)?.remove(0);
    let dimension =
        outcome.map_err(|Refusal { message: why, .. }| bad(format!("was refused ({why}); check the settings")))?.len();
    if let Some(asked) = options.dimensions.filter(|asked| *asked != dimension) {
        return Err(bad(format!("gives {dimension} dimensions, not {asked}; leave dimensions out")));
    }
    state.set_setting(CHECKED, &(&options.id, access_mark(options), dimension))?;
    Ok(dimension)
}

/// Sixteen bits: enough to notice another address or key, and too few to find the key by.
fn access_mark(options: &EmbedderOptions) -> u16 {
    let Provider::Hosted(_, endpoint) = &options.provider else { return 0 };
    let digest = Sha256::digest(format!("{} {}", endpoint.url, endpoint.key.as_deref().unwrap_or_default()));
    u16::from_le_bytes([digest[0], digest[1]])
}
