//! Unseen is not gone: what becomes of the last run's pages that a walk did not make final.

use std::collections::HashSet;

use super::Walk;
use crate::crawl::control::Halt;
use crate::crawl::frontier::{Entry, Tier};
use crate::error::Result;
use crate::fetch::Failure;
use crate::mass_removal::is_mass_removal;
use crate::record::{IssueType, StopReason};
use crate::state::KnownPage;

fn entry_for(page: &KnownPage) -> Entry {
    Entry::new(page.url.clone(), page.key.clone(), Tier::Remembered, page.depth)
}

impl Walk<'_, '_> {
    /// Queues the known pages that nothing led to, so that each answers for itself.
    pub(super) fn queue_unreached(&mut self) {
        for page in &self.known {
            if !self.route.frontier.is_claimed(&page.key) && self.route.admits(&page.url) {
                self.route.refused.remove(&page.key);
                self.route.frontier.push(entry_for(page));
            }
        }
    }

    /// Empties the frontier, which the page limit has left as it is. Returns the keys of the known pages in it; the
    /// rest get an issue.
    pub(super) fn list_unvisited(&mut self) -> Result<HashSet<String>> {
        let known: HashSet<String> = self.known.iter().map(|page| page.key.clone()).collect();
        let mut unvisited = HashSet::new();
        while let Some(entry) = self.route.frontier.pop() {
            if let Some(twin) = self.route.twin_of(&entry).cloned() {
                self.route.close_as_twin(&entry, twin);
                continue;
            }
            if self.walked.stop_reason == StopReason::Completed {
                self.walked.stop_reason = StopReason::PageLimit;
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
    pub(super) fn settle_leftovers(&mut self, unvisited: &HashSet<String>) -> Result<(), Halt> {
        let leftovers = self.known.iter().filter(|page| !self.shelf.holds(&page.key)).map(entry_for);
        let (hidden, gone): (Vec<Entry>, Vec<Entry>) =
            leftovers.partition(|entry| unvisited.contains(&entry.key) || self.hidden.contains(&entry.key));
        let is_blocked = is_mass_removal(gone.len(), self.known.len(), self.shelf.len() + hidden.len())
            && !self.job.scope.allow_mass_removal;

        self.arrivals.go_offline(self.page_limit());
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
            self.walked.spared = gone.len();
        }
        Ok(())
    }

    /// Makes a page final from its stored document, whatever its URL answers now. `reason` is its issue, unless it
    /// has one already.
    fn keep(&mut self, entry: &Entry, reason: Option<&Failure>) -> Result<(), Halt> {
        let (visit, prepared) = loop {
            self.arrivals.want(&entry.url)?;
            self.preparer.start(&entry.url, &entry.key, self.arrivals, self.state)?;
            match self.preparer.take(&entry.url) {
                Some(ready) => break ready,
                None => drop(self.arrivals.receive(true)?),
            }
        };
        let Some(((stamp, prepared), row)) = visit.stamp.zip(prepared).zip(self.state.page(&entry.key)?) else {
            return Ok(());
        };
        // What the URL holds now may be no page at all. Then the record stays as it was.
        let content = prepared.content.unwrap_or(super::Content::Stored(row.id, row.facts));
        self.shelf.place(entry, content, &prepared.packed_links, stamp.fetched_at)?;
        match reason {
            Some(reason) => self.report_kept(entry, reason)?,
            None => self.walked.unconfirmed += 1,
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
