//! Finding a site's sitemaps and reading them, indexes included, in a repeatable order.

use std::collections::HashSet;
use std::io::{Read, Seek};
use std::ops::ControlFlow;

use futures_util::{StreamExt, stream};
use tokio::sync::mpsc;
use tracing::info;
use url::Url;

use super::robots::Robots;
use super::sitemap_file::{self, Entry, SitemapError};
use crate::base::{Failure, dates, identity};
use crate::net::{Http, SpooledBody};
use crate::record::{DiscoveredFrom, Issue, IssueType, SitemapRow};

/// Tried in turn when robots.txt names no sitemap that works, until one does.
const USUAL_PATHS: [&str; 6] =
    ["/sitemap.xml", "/sitemap_index.xml", "/sitemap-index.xml", "/sitemap.xml.gz", "/sitemap.txt", "/wp-sitemap.xml"];

const MAX_INDEX_LEVELS: usize = 10;

/// The most sitemaps that the protocol lets one index list.
const MAX_SITEMAPS: usize = 50_000;

const DOWNLOADS_AHEAD: usize = 4;
const ENTRIES_IN_A_BATCH: usize = 512;

const FREQUENCIES: [&str; 7] = ["always", "hourly", "daily", "weekly", "monthly", "yearly", "never"];

pub enum Found {
    Page(SitemapRow),
    /// A sitemap that an index lists, when indexes are not followed.
    Unfollowed(SitemapRow),
    /// This sitemap was read, at least in part. `is_nested` if an index named it.
    Sitemap {
        url: Url,
        is_nested: bool,
    },
    /// This sitemap could not be read, or not whole. `guessed` if nothing said that it exists.
    Failed {
        url: Url,
        failure: Failure,
        guessed: bool,
    },
}

#[derive(Clone, Copy, PartialEq)]
enum Lead {
    Input,
    Robots,
    Index,
    Guess,
}

pub struct SitemapReader<'a> {
    http: &'a Http,
    robots: &'a Robots,
    follow_index: bool,
    sink: &'a mut (dyn FnMut(Found) -> ControlFlow<()> + Send),
    /// Each sitemap that was tried.
    seen: HashSet<Url>,
    read: HashSet<Url>,
    /// A host that fails at one guess is not asked for more.
    guess_failed: bool,
    is_stopped: bool,
    /// The first `lastmod` that was dropped.
    pub unread_date: Option<Issue>,
}

impl<'a> SitemapReader<'a> {
    pub fn new(
        http: &'a Http,
        robots: &'a Robots,
        follow_index: bool,
        sink: &'a mut (dyn FnMut(Found) -> ControlFlow<()> + Send),
    ) -> Self {
        let (seen, read) = Default::default();
        Self { http, robots, follow_index, sink, seen, read, guess_failed: false, is_stopped: false, unread_date: None }
    }

    /// Reads sitemaps that the input names.
    pub async fn read_named(&mut self, urls: Vec<Url>) {
        self.read(urls, Lead::Input).await;
    }

    /// Reads `url` if it turns out to be a sitemap, and says whether it did.
    pub async fn try_as_sitemap(&mut self, url: &Url) -> bool {
        self.read(vec![url.clone()], Lead::Guess).await
    }

    /// Reads the sitemaps of the site of `folder`: those in robots.txt, else the usual paths, and the folder's own.
    pub async fn read_site(&mut self, folder: &Url) {
        let declared = match self.robots.sitemaps(folder).await {
            Ok(declared) => declared,
            Err(failure) => return self.emit(Found::Failed { url: folder.clone(), failure, guessed: false }),
        };
        self.guess_failed = false;
        let mut found = self.read(declared, Lead::Robots).await;
        for url in USUAL_PATHS.iter().filter_map(|path| folder.join(path).ok()) {
            found = found || self.guess_failed || self.try_as_sitemap(&url).await;
        }
        if let Some(own) = folder.join("sitemap.xml").ok().filter(|_| folder.path() != "/") {
            self.try_as_sitemap(&own).await;
        }
    }

    /// Reads `urls` and what they list, level by level. Says whether any of `urls` is a sitemap.
    async fn read(&mut self, urls: Vec<Url>, lead: Lead) -> bool {
        let (mut level, mut lead) = (urls.clone(), lead);
        for _ in 0..=MAX_INDEX_LEVELS {
            level.retain(|url| !self.is_stopped && self.seen.insert(url.clone()));
            let (http, robots) = (self.http, self.robots);
            let download = move |url: Url| async move { (download(http, robots, &url, lead).await, url) };
            let mut downloads = stream::iter(std::mem::take(&mut level)).map(download).buffered(DOWNLOADS_AHEAD);
            while !self.is_stopped
                && let Some((file, url)) = downloads.next().await
            {
                let result = match file {
                    Ok((location, file)) => self.read_file(&url, &location, file, lead, &mut level).await,
                    Err(failure) => Err(failure),
                };
                if let Err(failure) = result {
                    info!(%url, reason = %failure, "no sitemap was read");
                    self.guess_failed |= matches!(failure.kind, IssueType::Timeout | IssueType::NetworkError);
                    let guessed = lead == Lead::Guess && !self.read.contains(&url);
                    self.emit(Found::Failed { url, failure, guessed });
                }
            }
            lead = Lead::Index;
        }
        if let Some(url) = level.into_iter().find(|url| !self.seen.contains(url)) {
            let failure = Failure::new(IssueType::TooLarge, format!("indexes nest over {MAX_INDEX_LEVELS} deep"));
            self.emit(Found::Failed { url, failure, guessed: false });
        }
        urls.iter().any(|url| self.read.contains(url))
    }

    async fn read_file(
        &mut self,
        url: &Url,
        location: &Url,
        file: Box<dyn Read + Send>,
        lead: Lead,
        children: &mut Vec<Url>,
    ) -> Result<(), Failure> {
        let (sender, mut batches) = mpsc::channel(2);
        let parsing = tokio::task::spawn_blocking(move || parse_in_batches(file, &sender));
        let (fetched_at, mut has_too_many) = (dates::now(), false);
        while !self.is_stopped
            && let Some(batch) = batches.recv().await
        {
            for entry in batch {
                let target = location.join(&entry.location).ok();
                let Some(target) = target.filter(identity::is_web) else {
                    continue;
                };
                if !entry.is_sitemap || !self.follow_index {
                    let row = row(target, &entry, url, lead, &fetched_at);
                    if row.lastmod.is_none() && !entry.lastmod.is_empty() {
                        self.unread_date.get_or_insert_with(|| unread_date(url, &entry.lastmod));
                    }
                    self.emit(if entry.is_sitemap { Found::Unfollowed(row) } else { Found::Page(row) });
                } else if self.seen.len() + children.len() <= MAX_SITEMAPS {
                    children.push(target);
                } else {
                    has_too_many = true;
                }
            }
        }
        drop(batches);
        let result = parsing.await.unwrap_or_else(|panic| Err(SitemapError::Broken(panic.to_string())));
        if !matches!(result, Err(SitemapError::NotASitemap)) {
            info!(%url, "read a sitemap");
            self.read.insert(url.clone());
            self.emit(Found::Sitemap { url: url.clone(), is_nested: lead == Lead::Index });
        }
        if has_too_many {
            return Err(Failure::new(IssueType::TooLarge, format!("the site lists over {MAX_SITEMAPS} sitemaps")));
        }
        result.map_err(|error| Failure::new(IssueType::Unreadable, error.to_string()))
    }

    fn emit(&mut self, found: Found) {
        self.is_stopped = self.is_stopped || (self.sink)(found).is_break();
    }
}

/// The file, and the URL that its relative locations are resolved on.
async fn download(http: &Http, robots: &Robots, url: &Url, lead: Lead) -> Result<(Url, Box<dyn Read + Send>), Failure> {
    // Only the input leads to local files: robots.txt does not, and an index's entries are web URLs.
    if let Some(path) = identity::path_of(url).filter(|_| lead == Lead::Input) {
        return Ok((
            url.clone(),
            Box::new(tokio::fs::File::open(path).await.map_err(Failure::of_file)?.into_std().await),
        ));
    }
    if matches!(lead, Lead::Index | Lead::Guess) {
        robots.check(url).await?;
    }
    let (location, body) = http.follow::<SpooledBody>(url).await?;
    let mut file = body.map_err(Failure::of_status)?.file;
    file.rewind().map_err(Failure::of_file)?;
    Ok((location, Box::new(file)))
}

fn parse_in_batches(file: impl Read, sender: &mpsc::Sender<Vec<Entry>>) -> Result<(), SitemapError> {
    let mut batch = Vec::new();
    let result = sitemap_file::parse(file, &mut |entry| {
        batch.push(entry);
        let is_unwanted =
            batch.len() == ENTRIES_IN_A_BATCH && sender.blocking_send(std::mem::take(&mut batch)).is_err();
        if is_unwanted { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    });
    // This fails only if the reader has stopped.
    sender.blocking_send(batch).ok();
    result
}

fn unread_date(sitemap: &Url, lastmod: &str) -> Issue {
    let shown: String = lastmod.chars().take(40).collect();
    let message = format!("the lastmod {shown:?} is ambiguous or no date, so it and any like it count as missing");
    Issue::new(IssueType::SitemapError, sitemap, message)
}

fn row(mut target: Url, entry: &Entry, sitemap: &Url, lead: Lead, fetched_at: &str) -> SitemapRow {
    identity::drop_login(&mut target);
    SitemapRow {
        url: target.into(),
        source_sitemap_url: sitemap.to_string(),
        lastmod: dates::to_iso(&entry.lastmod),
        changefreq: Some(entry.changefreq.to_lowercase()).filter(|word| FREQUENCIES.contains(&word.as_str())),
        priority: entry.priority.replace(',', ".").parse().ok().filter(|priority| (0.0..=1.0).contains(priority)),
        discovered_from: match lead {
            Lead::Robots => DiscoveredFrom::Robots,
            Lead::Index => DiscoveredFrom::Nested,
            Lead::Input | Lead::Guess => DiscoveredFrom::Candidate,
        },
        fetched_at: fetched_at.to_owned(),
    }
}
