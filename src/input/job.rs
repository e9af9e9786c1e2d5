//! A checked job, grouped by stage. Types that hold secrets have no `Debug`.

use std::time::Duration;

use reqwest::header::{HeaderMap, HeaderValue};
use url::Url;

use super::values::Values;
use super::{Environment, IndexOptions, Patterns, S3Location, Start};
use crate::chunk::{ChunkOptions, Strategy};
use crate::extract::ExtractOptions;

/// A job whose every field has been checked, ready to run.
#[derive(Clone)]
pub struct Job {
    pub(crate) source_id: String,
    pub(crate) scope: ScopeOptions,
    pub(crate) fetch: FetchOptions,
    pub(crate) extract: ExtractOptions,
    pub(crate) curate: CurateOptions,
    pub(crate) chunk: Option<ChunkOptions>,
    pub(crate) output: OutputOptions,
    pub(crate) index: IndexOptions,
    pub(crate) fingerprints: Fingerprints,
    pub(crate) environment: Environment,
    pub(crate) offline: bool,
    pub(crate) warnings: Vec<String>,
    /// The input's values, with each `env:NAME` as it was written.
    pub(super) written: Values,
}

impl Job {
    /// The name of this crawl in its folder and in its chunk ids.
    pub fn source_id(&self) -> &str {
        &self.source_id
    }

    /// What was odd about the input, such as unknown keys. Show these to the user.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Works from the folder's stored sources, with no network.
    #[must_use]
    pub fn offline(self) -> Self {
        Self { offline: true, ..self }
    }

    pub(crate) fn gives(&self, field: &str) -> bool {
        self.written.given(field).is_some()
    }

    pub(crate) fn given_list(&self, field: &str) -> Vec<String> {
        self.written.list(field)
    }

    pub(crate) fn chunks_by_meaning(&self) -> bool {
        self.chunk.as_ref().is_some_and(|options| options.strategy == Strategy::Semantic)
    }

    pub(crate) fn folder_name(&self) -> String {
        folder_name(&self.source_id)
    }
}

/// A name for the source that any file system takes.
pub(crate) fn folder_name(source_id: &str) -> String {
    /// The name is cut to this length, which tells sources apart and is well within every file system's limit.
    const LONGEST_NAME: usize = 60;
    let is_separator = |letter: char| !letter.is_alphanumeric() && letter != '.';
    let mut words: Vec<&str> = source_id.split(is_separator).filter(|word| !word.is_empty()).collect();
    let is_path = source_id.starts_with('/');
    if is_path {
        words.pop_if(|word| word.starts_with("index."));
        words.drain(..words.len().saturating_sub(1));
    }
    let whole = words.join("-");
    let name: String = whole.trim_matches('.').chars().take(LONGEST_NAME).collect();
    let is_distinct = !is_path && name == whole && !name.is_empty();
    let hash = xxhash_rust::xxh3::xxh3_64(source_id.as_bytes()) >> 40;
    if is_distinct { name } else { format!("{name}-{hash:06x}") }
}

#[derive(Clone, Debug, Default)]
pub struct ScopeOptions {
    pub starts: Vec<Start>,
    pub include: Patterns,
    pub exclude: Patterns,
    pub max_pages: usize,
    pub max_depth: u32,
    pub max_run: Option<Duration>,
    pub use_sitemaps: bool,
    pub sitemap_urls: Vec<Url>,
    pub use_llms_txt: bool,
    pub respect_robots: bool,
    pub include_subdomains: bool,
    pub only_docs: bool,
    pub strip_query: bool,
    pub languages: Vec<String>,
    pub same_version_only: bool,
    pub allow_mass_removal: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CrawlerType {
    Adaptive,
    Static,
    Browser,
}

#[derive(Clone)]
pub struct FetchOptions {
    pub crawler_type: CrawlerType,
    pub concurrency: usize,
    pub delay: Duration,
    pub retries: u32,
    pub timeout: Duration,
    pub user_agent: String,
    pub headers: HeaderMap,
    pub cookies: Vec<Cookie>,
    /// `Authorization` values that were typed as part of a URL, each for that URL's origin alone.
    pub logins: Vec<(Url, HeaderValue)>,
    pub ignores_https_errors: bool,
    pub wait_for_selector: Option<String>,
    pub click_selector: Option<String>,
    /// The least time that a page is given in the browser.
    pub content_wait: Duration,
    pub proxies: Proxies,
}

#[derive(Clone)]
pub struct Cookie {
    /// `name=value`.
    pub pair: String,
    pub domain: Option<String>,
    pub path: Option<String>,
}

#[derive(Clone)]
pub enum Proxies {
    /// Named by the input, and used in turn.
    Input(Vec<Url>),
    /// The platform's own.
    Operator(Url),
    /// Whatever the usual environment variables name.
    System { http: Option<Url>, https: Option<Url>, except: String },
}

#[derive(Clone, Debug)]
pub struct CurateOptions {
    pub remove_template: bool,
    pub deduplicate: bool,
    pub detect_pii: bool,
    pub remove_pii: bool,
    pub min_quality: f64,
    pub min_length: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Records {
    All,
    Pages,
    Chunks,
    Edges,
    Sitemap,
}

#[derive(Clone, Debug)]
pub struct OutputOptions {
    pub records: Records,
    pub markdown_files: bool,
    pub text_files: bool,
    pub llms_files: bool,
    pub include_metadata: bool,
    pub s3: Option<S3Location>,
}

impl OutputOptions {
    pub fn writes(&self, records: Records) -> bool {
        self.records == Records::All || self.records == records
    }
}

/// Digests of the settings and stage versions behind each step. What was stored under another digest is redone.
#[derive(Clone, Copy, Debug)]
pub struct Fingerprints {
    pub fetch: u64,
    pub extract: u64,
    pub build: u64,
}
