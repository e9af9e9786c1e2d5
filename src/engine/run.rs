//! The steps of a crawl, in order: the starts, the listing, the known pages, the site template, and the walk.

use std::collections::HashSet;
use std::sync::Arc;
use std::time::Duration;

use tokio::runtime::Handle;
use tracing::info;
use url::{Position, Url};

use super::builder::Builder;
use super::commit::{Baseline, CommitWalk, Evidence, WalkResult, add_issue};
use super::deadline::LISTING;
use super::links::LinkResolver;
use super::loader::Loader;
use super::recheck::recheck;
use super::scheduler::Scheduler;
use super::sentence_embedder::SentenceEmbedder;
use super::tracker::UrlTracker;
use super::walk::Walk;
use super::{roots, template};
use crate::base::{Control, Halt, Result};
use crate::curate::template::Template;
use crate::record::{Issue, IssueType, RunKind, StopReason, Summary};
use crate::source::{Listing, Root, Starts, Verdict};
use crate::state::{History, State};

/// More folders than this are counted rather than named.
const MOST_FOLDERS_SHOWN: usize = 5;

const ROOTS_SETTING: &str = "roots";
const LISTING_SETTING: &str = "seeds";

pub struct Engine<'a> {
    pub loader: Arc<Loader>,
    pub sentence_embedder: Arc<SentenceEmbedder>,
    pub state: &'a State,
    pub control: &'a Control,
}

impl Engine<'_> {
    /// Stores the source's pages as the latest walk of `history`, and closes the source. It blocks.
    pub fn run(&self, history: History, summary: &mut Summary) -> Result<WalkResult> {
        let mut scheduler = Scheduler::new(self.loader.clone(), self.state, self.control, history)?;
        let outcome = self.crawl(&mut scheduler, history.walk, summary);
        let (pages, saved) = (scheduler.progress.pages, scheduler.deadline.save(self.state));
        // A first crawl that is stopped goes on to the end of its walk, offline.
        let was_stopped = self.control.stop.is_cancelled() && history.published_walk == 0;
        drop(scheduler);
        Handle::current().block_on(self.loader.source.close());
        summary.traffic = self.loader.source.traffic();
        let interrupted = WalkResult { stop_reason: StopReason::Interrupted, pages, ..WalkResult::default() };
        let result = match (self.sentence_embedder.check(), outcome) {
            (Err(_), _) if self.control.stop.is_cancelled() => Ok(interrupted),
            (Err(error), _) => Err(error),
            (_, Err(Halt::Failed(error))) => return Err(error),
            (_, Err(Halt::Interrupted)) => Ok(interrupted),
            (_, Ok(result)) if was_stopped => Ok(WalkResult { stop_reason: StopReason::Interrupted, pages, ..result }),
            (_, Ok(result)) => Ok(WalkResult { pages, ..result }),
        };
        saved.and_then(|()| self.state.checkpoint()).and(result)
    }

    fn crawl(&self, scheduler: &mut Scheduler<'_>, number: u32, summary: &mut Summary) -> Result<WalkResult, Halt> {
        let (Loader { job, source, .. }, state) = (&*self.loader, self.state);
        let stored_roots = stored_roots(state)?;
        let (starts, has_all_starts) = self.starts(scheduler, &stored_roots)?;
        let mut roots = roots::resolve(starts.urls.clone(), &stored_roots, scheduler, state)?;
        summary.scope = self.announce(&roots, summary.run, scheduler)?;
        let mut listing = self.listing(scheduler, &roots)?;

        // A start that is diverted to a maintenance page has a wrong root until its redirect has been judged.
        let known = state.known_pages()?;
        let starting: HashSet<&Url> = starts.urls.iter().collect();
        let earlier_roots = stored_roots.iter().filter(|root| starting.contains(&root.start));
        let scope = source.scope(&Vec::from_iter(roots.iter().chain(earlier_roots).cloned()));
        let shrinkage =
            recheck(scheduler, state, &known, |url| starting.contains(url) || scope.judge(url) == Verdict::Inside)?;
        let has_unchecked_pages = !known.is_empty() && !job.offline && scheduler.is_offline();
        if !known.is_empty() {
            let judged = roots::resolve(starts.urls.clone(), &stored_roots, scheduler, state)?;
            if judged != roots {
                roots = judged;
                summary.scope = self.announce(&roots, summary.run, scheduler)?;
                listing = self.listing(scheduler, &roots)?;
            }
        }
        state.set_setting(ROOTS_SETTING, &roots)?;
        let is_cut_short = !job.offline && (listing.is_none() || !has_all_starts);
        let (mut listing, doubts_all) = self.complete(listing, &roots)?;
        if is_cut_short {
            let message = "the time ran out before the site's sitemaps or lists were read; run again to carry on";
            listing.issues.push(Issue::new(IssueType::TimeLimit, job.scope.starts[0].url(), message));
        }

        let links = Arc::new(LinkResolver::new(source.scope(&roots), &listing));
        for issue in starts.issues.iter().chain(&listing.issues) {
            add_issue(state, &Url::parse(&issue.url).map(|url| links.key(&url)).unwrap_or_default(), issue)?;
        }
        let pages: Vec<Url> = starts.urls.iter().filter(|url| !source.is_container(url)).cloned().collect();
        let tracker = |is_logged| UrlTracker::new(job, &links, &pages, &listing, is_logged);
        let template = match job.curate.remove_template {
            true => template::template(job, Walk::new(scheduler, tracker(false), state))?,
            false => Template::default(),
        };
        summary.site_template = template.blocks().to_vec();
        let obeys_noindex = job.scope.respect_robots && !self.starts_at_noindex(&roots)?;
        let builder = Builder::new(links.clone(), template, self.sentence_embedder.clone(), obeys_noindex);
        let walk = Walk::new(scheduler, tracker(true), state);
        let unlisted = std::mem::take(&mut listing.unconfirmed).into_iter().map(|item| item.url).collect();
        let listed_outside = listing.beside_folder;
        // The tracker has its own copies of these URLs, and there can be many.
        drop(listing);
        let evidence = Evidence::new(unlisted, doubts_all, job.scope.allow_mass_removal);
        let mut result =
            CommitWalk::new(job, walk, number, builder, Baseline { known: &known, evidence, shrinkage }).run()?;
        if has_unchecked_pages {
            (result.stop_reason, result.has_work_left) = (StopReason::TimeLimit, true);
        }
        result.listed_outside = listed_outside;
        if is_cut_short {
            result.stop_reason = StopReason::TimeLimit;
            result.has_work_left |= !scheduler.deadline.has_given_up(LISTING);
        }
        Ok(result)
    }

    /// The starts, and whether there was time to read them all.
    fn starts(&self, scheduler: &mut Scheduler<'_>, stored_roots: &[Root]) -> Result<(Starts, bool), Halt> {
        let source = &self.loader.source;
        let (mut starts, has_all) = match scheduler.within_limits(source.read_starts())? {
            Some(starts) => (starts, true),
            None => (source.starts(), !source.starts().is_partial),
        };
        // If a list of start URLs cannot be read, the starts of the last run are used instead.
        if starts.is_partial {
            let known: HashSet<Url> = starts.urls.iter().cloned().collect();
            starts.urls.extend(stored_roots.iter().map(|root| root.start.clone()).filter(|url| !known.contains(url)));
        }
        Ok((starts, has_all))
    }

    /// What the source holds now, or `None` if there is no network or no time to ask.
    fn listing(&self, scheduler: &mut Scheduler<'_>, roots: &[Root]) -> Result<Option<Listing>, Halt> {
        let earlier: Listing = self.state.setting(LISTING_SETTING)?.unwrap_or_default();
        let (time, was_offline) = (scheduler.deadline.time_for_listing(), scheduler.is_offline());
        let list = async { tokio::time::timeout(time, self.loader.source.list(roots, &earlier)).await };
        let Some(Ok(mut listing)) = scheduler.within_limits(list)? else {
            if !was_offline {
                scheduler.deadline.note_cut_off(LISTING, Duration::MAX);
            }
            return Ok(None);
        };
        scheduler.deadline.note_answer(LISTING);
        // A part that is missing for a second run may be given up, with the pages that only it listed.
        if self.loader.job.scope.allow_mass_removal
            && listing.missing_parts.is_subset(&earlier.missing_parts)
            && !listing.is_partial
        {
            listing.missing_parts.clear();
        }
        listing.carry_over(earlier);
        let mut unconfirmed = Vec::new();
        for item in std::mem::take(&mut listing.unconfirmed) {
            // What never gave a page, or has shown itself to be gone, needs no doubt.
            let has_led_somewhere = self.state.visit(&item.url)?.is_some_and(|visit| visit.info.is_some())
                || self.state.confirmed_redirect(&item.url)?.is_some();
            unconfirmed.extend(has_led_somewhere.then_some(item));
        }
        listing.unconfirmed = unconfirmed;
        listing.report_missing_parts();
        Ok(Some(listing))
    }

    /// Stores a `fresh` listing or falls back on the stored one, and adds what is on this machine's disk. Also says
    /// whether the disk could be listed only in part.
    fn complete(&self, fresh: Option<Listing>, roots: &[Root]) -> Result<(Listing, bool)> {
        let Loader { job, source, .. } = &*self.loader;
        let mut listing = match fresh {
            Some(listing) => self.state.set_setting(LISTING_SETTING, &listing).map(|()| listing)?,
            None => self.state.setting(LISTING_SETTING)?.unwrap_or_default(),
        };
        if job.scope.max_depth == 0 {
            listing.suggested.clear();
        }
        let local = source.list_local(roots);
        listing.items.extend(local.items);
        listing.issues.splice(..0, local.issues);
        let (items, suggested, unconfirmed) = (listing.items.len(), listing.suggested.len(), listing.unconfirmed.len());
        info!(items, suggested, unconfirmed, "listed the source");
        Ok((listing, local.is_partial))
    }

    /// Tells the user what the run covers, and returns those folders.
    fn announce(&self, roots: &[Root], run: RunKind, scheduler: &mut Scheduler<'_>) -> Result<Vec<String>, Halt> {
        for Root { start, landing, .. } in roots.iter().filter(|root| root.lands_elsewhere()) {
            self.control.notice(format!("{start} redirects to {}", &landing[..Position::AfterPath]));
        }
        let mut folders: Vec<&Url> = roots.iter().map(|root| &root.folder).collect();
        folders.sort();
        folders.dedup();
        let verb = match run {
            RunKind::First => "Crawling",
            RunKind::Resumed => "Resuming",
            RunKind::Refresh => "Refreshing",
            RunKind::Offline => "Redoing, offline,",
        };
        let patterns = if self.loader.job.scope.include.is_empty() { "" } else { ", by the include patterns" };
        for folder in folders.iter().take(MOST_FOLDERS_SHOWN) {
            self.control.notice(format!("{verb} {folder}{patterns}"));
            if let Some(notice) = scheduler.within_limits(self.loader.source.notice(folder))?.flatten() {
                self.control.notice(notice);
            }
        }
        if folders.len() > MOST_FOLDERS_SHOWN {
            self.control.notice(format!("{verb} {} more folders", folders.len() - MOST_FOLDERS_SHOWN));
        }
        Ok(folders.into_iter().map(Url::to_string).collect())
    }

    /// A site that marks its start page noindex, as staging sites do, marks them all.
    fn starts_at_noindex(&self, roots: &[Root]) -> Result<bool> {
        for root in roots {
            let info = self.state.visit(&root.landing)?.and_then(|visit| visit.info);
            if info.is_some_and(|info| info.noindex_header || info.noindex_meta) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// The starts of the last run, with the folders that they cover.
pub fn stored_roots(state: &State) -> Result<Vec<Root>> {
    Ok(state.setting(ROOTS_SETTING)?.unwrap_or_default())
}
