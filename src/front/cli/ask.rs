//! `sitemill ask`.

use std::io::Write;
use std::sync::Arc;

use super::search::{Matching, SearchFlags, WithQdrant};
use super::stdout_error;
use crate::base::pool::blocking;
use crate::base::{Control, Error, Result};
use crate::front::exit::Exit;
use crate::front::harmless::{harmless, harmless_json, one_line};
use crate::front::terminal::Terminal;
use crate::input::Api;
use crate::run::Runtime;
use crate::search::Searcher;
use crate::search::ask::{Answer, Chat};

const EXAMPLES: &str = "Examples:
  sitemill ask \"How do I rotate a key?\"
      With OPENAI_API_KEY set, from every crawl under out/.
  sitemill ask \"How do I rotate a key?\" --base-url http://localhost:11434/v1 --model llama3.2 --json";

/// An answer often needs two or three sections of one page.
const PER_PAGE: usize = 3;

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// What to ask
    #[arg(required = true)]
    question: Vec<String>,
    /// The chat model
    #[arg(long, value_name = "NAME", default_value = "gpt-4.1-mini")]
    model: String,
    /// An OpenAI-compatible API [default: OPENAI_BASE_URL, or OpenAI's own]
    #[arg(long, value_name = "URL")]
    base_url: Option<String>,
    /// The most tokens of the prompt, with its chunks
    #[arg(long, value_name = "N", default_value_t = 3500)]
    context_tokens: usize,
    /// The most chunks to give the model
    #[arg(long, short = 'n', value_name = "N", default_value_t = 10, value_parser = clap::value_parser!(u16).range(1..=100))]
    limit: u16,
    /// Print the answer as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    matching: Matching,
    #[command(flatten)]
    sources: SearchFlags<WithQdrant>,
}

pub async fn run(arguments: Arguments) -> Result<Exit> {
    let Arguments { question, model, base_url, context_tokens, limit, json, matching, sources } = arguments;
    let query = matching.query(question.join(" "), limit.into(), PER_PAGE)?;
    let (job, places) = sources.resolve()?;
    let endpoint = Api::OpenAI.endpoint_of_flag(("--base-url", base_url.as_deref()), &job.environment)?;
    if endpoint.key.is_none() && endpoint.url.as_str() == Api::OpenAI.own_url() {
        let problem = "it is not set; set it, or name another server, such as Ollama's, with --base-url and --model";
        return Err(Error::field(endpoint.key_field, problem));
    }
    let terminal = Arc::new(Terminal::new());
    let control = Control::observed_by(terminal.clone());
    let answer = blocking(move || {
        let hits =
            Searcher::open(&job, places, &Runtime::shared().models(&job.environment, &control))?.search(&query)?;
        Chat::new(&endpoint, &model, &job.environment, &control)?.answer(&query.text, &hits, context_tokens)
    });
    let answer = answer.await;
    terminal.clear();
    let answer = answer?;
    let text = if json { harmless_json(&serde_json::json!(answer)) } else { as_text(&answer) };
    writeln!(std::io::stdout(), "{text}").map_err(stdout_error)?;
    Ok(if answer.answered { Exit::Finished } else { Exit::Failed })
}

fn as_text(Answer { answered, answer, confidence, citations }: &Answer) -> String {
    let mut lines = vec![harmless(answer.trim())];
    if *answered {
        lines.push(String::new());
        lines.extend(
            citations.iter().map(|cited| one_line(&format!("[{}] {}: {}", cited.number, cited.title, cited.url))),
        );
        lines.push(format!("Confidence: {confidence:.2}"));
    }
    lines.join("\n")
}
