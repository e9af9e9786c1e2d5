//! The one definition of the input's fields. Checking, flags and the reference page all come from it.

/// The part of a job that a field steers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    Scope,
    Fetch,
    Extract,
    Curate,
    Chunk,
    Output,
    Index,
    /// A sync of items that another tool made.
    Dataset,
}

/// What a field holds, with its default and range.
#[derive(Clone, Copy, Debug)]
pub enum Kind {
    Switch(bool),
    Integer {
        default: Option<u64>,
        min: u64,
        max: u64,
    },
    /// A number from 0 to 1, by default 0.
    Share,
    Text,
    /// One of these words, by default the first.
    Choice(&'static [&'static str]),
    /// Some of these words, by default the first.
    Choices(&'static [&'static str]),
    /// Strings. One string stands for a list of one, and an object for its `url` or `glob`.
    List,
    /// A shape of its own, checked where it is resolved.
    Json,
}

#[derive(Debug)]
pub struct Field {
    pub name: &'static str,
    pub aliases: &'static [&'static str],
    pub stage: Stage,
    pub kind: Kind,
    /// Its command-line flag, without the dashes.
    pub flag: Option<&'static str>,
    /// Its value must reach no log, message or file.
    pub secret: bool,
    pub help: &'static str,
}

impl Field {
    const fn new(stage: Stage, name: &'static str, kind: Kind, help: &'static str) -> Self {
        Self { name, aliases: &[], stage, kind, flag: None, secret: false, help }
    }

    const fn alias(self, aliases: &'static [&'static str]) -> Self {
        Self { aliases, ..self }
    }

    const fn flag(self, flag: &'static str) -> Self {
        Self { flag: Some(flag), ..self }
    }

    const fn secret(self) -> Self {
        Self { secret: true, ..self }
    }

    /// Its name, then its aliases.
    pub fn spellings(&self) -> impl Iterator<Item = &'static str> {
        std::iter::once(self.name).chain(self.aliases.iter().copied())
    }
}

/// The field with this name or alias.
pub fn find(spelling: &str) -> Option<&'static Field> {
    FIELDS.iter().find(|field| field.spellings().any(|known| known == spelling))
}

const fn integer(default: u64, min: u64, max: u64) -> Kind {
    Kind::Integer { default: Some(default), min, max }
}

const fn optional(min: u64, max: u64) -> Kind {
    Kind::Integer { default: None, min, max }
}

/// The upper bound for counts that have no natural maximum.
pub const ANY: u64 = 1_000_000_000;

use Kind::{Choice, Choices, Json, List, Share, Switch, Text};
use Stage::{Chunk, Curate, Dataset, Extract, Fetch, Index, Output, Scope};

#[rustfmt::skip]
pub const FIELDS: &[Field] = &[
    Field::new(Scope, "startUrls", Json, "Where to start: URLs, files or folders, as strings, `{\"url\": …}` or `{\"requestsFromUrl\": …}`. A missing scheme means https")
        .alias(&["domain"]),
    Field::new(Scope, "sourceId", Text, "Names this crawl in its folder and in its chunk ids. By default the first start URL without its scheme")
        .flag("source-id"),
    Field::new(Scope, "includePatterns", List, "Regexes for the URLs to crawl on the start hosts, in place of the start URL's folder")
        .alias(&["allowPatterns"]).flag("include"),
    Field::new(Scope, "excludePatterns", List, "Regexes for URLs to leave out")
        .alias(&["denyPatterns"]).flag("exclude"),
    Field::new(Scope, "includeUrlGlobs", List, "Globs for whole URLs, added to `includePatterns`").flag("include-glob"),
    Field::new(Scope, "excludeUrlGlobs", List, "Globs for whole URLs, added to `excludePatterns`").flag("exclude-glob"),
    Field::new(Scope, "maxPages", integer(1000, 1, ANY), "The most pages to store")
        .alias(&["maxCrawlPages", "maxResults"]).flag("max-pages"),
    Field::new(Scope, "maxDepth", integer(20, 0, ANY), "The most link hops from a start URL; 0 is the start URLs alone")
        .alias(&["maxCrawlDepth"]).flag("max-depth"),
    Field::new(Scope, "maxRunSecs", optional(1, ANY), "Stop fetching after this long and write what is known; the next run carries on")
        .flag("max-run-secs"),
    Field::new(Scope, "useSitemaps", Switch(true), "Also crawl what the site's sitemaps list").flag("sitemaps"),
    Field::new(Scope, "sitemapUrls", List, "Sitemaps to read besides those that are found").flag("sitemap"),
    Field::new(Scope, "useLlmsTxt", Switch(true), "Also crawl what llms.txt lists").flag("llms-txt"),
    Field::new(Scope, "respectRobotsTxt", Switch(true), "Obey robots.txt, and skip noindex pages unless a start page is one")
        .alias(&["respectRobotsTxtFile"]).flag("robots"),
    Field::new(Scope, "includeSubdomains", Switch(false), "Also crawl subdomains of the start hosts").flag("include-subdomains"),
    Field::new(Scope, "crawlOnlyDocs", Switch(false), "Skip blog, pricing, login and legal paths").flag("only-docs"),
    Field::new(Scope, "stripQueryParams", Switch(false), "Drop the query of every link. Tracking parameters always go").flag("strip-query"),
    Field::new(Scope, "languages", List, "Keep only pages in these languages, such as `en` or `pt-BR`").flag("language"),
    Field::new(Scope, "sameVersionOnly", Switch(false), "Stay with the start page's version, such as `/v2/` or `/latest/`").flag("same-version"),
    Field::new(Scope, "allowMassRemoval", Switch(false), "Accept what looks like an outage: the loss of over 30% of the pages or half of the text, and updates that were held back").flag("allow-mass-removal"),

    Field::new(Fetch, "crawlerType", Choice(&["adaptive", "static", "browser"]), "Render in Chromium only the pages that need it, none, or all")
        .flag("crawler-type"),
    Field::new(Fetch, "maxConcurrency", integer(8, 1, ANY), "Requests at once to one host; more than 32 counts as 32").flag("max-concurrency"),
    Field::new(Fetch, "requestDelayMs", integer(0, 0, 3_600_000), "The least time between two requests to one host").flag("request-delay-ms"),
    Field::new(Fetch, "maxRequestRetries", integer(3, 0, 20), "Further tries after a time-out, a network error, 429 or 5xx").flag("max-request-retries"),
    Field::new(Fetch, "requestTimeoutSecs", integer(30, 1, 3600), "The time for one whole reply, or one rendering").flag("request-timeout-secs"),
    Field::new(Fetch, "userAgent", Text, "The `User-Agent` header. Its first word also picks the group in robots.txt").flag("user-agent"),
    Field::new(Fetch, "headers", Json, "Headers for the start origins: an object, or `Name: value` strings")
        .alias(&["customHttpHeaders"]).flag("header").secret(),
    Field::new(Fetch, "cookies", Json, "Cookies for the start origins: `name=value` strings, an object, or a browser's export")
        .alias(&["initialCookies"]).flag("cookie").secret(),
    Field::new(Fetch, "ignoreHttpsErrors", Switch(false), "Accept any TLS certificate from the start hosts. Whoever is between you and them can then read and change the traffic")
        .alias(&["ignoreSslErrors"]).flag("ignore-https-errors"),
    Field::new(Fetch, "clickElementsCssSelector", Text, "In the browser, click what this CSS selector matches, besides collapsed sections and \"load more\"").flag("click-selector"),
    Field::new(Fetch, "dynamicContentWaitSecs", optional(0, 600), "In the browser, wait at least this long for a page's content").flag("dynamic-content-wait-secs"),
    Field::new(Fetch, "waitForSelector", Text, "In the browser, wait until this CSS selector matches").flag("wait-for-selector"),
    Field::new(Fetch, "proxyConfiguration", Json, "A proxy's URL, or `{\"proxyUrls\": […]}` to take turns, or `{\"useApifyProxy\": true}`")
        .alias(&["proxy"]).flag("proxy").secret(),

    Field::new(Extract, "mode", Choice(&["auto", "docs", "article", "generic"]), "How the main content is found").flag("mode"),
    Field::new(Extract, "keepSelectors", List, "CSS selectors whose matches are the content")
        .alias(&["keepElementsCssSelector"]).flag("keep-selector"),
    Field::new(Extract, "removeSelectors", List, "CSS selectors whose matches are never content")
        .alias(&["removeElementsCssSelector"]).flag("remove-selector"),
    Field::new(Extract, "preserveCodeBlocks", Switch(true), "Write code as fenced blocks").flag("code-blocks"),
    Field::new(Extract, "preserveTables", Switch(true), "Write tables as tables").flag("tables"),
    Field::new(Extract, "preserveLinks", Switch(true), "Keep link targets in the Markdown").flag("links"),
    Field::new(Extract, "includeCode", Switch(false), "Also read the files of source code in a folder").flag("include-code"),
    Field::new(Extract, "ocr", Switch(false), "Read scanned pages, and the images in a folder, with the tesseract and pdftoppm programs").flag("ocr"),
    Field::new(Extract, "ocrLanguages", List, "Tesseract's codes for the languages of the scans, such as deu; by default eng").flag("ocr-language"),

    Field::new(Curate, "removeSiteTemplate", Switch(true), "Remove prose that most pages of the site repeat").flag("remove-template"),
    Field::new(Curate, "deduplicateContent", Switch(true), "Mark exact and near copies, and leave out the chunks that they repeat").flag("deduplicate"),
    Field::new(Curate, "detectPII", Switch(true), "List the kinds of personal data in each page").flag("detect-pii"),
    Field::new(Curate, "removePII", Switch(false), "Replace personal data before anything is stored").flag("remove-pii"),
    Field::new(Curate, "minQualityScore", Share, "Leave out pages that score less").flag("min-quality-score"),
    Field::new(Curate, "minContentLength", integer(0, 0, ANY), "Leave out pages with fewer characters of text").flag("min-content-length"),

    Field::new(Chunk, "chunkingEnabled", Switch(true), "Cut pages into chunks").alias(&["makeRagReady"]).flag("chunks"),
    Field::new(Chunk, "chunkStrategy", Choice(&["header-aware", "sliding", "hierarchical", "semantic"]), "Where chunks are cut").flag("chunk-strategy"),
    Field::new(Chunk, "chunkSize", integer(800, 32, 100_000), "The hard cap on a chunk's `embeddingText`, in tokens").flag("chunk-size"),
    Field::new(Chunk, "chunkOverlap", integer(100, 0, 50_000), "Tokens that a chunk repeats from the one before; at most half of `chunkSize`").flag("chunk-overlap"),
    Field::new(Chunk, "chunkTargetChars", optional(100, 1_000_000), "Size chunks in characters instead: the size to aim for"),
    Field::new(Chunk, "chunkMaxChars", optional(100, 1_000_000), "Size chunks in characters instead: the hard cap"),
    Field::new(Chunk, "minChunkChars", optional(0, 1_000_000), "Size chunks in characters instead: smaller ones merge with a neighbour"),

    Field::new(Output, "output", Choice(&["all", "pagesOnly", "chunksOnly", "edgesOnly", "sitemapOnly"]), "Which records are written").flag("output"),
    Field::new(Output, "outputFormats", Choices(&["json", "markdown", "plain", "llms"]), "Also write a Markdown or text file a page, or llms.txt")
        .alias(&["outputFormat"]).flag("output-format"),
    Field::new(Output, "includeMetadata", Switch(true), "Write `metadata` in records, and front matter in Markdown files").flag("metadata"),
    Field::new(Output, "searchIndex", Switch(false), "Embed the chunks into the folder, for `sitemill search`. Later runs keep that current, unless this is set to false").flag("index"),
    Field::new(Output, "s3Uri", Text, "Also upload the files to `s3://bucket/prefix/`").flag("s3-uri"),

    Field::new(Index, "qdrantUrl", Text, "Keep a collection in this Qdrant in step with the chunks. A REST or Cloud URL will do").flag("qdrant-url"),
    Field::new(Index, "qdrantApiKey", Text, "Qdrant's key. By default `QDRANT_API_KEY`").secret(),
    Field::new(Index, "qdrantCollectionName", Text, "The collection. By default `sitemill`").flag("collection"),
    Field::new(Index, "qdrantAutoCreateCollection", Switch(false), "Create the collection if it is missing").flag("create-collection"),
    Field::new(Index, "qdrantVectorName", Text, "The vector's name, in a collection with named vectors"),
    Field::new(Index, "qdrantShardNumber", optional(1, 10_000), "The shards of a new collection"),
    Field::new(Index, "qdrantReplicationFactor", optional(1, 100), "The copies of each shard of a new collection"),
    Field::new(Index, "qdrantWriteConsistencyFactor", optional(1, 100), "The copies that must confirm a write, in a new collection"),
    Field::new(Index, "embeddingsProvider", Text, "`Local` (the default: in the process, with no key), `OpenAI` or a compatible server, `Cohere`, or `Fake`")
        .alias(&["embeddings"]).flag("embeddings"),
    Field::new(Index, "embeddingsApiKey", Text, "The provider's key. By default `OPENAI_API_KEY` or `COHERE_API_KEY`").secret(),
    Field::new(Index, "embeddingsConfig", Json, "The `model`, `dimensions`, `baseUrl` and so on: an object, or `name=value` strings").flag("embeddings-config"),
    Field::new(Index, "enableDeltaUpdates", Switch(true), "Write only the points that changed").flag("delta-updates"),

    Field::new(Dataset, "datasetId", Text, "An Apify dataset to sync in place of a crawl").flag("dataset-id"),
    Field::new(Dataset, "payload", Json, "What Apify passes to a chained run. Its run's default dataset is synced"),
    Field::new(Dataset, "datasetFields", List, "The paths of an item's text. By default `text`").flag("text-field"),
    Field::new(Dataset, "metadataDatasetFields", Json, "Metadata to take from an item: an object of names and paths, or `name=path` strings").flag("metadata-field"),
    Field::new(Dataset, "deltaUpdatesPrimaryDatasetFields", List, "The paths that tell one item from another. By default `url`")
        .alias(&["dataUpdatesPrimaryDatasetFields"]).flag("key-field"),
    Field::new(Dataset, "performChunking", Switch(true), "Cut an item's text by `chunkSize` and `chunkOverlap`, which then count characters").flag("dataset-chunks"),
    Field::new(Dataset, "deleteExpiredObjects", Switch(false), "Delete the points of items that no dataset has held for a while").flag("delete-expired"),
    Field::new(Dataset, "expiredObjectDeletionPeriodDays", integer(30, 0, 36_500), "That while, in days").flag("expiry-days"),
];
