//! Unseen is not gone: what becomes of the last run's pages that a walk did not make final.

use std::collections::HashSet;

use tracing::info;

use super::CommitWalk;
use crate::base::mass_removal::is_mass_removal;
use crate::base::{Failure, Halt, Result};
use crate::engine::frontier::{Entry, Tier};
use crate::record::{IssueType, StopReason};
use crate::state::KnownPage;

fn entry_for(page: &KnownPage) -> Entry {
    Entry::new(page.url.clone(), page.key.clone(), Tier::Remembered, page.depth)
}

impl CommitWalk<'_, '_> {
    /// Queues the known pages that nothing led to, so that each answers for itself.
    pub(super) fn queue_unreached(&mut self) {
        for page in &self.known {
            if !self.walk.tracker.frontier.is_claimed(&page.key) && self.walk.tracker.admits(&page.url) {
                self.walk.tracker.refused.remove(&page.key);
                self.walk.tracker.frontier.push(entry_for(page));
            }
        }
    }

    /// Empties the frontier, which the page limit has left as it is. Returns the keys of the known pages in it; the
    /// rest get an issue.
    pub(super) fn list_unvisited(&mut self) -> Result<HashSet<String>> {
        let known: HashSet<String> = self.known.iter().map(|page| page.key.clone()).collect();
        let mut unvisited = HashSet::new();
        while let Some(entry) = self.walk.tracker.frontier.pop() {
            if let Some(twin) = self.walk.tracker.twin_of(&entry).cloned() {
                self.walk.tracker.close_as_twin(&entry, twin);
                continue;
            }
            if self.result.stop_reason == StopReason::Completed {
                self.result.stop_reason = StopReason::PageLimit;
            }
            if known.contains(&entry.key) {
                unvisited.insert(entry.key);
            } else {
                self.report(&entry, &self.page_limit())?;
            }
        }
        Ok(unvisited)
    }

    /// Keeps the known pages that the limit or a failure hid. The others are left to be removed, unless they are
    /// too many.
    pub(super) fn remove_or_keep(&mut self, unvisited: &HashSet<String>) -> Result<(), Halt> {
        let missing = self.known.iter().filter(|page| !self.committer.holds(&page.key)).map(entry_for);
        let (hidden, gone): (Vec<Entry>, Vec<Entry>) =
            missing.partition(|entry| unvisited.contains(&entry.key) || self.hidden.contains(&entry.key));
        let is_blocked = is_mass_removal(gone.len(), self.known.len(), self.committer.len() + hidden.len())
            && !self.job.scope.allow_mass_removal;

        self.walk.scheduler.go_offline(self.page_limit());
        for entry in &hidden {
            let limit = unvisited.contains(&entry.key).then(|| self.page_limit());
            self.keep(entry, limit.as_ref())?;
        }
        if is_blocked {
            let message = format!(
                "{} of {} pages would be removed; set allowMassRemoval if that is right",
                gone.len(),
                self.known.len()
            );
            let blocked = Failure::new(IssueType::RemovalBlocked, message);
            gone.iter().try_for_each(|entry| self.keep(entry, Some(&blocked)))?;
            self.result.spared = gone.len();
        } else {
            gone.iter().for_each(|entry| info!(url = %entry.url, "removed a page"));
        }
        Ok(())
    }

    /// Makes a page final from its stored document, whatever its URL answers now. `reason` is its issue, unless it
    /// has one already.
    fn keep(&mut self, entry: &Entry, reason: Option<&Failure>) -> Result<(), Halt> {
        let (visit, prepared) = loop {
            self.walk.scheduler.want(&entry.url)?;
            self.builder.start(&entry.url, &entry.key, self.walk.scheduler, self.walk.state)?;
            match self.builder.take(&entry.url) {
                Some(ready) => break ready,
                None => drop(self.walk.scheduler.receive(true)?),
            }
        };
        let Some(((info, prepared), row)) = visit.info.zip(prepared).zip(self.walk.state.page(&entry.key)?) else {
            return Ok(());
        };
        // What the URL holds now may be no page at all. Then the record stays as it was.
        let content = prepared.content.unwrap_or(super::Content::Stored(row.id, row.info));
        self.committer.place(entry, content, &prepared.packed_links, info.fetched_at)?;
        match reason {
            Some(reason) => self.report_kept(entry, reason)?,
            None => self.result.unconfirmed += 1,
        }
        Ok(())
    }

    fn page_limit(&self) -> Failure {
        Failure::new(
            IssueType::PageLimit,
            format!("maxPages ({}) was reached before its turn", self.job.scope.max_pages),
        )
    }
}
