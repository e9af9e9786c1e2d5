//! An inventory of sites from their sitemaps alone.

use std::collections::HashSet;
use std::ops::ControlFlow;
use std::sync::Arc;

use jiff::Timestamp;
use url::Url;
use xxhash_rust::xxh3::xxh3_64;

use super::robots::Robots;
use super::sitemaps::{Found, SitemapReader};
use super::url_list::read_starts;
use crate::base::identity::{self, last_segment};
use crate::base::{Failure, dates};
use crate::curate::pii;
use crate::input::Job;
use crate::net::Http;
use crate::record::{Issue, IssueType, SiteSummary, SitemapRow, Traffic};
use crate::source::Starts;

/// The priority that the protocol gives a URL that states none.
const DEFAULT_PRIORITY: f64 = 0.5;

/// Filters besides the job's patterns. An empty list filters nothing.
#[derive(Clone, Debug, Default)]
pub struct MapOptions {
    pub skip_indexes: bool,
    pub hosts: Vec<String>,
    /// In lower case and without the dot; empty for a path that has none.
    pub extensions: Vec<String>,
    pub excluded_extensions: Vec<String>,
    pub min_priority: Option<f64>,
    pub since: Option<Timestamp>,
    pub before: Option<Timestamp>,
}

impl MapOptions {
    pub fn keeps(&self, row: &SitemapRow) -> bool {
        let keeps_url = |url: Url| {
            let extension = extension_of(&url);
            (self.hosts.is_empty() || self.hosts.iter().any(|host| url.host_str() == Some(host)))
                && (self.extensions.is_empty() || self.extensions.contains(&extension))
                && !self.excluded_extensions.contains(&extension)
        };
        let filters_urls =
            !(self.hosts.is_empty() && self.extensions.is_empty() && self.excluded_extensions.is_empty());
        let changed = || dates::to_instant(row.lastmod.as_deref()?);
        (!filters_urls || Url::parse(&row.url).is_ok_and(keeps_url))
            && self.min_priority.is_none_or(|min| row.priority.unwrap_or(DEFAULT_PRIORITY) >= min)
            && self.since.is_none_or(|since| changed().is_some_and(|changed| changed >= since))
            && self.before.is_none_or(|before| changed().is_some_and(|changed| changed < before))
    }
}

/// In lower case and without the dot; empty if there is none.
pub fn extension_of(url: &Url) -> String {
    last_segment(url).rsplit_once('.').map(|(_, extension)| extension.to_lowercase()).unwrap_or_default()
}

#[derive(Default)]
pub struct Mapped {
    pub sites: Vec<SiteSummary>,
    pub issues: Vec<Issue>,
    /// The starts for which no sitemap was found, each with its place in `sites`.
    pub unmapped: Vec<(usize, Url)>,
    pub traffic: Traffic,
}

/// Gives `sink` each URL of each start's sitemaps once, until it breaks.
pub async fn map(
    job: &Job,
    http: Arc<Http>,
    options: &MapOptions,
    sink: &mut (dyn FnMut(SitemapRow) -> ControlFlow<()> + Send),
) -> Mapped {
    let robots = Robots::new(http.clone(), job);
    let Starts { urls: starts, mut issues, .. } = read_starts(job, &http).await;
    let (mut sites, mut seen, mut flow) = (Vec::new(), HashSet::new(), ControlFlow::Continue(()));
    let mut unmapped = Vec::new();
    let mut named = job.scope.sitemap_urls.clone();
    for start in starts {
        let mut site = SiteSummary { site: start.to_string(), ..SiteSummary::default() };
        let mut first_refusal = None;
        let mut take = |found| {
            match found {
                Found::Sitemap { .. } => site.sitemaps += 1,
                Found::Failed { url, failure, guessed: false } => {
                    site.errors += 1;
                    issues.push(Issue::new(IssueType::SitemapError, url, failure.message));
                }
                Found::Failed { failure, .. } => {
                    let is_absent = matches!(failure.kind, IssueType::NotFound | IssueType::Unreadable);
                    first_refusal = first_refusal.take().or((!is_absent).then_some(failure));
                }
                Found::Page(row) | Found::Unfollowed(row) => {
                    if !seen.insert(xxh3_64(row.url.as_bytes())) {
                        site.duplicates += 1;
                    } else if is_wanted(job, &row) && options.keeps(&row) {
                        site.urls += 1;
                        flow = sink(row);
                    } else {
                        site.filtered += 1;
                    }
                }
            }
            flow
        };
        let mut reader = SitemapReader::new(&http, &robots, !options.skip_indexes, &mut take);
        reader.read_named(std::mem::take(&mut named)).await;
        if identity::path_of(&start).is_some_and(|path| path.is_dir()) {
            unmapped.push((sites.len(), start));
            sites.push(site);
            continue;
        }
        if !identity::is_web(&start) || names_a_sitemap(&start) {
            reader.read_named(vec![start.clone()]).await;
        } else if start.path() == "/" || !reader.try_as_sitemap(&start).await {
            reader.read_site(&as_folder(&start)).await;
        }
        let unread_date = reader.unread_date;
        issues.extend(unread_date);
        if site.sitemaps + site.errors == 0 {
            issues.push(no_sitemap(&start, first_refusal));
            unmapped.push((sites.len(), start));
        }
        sites.push(site);
        if flow.is_break() {
            break;
        }
    }
    Mapped { sites, issues, unmapped, traffic: http.traffic() }
}

fn is_wanted(job: &Job, row: &SitemapRow) -> bool {
    let scope = &job.scope;
    (scope.include.is_empty() || matches!(scope.include.find(&row.url), Ok(Some(_))))
        && scope.exclude.find(&row.url) == Ok(None)
        && !(job.curate.remove_pii && pii::in_url(&row.url))
}

fn names_a_sitemap(url: &Url) -> bool {
    [".xml", ".gz", ".rss", ".atom"].iter().any(|ending| url.path().ends_with(ending))
}

/// `/docs` may be a folder; `/docs/intro.html` lies in one.
fn as_folder(url: &Url) -> Url {
    let name = last_segment(url);
    let relative = if name.is_empty() || name.contains(".htm") { "./".to_owned() } else { format!("./{name}/") };
    url.join(&relative).unwrap_or_else(|_| url.clone())
}

fn no_sitemap(site: &Url, refusal: Option<Failure>) -> Issue {
    let cause = refusal.map(|failure| format!(" ({failure})")).unwrap_or_default();
    let message = format!("no sitemap in robots.txt or at the usual paths{cause}; if there is one, give its URL");
    Issue::new(IssueType::SitemapError, site, message)
}
