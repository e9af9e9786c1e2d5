//! The flags that `search` shares with `ask` and `mcp`.

use std::path::PathBuf;

use crate::base::Result;
use crate::front::cli::flags::{InputFlags, Selection};
use crate::front::log;
use crate::input::fields::Field;
use crate::input::{Environment, SearchJob};
use crate::search::{Filter, Mode, Place, Query};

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
#[command(mut_args = reword)]
pub struct SearchFlags<S: Selection> {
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

/// The help of the input's fields tells what they do in a crawl.
fn reword(flag: clap::Arg) -> clap::Arg {
    match flag.get_long() {
        Some("source-id") => flag.help("Only the crawl or dataset of this name [sourceId]"),
        Some("qdrant-url") => flag.help("Search a collection in this Qdrant, in place of folders [qdrantUrl]"),
        _ => flag,
    }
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

impl<S: Selection> SearchFlags<S> {
    /// Checks the settings, and prints their warnings.
    pub fn resolve(self) -> Result<(SearchJob, Vec<Place>)> {
        let reranker = self.rerank_with.as_deref().or(self.rerank.then_some("local"));
        let job = SearchJob::new(&self.flags.input(Vec::new())?, reranker, &Environment::of_process())?;
        job.warnings.iter().for_each(|warning| log::warn(warning));
        Ok((job, self.out.into_iter().map(Place).collect()))
    }
}
