//! `sitemill search`.

mod queries;
mod shared_flags;

use std::io::{IsTerminal, Write};
use std::sync::Arc;

pub use shared_flags::{FoldersOnly, Matching, SearchFlags, WithQdrant};

use super::stdout_error;
use crate::base::pool::blocking;
use crate::base::{Control, Result};
use crate::front::exit::Exit;
use crate::front::harmless::{harmless_json, one_line};
use crate::front::log;
use crate::front::terminal::Terminal;
use crate::input::Environment;
use crate::run::Runtime;
use crate::search::{Excerpt, Hit, Query, Searcher};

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
    sources: SearchFlags<WithQdrant>,
}

pub async fn run(arguments: Arguments) -> Result<Exit> {
    let Arguments { query, limit, per_page, json, matching, sources } = arguments;
    let query = matching.query(query.join(" "), limit.into(), per_page)?;
    let (job, places) = sources.resolve()?;
    let terminal = Arc::new(Terminal::new());
    let control = Control::observed_by(terminal.clone());
    let shown = terminal.clone();
    let result = blocking(move || {
        let mut searcher = Searcher::open(&job, places, &Runtime::shared().models(&job.environment, &control))?;
        let is_batch = query.text == "-";
        let mut exit = Exit::Failed;
        let mut answer = |text: &str| {
            let hits = searcher.search(&Query { text: text.to_owned(), ..query.clone() })?;
            shown.clear();
            match hits.is_empty() {
                true => log::say(&format!("Nothing matches {text:?}; try other words, or fewer filters")),
                false => exit = Exit::Finished,
            }
            let lines = if json { as_json(hits, is_batch.then_some(text)) } else { as_text(&hits, text) };
            std::io::stdout().write_all(lines.as_bytes()).map_err(stdout_error)
        };
        match is_batch {
            true => queries::each(std::io::stdin().lock(), &control, answer)?,
            false => answer(&query.text)?,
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
        harmless_json(&hit.record.into()) + "\n"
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
