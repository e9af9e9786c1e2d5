//! The settings of a search, and how a folder remembers the model that it was indexed with.

use serde_json::{Value, json};

use super::endpoint::parse_url;
use super::{Api, EmbedderOptions, Endpoint, IndexOptions, LocalModel, Provider};
use crate::base::Result;
use crate::input::values::Values;
use crate::input::{Environment, Input};

/// What a search takes from an input.
#[derive(Clone)]
pub struct SearchJob {
    pub index: IndexOptions,
    pub source_id: Option<String>,
    pub reranker: Option<RerankerOptions>,
    pub environment: Environment,
    pub warnings: Vec<String>,
}

#[derive(Clone)]
pub enum RerankerOptions {
    Local(LocalModel),
    /// Cohere's API, with the name of the model to use.
    Cohere(Endpoint, String),
}

impl SearchJob {
    /// `reranker` is `local`, a model's name or folder, `cohere`, or `cohere:` and a model's name.
    pub fn new(input: &Input, reranker: Option<&str>, environment: &Environment) -> Result<Self> {
        let mut warnings = Vec::new();
        let values = Values::check(&input.0, &mut warnings)?.with_secrets(environment)?;
        let local = |name| LocalModel::parse("--rerank-with", name, environment).map(RerankerOptions::Local);
        let cohere = |model: &str| {
            let endpoint = Api::Cohere.endpoint_of_flag(("CO_API_URL", None), environment)?;
            Ok(RerankerOptions::Cohere(endpoint, model.to_owned()))
        };
        let reranker = reranker.map(|name| match (name.to_lowercase().as_str(), name.split_once(':')) {
            ("local", _) => local("cross-encoder/ms-marco-MiniLM-L6-v2"),
            ("cohere", _) => cohere("rerank-v3.5"),
            (_, Some((provider, model))) if provider.eq_ignore_ascii_case("cohere") => cohere(model),
            _ => local(name),
        });
        Ok(Self {
            index: IndexOptions::resolve(&values, environment, &mut warnings)?,
            source_id: values.text("sourceId"),
            reranker: reranker.transpose()?,
            environment: environment.clone(),
            warnings,
        })
    }
}

impl Api {
    /// For a command whose key comes from the environment alone.
    pub fn endpoint_of_flag(
        self,
        (url_field, url): (&'static str, Option<&str>),
        environment: &Environment,
    ) -> Result<Endpoint> {
        url.map(|url| parse_url(url_field, url)).transpose()?;
        let values = Values::check(&Input::default().0, &mut Vec::new())?;
        let endpoint = self.endpoint(url, "embeddingsApiKey", &values, environment)?;
        Ok(Endpoint { url_field, key_field: self.key_variables()[0], ..endpoint })
    }
}

impl EmbedderOptions {
    /// The input that gives these options again, without the key.
    pub fn to_remember(&self) -> Value {
        let (provider, model, url) = match &self.provider {
            Provider::Fake => ("Fake", None, None),
            Provider::Local(LocalModel::Hub(name)) => ("Local", Some(name.clone()), None),
            Provider::Local(LocalModel::Folder(folder)) => {
                ("Local", std::path::absolute(folder).ok().map(|folder| folder.display().to_string()), None)
            }
            Provider::Hosted(api, endpoint) => {
                let url = &endpoint.url[..url::Position::AfterPath];
                (if *api == Api::OpenAI { "OpenAI" } else { "Cohere" }, Some(self.model.clone()), Some(url))
            }
        };
        let config = json!({
            "model": model, "baseUrl": url, "dimensions": self.dimensions, "maxTokens": self.max_tokens,
            "batchSize": self.batch_size, "documentPrefix": self.document_prefix, "queryPrefix": self.query_prefix,
        });
        json!({"embeddingsProvider": provider, "embeddingsConfig": config})
    }

    /// A folder may come from someone else. So a key from the environment goes to its address only if that is the
    /// provider's own, or the one that the environment names.
    pub fn recall(remembered: &Value, environment: &Environment) -> Result<Self> {
        let values = Values::check(&remembered.as_object().cloned().unwrap_or_default(), &mut Vec::new())?;
        let mut options = Self::resolve(&values, environment, &mut Vec::new())?;
        if let Provider::Hosted(api, endpoint) = &mut options.provider {
            let url = Some(endpoint.url.as_str());
            endpoint.key = api.endpoint(url, "embeddingsApiKey", &values, &environment.clone().hosted())?.key;
            endpoint.key_field = "embeddingsApiKey (which a folder does not keep: pass the crawl's --input)";
        }
        Ok(options)
    }
}
