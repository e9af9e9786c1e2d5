//! The URLs that a site lists in its sitemaps and llms.txt.

use std::collections::HashSet;
use std::ops::ControlFlow;

use url::{Position, Url};

use super::scope::WebScope;
use super::sitemaps::{Found, SitemapReader};
use super::{Web, llms};
use crate::base::identity::{self, digest};
use crate::base::{Cause, Failure};
use crate::curate::pii;
use crate::record::{Issue, IssueType};
use crate::source::folders::is_llms_file;
use crate::source::{Listing, Outside, Root, Scope, Verdict};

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
    /// Every file that was read, including those that an index names.
    read: HashSet<String>,
    /// What the sitemaps list on other sites.
    foreign: Vec<Url>,
}

pub async fn list(web: &Web, roots: &[Root], earlier: &Listing) -> Listing {
    let options = &web.job.scope;
    // What a site lists has depth 1.
    if options.max_depth == 0 {
        return Listing::default();
    }
    let scope = &WebScope::new(roots, &web.job);
    let mut collector = Collector {
        web,
        scope,
        earlier,
        listing: Listing::default(),
        seen: HashSet::new(),
        read: HashSet::new(),
        foreign: Vec::new(),
    };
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

    collector.adopt_foreign(&folders);
    let mut tried = HashSet::new();
    let files = folders.iter().flat_map(|folder| ["llms.txt", "/llms.txt"].map(|path| folder.join(path)));
    for file in files.flatten().filter(|file| options.use_llms_txt && tried.insert(file.clone())).collect::<Vec<_>>() {
        match llms::links(&web.http, &web.robots, &web.pool, &file).await {
            Ok(links) if links.is_empty() => {}
            Ok(links) => {
                collector.note_read(&file, false);
                let _whole_or_not = links.iter().try_for_each(|link| collector.add(link));
            }
            Err(failure) => collector.fail(&file, &failure, true),
        }
    }
    collector.finish()
}

impl Collector<'_> {
    fn take(&mut self, found: Found) -> ControlFlow<()> {
        match found {
            Found::Page(row) | Found::Unfollowed(row) => return self.add(&row.url),
            Found::Sitemap { url, is_nested } => self.note_read(&url, is_nested),
            Found::Failed { url, failure, guessed } => self.fail(&url, &failure, guessed),
        }
        ControlFlow::Continue(())
    }

    /// An index says by itself which of its files are gone, so only the others count as the listing's parts.
    fn note_read(&mut self, file: &Url, is_nested: bool) {
        let file = self.shown(file.as_str());
        self.listing.parts.extend((!is_nested).then(|| file.clone()));
        self.read.insert(file);
    }

    /// A file that was read before and was not read now is missing, unless the input has turned its kind off.
    fn finish(mut self) -> Listing {
        self.listing.given_parts = self.web.job.scope.sitemap_urls.iter().map(|url| self.shown(url.as_str())).collect();
        let Self { web, earlier, mut listing, read, .. } = self;
        let options = &web.job.scope;
        let is_wanted = |file: &String| match Url::parse(file).is_ok_and(|url| is_llms_file(&url)) {
            true => options.use_llms_txt,
            false if earlier.given_parts.contains(file) => listing.given_parts.contains(file),
            false => options.use_sitemaps,
        };
        let expected = earlier.parts.union(&earlier.missing_parts);
        let missed = Vec::from_iter(expected.filter(|file| !read.contains(*file) && is_wanted(file)).cloned());
        listing.missing_parts.extend(missed);
        // A file that is cut off was read in part, and may be cut off earlier than last time.
        let is_new_loss = |file: &String| !earlier.missing_parts.contains(file) || read.contains(file);
        listing.is_partial |= listing.missing_parts.iter().any(is_new_loss);
        listing
    }

    fn add(&mut self, listed: &str) -> ControlFlow<()> {
        let url = Url::parse(&self.shown(listed)).ok().filter(identity::is_web).map(|url| self.scope.normalize(url));
        let Some(url) = url else { return ControlFlow::Continue(()) };
        if let Verdict::Outside(rule) = self.scope.judge(&url) {
            self.listing.beside_folder += usize::from(rule == Outside::Folder);
            let has_room = self.foreign.len() < self.web.job.scope.max_pages + SPARE_URLS;
            self.foreign.extend(
                (has_room && self.listing.suggested.is_empty() && !self.scope.is_internal(&url)).then_some(url),
            );
            return ControlFlow::Continue(());
        }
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

    /// A preview or a local copy of a site has the sitemap of the real one. If all that is listed lies on one other
    /// site, its paths are tried on this one.
    fn adopt_foreign(&mut self, folders: &[&Url]) {
        let foreign = std::mem::take(&mut self.foreign);
        let (Some(here), Some(there)) = (folders.first(), foreign.first()) else { return };
        let is_on = |url: &Url, site: &Url| url.authority() == site.authority();
        let lists_this_site = !self.listing.suggested.is_empty() || self.listing.beside_folder > 0;
        if lists_this_site
            || !foreign.iter().all(|url| is_on(url, there))
            || !folders.iter().all(|url| is_on(url, here))
        {
            return;
        }
        self.web.control.notice(format!("The sitemap lists only {}; its paths are tried here", there.authority()));
        let moved = |url: &Url| format!("{}{}", &here[..Position::BeforePath], &url[Position::BeforePath..]);
        let _whole_or_not = foreign.iter().try_for_each(|url| self.add(&moved(url)));
    }

    fn fail(&mut self, file: &Url, failure: &Failure, guessed: bool) {
        let file = self.shown(file.as_str());
        let is_missed = !guessed || failure.kind.hides_page() && self.earlier.parts.contains(&file);
        if is_missed {
            self.listing.missing_parts.insert(file.clone());
        }
        // A file that was only guessed at may be refused in many ways, but an outage leaves open whether it is there.
        let is_outage = matches!(failure.kind, IssueType::Timeout | IssueType::RateLimited)
            || matches!(failure.cause, Cause::Status(500..));
        if is_missed || is_outage {
            self.listing.issues.push(Issue::new(IssueType::SitemapError, file, &failure.message));
        }
    }

    /// A URL in the form in which it may be stored.
    fn shown(&self, url: &str) -> String {
        if self.web.job.curate.remove_pii { pii::redact_url(url) } else { url.to_owned() }
    }
}
