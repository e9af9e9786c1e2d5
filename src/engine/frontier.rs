//! The URLs that wait their turn, in the one order that makes a crawl repeatable.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::{HashMap, HashSet};
use url::Url;

use crate::base::Failure;
use crate::base::identity::digest;
use crate::base::redirects::RedirectChain;

/// Other spellings of a waiting page that are kept, in case the first one fails.
const MOST_SPARES: usize = 3;

/// Deferred URLs are loaded no further ahead than this, as their family may be cut off before their turn.
const MOST_DEFERRED_AHEAD: usize = 16;

/// How likely a URL is to be worth a visit. Earlier tiers are crawled first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Tier {
    Linked,
    Listed,
    /// It may be only another view of a page, or its link says `nofollow`. The higher the rank, the likelier that is.
    Deferred(u8),
    /// A page of the last run that nothing has led to.
    Remembered,
    /// It had to wait until the pages of the last run were checked.
    SetAside,
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub url: Url,
    pub key: String,
    pub tier: Tier,
    pub depth: u32,
    /// A start URL, or where one redirects to. No scope rule applies to it.
    pub is_start: bool,
    pub via: RedirectChain,
    spares: Vec<Url>,
    /// Breaks ties within a tier and depth.
    serial: u64,
}

impl Entry {
    pub fn new(url: Url, key: String, tier: Tier, depth: u32) -> Self {
        Self { url, key, tier, depth, is_start: false, via: RedirectChain::default(), spares: Vec::new(), serial: 0 }
    }

    /// The target of this entry's redirect, in this entry's place.
    pub fn redirected(&self, url: Url, key: String) -> Result<Self, Failure> {
        let mut via = self.via.clone();
        via.push(self.url.clone())?;
        Ok(Self { url, key, via, spares: Vec::new(), ..*self })
    }

    fn position(&self) -> Position {
        (self.tier, self.depth, self.serial, self.via.urls().len())
    }
}

type Position = (Tier, u32, u64, usize);

#[derive(Default)]
pub struct Frontier {
    queue: BTreeMap<Position, Entry>,
    /// The queued entries that have not been handed out for loading yet.
    unleased: BTreeSet<Position>,
    /// For each key, its place in the queue, or `None` once it is closed.
    claims: HashMap<u128, Option<Position>>,
    /// The exact URLs that have had their turn.
    tried: HashSet<u128>,
    serial: u64,
}

impl Frontier {
    /// Queues `entry` behind its tier and depth, unless its page is done or waits further ahead.
    pub fn push(&mut self, entry: Entry) {
        self.serial += 1;
        self.insert(Entry { serial: self.serial, ..entry });
    }

    /// As `push`, for an entry that has its place already.
    pub fn insert(&mut self, mut entry: Entry) {
        if !self.is_open(&entry.url, &entry.key) {
            return;
        }
        let claim = digest(&entry.key);
        if let Some(&Some(position)) = self.claims.get(&claim) {
            if position <= entry.position() {
                return self.queue.get_mut(&position).expect("claims match the queue").add_spare(entry.url);
            }
            self.unleased.remove(&position);
            let overtaken = self.queue.remove(&position).expect("claims match the queue");
            overtaken.spares.into_iter().chain([overtaken.url]).for_each(|url| entry.add_spare(url));
        }
        self.claims.insert(claim, Some(entry.position()));
        self.unleased.insert(entry.position());
        self.queue.insert(entry.position(), entry);
    }

    /// Whether there is still something to learn from this URL.
    pub fn is_open(&self, url: &Url, key: &str) -> bool {
        !self.is_closed(key) && !self.was_tried(url)
    }

    /// Whether the page with this key has been dealt with, in every spelling.
    pub fn is_closed(&self, key: &str) -> bool {
        self.claims.get(&digest(key)) == Some(&None)
    }

    pub fn is_claimed(&self, key: &str) -> bool {
        self.claims.contains_key(&digest(key))
    }

    /// The depth of the entry that is queued under `key`, if there is one.
    pub fn depth_of(&self, key: &str) -> Option<u32> {
        self.claims.get(&digest(key))?.map(|(_, depth, ..)| depth)
    }

    pub fn was_tried(&self, url: &Url) -> bool {
        self.tried.contains(&digest(url.as_str()))
    }

    pub fn waiting(&self) -> impl ExactSizeIterator<Item = &Entry> {
        self.queue.values()
    }

    /// The next entry to load ahead of its turn, while fewer than `limit` are out.
    pub fn lease(&mut self, limit: usize) -> Option<&Entry> {
        let is_deferred = matches!(self.unleased.first()?, (Tier::Deferred(_), ..));
        let limit = if is_deferred { limit.min(MOST_DEFERRED_AHEAD) } else { limit };
        let is_within = self.queue.len() - self.unleased.len() < limit;
        self.queue.get(&is_within.then(|| self.unleased.pop_first())??)
    }

    /// Takes the first entry, which is then neither waiting nor done.
    pub fn pop(&mut self) -> Option<Entry> {
        let (position, entry) = self.queue.pop_first()?;
        self.unleased.remove(&position);
        self.claims.remove(&digest(&entry.key));
        Some(entry)
    }

    /// The entry's page is dealt with, in every spelling.
    pub fn close(&mut self, entry: &Entry) {
        self.tried.insert(digest(entry.url.as_str()));
        self.claims.insert(digest(&entry.key), None);
    }

    /// The entry's URL gave no page, but another spelling still may. The next one takes its place.
    pub fn release(&mut self, entry: &Entry) {
        self.tried.insert(digest(entry.url.as_str()));
        for url in entry.spares.iter().cloned() {
            self.insert(Entry {
                url,
                key: entry.key.clone(),
                is_start: false,
                via: entry.via.clone(),
                spares: Vec::new(),
                ..*entry
            });
        }
    }

    /// The entry's URL only led elsewhere. Its other spellings are taken to do the same.
    pub fn pass(&mut self, entry: &Entry) {
        self.tried.insert(digest(entry.url.as_str()));
    }
}

impl Entry {
    fn add_spare(&mut self, url: Url) {
        if url != self.url && !self.spares.contains(&url) && self.spares.len() < MOST_SPARES {
            self.spares.push(url);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn entry(path: &str, tier: Tier, depth: u32) -> Entry {
        let url = Url::parse(&format!("http://s{path}")).unwrap();
        Entry::new(url.clone(), crate::base::identity::key(&url), tier, depth)
    }

    fn paths(frontier: &Frontier) -> Vec<&str> {
        frontier.waiting().map(|entry| entry.url.path()).collect()
    }

    #[test]
    fn a_link_brings_a_listed_url_forward() {
        let mut frontier = Frontier::default();
        frontier.push(entry("/x", Tier::Listed, 1));
        frontier.push(entry("/y", Tier::Listed, 1));
        frontier.push(entry("/deep", Tier::Linked, 3));
        frontier.push(entry("/y", Tier::Linked, 2));
        assert_eq!(paths(&frontier), ["/y", "/deep", "/x"]);
    }

    #[test]
    fn another_spelling_is_tried_only_if_the_first_fails() {
        let mut frontier = Frontier::default();
        ["/a", "/b", "/a/", "/a/index.html"].iter().for_each(|path| frontier.push(entry(path, Tier::Linked, 1)));
        let first = frontier.pop().unwrap();
        frontier.release(&first);
        assert_eq!(paths(&frontier), ["/a/", "/b"]);
        let second = frontier.pop().unwrap();
        frontier.close(&second);
        frontier.push(entry("/a/index.html", Tier::Linked, 2));
        assert_eq!(paths(&frontier), ["/b"]);
    }
}
