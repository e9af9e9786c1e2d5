//! Carries out the verdicts of the removal policy on the known pages that a walk did not make final.

use std::collections::HashSet;

use tracing::info;

use super::CommitWalk;
use super::evidence::Verdict;
use crate::base::mass_removal::Loss;
use crate::base::{Failure, Halt, IssueType, Result};
use crate::engine::frontier::{Entry, Tier};
use crate::record::StopReason;
use crate::state::KnownPage;

fn entry_for(page: &KnownPage) -> Entry {
    Entry::new(page.url.clone(), page.key.clone(), Tier::Remembered, page.depth)
}

impl CommitWalk<'_, '_> {
    /// The verdict on each known page that has not been made final.
    fn verdicts(&mut self) -> Result<Vec<(usize, Verdict)>> {
        for entry in &self.set_aside {
            self.evidence.mark_unread(&entry.url, &entry.key);
        }
        self.evidence.explore(&self.walk.tracker, self.walk.state)?;
        let is_final = |key: &str| self.committer.holds(key);
        let missing = self.known.iter().enumerate().filter(|(_, page)| !is_final(&page.key));
        Ok(missing.map(|(index, page)| (index, self.evidence.verdict(page, &self.walk.tracker, is_final))).collect())
    }

    /// Queues the known pages that are in doubt and have not had their turn. Says whether there were any.
    pub(super) fn queue_doubted(&mut self) -> Result<bool> {
        let mut has_queued = false;
        for (index, verdict) in self.verdicts()? {
            let (page, tracker) = (&self.known[index], &mut self.walk.tracker);
            let is_untried = !tracker.frontier.is_claimed(&page.key) && !tracker.frontier.was_tried(&page.url);
            if verdict == Verdict::Keep && is_untried && self.requeued.insert(index) {
                tracker.refused.remove(&page.key);
                tracker.frontier.push(entry_for(page));
                has_queued = true;
            }
        }
        Ok(has_queued)
    }

    /// Empties the frontier, which the page limit has left as it is. Returns the keys of the known pages in it; the
    /// rest get an issue.
    pub(super) fn list_unvisited(&mut self) -> Result<HashSet<String>> {
        let known: HashSet<&str> = self.known.iter().map(|page| page.key.as_str()).collect();
        let mut unvisited = HashSet::new();
        while let Some(entry) = self.walk.tracker.frontier.pop() {
            if let Some(twin) = self.walk.tracker.twin_of(&entry).cloned() {
                self.walk.tracker.close_as_twin(&entry, twin);
                continue;
            }
            if self.result.stop_reason == StopReason::Completed {
                self.result.stop_reason = StopReason::PageLimit;
            }
            if known.contains(entry.key.as_str()) {
                self.evidence.mark_unread(&entry.url, &entry.key);
                unvisited.insert(entry.key);
            } else {
                self.skip(&entry, &self.page_limit())?;
            }
        }
        Ok(unvisited)
    }

    /// Keeps the known pages that are in doubt. The others are left to be removed, unless too much would be lost.
    pub(super) fn remove_or_keep(&mut self, unvisited: &HashSet<String>) -> Result<(), Halt> {
        let (mut kept, mut gone, mut loss) = (Vec::new(), Vec::new(), Loss { pages: 0, ..self.shrinkage });
        for (index, verdict) in self.verdicts()? {
            match verdict {
                Verdict::Keep => kept.push(entry_for(&self.known[index])),
                Verdict::Remove(evidence) => {
                    loss.add_removed(self.known[index].tokens);
                    gone.push((entry_for(&self.known[index]), evidence));
                }
            }
        }
        let is_blocked = loss.is_mass_removal(self.committer.len() + kept.len()) && !self.job.scope.allow_mass_removal;

        self.walk.scheduler.go_offline(self.page_limit());
        for entry in &kept {
            let limit = unvisited.contains(&entry.key).then(|| self.page_limit());
            self.keep(entry, limit.as_ref())?;
        }
        let message = format!(
            "{} of {} pages would go, and {}% of the site's text; set allowMassRemoval if that is right",
            loss.pages,
            loss.known_pages,
            loss.size * 100 / loss.known_size.max(1)
        );
        let blocked = Failure::new(IssueType::RemovalBlocked, message);
        for (entry, evidence) in gone {
            if is_blocked {
                self.keep(&entry, Some(&blocked))?;
                self.result.spared += 1;
            } else {
                info!(url = %entry.url, reason = evidence, "removed a page");
            }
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
