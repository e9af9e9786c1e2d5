//! One JSON object, with flags laid over it, resolved into one checked job before the first request.

mod environment;
pub(crate) mod fields;
mod fingerprints;
mod idle;
mod index;
mod job;
mod json;
mod network;
mod patterns;
#[cfg(test)]
pub(crate) mod reference;
mod resolve;
mod s3;
pub(crate) mod secrets;
pub(crate) mod stage_versions;
mod starts;
mod stored;
pub(crate) mod values;

use serde_json::{Map, Value};

pub use environment::Environment;
pub use index::*;
pub use job::*;
pub use patterns::Patterns;
pub use s3::S3Location;
pub use starts::{Start, parse_location};
pub use stored::StoredJob;

use crate::base::decode::{decode, guess_warning};
use crate::base::{Error, Result};

/// A job as its user wrote it: the fields of `docs/input.md`, not yet checked.
#[derive(Clone, Default)]
pub struct Input(
    Map<String, Value>,
    /// A warning about the file that it was read from.
    Option<String>,
);

impl Input {
    /// Reads a JSON object in any common encoding. Comments and trailing commas are accepted.
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        Ok(Self(json::fields(&decode(bytes, None))?, guess_warning(bytes)))
    }

    /// Sets a field, in place of any value that it has under its name or an alias.
    pub fn set(&mut self, name: &str, value: impl Into<Value>) -> &mut Self {
        for spelling in fields::find(name).into_iter().flat_map(fields::Field::spellings) {
            self.0.shift_remove(spelling);
        }
        self.0.insert(name.to_owned(), value.into());
        self
    }

    /// The warnings that arose from reading the input, before its fields are checked.
    fn warnings(&self) -> Vec<String> {
        self.1.iter().map(|warning| format!("in the input, {warning}")).collect()
    }

    pub(crate) fn fields_mut(&mut self) -> &mut Map<String, Value> {
        &mut self.0
    }
}

impl From<Map<String, Value>> for Input {
    fn from(fields: Map<String, Value>) -> Self {
        Self(fields, None)
    }
}
