//! Items that another tool made, and which of their fields go where.

use std::path::PathBuf;
use std::time::Duration;

use serde_json::Value;

use crate::base::{Error, Result};
use crate::input::values::{Values, as_list};

#[derive(Clone, Debug)]
pub enum DatasetLocation {
    /// JSON or JSON Lines.
    File(PathBuf),
    /// An id, or `user~name`.
    Apify(String),
}

#[derive(Clone, Debug)]
pub struct DatasetOptions {
    pub dataset: DatasetLocation,
    pub text_fields: Vec<String>,
    /// Names in the payload, each with its path in an item.
    pub metadata_fields: Vec<(String, String)>,
    /// What tells one item from another, across runs.
    pub key_fields: Vec<String>,
    /// The size and the overlap, in characters.
    pub chunking: Option<(usize, usize)>,
    pub expiry: Option<Duration>,
}

impl DatasetOptions {
    pub(super) fn resolve(values: &Values, file: Option<DatasetLocation>) -> Result<Option<Self>> {
        // The dataset of the run that triggered this one takes precedence, as in Apify's own integrations.
        let id = values.given("payload").and_then(chained_id).map(str::to_owned).or(values.text("datasetId"));
        let Some(dataset) = file.map(Ok).or(id.map(apify_dataset)).transpose()? else { return Ok(None) };
        let paths = |field, default: &str| {
            Some(values.list(field)).filter(|paths| !paths.is_empty()).unwrap_or(vec![default.to_owned()])
        };
        let size = values.integer("chunkSize") as usize;
        let overlap = || crate::input::resolve::fit_overlap(values.integer("chunkOverlap") as usize, size);
        let days = values.integer("expiredObjectDeletionPeriodDays");
        Ok(Some(Self {
            dataset,
            text_fields: paths("datasetFields", "text"),
            metadata_fields: metadata_fields(values.given("metadataDatasetFields"))?,
            key_fields: paths("deltaUpdatesPrimaryDatasetFields", "url"),
            chunking: values.switch("performChunking").then(overlap).transpose()?.map(|overlap| (size, overlap)),
            expiry: values.switch("deleteExpiredObjects").then(|| Duration::from_hours(24 * days)),
        }))
    }
}

pub(super) fn chained_id(payload: &Value) -> Option<&str> {
    payload["resource"]["defaultDatasetId"].as_str()
}

fn apify_dataset(id: String) -> Result<DatasetLocation> {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-_.~/".contains(&byte);
    if id.starts_with(['.', '/']) || !id.bytes().all(is_plain) {
        return Err(Error::field(
            "datasetId",
            "it is not an Apify dataset's id or user~name; for a file, use --dataset",
        ));
    }
    Ok(DatasetLocation::Apify(id.replace('/', "~")))
}

/// An object of names and paths, or strings that are `name=path` or a path alone.
fn metadata_fields(given: Option<&Value>) -> Result<Vec<(String, String)>> {
    let pair = |name: &str, path: &str| (name.trim().to_owned(), path.trim().to_owned());
    let pairs = |item: &Value| match item {
        Value::Object(fields) => fields.iter().map(|(name, path)| Some(pair(name, path.as_str()?))).collect(),
        Value::String(text) => {
            Some(vec![text.split_once('=').map_or(pair(text, text), |(name, path)| pair(name, path))])
        }
        _ => None,
    };
    let all: Option<Vec<Vec<_>>> = given.map_or(&[][..], as_list).iter().map(pairs).collect();
    let bad = || Error::field("metadataDatasetFields", r#"write it as {"title": "metadata.title"}"#);
    Ok(all.ok_or_else(bad)?.concat())
}
