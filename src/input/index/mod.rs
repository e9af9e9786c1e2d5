//! The fields of the index stage: the embedder, the Qdrant collection, and a foreign dataset.

mod config;
mod dataset;
mod embedder;
mod endpoint;
mod qdrant;
mod search;

pub use dataset::{DatasetLocation, DatasetOptions};
pub use embedder::{Api, EmbedderOptions, LocalModel, Provider};
pub use endpoint::Endpoint;
pub use qdrant::QdrantOptions;
pub use search::{RerankerOptions, SearchJob};

use super::values::{Values, is_blank};
use super::{Environment, Input, fields};
use crate::base::{Error, Result};

#[derive(Clone)]
pub struct IndexOptions {
    pub embedder: EmbedderOptions,
    /// Whether the input chose the embedder. If not, a folder's own comes before the default.
    pub names_embedder: bool,
    /// Whether the folder is to hold vectors for search. `None` leaves that as it is.
    pub keeps_vectors: Option<bool>,
    pub qdrant: Option<QdrantOptions>,
}

impl IndexOptions {
    pub(super) fn resolve(values: &Values, environment: &Environment, warnings: &mut Vec<String>) -> Result<Self> {
        Ok(Self {
            embedder: EmbedderOptions::resolve(values, environment, warnings)?,
            names_embedder: ["embeddingsProvider", config::CONFIG].iter().any(|field| values.given(field).is_some()),
            keeps_vectors: values.given("searchIndex").and_then(serde_json::Value::as_bool),
            qdrant: QdrantOptions::resolve(values, environment, warnings)?,
        })
    }
}

/// A checked sync without a crawl: of a dataset, or else of a folder's finished crawl.
#[derive(Clone)]
pub struct SyncJob {
    pub embedder: EmbedderOptions,
    pub qdrant: QdrantOptions,
    pub dataset: Option<DatasetOptions>,
    /// The `sourceId` that the input gives, if any. A crawl's folder stores its own.
    pub source_id: Option<String>,
    pub is_dry_run: bool,
    pub environment: Environment,
    pub warnings: Vec<String>,
}

impl SyncJob {
    /// Checks `input`. A `file` takes the place of any dataset that it names.
    pub fn new(input: &Input, file: Option<DatasetLocation>, environment: &Environment) -> Result<Self> {
        let mut warnings = Vec::new();
        let values = Values::check(&input.0, &mut warnings)?.with_secrets(environment)?;
        let IndexOptions { embedder, qdrant, .. } = IndexOptions::resolve(&values, environment, &mut warnings)?;
        let missing = || Error::field("qdrantUrl", "it is missing; give one like http://localhost:6334");
        Ok(Self {
            qdrant: qdrant.ok_or_else(missing)?,
            dataset: DatasetOptions::resolve(&values, file)?,
            source_id: values.text("sourceId"),
            is_dry_run: false,
            environment: environment.clone(),
            embedder,
            warnings,
        })
    }
}

impl QdrantOptions {
    /// The collection that `input` names, if any. No other field is checked, so no other secret is needed.
    pub fn named_by(input: &Input, environment: &Environment) -> Result<Option<Self>> {
        let mut fields = input.0.clone();
        fields.retain(|name, _| name.starts_with("qdrant"));
        let values = Values::check(&fields, &mut Vec::new())?.with_secrets(environment)?;
        Self::resolve(&values, environment, &mut Vec::new())
    }
}

impl Input {
    pub(crate) fn has_starts(&self) -> bool {
        self.gives("startUrls")
    }

    /// Whether it asks for the sync of an Apify dataset rather than for a crawl.
    pub(crate) fn names_only_a_dataset(&self) -> bool {
        !self.has_starts() && (self.gives("datasetId") || self.0.get("payload").and_then(dataset::chained_id).is_some())
    }

    fn gives(&self, field: &str) -> bool {
        let spellings = fields::find(field).into_iter().flat_map(fields::Field::spellings);
        spellings.filter_map(|name| self.0.get(name)).any(|value| !is_blank(value))
    }
}
