//! Cuts off a family of URLs, such as one list's filters, that keeps giving nothing new.

use std::collections::{BTreeMap, HashMap, HashSet};

use url::Url;

use super::frontier::{Entry, Tier};
use super::tracker::{NOFOLLOW_RANK, UrlTracker};
use crate::base::Failure;
use crate::source::Family;

/// When this many URLs in a row have given nothing new, what sets them apart does not matter.
const MOST_FRUITLESS: usize = 10;

#[derive(Default)]
pub struct Families {
    /// By name, how many URLs in a row gave nothing new.
    fruitless: HashMap<String, usize>,
    /// By kind, the different queries that have had their turn. Many pages' `?page=1` say nothing of `?page=2`.
    /// `None` once any has given something, since a parameter that matters
    /// on one page may matter on any.
    kinds: HashMap<String, Option<HashSet<String>>>,
    /// By name or kind, the first URL that was left out, its key, and how many were.
    cut_off: BTreeMap<String, (Url, String, usize)>,
}

impl Families {
    pub fn note(&mut self, entry: &Entry, tracker: &UrlTracker<'_>, is_fruitful: bool) {
        let Some(family) = family_of(entry, tracker) else { return };
        let count = self.fruitless.entry(family.name).or_default();
        *count = if is_fruitful { 0 } else { *count + 1 };
        match self.kinds.entry(family.kind).or_insert(Some(HashSet::new())) {
            Some(tried) if !is_fruitful => _ = tried.insert(entry.url.query().unwrap_or_default().to_owned()),
            tried => *tried = None,
        }
    }

    /// Broken links among ordinary ones say nothing of the rest, so a failure counts only behind a `nofollow` link.
    pub fn note_failure(&mut self, entry: &Entry, tracker: &UrlTracker<'_>) {
        if entry.tier >= Tier::Deferred(NOFOLLOW_RANK) {
            self.note(entry, tracker, false);
        }
    }

    /// The name or kind by which `entry` is cut off, if it is.
    pub fn refusal(&self, entry: &Entry, tracker: &UrlTracker<'_>) -> Option<String> {
        let family = family_of(entry, tracker)?;
        if self.fruitless.get(&family.name).is_some_and(|&count| count >= MOST_FRUITLESS) {
            return Some(family.name);
        }
        // Other pages are weaker evidence than this one's own URLs.
        (self.kinds.get(&family.kind)?.as_ref()?.len() >= 2 * MOST_FRUITLESS).then_some(family.kind)
    }

    pub fn leave_out(&mut self, group: String, url: &Url, key: &str) {
        self.cut_off.entry(group).or_insert_with(|| (url.clone(), key.to_owned(), 0)).2 += 1;
    }

    /// One failure for each group that was cut off, with the first URL that it lost and that URL's key.
    pub fn failures(&self) -> impl Iterator<Item = (&Url, &str, Failure)> {
        self.cut_off.iter().map(|(group, (url, key, count))| {
            let reason =
                format!("URLs like {group} kept giving nothing new, so {count} more were left out, this one first");
            (url, key.as_str(), Failure::of_trap(&reason))
        })
    }
}

/// A URL that a sitemap lists is one that the site vouches for, so it counts as part of no family.
fn family_of(entry: &Entry, tracker: &UrlTracker<'_>) -> Option<Family> {
    (matches!(entry.tier, Tier::Linked | Tier::Deferred(_)) && entry.depth > 0)
        .then(|| tracker.links.scope.family(&entry.url))?
}
