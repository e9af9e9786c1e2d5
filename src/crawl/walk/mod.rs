//! The walk: takes URLs in frontier order, and makes each a page, an alias or an issue.

mod leftovers;

use std::collections::{BTreeMap, HashSet};

use url::Url;

use super::arrivals::Arrivals;
use super::control::Halt;
use super::frontier::{Entry, Tier};
use super::preparer::{Content, Prepared, Preparer, Ready};
use super::route::Route;
use super::scope::{Outside, unwanted_language};
use super::scout::Scout;
use super::shelf::Shelf;
use super::traps::Copies;
use crate::error::Result;
use crate::fetch::Failure;
use crate::identity;
use crate::input::Job;
use crate::record::{IssueType, StopReason};
use crate::state::{KnownPage, Outcome, Stamp, State};

/// Pages that are built ahead of their turn: enough to keep every core busy behind one large page.
const LOOKAHEAD: usize = 24;

/// So many URLs may give no page, and so many more for each page of the limit. An endless space of `noindex` pages or
/// of errors would never reach that limit.
const MOST_BARREN: usize = 5000;
const BARREN_FOR_A_PAGE: usize = 10;

/// What a walk has to say besides what it stored.
#[derive(Default)]
pub struct Walked {
    pub stop_reason: StopReason,
    /// Pages that were kept without the source confirming them.
    pub unconfirmed: usize,
    /// Pages that would have been removed, had they not been so many.
    pub spared: usize,
    pub outside: BTreeMap<Outside, (usize, Url)>,
}

pub struct Walk<'a, 'run> {
    job: &'a Job,
    state: &'a State,
    arrivals: &'a mut Arrivals<'run>,
    route: Route<'a>,
    preparer: Preparer,
    shelf: Shelf<'a>,
    copies: Copies,
    scout: Scout,
    known: Vec<KnownPage>,
    /// New URLs that found all the room reserved for known pages.
    set_aside: Vec<Entry>,
    /// The keys whose way ended in a failure that says nothing of whether their page is still there.
    hidden: HashSet<String>,
    /// How many URLs have been loaded and had their turn, the starts aside.
    turns: usize,
    /// Some links may have gone unseen, so not reaching a page proves nothing.
    has_blind_spots: bool,
    walked: Walked,
}

impl<'a, 'run> Walk<'a, 'run> {
    pub fn new(
        job: &'a Job,
        state: &'a State,
        number: u32,
        arrivals: &'a mut Arrivals<'run>,
        route: Route<'a>,
        preparer: Preparer,
    ) -> Result<Self> {
        let known = state.known_pages()?;
        let is_expected = |page: &&KnownPage| page.depth == 0 || route.admits(&page.url);
        let shelf = Shelf::new(job, state, number, known.iter().filter(is_expected).map(|page| page.key.as_str()));
        let (copies, scout, set_aside, hidden, walked) = Default::default();
        Ok(Self {
            job,
            state,
            arrivals,
            route,
            preparer,
            shelf,
            copies,
            scout,
            known,
            set_aside,
            hidden,
            turns: 0,
            has_blind_spots: false,
            walked,
        })
    }

    /// `seeds_are_partial` if some of what the site lists could not be read.
    pub fn run(mut self, seeds_are_partial: bool) -> Result<Walked, Halt> {
        self.drain()?;
        self.has_blind_spots |= seeds_are_partial
            || !self.set_aside.is_empty()
            || self.route.overflow.is_some()
            || self.route.frontier.waiting().len() > 0
            || self.route.refused.values().any(|(_, failure)| failure.kind == IssueType::DepthLimit);
        if self.has_blind_spots {
            self.queue_unreached();
            self.drain()?;
        }
        self.shelf.unreserve_all();
        for mut entry in std::mem::take(&mut self.set_aside) {
            entry.tier = Tier::SetAside;
            self.route.frontier.push(entry);
        }
        self.drain()?;

        let unvisited = self.list_unvisited()?;
        self.settle_leftovers(&unvisited)?;
        if let Some(url) = self.route.overflow.take() {
            let full =
                Failure::new(IssueType::PageLimit, "too many URLs were waiting, so it and others were not queued");
            self.report(&Entry::new(url.clone(), identity::key(&url), Tier::SetAside, 0), &full)?;
        }
        for (key, (url, failure)) in &self.route.refused {
            self.state.add_issue(key, &failure.at(url))?;
        }
        self.route.aliases().try_for_each(|alias| self.state.add_alias(&alias))?;
        Ok(Walked { outside: self.route.outside, ..self.walked })
    }

    /// Gives each waiting URL its turn, until there is none or the page limit is reached.
    fn drain(&mut self) -> Result<(), Halt> {
        let mut must_wait = false;
        while self.shelf.room() > 0 && self.route.frontier.waiting().len() > 0 {
            for target in self.arrivals.receive(must_wait)? {
                if self.route.will_need(&target) {
                    self.arrivals.want(&target)?;
                }
            }
            self.load_ahead()?;
            must_wait = !self.step()?;
            self.arrivals.progress.pages = self.shelf.len();
            self.arrivals.progress.queued = self.route.frontier.waiting().len().min(self.shelf.room());
        }
        Ok(())
    }

    fn load_ahead(&mut self) -> Result<()> {
        while self.arrivals.has_room()
            && let Some(entry) = self.route.frontier.lease(self.shelf.room()).cloned()
        {
            if self.shortcut(&entry)?.is_none() {
                self.arrivals.want(&entry.url)?;
            }
        }
        if let Some(first) = self.route.frontier.waiting().next() {
            self.scout.look_past(&first.url, self.shelf.free_room(), &self.route, self.arrivals, self.state)?;
        }
        let mut next = self.route.frontier.waiting().take(LOOKAHEAD.min(self.shelf.room()));
        next.try_for_each(|entry| self.preparer.start(&entry.url, &entry.key, self.arrivals, self.state))
    }

    /// What can be decided about `entry` without loading it.
    fn shortcut(&self, entry: &Entry) -> Result<Option<Shortcut>> {
        Ok(if let Some(twin) = self.route.twin_of(entry) {
            Some(Shortcut::Twin(twin.clone()))
        } else if let (false, Err(failure)) = (entry.is_start, self.copies.check(&entry.url)) {
            Some(Shortcut::Trap(failure))
        } else if let Some(failure) =
            self.exhaustion().filter(|_| !entry.is_start && !self.shelf.is_reserved(&entry.key))
        {
            Some(Shortcut::Trap(failure))
        } else {
            // A URL that was visited before and is no page needs no room, and may redirect to a known one.
            let is_new =
                !entry.is_start && !self.shelf.has_room_for(&entry.key) && self.state.visit(&entry.url)?.is_none();
            is_new.then_some(Shortcut::SetAside)
        })
    }

    /// Why no new URL is loaded any more, if that is so.
    fn exhaustion(&self) -> Option<Failure> {
        let most = MOST_BARREN + BARREN_FOR_A_PAGE * self.job.scope.max_pages;
        let message = || format!("{most} URLs before it gave no page; exclude them, or raise maxPages");
        (self.turns >= most + self.shelf.len()).then(|| Failure::new(IssueType::PageLimit, message()))
    }

    /// Deals with the first waiting URL, if it is ready.
    fn step(&mut self) -> Result<bool> {
        let Some(first) = self.route.frontier.waiting().next() else { return Ok(true) };
        let (shortcut, ready) = (self.shortcut(first)?, self.preparer.take(&first.url));
        if shortcut.is_none() && ready.is_none() {
            self.arrivals.want(&first.url)?;
            self.preparer.start(&first.url, &first.key, self.arrivals, self.state)?;
            return Ok(self.preparer.is_ready(&first.url));
        }
        let entry = self.route.frontier.pop().expect("there is a first entry");
        match (shortcut, ready) {
            (Some(Shortcut::Twin(twin)), _) => {
                self.shelf.unreserve(&entry.key);
                self.route.close_as_twin(&entry, twin);
            }
            (Some(Shortcut::Trap(failure)), _) => {
                self.has_blind_spots |= failure.kind == IssueType::PageLimit;
                self.route.frontier.close(&entry);
                self.skip(&entry, &failure)?;
            }
            (None, Some(ready)) => self.conclude(entry, ready)?,
            _ => self.set_aside.push(entry),
        }
        Ok(true)
    }

    fn conclude(&mut self, entry: Entry, (visit, prepared): Ready) -> Result<()> {
        self.turns += usize::from(!entry.is_start);
        match (visit.outcome, visit.stamp.zip(prepared)) {
            (Outcome::Redirect(target), _) => {
                if identity::key(&target) != entry.key {
                    self.shelf.unreserve(&entry.key);
                }
                self.route.redirect(&entry, target).or_else(|failure| self.skip(&entry, &failure))
            }
            (Outcome::Failed { failure, .. }, Some((stamp, prepared))) if failure.kind.hides_page() => {
                self.has_blind_spots = true;
                self.store(entry, stamp, prepared, Some(failure))
            }
            (Outcome::Failed { failure, chronic }, _) => {
                // A link that has been broken for a while hides nothing that we knew of.
                self.has_blind_spots |= failure.kind.hides_page() && !chronic || entry.is_start;
                self.route.frontier.release(&entry);
                self.skip(&entry, &failure)
            }
            (Outcome::Document, Some((stamp, prepared))) => self.store(entry, stamp, prepared, None),
            (Outcome::Document, None) => unreachable!("a document is stored with its stamp"),
        }
    }

    /// Stores a document as a page, unless a rule leaves it out. With `trouble`, it is the last good version.
    fn store(&mut self, entry: Entry, stamp: Stamp, prepared: Prepared, trouble: Option<Failure>) -> Result<()> {
        let unrendered = stamp.unrendered;
        let content = prepared.content.and_then(|content| self.check_language(content));
        if content.is_ok() && !self.shelf.has_room_for(&entry.key) {
            self.set_aside.push(entry);
            return Ok(());
        }
        self.route.follow(&entry, &prepared.links);
        let content = match content {
            Ok(content) => content,
            Err(failure) => {
                let failure =
                    trouble.or(unrendered.filter(|_| failure.kind == IssueType::EmptyPage)).unwrap_or(failure);
                return self.skip(&entry, &failure);
            }
        };
        let is_copy = self.shelf.place(&entry, content, &prepared.packed_links, stamp.fetched_at)?;
        self.copies.note(&entry.url, is_copy);
        self.route.note_page(&entry);
        let is_outdated = stamp.extracted_under != self.job.fingerprints.extract;
        let outdated = Failure::new(IssueType::NotStored, "it has no stored source to apply the new settings to");
        match trouble.or(is_outdated.then_some(outdated)) {
            Some(trouble) => self.report_kept(&entry, &trouble),
            None => unrendered.map_or(Ok(()), |failure| self.report(&entry, &failure)),
        }
    }

    fn check_language(&self, content: Content) -> Result<Content, Failure> {
        let (Content::New(crate::state::PageBody { facts, .. }) | Content::Stored(_, facts)) = &content;
        let reason = facts.language.as_ref().and_then(|language| unwanted_language(&self.job.scope, language));
        reason.map_or(Ok(content), |reason| Err(Failure::new(IssueType::Excluded, reason)))
    }

    fn skip(&mut self, entry: &Entry, failure: &Failure) -> Result<()> {
        if failure.kind.hides_page() {
            for url in entry.via.iter().chain([&entry.url]) {
                let key = identity::key(url);
                self.has_blind_spots |= self.state.page(&key)?.is_some();
                self.hidden.insert(key);
            }
        } else {
            self.shelf.unreserve(&entry.key);
        }
        self.report(entry, failure)
    }

    fn report_kept(&mut self, entry: &Entry, trouble: &Failure) -> Result<()> {
        self.walked.unconfirmed += 1;
        self.report(entry, &Failure::new(trouble.kind, format!("{trouble} (its last good version is kept)")))
    }

    fn report(&mut self, entry: &Entry, failure: &Failure) -> Result<()> {
        self.walked.stop_reason = match (failure.kind, self.walked.stop_reason) {
            (IssueType::TimeLimit, _) => StopReason::TimeLimit,
            (IssueType::PageLimit, StopReason::Completed) => StopReason::PageLimit,
            (_, reason) => reason,
        };
        self.arrivals.progress.issues += 1;
        let issue = match entry.via.first() {
            // A loop has no end to name, so it goes by the URL that was linked.
            Some(linked) if failure.kind == IssueType::RedirectLoop => failure.at(linked),
            Some(linked) => Failure::new(failure.kind, format!("{failure} (redirected from {linked})")).at(&entry.url),
            None => failure.at(&entry.url),
        };
        self.state.add_issue(&entry.key, &issue)
    }
}

enum Shortcut {
    Twin(Url),
    Trap(Failure),
    SetAside,
}
