//! `sitemill map`.

use std::collections::BTreeMap;
use std::io::{self, BufWriter, Write};
use std::ops::ControlFlow;

use jiff::Timestamp;
use serde::Serialize;
use url::Url;

use super::flags::{InputFlags, Selection};
use super::stdout_error;
use crate::base::{Control, Result, dates, identity};
use crate::front::exit::{Exit, stop_on_signal};
use crate::front::log;
use crate::front::summary::describe_site;
use crate::input::fields::{Field, Stage};
use crate::input::{Job, Start};
use crate::record::{DiscoveredFrom, PagePlace, SiteSummary, SitemapRow};
use crate::run::{Runtime, Trial};
use crate::source::web::{MapOptions, extension_of, map};

const EXAMPLES: &str = "Examples:
  sitemill map example.com
  sitemill map example.com example.org --format csv > urls.csv
  sitemill map https://example.com/sitemap.xml --include /docs/ --since 2025-01-01 --format txt
  sitemill map example.com --stats";

const CSV_HEADER: [&str; 7] =
    ["url", "sourceSitemapUrl", "lastmod", "changefreq", "priority", "discoveredFrom", "fetchedAt"];

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// Sites, folders, or sitemaps by their own URL or path
    #[arg(value_name = "URL")]
    sites: Vec<String>,
    /// How to print the rows
    #[arg(long, short, value_enum, default_value_t = Format::Jsonl)]
    format: Format,
    /// Print counts by site, host, extension, frequency and year as JSON, instead of the rows
    #[arg(long)]
    stats: bool,
    /// List the sitemaps that an index names, instead of reading them
    #[arg(long)]
    no_follow_index: bool,
    /// Keep only URLs on these hosts
    #[arg(long, value_delimiter = ',', help_heading = "Filters")]
    host: Vec<String>,
    /// Keep only these extensions; "" stands for none
    #[arg(long, value_delimiter = ',', value_name = "EXT", help_heading = "Filters")]
    extension: Vec<String>,
    /// Leave out these extensions
    #[arg(long, value_delimiter = ',', value_name = "EXT", help_heading = "Filters")]
    exclude_extension: Vec<String>,
    /// Keep only this priority or more; a URL with none has 0.5
    #[arg(long, value_name = "0..1", value_parser = priority, help_heading = "Filters")]
    min_priority: Option<f64>,
    /// Keep only URLs whose lastmod is at or after this
    #[arg(long, value_name = "DATE", value_parser = date, help_heading = "Filters")]
    since: Option<Timestamp>,
    /// Keep only URLs whose lastmod is before this
    #[arg(long, value_name = "DATE", value_parser = date, help_heading = "Filters")]
    before: Option<Timestamp>,
    #[command(flatten)]
    flags: InputFlags<ForMap>,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    Jsonl,
    Csv,
    Txt,
}

struct ForMap;

impl Selection for ForMap {
    fn takes(field: &Field) -> bool {
        let is_filter = field.name.ends_with("Patterns") || field.name.ends_with("UrlGlobs");
        let is_for_browser = matches!(
            field.name,
            "crawlerType" | "waitForSelector" | "clickElementsCssSelector" | "dynamicContentWaitSecs"
        );
        is_filter
            || matches!(field.name, "sitemapUrls" | "respectRobotsTxt" | "maxPages")
            || field.stage == Stage::Fetch && !is_for_browser
    }
}

fn priority(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|priority| (0.0..=1.0).contains(priority)).ok_or("give a number from 0 to 1")
}

fn date(text: &str) -> Result<Timestamp, &'static str> {
    dates::to_instant(text).ok_or("write it like 2025-01-31")
}

#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
struct Stats {
    urls: usize,
    sites: Vec<SiteSummary>,
    by_host: BTreeMap<String, usize>,
    by_extension: BTreeMap<String, usize>,
    by_changefreq: BTreeMap<String, usize>,
    by_lastmod_year: BTreeMap<String, usize>,
}

impl Stats {
    fn count(&mut self, row: &SitemapRow) {
        let url = Url::parse(&row.url).ok();
        for (counts, name) in [
            (&mut self.by_host, url.as_ref().and_then(Url::host_str)),
            (&mut self.by_extension, url.as_ref().map(extension_of).as_deref().filter(|name| !name.is_empty())),
            (&mut self.by_changefreq, row.changefreq.as_deref()),
            (&mut self.by_lastmod_year, row.lastmod.as_deref().and_then(|date| date.get(..4))),
        ] {
            *counts.entry(name.unwrap_or("none").to_owned()).or_default() += 1;
        }
        self.urls += 1;
    }
}

pub async fn run(arguments: Arguments) -> Result<Exit> {
    let job = arguments.flags.job(arguments.sites)?;
    let plain =
        |names: Vec<String>| names.iter().map(|name| name.trim().trim_start_matches('.').to_lowercase()).collect();
    let options = MapOptions {
        skip_indexes: arguments.no_follow_index,
        hosts: plain(arguments.host),
        extensions: plain(arguments.extension),
        excluded_extensions: plain(arguments.exclude_extension),
        min_priority: arguments.min_priority,
        since: arguments.since,
        before: arguments.before,
    };
    let (mut stats, mut out) = (arguments.stats.then(Stats::default), BufWriter::new(io::stdout()));
    let mut written = match arguments.format {
        Format::Csv if stats.is_none() => writeln!(out, "{}", CSV_HEADER.join(",")),
        _ => Ok(()),
    };
    let mut take = |row: SitemapRow| {
        match &mut stats {
            Some(stats) => stats.count(&row),
            None => written = write_row(&mut out, arguments.format, &row),
        }
        if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    };
    let mut mapped = map(&job, Runtime::shared().http(&job)?, &options, &mut take).await;
    mapped.issues.iter().for_each(|issue| log::warn(&format!("{}: {}", issue.url, issue.message)));
    for (place, start) in std::mem::take(&mut mapped.unmapped) {
        let site = &mut mapped.sites[place];
        for row in rows_by_links(&job, start).await? {
            *if options.keeps(&row) { &mut site.urls } else { &mut site.filtered } += 1;
            if options.keeps(&row) && take(row).is_break() {
                break;
            }
        }
    }
    if let Some(stats) = stats {
        written = writeln!(out, "{:#}", serde_json::json!(Stats { sites: mapped.sites.clone(), ..stats }));
    }
    written.and_then(|()| out.flush()).map_err(stdout_error)?;
    mapped.sites.iter().for_each(|site| log::say(&describe_site(site)));
    Ok(if mapped.sites.iter().any(|site| site.sitemaps + site.urls > 0) { Exit::Finished } else { Exit::Failed })
}

/// The pages that a crawl from `start` finds.
async fn rows_by_links(job: &Job, start: Url) -> Result<Vec<SitemapRow>> {
    if identity::is_web(&start) {
        log::say(&format!("Following the links from {start} instead, to at most {} pages", job.scope.max_pages));
    }
    let mut job = job.clone();
    (job.scope.starts, job.scope.use_sitemaps) = (vec![Start::Page(start.clone())], false);
    let control = Control::default();
    stop_on_signal(&control);
    let row = |page: PagePlace| SitemapRow {
        url: page.url,
        source_sitemap_url: start.to_string(),
        lastmod: None,
        changefreq: None,
        priority: None,
        discovered_from: DiscoveredFrom::Links,
        fetched_at: page.fetched_at,
    };
    let trial = Trial::run(job, &control).await?;
    trial.summary.hints.iter().for_each(|hint| log::warn(hint));
    trial.records("pages.jsonl")?.map(|page| page.map(row)).collect()
}

/// Each cell is a URL, a date, a number or one of a few words, so it holds no control character and begins no formula.
fn write_row(out: &mut impl Write, format: Format, row: &SitemapRow) -> io::Result<()> {
    match format {
        Format::Txt => writeln!(out, "{}", row.url),
        Format::Jsonl => serde_json::to_writer(&mut *out, row).map_err(io::Error::from).and_then(|()| writeln!(out)),
        Format::Csv => {
            let SitemapRow { url, source_sitemap_url, lastmod, changefreq, priority, discovered_from, fetched_at } =
                row;
            let (url, source_sitemap_url) = (without_formula(url), without_formula(source_sitemap_url));
            let mut line = csv::WriterBuilder::new().buffer_capacity(512).from_writer(Vec::new());
            line.serialize((url, source_sitemap_url, lastmod, changefreq, priority, discovered_from, fetched_at))?;
            out.write_all(&line.into_inner().map_err(csv::IntoInnerError::into_error)?)
        }
    }
}

/// A spreadsheet that is set to semicolons begins a cell after each one, even within a URL.
fn without_formula(url: &str) -> String {
    url.replace(";=", ";%3D").replace(";+", ";%2B").replace(";-", ";%2D").replace(";@", ";%40")
}
