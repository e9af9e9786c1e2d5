//! The record of a URL that a sitemap lists.

use serde::{Deserialize, Serialize};

/// A row of `sitemill map`, or a line of `sitemap.jsonl`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", tag = "recordType", rename = "sitemapUrl")]
#[non_exhaustive]
pub struct SitemapRow {
    /// The listed URL.
    pub url: String,
    /// The sitemap that lists it, or where there is none, the start from which it was found.
    pub source_sitemap_url: String,
    /// When it last changed, in ISO 8601.
    pub lastmod: Option<String>,
    /// How often it is said to change.
    pub changefreq: Option<String>,
    /// From 0 to 1.
    pub priority: Option<f64>,
    /// How that sitemap was found.
    pub discovered_from: DiscoveredFrom,
    /// When that sitemap was read.
    pub fetched_at: String,
}

/// How a sitemap was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum DiscoveredFrom {
    /// robots.txt names it.
    Robots,
    /// It is at a usual path, or the input names it.
    Candidate,
    /// A sitemap index names it.
    Nested,
    /// The site has no sitemap, so its links were followed or its folder was listed.
    Links,
}

/// What the sitemaps of one site held.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct SiteSummary {
    /// The site or sitemap as it was given.
    pub site: String,
    /// Sitemap files that were read, indexes included.
    pub sitemaps: usize,
    /// Rows that were written.
    pub urls: usize,
    /// Repeats of a URL, left out.
    pub duplicates: usize,
    /// URLs that a filter left out.
    pub filtered: usize,
    /// Sitemaps that could not be read, or not to their end.
    pub errors: usize,
}
