//! `sitemill search`, and the flags that it shares with `ask` and `mcp`.

use std::io::{IsTerminal, Write};
use std::path::PathBuf;
use std::sync::Arc;

use super::flags::{InputFlags, Selection};
use super::terminal::{self, Terminal, harmless};
use super::{Exit, stdout_error};
use crate::crawl::Control;
use crate::error::{Error, Result};
use crate::index::search::{Excerpt, Filter, Hit, Mode, Place, Query, Searcher};
use crate::input::fields::Field;
use crate::input::{Environment, SearchJob};

const EXAMPLES: &str = "Examples:
  sitemill search \"how do I rotate a key?\"
      In every crawl under out/. By keywords, and by meaning where a crawl was run with --index.
  sitemill search max_connections --out out/site --prefix /docs/ --json
  sitemill search \"retry policy\" --rerank
  sitemill search \"retry policy\" --qdrant-url localhost";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// What to look for, or - for a query on each line of standard input
    #[arg(required = true)]
    query: Vec<String>,
    /// The most hits
    #[arg(long, short = 'n', value_name = "N", default_value_t = 5, value_parser = clap::value_parser!(u16).range(1..=1000))]
    limit: u16,
    /// The most hits from one page; 0 for any number
    #[arg(long, value_name = "N", default_value_t = 1)]
    per_page: usize,
    /// Print one hit a line: the chunk's fields and `score`
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    matching: Matching,
    #[command(flatten)]
    sources: Sources<WithQdrant>,
}

/// Which chunks count, and how they are matched.
#[derive(clap::Args)]
pub struct Matching {
    /// What to match by
    #[arg(long, value_name = "WORD", default_value = "hybrid", value_parser = ["hybrid", "keyword", "vector"])]
    mode: String,
    /// Only pages whose URL or path begins with this
    #[arg(long, value_name = "URL")]
    prefix: Option<String>,
    /// Only pages in this language, such as en or pt-BR
    #[arg(long, value_name = "TAG")]
    language: Option<String>,
    /// Only this type: html, pdf, docx, pptx, xlsx, csv, md, txt, or a media type
    #[arg(long = "type", value_name = "TYPE")]
    content_type: Option<String>,
}

impl Matching {
    pub fn query(&self, text: String, limit: usize, per_page: usize) -> Result<Query> {
        let filter = Filter::new(self.prefix.as_deref(), self.language.as_deref(), self.content_type.as_deref())?;
        let mode = match self.mode.as_str() {
            "keyword" => Mode::Keyword,
            "vector" => Mode::Vector,
            _ => Mode::Hybrid,
        };
        Ok(Query { text, mode, limit, per_page: if per_page == 0 { usize::MAX } else { per_page }, filter })
    }
}

/// Where to search, and with which models.
#[derive(clap::Args)]
pub struct Sources<S: Selection> {
    /// A crawl's folder, or a folder of crawls; repeatable
    #[arg(long, short, value_name = "DIR", default_value = "out")]
    out: Vec<PathBuf>,
    /// Reorder the best hits with a local cross-encoder
    #[arg(long)]
    rerank: bool,
    /// Reorder them with another one: a name on Hugging Face, a folder, cohere, or cohere:MODEL
    #[arg(long, value_name = "MODEL")]
    rerank_with: Option<String>,
    #[command(flatten)]
    flags: InputFlags<S>,
}

pub struct FoldersOnly;
pub struct WithQdrant;

impl Selection for FoldersOnly {
    fn takes(field: &Field) -> bool {
        ["sourceId", "embeddingsProvider", "embeddingsConfig"].contains(&field.name)
    }
}

impl Selection for WithQdrant {
    fn takes(field: &Field) -> bool {
        FoldersOnly::takes(field) || ["qdrantUrl", "qdrantCollectionName"].contains(&field.name)
    }
}

impl<S: Selection> Sources<S> {
    /// Checks the settings, and prints their warnings.
    pub fn resolve(self) -> Result<(SearchJob, Vec<Place>)> {
        let reranker = self.rerank_with.as_deref().or(self.rerank.then_some("local"));
        let job = SearchJob::new(&self.flags.input(Vec::new())?, reranker, &Environment::of_process())?;
        job.warnings.iter().for_each(|warning| terminal::say(&format!("warning: {warning}")));
        Ok((job, self.out.into_iter().map(Place).collect()))
    }
}

/// Does `work`, which blocks, off the async threads.
pub async fn blocking<T: Send + 'static>(work: impl FnOnce() -> Result<T> + Send + 'static) -> Result<T> {
    tokio::task::spawn_blocking(work).await.unwrap_or_else(|error| std::panic::resume_unwind(error.into_panic()))
}

pub async fn run(arguments: Arguments) -> Result<Exit> {
    let Arguments { query, limit, per_page, json, matching, sources } = arguments;
    let query = matching.query(query.join(" "), limit.into(), per_page)?;
    let (job, places) = sources.resolve()?;
    let terminal = Arc::new(Terminal::new());
    let control = Control::observed_by(terminal.clone());
    let shown = terminal.clone();
    let result = blocking(move || {
        let mut searcher = Searcher::open(&job, places, &control)?;
        let is_batch = query.text == "-";
        let texts: Box<dyn Iterator<Item = _>> =
            if is_batch { Box::new(std::io::stdin().lines()) } else { Box::new([Ok(query.text.clone())].into_iter()) };
        let mut exit = Exit::Failed;
        for text in texts {
            let text = text.map_err(|error| Error::Input(format!("cannot read the queries: {error}; give UTF-8")))?;
            let text = text.trim_start_matches('\u{feff}');
            if is_batch && text.trim().is_empty() {
                continue;
            }
            let hits = searcher.search(&Query { text: text.to_owned(), ..query.clone() })?;
            shown.clear();
            match hits.is_empty() {
                true => terminal::say(&format!("Nothing matches {text:?}; try other words, or fewer filters")),
                false => exit = Exit::Finished,
            }
            let lines = if json { as_json(hits, is_batch.then_some(text)) } else { as_text(&hits, text) };
            std::io::stdout().write_all(lines.as_bytes()).map_err(stdout_error)?;
        }
        Ok(exit)
    });
    let result = result.await;
    terminal.clear();
    result
}

fn as_json(hits: Vec<Hit>, query: Option<&str>) -> String {
    let line = |mut hit: Hit| {
        hit.record.insert("score".to_owned(), hit.rounded_score().into());
        hit.record.extend(query.map(|query| ("query".to_owned(), query.into())));
        format!("{}\n", serde_json::Value::from(hit.record))
    };
    hits.into_iter().map(line).collect()
}

fn as_text(hits: &[Hit], query: &str) -> String {
    let has_styles = std::io::stdout().is_terminal() && Environment::of_process().var("NO_COLOR").is_none();
    let styled = |code: &str, text: &str| match has_styles {
        true => format!("\x1b[{code}m{}\x1b[0m", one_line(text)),
        false => one_line(text),
    };
    let mark = |text: &str| if has_styles { styled("1;33", text) } else { format!("**{}**", one_line(text)) };
    let entry = |(index, hit): (usize, &Hit)| {
        let (title, path) = (hit.field("pageTitle"), hit.heading_path());
        let below_title = &path[usize::from(path.first().is_some_and(|first| title.starts_with(first)))..];
        let place = styled("1", &[&[title], below_title].concat().join(" › "));
        let excerpt = Excerpt::of(hit.field("text"), query).render(one_line, mark);
        format!("{}. {place}\n   {}\n   {excerpt}\n\n", index + 1, styled("36", &hit.link()))
    };
    hits.iter().enumerate().map(entry).collect()
}

/// Crawled text must not pass for another line of the output.
pub fn one_line(text: &str) -> String {
    harmless(text).replace(['\n', '\t'], " ")
}
