//! The URLs that a site lists in its sitemaps and llms.txt.

use std::collections::HashSet;
use std::ops::ControlFlow;

use url::Url;

use super::scope::WebScope;
use super::sitemaps::{Found, SitemapReader};
use super::{Web, llms};
use crate::base::identity::{self, digest};
use crate::base::{Cause, Failure};
use crate::curate::pii;
use crate::record::{Issue, IssueType};
use crate::source::{Listing, Root, Scope, Verdict};

/// A sitemap may list millions. This many more than the page limit leaves room for those that turn out to be no page.
const SPARE_URLS: usize = 100_000;

/// With a long list of starts, each in a folder of its own, only so many folders are searched for files of their own.
const MOST_FOLDERS_A_SITE: usize = 10;

struct Collector<'a> {
    web: &'a Web,
    scope: &'a WebScope,
    earlier: &'a Listing,
    listing: Listing,
    seen: HashSet<u128>,
}

pub async fn list(web: &Web, roots: &[Root], earlier: &Listing) -> Listing {
    let options = &web.job.scope;
    // What a site lists has depth 1.
    if options.max_depth == 0 {
        return Listing::default();
    }
    let scope = &WebScope::new(roots, options);
    let mut collector = Collector { web, scope, earlier, listing: Listing::default(), seen: HashSet::new() };
    let mut folders: Vec<&Url> = Vec::new();
    for folder in roots.iter().map(|root| &root.folder).filter(|_| options.use_sitemaps || options.use_llms_txt) {
        let siblings = folders.iter().filter(|other| other.authority() == folder.authority()).count();
        // A host that cannot be reached has its issue already, from its start URL.
        let is_down = web.robots.sitemaps(folder).await.is_err();
        collector.listing.is_partial |= is_down;
        if !folders.contains(&folder) && siblings < MOST_FOLDERS_A_SITE && !is_down {
            folders.push(folder);
        }
    }

    let mut take = |found| collector.take(found);
    let mut reader = SitemapReader::new(&web.http, &web.robots, true, &mut take);
    reader.read_named(options.sitemap_urls.clone()).await;
    for folder in folders.iter().filter(|_| options.use_sitemaps) {
        reader.read_site(folder).await;
    }

    let mut tried = HashSet::new();
    let files = folders.iter().flat_map(|folder| ["llms.txt", "/llms.txt"].map(|path| folder.join(path)));
    for file in files.flatten().filter(|file| options.use_llms_txt && tried.insert(file.clone())).collect::<Vec<_>>() {
        match llms::links(&web.http, &web.robots, &web.pool, &file).await {
            Ok(links) => {
                collector.listing.parts.insert(collector.shown(file.as_str()));
                let _whole_or_not = links.iter().try_for_each(|link| collector.add(link));
            }
            Err(failure) => collector.fail(&file, &failure, true),
        }
    }
    collector.listing
}

impl Collector<'_> {
    fn take(&mut self, found: Found) -> ControlFlow<()> {
        match found {
            Found::Page(row) | Found::Unfollowed(row) => return self.add(&row.url),
            Found::Sitemap(url) => drop(self.listing.parts.insert(self.shown(url.as_str()))),
            Found::Failed { url, failure, guessed } => self.fail(&url, &failure, guessed),
        }
        ControlFlow::Continue(())
    }

    fn add(&mut self, listed: &str) -> ControlFlow<()> {
        let url = Url::parse(&self.shown(listed)).ok().filter(identity::is_web).map(|url| self.scope.normalize(url));
        let Some(url) = url.filter(|url| !matches!(self.scope.judge(url), Verdict::Outside(_))) else {
            return ControlFlow::Continue(());
        };
        if self.listing.suggested.len() >= self.web.job.scope.max_pages + SPARE_URLS {
            let message = "the site lists this URL and more after it, which were not read; raise maxPages";
            self.listing.issues.push(Issue::new(IssueType::PageLimit, url, message));
            self.listing.is_partial = true;
            return ControlFlow::Break(());
        }
        if self.seen.insert(digest(url.as_str())) {
            self.listing.suggested.push(url);
        }
        ControlFlow::Continue(())
    }

    fn fail(&mut self, file: &Url, failure: &Failure, guessed: bool) {
        let file = self.shown(file.as_str());
        let is_missed = failure.kind.hides_page() && self.earlier.parts.contains(&file);
        if is_missed {
            self.listing.is_partial = true;
            self.listing.parts.insert(file.clone());
        }
        // A file that was only guessed at may be refused in many ways, but an outage leaves open whether it is there.
        let is_outage = matches!(failure.kind, IssueType::Timeout | IssueType::RateLimited)
            || matches!(failure.cause, Cause::Status(500..));
        if is_missed || is_outage || !guessed {
            self.listing.issues.push(Issue::new(IssueType::SitemapError, file, &failure.message));
        }
    }

    /// A URL in the form in which it may be stored.
    fn shown(&self, url: &str) -> String {
        if self.web.job.curate.remove_pii { pii::redact_url(url) } else { url.to_owned() }
    }
}
