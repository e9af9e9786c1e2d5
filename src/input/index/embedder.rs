//! Which model makes the vectors, and where it runs.

use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::{Path, PathBuf};

use xxhash_rust::xxh3::Xxh3;

use super::config::{CONFIG, Config};
use super::endpoint::{Endpoint, parse_url};
use crate::base::{Error, Result};
use crate::input::Environment;
use crate::input::values::Values;

#[derive(Clone)]
pub struct EmbedderOptions {
    /// Identifies the model: vectors with the same id can be mixed. It does not depend on where the model runs.
    pub id: String,
    pub provider: Provider,
    pub model: String,
    pub dimensions: Option<usize>,
    /// The model's window, in its own tokens.
    pub max_tokens: Option<usize>,
    pub batch_size: Option<usize>,
    pub document_prefix: Option<String>,
    pub query_prefix: Option<String>,
}

#[derive(Clone)]
pub enum Provider {
    Local(LocalModel),
    Hosted(Api, Endpoint),
    Fake,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Api {
    OpenAI,
    Cohere,
}

#[derive(Clone, Debug)]
pub enum LocalModel {
    /// `owner/name` on Hugging Face.
    Hub(String),
    Folder(PathBuf),
}

impl EmbedderOptions {
    pub(super) fn resolve(values: &Values, environment: &Environment, warnings: &mut Vec<String>) -> Result<Self> {
        let mut config = Config::read(values.given(CONFIG))?;
        let (model, base_url) = (config.text(&["model", "modelname"])?, config.text(&["baseurl", "openaiapibase"])?);
        let model_or = |default: &str| model.as_deref().unwrap_or(default).trim().to_owned();
        let hosted = |api: Api| api.endpoint(base_url.as_deref(), "embeddingsApiKey", values, environment);
        let given = values.text("embeddingsProvider");
        let name = given.as_deref().unwrap_or("local").to_lowercase();
        let (name, model, provider) = match name.trim_end_matches("embeddings").trim_end_matches("embedding") {
            "openai" => {
                ("openai", model_or("text-embedding-3-small"), Provider::Hosted(Api::OpenAI, hosted(Api::OpenAI)?))
            }
            "cohere" => ("cohere", model_or("embed-v4.0"), Provider::Hosted(Api::Cohere, hosted(Api::Cohere)?)),
            "fake" | "deterministicfake" => ("fake", "words".to_owned(), Provider::Fake),
            "local" | "huggingface" | "sentencetransformer" => {
                if base_url.is_some() || given.is_none() && values.given("embeddingsApiKey").is_some() {
                    let problem = "a local model takes no key or baseUrl; set this to OpenAI or Cohere";
                    return Err(Error::field("embeddingsProvider", problem));
                }
                let local = LocalModel::parse(CONFIG, &model_or("all-MiniLM-L6-v2"), environment)?;
                ("local", local.name()?, Provider::Local(local))
            }
            _ => {
                let advice = "for Ollama or vLLM, use OpenAI with a baseUrl in embeddingsConfig";
                let problem = format!("{name:?} is not one of Local, OpenAI, Cohere, Fake; {advice}");
                return Err(Error::field("embeddingsProvider", problem));
            }
        };
        let dimensions = config.number(&["dimensions", "size", "outputdimension"])?;
        let (max_tokens, document_prefix) = (config.number(&["maxtokens"])?, config.text(&["documentprefix"])?);
        if max_tokens.is_some_and(|tokens| tokens < 16) {
            return Err(Error::field(CONFIG, "maxTokens is the model's window; give 16 or more"));
        }
        let variant = dimensions.iter().map(|n| format!("@{n}")).chain(document_prefix.iter().map(|p| format!("+{p}")));
        let options = Self {
            id: format!("{name}/{model}{}", variant.collect::<String>()),
            batch_size: config.number(&["batchsize"])?,
            query_prefix: config.text(&["queryprefix"])?,
            provider,
            model,
            dimensions,
            max_tokens,
            document_prefix,
        };
        let known = "model, dimensions, baseUrl, maxTokens, batchSize, documentPrefix and queryPrefix";
        warnings.extend(config.untaken().map(|key| format!("{CONFIG}: {key:?} is ignored; it takes {known}")));
        Ok(options)
    }
}

impl Api {
    pub fn own_url(self) -> &'static str {
        match self {
            Self::OpenAI => "https://api.openai.com/v1",
            Self::Cohere => "https://api.cohere.com/",
        }
    }

    pub fn key_variables(self) -> &'static [&'static str] {
        match self {
            Self::OpenAI => &["OPENAI_API_KEY"],
            Self::Cohere => &["CO_API_KEY", "COHERE_API_KEY"],
        }
    }

    /// At `base_url`, else where the environment says, else at the provider's own address.
    pub(in crate::input) fn endpoint(
        self,
        base_url: Option<&str>,
        key_field: &'static str,
        values: &Values,
        environment: &Environment,
    ) -> Result<Endpoint> {
        let variable = if self == Self::OpenAI { "OPENAI_BASE_URL" } else { "CO_API_URL" };
        let operators = environment.var(variable).into_iter().chain([self.own_url()]);
        let operators: Vec<_> = operators.map(|url| parse_url(variable, url)).collect::<Result<_>>()?;
        let url = base_url.map_or(Ok(operators[0].clone()), |url| parse_url("baseUrl", url))?;
        Endpoint::new(("baseUrl", url), (key_field, self.key_variables()), &operators, values, environment)
    }
}

impl LocalModel {
    pub const WEIGHTS_FILE: &str = "model.safetensors";

    /// A folder, or a name on Hugging Face. A name without an owner is one of sentence-transformers'.
    pub fn parse(field: &str, text: &str, environment: &Environment) -> Result<Self> {
        let is_part = |part: &str| {
            part.starts_with(|letter: char| letter.is_ascii_alphanumeric())
                && part.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte))
                && !part.contains("--")
        };
        match text.split_once('/') {
            _ if environment.trusts_input() && Path::new(text).is_dir() => Ok(Self::Folder(text.into())),
            None if is_part(text) => Ok(Self::Hub(format!("sentence-transformers/{text}"))),
            Some((owner, name)) if is_part(owner) && is_part(name) => Ok(Self::Hub(text.to_owned())),
            _ => {
                let folder = if environment.trusts_input() { "a folder" } else { "allowed here as a folder" };
                let problem = format!("the model {text:?} is not {folder}; name one on Hugging Face as owner/name");
                Err(Error::field(field, problem))
            }
        }
    }

    /// A folder is named by its weights, so that it can be moved, and is another model once they change.
    fn name(&self) -> Result<String> {
        let file = match self {
            Self::Hub(name) => return Ok(name.clone()),
            Self::Folder(folder) => folder.join(Self::WEIGHTS_FILE),
        };
        let digest = || -> io::Result<u64> {
            let (mut reader, mut hasher) = (BufReader::with_capacity(1 << 18, File::open(&file)?), Xxh3::new());
            while let bytes @ [_, ..] = reader.fill_buf()? {
                hasher.update(bytes);
                let length = bytes.len();
                reader.consume(length);
            }
            Ok(hasher.digest())
        };
        let unread = |error| Error::field(CONFIG, format!("cannot read {}: {error}; check the model", file.display()));
        Ok(format!("folder-{:016x}", digest().map_err(unread)?))
    }
}
