//! The URLs that a site lists in its sitemaps and llms.txt.

use std::collections::{BTreeSet, HashSet};
use std::ops::ControlFlow;

use serde::{Deserialize, Serialize};
use url::Url;

use super::frontier::digest;
use super::loader::Loader;
use super::roots::Root;
use super::scope::{Scope, Verdict};
use crate::curate::pii;
use crate::discover::{Found, SitemapReader, llms};
use crate::fetch::Failure;
use crate::record::{Issue, IssueType};

/// A sitemap may list millions. This many more than the page limit leaves room for those that turn out to be no page.
const SPARE_URLS: usize = 100_000;

/// With a long list of starts, each in a folder of its own, only so many folders are searched for files of their own.
const MOST_FOLDERS_A_SITE: usize = 10;

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Seeds {
    /// In the scope, in the order listed.
    pub urls: Vec<Url>,
    pub issues: Vec<Issue>,
    /// The files that list them. When one of these fails later on, it is missed.
    files: BTreeSet<String>,
    /// Some of what the site lists is not here.
    pub is_partial: bool,
}

struct Collector<'a> {
    loader: &'a Loader,
    scope: &'a Scope,
    earlier: &'a Seeds,
    seeds: Seeds,
    seen: HashSet<u128>,
}

pub async fn discover(loader: &Loader, roots: &[Root], scope: &Scope, earlier: &Seeds) -> Seeds {
    let options = &loader.job.scope;
    let mut collector = Collector { loader, scope, earlier, seeds: Seeds::default(), seen: HashSet::new() };
    let mut folders: Vec<&Url> = Vec::new();
    let is_searched = |folder: &&Url| folder.scheme() != "file" && (options.use_sitemaps || options.use_llms_txt);
    for folder in roots.iter().map(|root| &root.folder).filter(is_searched) {
        let siblings = folders.iter().filter(|other| other.authority() == folder.authority()).count();
        // A host that cannot be reached has its issue already, from its start URL.
        let is_down = loader.robots.sitemaps(folder).await.is_err();
        collector.seeds.is_partial |= is_down;
        if !folders.contains(&folder) && siblings < MOST_FOLDERS_A_SITE && !is_down {
            folders.push(folder);
        }
    }

    let mut take = |found| collector.take(found);
    let mut reader = SitemapReader::new(&loader.http, &loader.robots, true, &mut take);
    reader.read_named(options.sitemap_urls.clone()).await;
    for folder in folders.iter().filter(|_| options.use_sitemaps) {
        reader.read_site(folder).await;
    }

    let mut tried = HashSet::new();
    let files = folders.iter().flat_map(|folder| ["llms.txt", "/llms.txt"].map(|path| folder.join(path)));
    for file in files.flatten().filter(|file| options.use_llms_txt && tried.insert(file.clone())).collect::<Vec<_>>() {
        match llms::links(&loader.http, &loader.robots, &loader.pool, &file).await {
            Ok(links) => {
                collector.seeds.files.insert(collector.shown(file.as_str()));
                let _whole_or_not = links.iter().try_for_each(|link| collector.add(link));
            }
            Err(failure) => collector.fail(&file, &failure, true),
        }
    }
    collector.seeds
}

impl Collector<'_> {
    fn take(&mut self, found: Found) -> ControlFlow<()> {
        match found {
            Found::Page(row) | Found::Unfollowed(row) => return self.add(&row.url),
            Found::Sitemap(url) => drop(self.seeds.files.insert(self.shown(url.as_str()))),
            Found::Failed { url, failure, guessed } => self.fail(&url, &failure, guessed),
        }
        ControlFlow::Continue(())
    }

    fn add(&mut self, listed: &str) -> ControlFlow<()> {
        let url =
            Url::parse(&self.shown(listed)).ok().filter(|url| url.scheme() != "file").map(|url| self.scope.adopt(url));
        let Some(url) = url.filter(|url| !matches!(self.scope.judge(url), Verdict::Outside(_))) else {
            return ControlFlow::Continue(());
        };
        if self.seeds.urls.len() >= self.loader.job.scope.max_pages + SPARE_URLS {
            let message = "the site lists this URL and more after it, which were not read; raise maxPages";
            self.seeds.issues.push(Issue::new(IssueType::PageLimit, url, message));
            self.seeds.is_partial = true;
            return ControlFlow::Break(());
        }
        if self.seen.insert(digest(url.as_str())) {
            self.seeds.urls.push(url);
        }
        ControlFlow::Continue(())
    }

    fn fail(&mut self, file: &Url, failure: &Failure, guessed: bool) {
        let file = self.shown(file.as_str());
        let is_missed = failure.kind.hides_page() && self.earlier.files.contains(&file);
        if is_missed {
            self.seeds.is_partial = true;
            self.seeds.files.insert(file.clone());
        }
        // A file that was only guessed at may be refused in many ways, but an outage leaves open whether it is there.
        let is_outage = matches!(failure.kind, IssueType::Timeout | IssueType::RateLimited)
            || failure.message.starts_with("HTTP 5");
        if is_missed || is_outage || !guessed {
            self.seeds.issues.push(Issue::new(IssueType::SitemapError, file, &failure.message));
        }
    }

    /// A URL in the form in which it may be stored.
    fn shown(&self, url: &str) -> String {
        if self.loader.job.curate.remove_pii { pii::redact_url(url) } else { url.to_owned() }
    }
}
