//! The model behind a folder's matrix, and how its vectors are stored there.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::base::Result;
use crate::state::State;

const SETTING: &str = "search model";

/// What a folder's matrix is made with.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Model {
    pub id: String,
    pub dimension: usize,
    /// For `EmbedderOptions::recall`.
    pub settings: Value,
}

impl Model {
    pub fn of(state: &State) -> Result<Option<Self>> {
        Ok(state.setting(SETTING)?.flatten())
    }

    /// Drops the rows of any other model.
    pub fn set(state: &State, model: Option<&Self>) -> Result<()> {
        let space = |model: &Self| (model.id.clone(), model.dimension);
        if Self::of(state)?.as_ref().map(space) != model.map(space) {
            state.clear_matrix()?;
        }
        state.set_setting(SETTING, &model)
    }
}

/// The signed bytes of `vector`, and their scale.
pub fn quantize(vector: &[f32]) -> (Vec<u8>, f32) {
    let scale = vector.iter().fold(0.0, |most: f32, number| most.max(number.abs())) / f32::from(i8::MAX);
    (vector.iter().map(|number| ((number / scale).round() as i8).cast_unsigned()).collect(), scale)
}
