//! From checked values to a job: patterns and selectors compiled, fields checked against each other.

use std::time::Duration;

use reqwest::header::HeaderValue;
use scraper::Selector;

use super::fingerprints::fingerprints;
use super::values::Values;
use super::*;
use crate::chunk::{ChunkOptions, Sizing, Strategy};
use crate::curate::pii;
use crate::extract::{ExtractOptions, Mode, parse_selector};

/// More than this at one host is an attack on it rather than a crawl.
const MAX_CONCURRENCY: u64 = 32;

/// A usual mean for English text, to carry sizes in tokens over to characters.
const CHARS_PER_TOKEN: usize = 4;

impl Job {
    /// Checks `input`. An error names the field and the fix.
    pub fn new(input: &Input, environment: &Environment) -> Result<Self> {
        let mut warnings = input.warnings();
        let written = Values::check(&input.0, &mut warnings)?;
        let values = written.clone().with_secrets(environment)?;
        if input.names_only_a_dataset() {
            return Err(Error::field("startUrls", "nothing to crawl; for a dataset, use `sitemill sync`"));
        }
        let mut scope = scope(&values, environment)?;
        let fetch = fetch(&values, &mut scope, environment)?;
        let curate = curate(&values);
        if curate.remove_pii {
            check_starts_for_pii(&scope)?;
        }
        let index = index(&values, environment, &mut warnings)?;
        warnings.extend(idle::warnings(&values));
        Ok(Self {
            source_id: values.text("sourceId").unwrap_or_else(|| starts::source_id(scope.starts[0].url())),
            extract: extract(&values)?,
            chunk: chunk(&values)?,
            output: output(&values)?,
            fingerprints: fingerprints(&values, &fetch, &index.embedder),
            index,
            environment: environment.clone(),
            offline: false,
            scope,
            fetch,
            curate,
            warnings,
            written,
        })
    }

    /// Turns `removePII` on, unless the input sets it either way. Returns whether it did.
    pub(crate) fn inherit_pii_removal(&mut self) -> Result<bool> {
        let is_left_out = self.written.given("removePII").is_none();
        if is_left_out {
            check_starts_for_pii(&self.scope)?;
            self.written.set("removePII", true.into());
            self.curate.remove_pii = true;
            self.fingerprints = fingerprints(&self.written, &self.fetch, &self.index.embedder);
        }
        Ok(is_left_out)
    }
}

fn check_starts_for_pii(scope: &ScopeOptions) -> Result<()> {
    if scope.starts.iter().any(|start| pii::in_url(start.url().as_str())) {
        return Err(Error::field("startUrls", "one holds personal data, which removePII forbids; start elsewhere"));
    }
    Ok(())
}

fn scope(values: &Values, environment: &Environment) -> Result<ScopeOptions> {
    let patterns = |regexes, globs| Patterns::compile((regexes, values.list(regexes)), (globs, values.list(globs)));
    let sitemap = |text| parse_location("sitemapUrls", text, environment);
    let (sitemaps, languages) = (values.list("sitemapUrls"), values.list("languages"));
    let languages: Vec<String> = languages.iter().flat_map(|tags| values::words_in(tags)).map(str::to_owned).collect();
    let is_tag = |tag: &&String| matches!(tag.split(['-', '_']).next().map(str::len), Some(2 | 3));
    if let Some(odd) = languages.iter().find(|tag| !is_tag(tag)) {
        return Err(Error::field("languages", format!("{odd:?} is not a language tag; write it like en or pt-BR")));
    }
    Ok(ScopeOptions {
        include: patterns("includePatterns", "includeUrlGlobs")?,
        exclude: patterns("excludePatterns", "excludeUrlGlobs")?,
        starts: starts::resolve(values.given("startUrls"), environment)?,
        max_pages: values.integer("maxPages") as usize,
        max_depth: values.integer("maxDepth") as u32,
        max_run: values.optional_integer("maxRunSecs").map(Duration::from_secs),
        use_sitemaps: values.switch("useSitemaps"),
        sitemap_urls: sitemaps
            .iter()
            .flat_map(|text| starts::locations_in(text))
            .map(sitemap)
            .collect::<Result<_>>()?,
        use_llms_txt: values.switch("useLlmsTxt"),
        respect_robots: values.switch("respectRobotsTxt"),
        include_subdomains: values.switch("includeSubdomains"),
        only_docs: values.switch("crawlOnlyDocs"),
        strip_query: values.switch("stripQueryParams"),
        same_version_only: values.switch("sameVersionOnly"),
        allow_mass_removal: values.switch("allowMassRemoval"),
        languages,
    })
}

/// Also takes any `user:password@` out of the URLs of `scope`.
fn fetch(values: &Values, scope: &mut ScopeOptions, environment: &Environment) -> Result<FetchOptions> {
    let typed = scope.starts.iter_mut().map(Start::url_mut).chain(&mut scope.sitemap_urls);
    let logins = typed.filter_map(|url| network::take_login(url).map(|login| (url.clone(), login))).collect();
    let user_agent = values.text("userAgent").unwrap_or(concat!("sitemill/", env!("CARGO_PKG_VERSION")).to_owned());
    if HeaderValue::from_str(&user_agent).is_err() {
        return Err(Error::field("userAgent", "it holds a line break or control character; remove it"));
    }
    Ok(FetchOptions {
        crawler_type: match values.choice("crawlerType").as_str() {
            "static" => CrawlerType::Static,
            "browser" => CrawlerType::Browser,
            _ => CrawlerType::Adaptive,
        },
        concurrency: values.integer("maxConcurrency").min(MAX_CONCURRENCY) as usize,
        delay: Duration::from_millis(values.integer("requestDelayMs")),
        retries: values.integer("maxRequestRetries") as u32,
        timeout: Duration::from_secs(values.integer("requestTimeoutSecs")),
        headers: network::headers(values.given("headers"))?,
        cookies: network::cookies(values.given("cookies"))?,
        wait_for_selector: selectors(values, "waitForSelector").map(|_| values.text("waitForSelector"))?,
        click_selector: selectors(values, "clickElementsCssSelector")
            .map(|_| values.text("clickElementsCssSelector"))?,
        content_wait: Duration::from_secs(values.optional_integer("dynamicContentWaitSecs").unwrap_or_default()),
        ignores_https_errors: values.switch("ignoreHttpsErrors"),
        proxies: network::proxies(values.given("proxyConfiguration"), environment)?,
        user_agent,
        logins,
    })
}

fn selectors(values: &Values, field: &str) -> Result<Vec<Selector>> {
    values.list(field).iter().map(|source| parse_selector(field, source)).collect()
}

fn extract(values: &Values) -> Result<ExtractOptions> {
    Ok(ExtractOptions {
        mode: match values.choice("mode").as_str() {
            "docs" => Mode::Docs,
            "article" => Mode::Article,
            "generic" => Mode::Generic,
            _ => Mode::Auto,
        },
        keep_selectors: selectors(values, "keepSelectors")?,
        remove_selectors: selectors(values, "removeSelectors")?,
        preserve_code_blocks: values.switch("preserveCodeBlocks"),
        preserve_tables: values.switch("preserveTables"),
        preserve_links: values.switch("preserveLinks"),
        include_code: values.switch("includeCode"),
        ocr_languages: match values.list("ocrLanguages") {
            _ if !values.switch("ocr") => Vec::new(),
            codes if codes.is_empty() => vec!["eng".into()],
            codes => codes.iter().flat_map(|list| list.split(['+', ','])).map(|code| code.trim().into()).collect(),
        },
    })
}

fn curate(values: &Values) -> CurateOptions {
    CurateOptions {
        remove_template: values.switch("removeSiteTemplate"),
        deduplicate: values.switch("deduplicateContent"),
        detect_pii: values.switch("detectPII"),
        remove_pii: values.switch("removePII"),
        min_quality: values.share("minQualityScore"),
        min_length: values.integer("minContentLength") as usize,
    }
}

fn chunk(values: &Values) -> Result<Option<ChunkOptions>> {
    let strategy = match values.choice("chunkStrategy").as_str() {
        "sliding" => Strategy::Sliding,
        "hierarchical" => Strategy::Hierarchical,
        "semantic" => Strategy::Semantic,
        _ => Strategy::HeaderAware,
    };
    let size = values.integer("chunkSize") as usize;
    let overlap = values.integer("chunkOverlap") as usize;
    let chars = |field| values.optional_integer(field).map(|count| count as usize);
    let sizing = match (chars("chunkTargetChars"), chars("chunkMaxChars"), chars("minChunkChars")) {
        (None, None, None) => Sizing::Tokens { size, overlap: fit_overlap(overlap, size)? },
        (target, max, min) => {
            let max = max.or(target.map(|target| target * 3 / 2)).unwrap_or(size * CHARS_PER_TOKEN);
            let (target, min) = (target.unwrap_or(max), min.unwrap_or(0));
            if min > target || target > max {
                let problem =
                    format!("keep minChunkChars ({min}) ≤ chunkTargetChars ({target}) ≤ chunkMaxChars ({max})");
                return Err(Error::field("chunkTargetChars", problem));
            }
            Sizing::Chars { target, max, min, overlap: (overlap * CHARS_PER_TOKEN).min(target / 4) }
        }
    };
    Ok(values.switch("chunkingEnabled").then_some(ChunkOptions { sizing, strategy }))
}

/// The default overlap shrinks to fit a small chunk size. It is recognized by value, as platforms fill in defaults.
pub(super) fn fit_overlap(overlap: usize, size: usize) -> Result<usize> {
    let default = fields::find("chunkOverlap").map(|field| values::default_of(field.kind));
    if default.is_some_and(|default| default == overlap) {
        return Ok(overlap.min(size / 4));
    }
    if overlap > size / 2 {
        let problem = format!("{overlap} is over half of chunkSize ({size}); use {} or less", size / 2);
        return Err(Error::field("chunkOverlap", problem));
    }
    Ok(overlap)
}

fn output(values: &Values) -> Result<OutputOptions> {
    let records = match values.choice("output").as_str() {
        "pagesOnly" => Records::Pages,
        "chunksOnly" => Records::Chunks,
        "edgesOnly" => Records::Edges,
        "sitemapOnly" => Records::Sitemap,
        _ => Records::All,
    };
    if records == Records::Chunks && !values.switch("chunkingEnabled") {
        return Err(Error::field("output", "chunksOnly writes nothing while chunkingEnabled is false; change one"));
    }
    let formats = values.list("outputFormats");
    let has = |format: &str| formats.iter().any(|given| given == format);
    Ok(OutputOptions {
        records,
        markdown_files: has("markdown"),
        text_files: has("plain"),
        llms_files: has("llms"),
        include_metadata: values.switch("includeMetadata"),
        s3: values.text("s3Uri").as_deref().map(S3Location::parse).transpose()?,
    })
}

fn index(values: &Values, environment: &Environment, warnings: &mut Vec<String>) -> Result<IndexOptions> {
    let index = IndexOptions::resolve(values, environment, warnings)?;
    let has_chunks = values.switch("chunkingEnabled") && values.choice("output") != "sitemapOnly";
    if index.qdrant.is_some() && !has_chunks {
        return Err(Error::field("qdrantUrl", "this job makes no chunks to sync; see chunkingEnabled and output"));
    }
    if index.keeps_vectors == Some(true) && !has_chunks {
        return Err(Error::field("searchIndex", "this job makes no chunks to embed; see chunkingEnabled and output"));
    }
    Ok(index)
}
