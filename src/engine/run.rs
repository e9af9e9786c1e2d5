//! The steps of a crawl, in order: the starts, the scope, the listing, the site template, and the walk.

use std::collections::HashSet;
use std::sync::Arc;

use tokio::runtime::Handle;
use tracing::info;
use url::Url;

use super::builder::Builder;
use super::commit::{CommitWalk, WalkResult, add_issue};
use super::links::LinkResolver;
use super::loader::Loader;
use super::scheduler::Scheduler;
use super::sentence_embedder::SentenceEmbedder;
use super::tracker::UrlTracker;
use super::walk::Walk;
use super::{roots, template};
use crate::base::{Control, Halt, Result};
use crate::curate::template::Template;
use crate::record::{RunKind, StopReason, Summary};
use crate::source::{Listing, Root, Starts};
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
        let mut scheduler = Scheduler::new(self.loader.clone(), self.state, self.control, history.generation);
        let outcome = self.crawl(&mut scheduler, history.walk, summary);
        let pages = scheduler.progress.pages;
        drop(scheduler);
        Handle::current().block_on(self.loader.source.close());
        summary.traffic = self.loader.source.traffic();
        let interrupted = WalkResult { stop_reason: StopReason::Interrupted, pages, ..WalkResult::default() };
        let result = match (self.sentence_embedder.check(), outcome) {
            (Err(_), _) if self.control.stop.is_cancelled() => Ok(interrupted),
            (Err(error), _) => Err(error),
            (_, Err(Halt::Failed(error))) => return Err(error),
            (_, Err(Halt::Interrupted)) => Ok(interrupted),
            (_, Ok(result)) => Ok(WalkResult { pages, ..result }),
        };
        self.state.checkpoint().and(result)
    }

    fn crawl(&self, scheduler: &mut Scheduler<'_>, number: u32, summary: &mut Summary) -> Result<WalkResult, Halt> {
        let (Loader { job, source, .. }, state) = (&*self.loader, self.state);
        let stored_roots: Vec<Root> = state.setting(ROOTS_SETTING)?.unwrap_or_default();
        let starts = self.starts(scheduler, &stored_roots)?;
        let roots = roots::resolve(starts.urls, &stored_roots, scheduler, state, self.control)?;
        state.set_setting(ROOTS_SETTING, &roots)?;
        summary.scope = self.announce(&roots, summary.run, scheduler)?;

        let listing = self.listing(scheduler, &roots)?;
        let links = Arc::new(LinkResolver::new(source.scope(&roots), &listing.items));
        for issue in starts.issues.iter().chain(&listing.issues) {
            add_issue(state, &Url::parse(&issue.url).map(|url| links.key(&url)).unwrap_or_default(), issue)?;
        }
        let pages: Vec<Url> =
            roots.iter().map(|root| root.start.clone()).filter(|url| !source.is_container(url)).collect();
        let tracker = |is_logged| UrlTracker::new(job, &links, &pages, &listing, is_logged);
        let template = match job.curate.remove_template {
            true => template::template(job, Walk::new(scheduler, tracker(false), state))?,
            false => Template::default(),
        };
        summary.site_template = template.blocks().to_vec();
        let obeys_noindex = job.scope.respect_robots && !self.starts_at_noindex(&roots)?;
        let builder = Builder::new(links.clone(), template, self.sentence_embedder.clone(), obeys_noindex);
        let (walk, is_partial) = (Walk::new(scheduler, tracker(true), state), starts.is_partial || listing.is_partial);
        // The tracker has its own copies of these URLs, and there can be many.
        drop(listing);
        CommitWalk::new(job, walk, number, builder)?.run(is_partial)
    }

    fn starts(&self, scheduler: &mut Scheduler<'_>, stored_roots: &[Root]) -> Result<Starts, Halt> {
        let source = &self.loader.source;
        let mut starts = scheduler.within_limits(source.read_starts())?.unwrap_or_else(|| source.starts());
        // If a list of start URLs cannot be read, the starts of the last run are used instead.
        if starts.is_partial {
            let known: HashSet<Url> = starts.urls.iter().cloned().collect();
            starts.urls.extend(stored_roots.iter().map(|root| root.start.clone()).filter(|url| !known.contains(url)));
            starts.is_partial = !starts.issues.is_empty();
        }
        Ok(starts)
    }

    fn listing(&self, scheduler: &mut Scheduler<'_>, roots: &[Root]) -> Result<Listing, Halt> {
        let Loader { job, source, .. } = &*self.loader;
        let mut listing: Listing = self.state.setting(LISTING_SETTING)?.unwrap_or_default();
        if let Some(fresh) = scheduler.within_limits(source.list(roots, &listing))? {
            listing = fresh;
            self.state.set_setting(LISTING_SETTING, &listing)?;
        }
        if job.scope.max_depth == 0 {
            listing.suggested.clear();
        }
        let local = source.list_local(roots);
        listing.items.extend(local.items);
        listing.issues.splice(..0, local.issues);
        listing.is_partial |= local.is_partial;
        info!(
            items = listing.items.len(),
            suggested = listing.suggested.len(),
            isPartial = listing.is_partial,
            "listed the source"
        );
        Ok(listing)
    }

    /// Tells the user what the run covers, and returns those folders.
    fn announce(&self, roots: &[Root], run: RunKind, scheduler: &mut Scheduler<'_>) -> Result<Vec<String>, Halt> {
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
