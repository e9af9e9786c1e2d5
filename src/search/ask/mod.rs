//! An answer to a question from the chunks that a search found, by any OpenAI-compatible chat model.

mod prompt;
mod reply;

use serde::Serialize;
use serde_json::{Value, json};

use super::Hit;
use crate::base::{Control, Error, Result};
use crate::input::{Endpoint, Environment};
use crate::net::service::{Refusal, Service};

/// How often an invalid reply is sent back with what is wrong with it.
const RETRIES: usize = 2;

#[derive(Debug, Serialize)]
pub struct Answer {
    /// Whether the crawl holds an answer. If not, `answer` says so.
    pub answered: bool,
    pub answer: String,
    /// The model's own estimate, from 0 to 1.
    pub confidence: f64,
    pub citations: Vec<Citation>,
}

#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Citation {
    /// What the answer calls it, in square brackets.
    pub number: usize,
    pub chunk_id: String,
    /// Of its section.
    pub url: String,
    pub title: String,
}

pub struct Chat {
    service: Service,
    model: String,
}

impl Chat {
    pub fn new(endpoint: &Endpoint, model: &str, environment: &Environment, control: &Control) -> Result<Self> {
        Ok(Self { service: Service::new(endpoint, environment, control)?, model: model.to_owned() })
    }

    /// The model is given the best of `hits` that fit in `budget` tokens. With none relevant, it is not asked.
    pub fn answer(&self, question: &str, hits: &[Hit], budget: usize) -> Result<Answer> {
        if !hits.iter().any(Hit::is_relevant) {
            let answer = "Nothing in the crawl bears on this question.".to_owned();
            return Ok(Answer { answered: false, answer, confidence: 0.0, citations: Vec::new() });
        }
        let (sources, mut messages) = prompt::compose(question, hits, budget)?;
        let (mut takes_schema, mut problem) = (true, String::new());
        for _ in 0..=RETRIES {
            let said = self.complete(&messages, &mut takes_schema)?;
            problem = match reply::read(&said, &sources) {
                Ok(answer) => return Ok(answer),
                Err(problem) => problem,
            };
            messages.extend(prompt::feedback(&said, &problem));
        }
        let tries = RETRIES + 1;
        Err(Error::Service(format!(
            "{} gave {tries} invalid replies (the last: {problem}); try another --model",
            self.model
        )))
    }

    /// A server that refuses a schema for the reply is asked without one from then on.
    fn complete(&self, messages: &[Value], takes_schema: &mut bool) -> Result<String> {
        let mut request = json!({"model": self.model, "messages": messages});
        if *takes_schema {
            request["response_format"] = reply::format();
        }
        match self.service.post::<Value>("chat/completions", &request)? {
            Ok(reply) => {
                let odd = || Error::field("--base-url", "the server does not answer as a chat API does; check the URL");
                let message = reply.pointer("/choices/0/message").ok_or_else(odd)?;
                Ok(message["content"].as_str().unwrap_or_default().to_owned())
            }
            Err(_) if std::mem::take(takes_schema) => self.complete(messages, takes_schema),
            Err(Refusal { message: why, .. }) => {
                Err(Error::Service(format!("the question was refused ({why}); check --model and --context-tokens")))
            }
        }
    }
}
