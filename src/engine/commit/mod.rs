//! The main walk, which makes each URL a page, an alias or an issue.

mod evidence;
mod removal;

use std::collections::{BTreeMap, HashSet};

use tracing::info;
use url::Url;

pub use self::evidence::Evidence;
use super::builder::{Builder, Content, Prepared, Ready};
use super::committer::Committer;
use super::families::Families;
use super::frontier::{Entry, Tier};
use super::loader::cut_short;
use super::review::diverted_to_notice;
use super::walk::{Visitor, Walk, drain};
use crate::base::mass_removal::Loss;
use crate::base::{Failure, Halt, Result};
use crate::input::Job;
use crate::record::{Issue, IssueType, StopReason};
use crate::source::{Outside, unwanted_language};
use crate::state::{BuiltPage, DocumentInfo, KnownPage, Outcome, State};

/// Pages that are built ahead of their turn: enough to keep every core busy behind one large page.
const LOOKAHEAD: usize = 24;

/// So many URLs may give no page, and so many more for each page of the limit. An endless space of `noindex` pages or
/// of errors would never reach that limit.
const MOST_PAGELESS_URLS: usize = 5000;
const PAGELESS_URLS_A_PAGE: usize = 10;

/// The pages that show whether a folder holds what it links to.
const OPENING_PAGES: usize = 10;

/// What a walk has to say besides what it stored.
#[derive(Default)]
pub struct WalkResult {
    pub stop_reason: StopReason,
    /// Pages that were made final, also by a walk that was interrupted.
    pub pages: usize,
    /// Pages that were kept without the source confirming them.
    pub unconfirmed: usize,
    /// Pages that would have been removed, had they not been so many.
    pub spared: usize,
    /// Whether the time ran out on something that the next run should carry on with.
    pub has_work_left: bool,
    /// Pages whose scripts may add to them, and for which there was no browser.
    pub may_need_browser: usize,
    /// For each rule, how many linked URLs lie outside the scope by it, and the first of them.
    pub outside: BTreeMap<Outside, (usize, Url)>,
    /// Whether the first pages link to more URLs outside the start folders than inside.
    pub leads_mostly_outside: bool,
    /// How many URLs the source lists outside the start folders.
    pub listed_outside: usize,
}

pub struct CommitWalk<'a, 'run> {
    job: &'a Job,
    walk: Walk<'a, 'run>,
    builder: Builder,
    committer: Committer<'a>,
    families: Families,
    /// The pages of the last exports.
    known: &'a [KnownPage],
    /// Those of them that have been queued by their own URL, by index.
    requeued: HashSet<usize>,
    /// New URLs that found all the room reserved for known pages.
    set_aside: Vec<Entry>,
    evidence: Evidence,
    /// The text that known pages have lost while they stay. It counts towards a mass removal.
    shrinkage: Loss,
    /// How many URLs have been loaded and had their turn, the starts aside.
    turns: usize,
    result: WalkResult,
}

/// What a walk is measured against.
pub struct Baseline<'a> {
    pub known: &'a [KnownPage],
    pub evidence: Evidence,
    pub shrinkage: Loss,
}

impl<'a, 'run> CommitWalk<'a, 'run> {
    /// The pages are stored as those of the walk with this `number`.
    pub fn new(job: &'a Job, walk: Walk<'a, 'run>, number: u32, builder: Builder, baseline: Baseline<'a>) -> Self {
        let Baseline { known, evidence, shrinkage } = baseline;
        let is_expected = |page: &&KnownPage| page.depth == 0 || walk.tracker.admits(&page.url);
        let expected = known.iter().filter(is_expected).map(|page| page.key.as_str());
        let committer = Committer::new(job, walk.state, number, expected);
        let (families, requeued, set_aside, result) = Default::default();
        Self {
            job,
            walk,
            builder,
            committer,
            families,
            known,
            requeued,
            set_aside,
            evidence,
            shrinkage,
            turns: 0,
            result,
        }
    }

    pub fn run(mut self) -> Result<WalkResult, Halt> {
        drain(&mut self)?;
        while !self.known.is_empty() && self.queue_doubted()? {
            drain(&mut self)?;
        }
        self.committer.unreserve_all();
        for mut entry in std::mem::take(&mut self.set_aside) {
            entry.tier = Tier::SetAside;
            self.walk.tracker.frontier.push(entry);
        }
        drain(&mut self)?;

        let unvisited = self.list_unvisited()?;
        self.remove_or_keep(&unvisited)?;
        self.walk.state.confirm_all_but(self.evidence.unread())?;
        if let Some(url) = self.walk.tracker.overflow.take() {
            let full =
                Failure::new(IssueType::PageLimit, "too many URLs were waiting, so it and others were not queued");
            self.report(&Entry::new(url.clone(), self.walk.tracker.links.key(&url), Tier::SetAside, 0), &full)?;
        }
        for (url, key, failure) in self.families.failures() {
            add_issue(self.walk.state, key, &failure.at(url))?;
        }
        for (key, (url, failure)) in &self.walk.tracker.refused {
            add_issue(self.walk.state, key, &failure.at(url))?;
        }
        self.walk.tracker.aliases().try_for_each(|alias| self.walk.state.add_alias(&alias))?;
        Ok(WalkResult { outside: self.walk.tracker.outside, ..self.result })
    }

    /// What can be decided about `entry` without loading it.
    fn shortcut(&self, entry: &Entry) -> Result<Option<Shortcut>> {
        if let Some(twin) = self.walk.tracker.twin_of(entry) {
            return Ok(Some(Shortcut::Twin(twin.clone())));
        }
        // No trap rule and no limit stands between a start or a known page and its own answer.
        if entry.is_start || self.committer.is_reserved(&entry.key) {
            return Ok(None);
        }
        if let Some(group) = self.families.refusal(entry, &self.walk.tracker) {
            return Ok(Some(Shortcut::CutOff(group)));
        }
        if let Some(failure) = self.pageless_limit() {
            return Ok(Some(Shortcut::Trap(failure)));
        }
        // A URL that was visited before and is no page needs no room, and may redirect to a known one.
        let must_wait = !self.committer.has_room_for(&entry.key) && self.walk.state.visit(&entry.url)?.is_none();
        Ok(must_wait.then_some(Shortcut::SetAside))
    }

    /// The failure that new URLs get once too many URLs have given no page, or `None` before that.
    fn pageless_limit(&self) -> Option<Failure> {
        let most = MOST_PAGELESS_URLS + PAGELESS_URLS_A_PAGE * self.job.scope.max_pages;
        let message = || format!("{most} URLs before it gave no page; exclude them, or raise maxPages");
        (self.turns >= most + self.committer.len()).then(|| Failure::new(IssueType::PageLimit, message()))
    }

    /// Deals with the first waiting URL, if it is ready.
    fn commit_first(&mut self) -> Result<bool> {
        let Some(first) = self.walk.tracker.frontier.waiting().next() else { return Ok(true) };
        let (shortcut, ready) = (self.shortcut(first)?, self.builder.take(&first.url));
        if shortcut.is_none() && ready.is_none() {
            self.walk.scheduler.want(&first.url)?;
            self.builder.start(&first.url, &first.key, self.walk.scheduler, self.walk.state)?;
            return Ok(self.builder.is_ready(&first.url));
        }
        let entry = self.walk.tracker.frontier.pop().expect("there is a first entry");
        match (shortcut, ready) {
            (Some(Shortcut::Twin(twin)), _) => {
                self.committer.unreserve(&entry.key);
                info!(url = %entry.url, of = %twin, "is a twin");
                self.walk.tracker.close_as_twin(&entry, twin);
            }
            (Some(Shortcut::CutOff(group)), _) => {
                info!(url = %entry.url, like = group, "left out, as URLs like it give nothing new");
                self.walk.tracker.frontier.close(&entry);
                self.evidence.note(&entry, IssueType::CrawlTrap, &self.walk.tracker);
                self.families.leave_out(group, &entry.url, &entry.key);
            }
            (Some(Shortcut::Trap(failure)), _) => {
                self.walk.tracker.frontier.close(&entry);
                self.skip(&entry, &failure)?;
            }
            (None, Some(ready)) => self.conclude(entry, ready)?,
            _ => self.set_aside.push(entry),
        }
        Ok(true)
    }

    fn conclude(&mut self, entry: Entry, (visit, prepared): Ready) -> Result<()> {
        self.turns += usize::from(!entry.is_start);
        match (visit.outcome, visit.info.zip(prepared)) {
            (Outcome::Redirect(target), _) => {
                info!(url = %entry.url, to = %target, "redirects");
                if self.walk.tracker.links.key(&target) != entry.key {
                    self.committer.unreserve(&entry.key);
                }
                self.walk.tracker.redirect(&entry, target).or_else(|failure| self.skip(&entry, &failure))
            }
            (Outcome::Failed { failure }, Some((info, prepared))) if failure.kind.hides_page() => {
                self.evidence.mark_unread(&entry.url, &entry.key);
                self.store(entry, info, prepared, Some(failure))
            }
            (Outcome::Failed { failure }, _) => {
                self.families.note_failure(&entry, &self.walk.tracker);
                self.walk.tracker.frontier.release(&entry);
                self.skip(&entry, &failure)
            }
            (Outcome::Document, Some((info, prepared))) => match self.stands_in(&entry)? {
                Some(failure) => {
                    self.walk.tracker.frontier.release(&entry);
                    self.skip(&entry, &failure)
                }
                None => self.store(entry, info, prepared, None),
            },
            (Outcome::Document, None) => unreachable!("a document is stored with its info"),
        }
    }

    /// Catches the diversions that the check of the known pages did not see: those of aliases, and of slow pages.
    fn stands_in(&self, entry: &Entry) -> Result<Option<Failure>> {
        let is_judged = !self.job.scope.allow_mass_removal && !self.committer.is_reserved(&entry.key);
        let Some(from) = entry.via.urls().last().filter(|_| is_judged) else { return Ok(None) };
        diverted_to_notice(self.walk.state, from, &entry.url)
    }

    /// Stores a document as a page, unless a rule leaves it out. With `trouble`, it is the last good version.
    fn store(&mut self, entry: Entry, info: DocumentInfo, prepared: Prepared, trouble: Option<Failure>) -> Result<()> {
        let unrendered = info.unrendered.or(info.is_cut_short.then(cut_short));
        let content = prepared.content.and_then(|content| self.check_language(content));
        if content.is_ok() && !self.committer.has_room_for(&entry.key) {
            self.set_aside.push(entry);
            return Ok(());
        }
        let new_links = self.walk.tracker.follow(&entry, &prepared.links, content.is_ok());
        let content = match content {
            Ok(content) => content,
            Err(failure) => {
                self.families.note(&entry, &self.walk.tracker, new_links.lead_elsewhere_or_on());
                let failure =
                    trouble.or(unrendered.filter(|_| failure.kind == IssueType::EmptyPage)).unwrap_or(failure);
                return self.skip(&entry, &failure);
            }
        };
        let is_copy = self.committer.place(&entry, content, &prepared.packed_links, info.fetched_at)?;
        info!(url = %entry.url, depth = entry.depth, isCopy = is_copy, "stored a page");
        // A reference manual may cite another one on every page, but its opening pages lead into itself.
        if self.committer.len() <= OPENING_PAGES {
            let tracker = &self.walk.tracker;
            let outside = tracker.outside.get(&Outside::Folder).map_or(0, |(count, _)| *count);
            self.result.leads_mostly_outside = outside > self.committer.len() + tracker.frontier.waiting().len();
        }
        self.families.note(&entry, &self.walk.tracker, !is_copy || new_links.lead_elsewhere());
        self.result.may_need_browser += usize::from(info.may_need_browser);
        self.walk.tracker.note_page(&entry);
        let is_outdated = info.extracted_under != self.job.fingerprints.extract;
        let outdated = Failure::new(IssueType::NotStored, "it has no stored source to apply the new settings to");
        match trouble.or(is_outdated.then_some(outdated)) {
            Some(trouble) => self.report_kept(&entry, &trouble),
            None => unrendered.or(info.unread).map_or(Ok(()), |failure| self.report(&entry, &failure)),
        }
    }

    fn check_language(&self, content: Content) -> Result<Content, Failure> {
        let (Content::New(BuiltPage { info, .. }, _) | Content::Stored(_, info)) = &content;
        let reason = info.language.as_ref().and_then(|language| unwanted_language(&self.job.scope, language));
        reason.map_or(Ok(content), |reason| Err(Failure::new(IssueType::Excluded, reason)))
    }

    /// Reports that `entry` gives no page.
    fn skip(&mut self, entry: &Entry, failure: &Failure) -> Result<()> {
        if self.evidence.is_conclusive(failure.kind) {
            self.committer.unreserve(&entry.key);
        }
        self.evidence.note(entry, failure.kind, &self.walk.tracker);
        self.report(entry, failure)
    }

    fn report_kept(&mut self, entry: &Entry, trouble: &Failure) -> Result<()> {
        self.result.unconfirmed += 1;
        self.report(entry, &Failure::new(trouble.kind, format!("{trouble} (its last good version is kept)")))
    }

    fn report(&mut self, entry: &Entry, failure: &Failure) -> Result<()> {
        self.result.stop_reason = match (failure.kind, self.result.stop_reason) {
            (IssueType::TimeLimit, _) => StopReason::TimeLimit,
            (IssueType::PageLimit, StopReason::Completed) => StopReason::PageLimit,
            (_, reason) => reason,
        };
        self.result.has_work_left |=
            failure.kind == IssueType::TimeLimit && !self.walk.scheduler.deadline.has_given_up(entry.url.as_str());
        self.walk.scheduler.progress.issues += 1;
        let issue = match entry.via.urls().first() {
            // A loop has no end to name, so it goes by the URL that was linked.
            Some(linked) if failure.kind == IssueType::RedirectLoop => failure.at(linked),
            Some(linked) => Failure::new(failure.kind, format!("{failure} (redirected from {linked})")).at(&entry.url),
            None => failure.at(&entry.url),
        };
        add_issue(self.walk.state, &entry.key, &issue)
    }
}

impl<'a, 'run> Visitor<'a, 'run> for CommitWalk<'a, 'run> {
    fn walk(&mut self) -> &mut Walk<'a, 'run> {
        &mut self.walk
    }

    fn room(&self) -> usize {
        self.committer.room()
    }

    fn free_room(&self) -> usize {
        self.committer.free_room()
    }

    fn needs_loading(&self, entry: &Entry) -> Result<bool> {
        Ok(self.shortcut(entry)?.is_none())
    }

    fn step(&mut self) -> Result<bool> {
        for entry in self.walk.tracker.frontier.waiting().take(LOOKAHEAD.min(self.committer.room())) {
            self.builder.start(&entry.url, &entry.key, self.walk.scheduler, self.walk.state)?;
        }
        let has_moved = self.commit_first()?;
        let progress = &mut self.walk.scheduler.progress;
        progress.pages = self.committer.len();
        progress.queued = self.walk.tracker.frontier.waiting().len().min(self.committer.room());
        Ok(has_moved)
    }
}

/// Stores an issue, and logs it.
pub fn add_issue(state: &State, key: &str, issue: &Issue) -> Result<()> {
    info!(url = issue.url, "type" = issue.kind.name(), reason = issue.message, "issue");
    state.add_issue(key, issue)
}

/// What becomes of a URL without its being loaded.
enum Shortcut {
    Twin(Url),
    Trap(Failure),
    /// With the name of the group that it is cut off with.
    CutOff(String),
    SetAside,
}
