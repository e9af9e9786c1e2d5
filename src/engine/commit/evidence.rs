//! The removal policy: which of the last run's pages may go, of those that a walk did not make final.
//!
//! A page goes on its own evidence: it is not found, the input or the site excludes it, or it now leads to another page.
//! It also goes when everything that led to it was read and no longer does. That is found from the other side: starting
//! at each URL that the walk reached and could not read, follow the links and redirects that it had when it was last
//! read. Whatever that reaches is in doubt, and a page in doubt is fetched by its own URL and kept.

use std::collections::HashSet;

use url::Url;

use crate::base::identity::digest;
use crate::base::{IssueType, Result};
use crate::engine::frontier::Entry;
use crate::engine::tracker::UrlTracker;
use crate::state::{KnownPage, Outcome, State, blob};

pub struct Evidence {
    /// URLs that were reached and not read, and those that only they are known to lead to.
    unread: HashSet<Url>,
    unread_keys: HashSet<u128>,
    /// Those whose last known links have yet to be followed.
    unexplored: Vec<Url>,
    /// URLs that gave a clear answer which is no page, and the keys for which that holds in every spelling.
    refuted_urls: HashSet<u128>,
    refuted_keys: HashSet<u128>,
    /// Some URLs are unread that cannot be named, so every page is in doubt.
    doubts_all: bool,
    /// With `allowMassRemoval`, a page that has turned into something unreadable may go.
    accepts_unsupported: bool,
}

/// What is to become of a known page.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    Keep,
    /// With the evidence, for the log.
    Remove(&'static str),
}

impl Evidence {
    /// `unlisted` is what an earlier listing held and this one could not confirm.
    pub fn new(unlisted: Vec<Url>, doubts_all: bool, accepts_unsupported: bool) -> Self {
        let (unread, unread_keys, refuted_urls, refuted_keys) = Default::default();
        Self { unread, unread_keys, unexplored: unlisted, refuted_urls, refuted_keys, doubts_all, accepts_unsupported }
    }

    /// Takes note of an issue of this `kind`, after the frontier has dealt with its `entry`.
    pub fn note(&mut self, entry: &Entry, kind: IssueType, tracker: &UrlTracker<'_>) {
        if self.is_conclusive(kind) {
            self.refuted_urls.insert(digest(entry.url.as_str()));
            self.refuted_keys.extend(tracker.frontier.is_closed(&entry.key).then(|| digest(&entry.key)));
        }
        // A start that is not found is more likely a wrong deployment than the end of all that it led to.
        if !self.is_conclusive(kind) || entry.is_start && !tracker.frontier.is_closed(&entry.key) {
            self.mark_unread(&entry.url, &entry.key);
        }
    }

    /// Whether such an issue shows that there is no page, rather than that none could be had.
    pub fn is_conclusive(&self, kind: IssueType) -> bool {
        match kind {
            IssueType::CrawlTrap | IssueType::PageLimit | IssueType::DepthLimit => false,
            IssueType::UnsupportedContent => self.accepts_unsupported,
            _ => !kind.hides_page(),
        }
    }

    pub fn mark_unread(&mut self, url: &Url, key: &str) {
        if self.unread.insert(url.clone()) {
            self.unread_keys.insert(digest(key));
            self.unexplored.push(url.clone());
        }
    }

    /// Works out all that is in doubt, from what the walk has come to so far.
    pub fn explore(&mut self, tracker: &UrlTracker<'_>, state: &State) -> Result<()> {
        self.doubts_all |= tracker.has_dropped_urls();
        let refused = tracker.refused.iter().filter(|(_, (_, failure))| !self.is_conclusive(failure.kind));
        let refused: Vec<_> = refused.map(|(key, (url, _))| (url, key)).collect();
        for (url, key) in refused.into_iter().chain(tracker.frontier.waiting().map(|entry| (&entry.url, &entry.key))) {
            self.mark_unread(url, key);
        }
        // A redirect to a URL that could not be read may stand in for anything, however many share that URL.
        for url in tracker.forwarded() {
            if self.unread.contains(tracker.destination(url)) {
                self.mark_unread(url, &tracker.links.key(url));
            }
        }
        while let Some(url) = self.unexplored.pop() {
            if !self.unread.contains(&url) {
                self.reach(url, tracker);
                continue;
            }
            for next in last_known_leads(&url, tracker, state)? {
                self.reach(next, tracker);
            }
        }
        Ok(())
    }

    fn reach(&mut self, url: Url, tracker: &UrlTracker<'_>) {
        let key = tracker.links.key(&url);
        if tracker.frontier.is_open(&url, &key) && tracker.admits(&url) {
            self.mark_unread(&url, &key);
        }
    }

    pub fn unread(&self) -> impl Iterator<Item = &Url> {
        self.unread.iter()
    }

    /// For a known page that has not been made final. `is_final` tells that of a key.
    pub fn verdict(&self, page: &KnownPage, tracker: &UrlTracker<'_>, is_final: impl Fn(&str) -> bool) -> Verdict {
        let end = tracker.destination(&page.url);
        let end_key = if *end == page.url { page.key.clone() } else { tracker.links.normalized_key(end) };
        if self.refuted_urls.contains(&digest(end.as_str())) || self.refuted_keys.contains(&digest(&end_key)) {
            Verdict::Remove("its own URL gives no page")
        } else if self.unread.contains(&page.url) || self.unread_keys.contains(&digest(&page.key)) {
            Verdict::Keep
        } else if is_final(&end_key) {
            Verdict::Remove("it leads to another page")
        } else if !tracker.admits(&page.url) {
            Verdict::Remove("it is no longer in the scope")
        } else if self.doubts_all || *end != page.url {
            Verdict::Keep
        } else {
            Verdict::Remove("all that led to it was read, and no longer does")
        }
    }
}

/// The links of the last good document of `url`, and where it redirects or last did.
fn last_known_leads(url: &Url, tracker: &UrlTracker<'_>, state: &State) -> Result<Vec<Url>> {
    let Some(visit) = state.visit(url)? else { return Ok(Vec::new()) };
    let mut leads = Vec::from_iter(state.confirmed_redirect(url)?);
    if let Outcome::Redirect(target) = visit.outcome {
        leads.push(target);
    }
    if visit.info.is_some() {
        let links = tracker.links.resolve(url, blob::unpack(&state.document_links(url)?)?);
        leads.extend(links.into_iter().map(|link| link.url));
    }
    Ok(leads)
}
