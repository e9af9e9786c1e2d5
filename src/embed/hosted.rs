//! OpenAI, the servers that speak its API, and Cohere: windows, batches, and finding the one text that is refused.

use serde::Deserialize;
use serde_json::json;

use super::{Embedder, Refusal, Role, Vector, pool};
use crate::base::{Control, Error, Result};
use crate::chunk::count_tokens;
use crate::chunk::split::split;
use crate::input::{Api, EmbedderOptions, Endpoint, Environment};
use crate::net::service::Service;

/// Cohere's limit. OpenAI's is 2,048, which the tokens of usual chunks would not let a batch reach.
const BATCH_TEXTS: usize = 96;

/// A third of OpenAI's limit, so that a batch also fits the lower rate limits.
const BATCH_TOKENS: usize = 100_000;

/// OpenAI's window, in the very tokens that are counted here. Unknown models are taken to have it too.
const OPENAI_WINDOW: usize = 8191;

/// Parts of the names of models with a smaller window, and that window. Ollama cuts longer texts without a word.
const WINDOWS: [(&str, usize); 10] = [
    ("minilm", 256),
    ("-v3.0", 512),
    ("bge-small", 512),
    ("bge-base", 512),
    ("bge-large", 512),
    ("e5-", 512),
    ("mxbai-embed", 512),
    ("granite-embedding", 512),
    ("nomic-embed-text", 2048),
    ("embeddinggemma", 2048),
];

/// No model's window is smaller, so a shorter text is not refused for its length.
const SMALLEST_WINDOW: usize = 64;

type Outcome = Result<Vector, Refusal>;

#[derive(Clone, Copy)]
struct Window<'a> {
    text: &'a str,
    tokens: usize,
}

pub struct Hosted {
    api: Api,
    service: Service,
    options: EmbedderOptions,
    /// In cl100k tokens.
    window: usize,
}

impl Hosted {
    pub fn new(
        api: Api,
        endpoint: &Endpoint,
        options: &EmbedderOptions,
        environment: &Environment,
        control: &Control,
    ) -> Result<Self> {
        if endpoint.key.is_none() && endpoint.url.as_str() == api.own_url() {
            let problem = format!("{api:?} needs a key; give it, or set {}", api.key_variables()[0]);
            return Err(Error::field(endpoint.key_field, problem));
        }
        let model = options.model.to_lowercase();
        let known = WINDOWS.iter().find(|(part, _)| model.contains(part)).map(|(_, window)| *window);
        // Other vocabularies are smaller, and need up to a third more tokens for the same prose.
        let window = options.max_tokens.or(known).map_or(OPENAI_WINDOW, |window| window * 3 / 4);
        Ok(Self { api, service: Service::new(endpoint, environment, control)?, options: options.clone(), window })
    }

    /// Halves a batch that is refused, until the texts that are at fault stand alone.
    fn embed_batch(&self, batch: &[Window<'_>], role: Role) -> Result<Vec<Outcome>> {
        Ok(match (self.request(batch, role)?, batch) {
            (Ok(vectors), _) => vectors.into_iter().map(Ok).collect(),
            (Err(refusal), [only]) if only.tokens > SMALLEST_WINDOW && blames_length(&refusal) => {
                let parts = windows(only.text, only.tokens * 2 / 3);
                vec![pooled(&parts, self.embed_batch(&parts, role)?)]
            }
            (Err(refusal), [_]) => vec![Err(refusal)],
            (Err(_), _) => {
                let (first, second) = batch.split_at(batch.len() / 2);
                [self.embed_batch(first, role)?, self.embed_batch(second, role)?].concat()
            }
        })
    }

    fn request(&self, batch: &[Window<'_>], role: Role) -> Result<Result<Vec<Vector>, Refusal>> {
        let prefix = role.prefix(&self.options).unwrap_or_default();
        let texts = batch.iter().map(|window| format!("{prefix}{}", window.text)).collect();
        let reply = match self.api {
            Api::OpenAI => self.ask_openai(texts)?,
            Api::Cohere => self.ask_cohere(texts, role)?,
        };
        let is_sound = |vectors: &Vec<Vector>| {
            vectors.len() == batch.len() && vectors.iter().all(|vector| vector.len() == vectors[0].len())
        };
        if reply.as_ref().is_ok_and(|vectors| !is_sound(vectors)) {
            return Err(Error::Service(
                "the embedding server did not give one vector for each text; check it".to_owned(),
            ));
        }
        Ok(reply)
    }

    fn ask_openai(&self, texts: Vec<String>) -> Result<Result<Vec<Vector>, Refusal>> {
        /// Only what is needed, as compatible servers leave out the rest.
        #[derive(Deserialize)]
        struct Reply {
            data: Vec<Item>,
        }
        #[derive(Deserialize)]
        struct Item {
            #[serde(default)]
            index: usize,
            embedding: Vector,
        }
        let mut request = json!({ "model": self.options.model, "input": texts });
        if let Some(dimensions) = self.options.dimensions {
            request["dimensions"] = json!(dimensions);
        }
        Ok(self.service.post("embeddings", &request)?.map(|Reply { mut data }| {
            data.sort_by_key(|item| item.index);
            data.into_iter().map(|item| item.embedding).collect()
        }))
    }

    fn ask_cohere(&self, texts: Vec<String>, role: Role) -> Result<Result<Vec<Vector>, Refusal>> {
        #[derive(Deserialize)]
        struct Reply {
            embeddings: ByType,
        }
        #[derive(Deserialize)]
        struct ByType {
            float: Vec<Vector>,
        }
        let mut request = json!({
            "model": self.options.model,
            "texts": texts,
            "input_type": if role == Role::Query { "search_query" } else { "search_document" },
            "embedding_types": ["float"],
            "truncate": "NONE",
        });
        if let Some(dimensions) = self.options.dimensions {
            request["output_dimension"] = dimensions.into();
        }
        Ok(self.service.post("v2/embed", &request)?.map(|reply: Reply| reply.embeddings.float))
    }
}

impl Embedder for Hosted {
    fn embed(&self, texts: &[&str], role: Role) -> Result<Vec<Outcome>> {
        let prefix = count_tokens(role.prefix(&self.options).unwrap_or_default());
        let room = self.window.saturating_sub(prefix).max(self.window / 2);
        let by_text: Vec<Vec<Window<'_>>> = texts.iter().map(|text| windows(text, room)).collect();
        let mut rest = &by_text.concat()[..];
        let most_texts = self.options.batch_size.map_or(BATCH_TEXTS, |size| size.min(BATCH_TEXTS));
        let mut outcomes = Vec::new();
        while !rest.is_empty() {
            let mut tokens = 0;
            let fitting = rest.iter().take(most_texts).take_while(|window| {
                tokens += window.tokens + prefix;
                tokens <= BATCH_TOKENS
            });
            let (batch, later) = rest.split_at(fitting.count().max(1));
            outcomes.extend(self.embed_batch(batch, role)?);
            rest = later;
        }
        let mut outcomes = outcomes.into_iter();
        Ok(by_text.iter().map(|windows| pooled(windows, outcomes.by_ref().take(windows.len()).collect())).collect())
    }
}

/// `text` in pieces of at most `room` tokens.
fn windows(text: &str, room: usize) -> Vec<Window<'_>> {
    let tokens = count_tokens(text);
    if tokens <= room {
        return vec![Window { text, tokens }];
    }
    let chars = (text.chars().count() * room / tokens).max(1);
    split(text, chars, 0).into_iter().flat_map(|piece| windows(piece, room)).collect()
}

fn pooled(windows: &[Window<'_>], outcomes: Vec<Outcome>) -> Outcome {
    let vectors: Vec<Vector> = outcomes.into_iter().collect::<Result<_, _>>()?;
    pool(vectors.iter().zip(windows).map(|(vector, window)| (&vector[..], window.tokens)))
}

/// These APIs share no error code for a text that is too long, so apart from the status only their words can tell.
fn blames_length(refusal: &Refusal) -> bool {
    let message = refusal.message.to_lowercase();
    refusal.is_too_large || ["tokens", "length", "too long", "too large"].iter().any(|words| message.contains(words))
}
