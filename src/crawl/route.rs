//! What becomes of each link and redirect: a place in the frontier, an alias, or a reason why not. No I/O.

use std::collections::{BTreeMap, HashMap, HashSet};

use url::Url;

use super::frontier::{Entry, Frontier, Tier, digest};
use super::scope::{Outside, Scope, Verdict};
use super::traps;
use crate::curate::pii;
use crate::discover::llms::is_llms_file;
use crate::extract::Link;
use crate::fetch::{Failure, MAX_REDIRECTS};
use crate::identity;
use crate::input::Job;
use crate::record::{EdgeType, IssueType};
use crate::state::{Alias, PageLink};

/// Bounds the memory that refused URLs take on a site with endless ones.
const MOST_REFUSALS: usize = 200_000;
/// The same for those that wait, beyond what the page limit has room for.
const MOST_SPARE_URLS: usize = 200_000;

/// The links of the page at `url`, one for each identity.
pub fn resolve_links(scope: &Scope, url: &Url, links: Vec<Link>) -> Vec<PageLink> {
    let mut resolved: Vec<PageLink> = Vec::with_capacity(links.len());
    let mut seen = HashMap::from([(digest(&identity::key(&scope.adopt(url.clone()))), None)]);
    for Link { url: target, text } in links {
        let target = Url::parse(&target).ok().filter(|target| target.scheme() != "file" || url.scheme() == "file");
        let Some(url) = target.map(|target| scope.adopt(target)) else { continue };
        let key = identity::key(&url);
        match *seen.entry(digest(&key)).or_insert(Some(resolved.len())) {
            Some(at) if at == resolved.len() => {
                let kind = if scope.is_internal(&url) { EdgeType::Internal } else { EdgeType::External };
                resolved.push(PageLink { url, key, kind, text });
            }
            Some(at) if resolved[at].text.is_empty() => resolved[at].text = text,
            _ => {}
        }
    }
    resolved
}

pub struct Route<'a> {
    pub frontier: Frontier,
    job: &'a Job,
    scope: &'a Scope,
    /// URLs that the scope has turned down, so that a menu's links are judged once.
    turned_down: HashSet<u128>,
    /// By key. A URL that is let in later, by a shorter way, leaves this.
    pub refused: BTreeMap<String, (Url, Failure)>,
    /// For each rule, how many URLs lie outside the scope by it, and the first of them.
    pub outside: BTreeMap<Outside, (usize, Url)>,
    /// The first URL that found the frontier full.
    pub overflow: Option<Url>,
    /// Each redirect and Markdown twin, in order.
    detours: Vec<(Url, Url)>,
    leads_to: HashMap<Url, Url>,
    /// The stored pages by the identity that they would share with a twin.
    twins: HashMap<u128, Url>,
}

impl<'a> Route<'a> {
    /// A route that begins at `starts`. `documents` lie in a start folder, and `listed` come from sitemaps.
    pub fn new(job: &'a Job, scope: &'a Scope, starts: &[Url], documents: &[Url], listed: &[Url]) -> Self {
        let mut route = Self {
            frontier: Frontier::default(),
            job,
            scope,
            turned_down: HashSet::new(),
            refused: BTreeMap::new(),
            outside: BTreeMap::new(),
            overflow: None,
            detours: Vec::new(),
            leads_to: HashMap::new(),
            twins: HashMap::new(),
        };
        for url in starts {
            let mut entry = Entry::new(url.clone(), identity::key(url), Tier::Linked, 0);
            entry.is_start = true;
            route.frontier.push(entry);
        }
        documents.iter().for_each(|url| route.offer(url, &identity::key(url), Tier::Linked, 0));
        listed.iter().for_each(|url| route.offer(url, &identity::key(url), Tier::Listed, 1));
        route
    }

    /// Closes `entry`, which gave a document, and queues its links.
    pub fn follow(&mut self, entry: &Entry, links: &[PageLink]) {
        self.frontier.close(entry);
        links.iter().for_each(|link| self.offer(&link.url, &link.key, entry.tier, entry.depth + 1));
    }

    /// Those `links` of a page at `depth` that following it would add to the frontier.
    pub fn new_links(&self, url: &Url, depth: u32, links: Vec<Link>) -> impl Iterator<Item = PageLink> {
        resolve_links(self.scope, url, links).into_iter().filter(move |link| {
            let is_new = !self.frontier.is_claimed(&link.key) && !self.frontier.was_tried(&link.url);
            is_new && depth < self.job.scope.max_depth && self.admit(&link.url).is_ok()
        })
    }

    fn offer(&mut self, url: &Url, key: &str, tier: Tier, depth: u32) {
        if !self.frontier.is_open(url, key) || self.turned_down.contains(&digest(url.as_str())) {
            return;
        }
        let is_full = self.frontier.waiting().len() >= self.job.scope.max_pages + MOST_SPARE_URLS;
        let refusal = match self.admit(url) {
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
                refusal.map_or_else(|rule| self.count_outside(rule, url), Some)
            }
        };
        if let Some(failure) = refusal.filter(|_| !self.frontier.is_claimed(key) && self.refused.len() < MOST_REFUSALS)
        {
            self.refused.entry(key.to_owned()).or_insert_with(|| (url.clone(), failure));
        }
    }

    fn count_outside(&mut self, rule: Outside, url: &Url) -> Option<Failure> {
        self.outside.entry(rule).or_insert_with(|| (0, url.clone())).0 += 1;
        None
    }

    /// A refusal is a failure if the URL is in the scope, and otherwise the rule by which it is not.
    fn admit(&self, url: &Url) -> Result<(), Result<Failure, Outside>> {
        let failure = match self.scope.judge(url) {
            Verdict::Outside(rule) => return Err(Err(rule)),
            Verdict::Excluded(reason) => Failure::new(IssueType::Excluded, reason),
            _ if self.job.curate.remove_pii && pii::is_redacted_url(url.as_str()) => {
                Failure::new(IssueType::PiiInUrl, "its URL holds personal data, and removePII is set")
            }
            _ if is_llms_file(url) => Failure::new(IssueType::Excluded, "llms.txt files repeat the site's pages"),
            Verdict::Inside => return traps::check_shape(url).map_err(Ok),
        };
        Err(Ok(failure))
    }

    pub fn admits(&self, url: &Url) -> bool {
        self.admit(&self.scope.adopt(url.clone())).is_ok()
    }

    /// Whether the target of a redirect will have to be loaded.
    pub fn will_need(&self, target: &Url) -> bool {
        self.admits(target) && self.frontier.is_open(target, &self.key_of(target))
    }

    /// A server may insist on a form of its URL other than the one that links are given, so only the key is adopted.
    fn key_of(&self, target: &Url) -> String {
        identity::key(&self.scope.adopt(target.clone()))
    }

    /// Puts `target` in the place of `entry`, which redirects to it.
    pub fn redirect(&mut self, entry: &Entry, target: Url) -> Result<(), Failure> {
        self.frontier.pass(entry);
        if self.chain(&target).any(|url| *url == entry.url) {
            return Err(Failure::new(IssueType::RedirectLoop, format!("its redirects lead back to {target}")));
        }
        if entry.via.len() >= MAX_REDIRECTS {
            return Err(Failure::new(IssueType::RedirectLoop, format!("more than {MAX_REDIRECTS} redirects")));
        }
        match self.admit(&self.scope.adopt(target.clone())) {
            // A start's redirects are always followed, and may have been already.
            _ if entry.is_start || self.frontier.is_claimed(&self.key_of(&target)) => {}
            Ok(()) => {}
            Err(Ok(Failure { kind, message })) => {
                return Err(Failure::new(kind, format!("it redirects to {target}: {message}")));
            }
            Err(Err(_)) => {
                return Err(Failure::new(IssueType::RedirectOutOfScope, format!("it redirects to {target}")));
            }
        }
        let key = if entry.is_start { identity::key(&target) } else { self.key_of(&target) };
        self.refused.remove(&key);
        self.frontier.insert(entry.redirected(target.clone(), key));
        self.add_detour(&entry.url, target);
        Ok(())
    }

    fn add_detour(&mut self, from: &Url, to: Url) {
        self.detours.push((from.clone(), to.clone()));
        self.leads_to.insert(from.clone(), to);
    }

    /// `url`, and each URL that it is known to lead to. No loop is ever recorded, so this ends.
    fn chain<'u>(&'u self, url: &'u Url) -> impl Iterator<Item = &'u Url> {
        std::iter::successors(Some(url), |url| self.leads_to.get(*url))
    }

    pub fn note_page(&mut self, entry: &Entry) {
        self.twins.entry(digest(identity::twin_key(&entry.key))).or_insert_with(|| entry.url.clone());
    }

    /// The stored page that `entry` repeats, as Markdown for HTML or the other way round.
    pub fn twin_of(&self, entry: &Entry) -> Option<&Url> {
        let is_markdown = |url: &Url| url.path().ends_with(".md");
        let twin = self.twins.get(&digest(identity::twin_key(&entry.key)))?;
        (entry.url.scheme() != "file" && !entry.is_start && is_markdown(twin) != is_markdown(&entry.url))
            .then_some(twin)
    }

    pub fn close_as_twin(&mut self, entry: &Entry, twin: Url) {
        self.frontier.close(entry);
        self.add_detour(&entry.url, twin);
    }

    /// Each URL that ends at another identity than its own.
    pub fn aliases(&self) -> impl Iterator<Item = Alias> {
        let alias = |(from, to): &(Url, Url)| {
            let end = self.chain(to).last().unwrap_or(to);
            Alias { url: from.to_string(), key: identity::key(from), target_key: self.key_of(end) }
        };
        self.detours.iter().map(alias).filter(|alias| alias.key != alias.target_key)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::crawl::roots::Root;
    use crate::input::{Environment, Input};

    #[test]
    fn the_frontier_takes_no_more_than_the_page_limit_and_its_spare() {
        let start = Url::parse("http://site.example/").unwrap();
        let mut input = Input::default();
        input.set("startUrls", start.as_str()).set("maxPages", 2);
        let job = Job::new(&input, &Environment::default()).unwrap();
        let scope =
            Scope::new(&[Root { start: start.clone(), landing: start.clone(), folder: start.clone() }], &job.scope);
        let urls: Vec<Url> = (0..MOST_SPARE_URLS + 5).map(|number| start.join(&number.to_string()).unwrap()).collect();
        let route = Route::new(&job, &scope, &[], &urls, &[]);
        assert_eq!(route.frontier.waiting().len(), MOST_SPARE_URLS + 2);
        assert_eq!(route.overflow.as_ref(), Some(&urls[MOST_SPARE_URLS + 2]));
    }
}
