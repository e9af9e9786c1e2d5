//! What becomes of each link and redirect: a place in the frontier, an alias, or a reason why not. No I/O.

use std::collections::{BTreeMap, HashMap, HashSet};

use tracing::info;
use url::Url;

use super::frontier::{Entry, Frontier, Tier};
use super::links::LinkResolver;
use crate::base::identity::digest;
use crate::base::{Failure, IssueType};
use crate::curate::pii;
use crate::extract::Link;
use crate::input::Job;
use crate::source::{Listing, Outside, Verdict};
use crate::state::{Alias, PageLink};

/// Bounds the memory that refused URLs take on a site with endless ones.
const MOST_REFUSALS: usize = 200_000;
/// The most URLs that may wait in the frontier, beyond those that the page limit has room for.
pub const MOST_SPARE_URLS: usize = 200_000;

/// Puts a `nofollow` link behind every other, whatever their families.
pub const NOFOLLOW_RANK: u8 = 100;

/// A page that a deferred URL leads to may be reached by a longer way first, and get that depth. Under a limit this low,
/// exact depths matter more than the order does.
const SHALLOW_DEPTH: u32 = 5;

/// How many URLs a page has added to the frontier, `nofollow` ones aside.
#[derive(Default)]
pub struct NewLinks {
    in_own_family: usize,
    others: usize,
}

impl NewLinks {
    pub fn lead_elsewhere(&self) -> bool {
        self.others > 0
    }

    /// Whether they also just continue a series, as a list's next page does. Filters branch instead.
    pub fn lead_elsewhere_or_on(&self) -> bool {
        self.others > 0 || self.in_own_family == 1
    }
}

/// Why a URL is not queued.
enum Refusal {
    /// It is in the scope, and gets an issue.
    Issue(Failure),
    Outside(Outside),
}

pub struct UrlTracker<'a> {
    pub frontier: Frontier,
    job: &'a Job,
    pub links: &'a LinkResolver,
    is_logged: bool,
    /// URLs that the scope has turned down, so that a menu's links are judged once.
    turned_down: HashSet<u128>,
    /// By key. A URL that is let in later, by a shorter way, leaves this.
    pub refused: BTreeMap<String, (Url, Failure)>,
    /// For each rule, how many URLs lie outside the scope by it, and the first of them.
    pub outside: BTreeMap<Outside, (usize, Url)>,
    /// The first URL that found the frontier full.
    pub overflow: Option<Url>,
    /// Each redirect and Markdown twin, in order.
    forwards: Vec<(Url, Url)>,
    leads_to: HashMap<Url, Url>,
    /// The stored pages by the identity that they would share with a twin, and whether each is Markdown.
    twins: HashMap<u128, (Url, bool)>,
}

impl<'a> UrlTracker<'a> {
    /// `is_logged` is false for a trial walk, whose decisions the real one repeats.
    pub fn new(job: &'a Job, links: &'a LinkResolver, starts: &[Url], listing: &Listing, is_logged: bool) -> Self {
        let mut tracker = Self {
            frontier: Frontier::default(),
            job,
            links,
            is_logged,
            turned_down: HashSet::new(),
            refused: BTreeMap::new(),
            outside: BTreeMap::new(),
            overflow: None,
            forwards: Vec::new(),
            leads_to: HashMap::new(),
            twins: HashMap::new(),
        };
        for url in starts {
            let mut entry = Entry::new(url.clone(), links.key(url), Tier::Linked, 0);
            entry.is_start = true;
            tracker.frontier.push(entry);
        }
        listing.items.iter().for_each(|item| tracker.offer(&item.url, &links.key(&item.url), "", Tier::Linked, 0));
        listing.suggested.iter().for_each(|url| tracker.offer(url, &links.key(url), "", Tier::Listed, 1));
        tracker
    }

    /// Closes `entry`, which gave a document, and queues its links. `is_page` unless the document is left out.
    pub fn follow(&mut self, entry: &Entry, links: &[PageLink], is_page: bool) -> NewLinks {
        self.frontier.close(entry);
        let (scope, mut new) = (&self.links.scope, NewLinks::default());
        let family = scope.family(&entry.url);
        for link in links {
            if !self.frontier.is_open(&link.url, &link.key) || self.turned_down.contains(&digest(link.url.as_str())) {
                continue;
            }
            let (was_claimed, links_family) = (self.frontier.is_claimed(&link.key), scope.family(&link.url));
            // A `nofollow` view of something that is no page itself, as a diff in a wiki's history is, leads to no page.
            if link.is_nofollow && links_family.is_some() && !is_page {
                continue;
            }
            let tier = match (links_family.as_ref().map_or(0, |family| family.rank), entry.tier) {
                (_, inherited) if self.job.scope.max_depth <= SHALLOW_DEPTH => inherited,
                (rank, _) if link.is_nofollow => Tier::Deferred(NOFOLLOW_RANK + rank),
                (0, Tier::Deferred(_)) => Tier::Listed,
                (0, inherited) => inherited,
                (rank, _) => Tier::Deferred(rank),
            };
            self.offer(&link.url, &link.key, &link.text, tier, entry.depth + 1);
            let is_other = links_family.is_none() || links_family != family;
            if !was_claimed && self.frontier.is_claimed(&link.key) && !link.is_nofollow {
                *if is_other { &mut new.others } else { &mut new.in_own_family } += 1;
            }
        }
        new
    }

    /// Those `links` of a page at `depth` that following it would add to the frontier, and not defer.
    pub fn new_links(&self, url: &Url, depth: u32, links: Vec<Link>) -> impl Iterator<Item = PageLink> {
        self.links.resolve(url, links).into_iter().filter(move |link| {
            let is_new = !self.frontier.is_claimed(&link.key) && !self.frontier.was_tried(&link.url);
            let is_deferred = link.is_nofollow || self.links.scope.family(&link.url).is_some();
            is_new && !is_deferred && depth < self.job.scope.max_depth && self.admit_link(&link.url, &link.text).is_ok()
        })
    }

    /// `text` is that of the link, if one led here.
    fn offer(&mut self, url: &Url, key: &str, text: &str, tier: Tier, depth: u32) {
        if !self.frontier.is_open(url, key) || self.turned_down.contains(&digest(url.as_str())) {
            return;
        }
        let is_full = self.frontier.waiting().len() >= self.job.scope.max_pages + MOST_SPARE_URLS;
        let refusal = match self.admit_link(url, text) {
            Ok(()) if is_full && !self.frontier.is_claimed(key) => {
                self.overflow.get_or_insert_with(|| url.clone());
                None
            }
            Ok(()) if depth <= self.job.scope.max_depth => {
                self.refused.remove(key);
                return self.frontier.push(Entry::new(url.clone(), key.to_owned(), tier, depth));
            }
            Ok(()) => {
                Some(Failure::new(IssueType::DepthLimit, format!("it is {depth} links from the start; raise maxDepth")))
            }
            Err(refusal) => {
                self.turned_down.insert(digest(url.as_str()));
                match refusal {
                    Refusal::Issue(failure) => Some(failure),
                    Refusal::Outside(rule) => return self.count_outside(rule, url),
                }
            }
        };
        if let Some(failure) = refusal.filter(|_| !self.frontier.is_claimed(key) && self.refused.len() < MOST_REFUSALS)
        {
            self.refused.entry(key.to_owned()).or_insert_with(|| (url.clone(), failure));
        }
    }

    fn count_outside(&mut self, rule: Outside, url: &Url) {
        if self.is_logged {
            info!(%url, reason = rule.describe(), "out of scope");
        }
        self.outside.entry(rule).or_insert_with(|| (0, url.clone())).0 += 1;
    }

    fn admit_link(&self, url: &Url, text: &str) -> Result<(), Refusal> {
        self.admit(url).and_then(|()| self.links.scope.check_link(url, text).map_err(Refusal::Issue))
    }

    fn admit(&self, url: &Url) -> Result<(), Refusal> {
        let scope = &self.links.scope;
        match scope.judge(url) {
            Verdict::Outside(rule) => Err(Refusal::Outside(rule)),
            Verdict::Excluded(reason) => Err(Refusal::Issue(Failure::new(IssueType::Excluded, reason))),
            Verdict::Inside if self.job.curate.remove_pii && pii::is_redacted_url(url.as_str()) => {
                let message = "its URL holds personal data, and removePII is set";
                Err(Refusal::Issue(Failure::new(IssueType::PiiInUrl, message)))
            }
            Verdict::Inside => scope.check(url).map_err(Refusal::Issue),
        }
    }

    pub fn admits(&self, url: &Url) -> bool {
        self.admit(&self.links.scope.normalize(url.clone())).is_ok()
    }

    /// Whether the target of a redirect will have to be loaded.
    pub fn will_need(&self, target: &Url) -> bool {
        self.admits(target) && self.frontier.is_open(target, &self.links.normalized_key(target))
    }

    /// Puts `target` in the place of `entry`, which redirects to it.
    pub fn redirect(&mut self, entry: &Entry, target: Url) -> Result<(), Failure> {
        self.frontier.pass(entry);
        if self.chain(&target).any(|url| *url == entry.url) {
            return Err(Failure::new(IssueType::RedirectLoop, format!("its redirects lead back to {target}")));
        }
        // A server may insist on another form of its URL than links are given, so only the key is normalized.
        let key = if entry.is_start { self.links.key(&target) } else { self.links.normalized_key(&target) };
        let next = entry.redirected(target.clone(), key)?;
        match self.admit(&self.links.scope.normalize(target.clone())) {
            // A start's redirects are always followed, and may have been already.
            _ if entry.is_start || self.frontier.is_claimed(&next.key) => {}
            Ok(()) => {}
            Err(Refusal::Issue(failure)) => {
                return Err(Failure::new(failure.kind, format!("it redirects to {target}: {failure}")));
            }
            Err(Refusal::Outside(_)) => {
                return Err(Failure::new(IssueType::RedirectOutOfScope, format!("it redirects to {target}")));
            }
        }
        self.refused.remove(&next.key);
        self.frontier.insert(next);
        self.add_forward(&entry.url, target);
        Ok(())
    }

    fn add_forward(&mut self, from: &Url, to: Url) {
        self.forwards.push((from.clone(), to.clone()));
        self.leads_to.insert(from.clone(), to);
    }

    /// `url`, and each URL that it is known to lead to. No loop is ever recorded, so this ends.
    fn chain<'u>(&'u self, url: &'u Url) -> impl Iterator<Item = &'u Url> {
        std::iter::successors(Some(url), |url| self.leads_to.get(*url))
    }

    /// Where `url` ends, by the redirects and twins of this walk.
    pub fn destination<'u>(&'u self, url: &'u Url) -> &'u Url {
        self.chain(url).last().unwrap_or(url)
    }

    /// Each URL that has led on to another in this walk.
    pub fn forwarded(&self) -> impl Iterator<Item = &Url> {
        self.leads_to.keys()
    }

    /// Whether some URLs were neither queued nor given an issue, for want of room.
    pub fn has_dropped_urls(&self) -> bool {
        self.overflow.is_some() || self.refused.len() >= MOST_REFUSALS
    }

    pub fn note_page(&mut self, entry: &Entry) {
        if let Some(twin) = self.links.scope.twin(&entry.url, &entry.key) {
            self.twins.entry(digest(twin.name)).or_insert_with(|| (entry.url.clone(), twin.is_markdown));
        }
    }

    /// The stored page that `entry` repeats, as Markdown for HTML or the other way round.
    pub fn twin_of(&self, entry: &Entry) -> Option<&Url> {
        let twin = self.links.scope.twin(&entry.url, &entry.key).filter(|_| !entry.is_start)?;
        self.twins
            .get(&digest(twin.name))
            .filter(|(_, is_markdown)| *is_markdown != twin.is_markdown)
            .map(|(url, _)| url)
    }

    pub fn close_as_twin(&mut self, entry: &Entry, twin: Url) {
        self.frontier.close(entry);
        self.add_forward(&entry.url, twin);
    }

    /// Each URL that ends at another identity than its own.
    pub fn aliases(&self) -> impl Iterator<Item = Alias> {
        let alias = |(from, to): &(Url, Url)| {
            let end = self.destination(to);
            Alias { url: from.to_string(), key: self.links.key(from), target_key: self.links.normalized_key(end) }
        };
        self.forwards.iter().map(alias).filter(|alias| alias.key != alias.target_key)
    }
}
