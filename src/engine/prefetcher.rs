//! Keeps the network busy behind a slow page. Links are queued only as their page is made final, in order, so the
//! frontier can run dry while the pages after the slow one wait their turn. Their links are loaded ahead, then.

use std::collections::{HashMap, VecDeque};

use url::Url;

use super::scheduler::Scheduler;
use super::tracker::UrlTracker;
use crate::base::Result;
use crate::state::{State, blob};

/// The most URLs to prefetch while a slow page blocks the commit order. Near the page limit, they may be wasted.
const MOST_AHEAD: usize = 512;

#[derive(Default)]
pub struct Prefetcher {
    /// By key, the depth of each URL that was found here and that the frontier has yet to get.
    ahead: HashMap<String, u32>,
    to_load: VecDeque<Url>,
}

impl Prefetcher {
    /// Loads ahead if `awaited` is overdue, within the `room` that is left for new pages. It changes only when an
    /// answer is fetched, never what becomes of it.
    pub fn prefetch(
        &mut self,
        awaited: &Url,
        room: usize,
        tracker: &UrlTracker<'_>,
        scheduler: &mut Scheduler<'_>,
        state: &State,
    ) -> Result<()> {
        if !scheduler.has_room() || !scheduler.is_overdue(awaited) {
            return Ok(());
        }
        self.ahead.retain(|key, _| !tracker.frontier.is_claimed(key));
        let most = MOST_AHEAD.min(room.saturating_sub(tracker.frontier.waiting().len()));
        while scheduler.has_room() {
            if let Some(url) = self.to_load.pop_front() {
                scheduler.want(&url)?;
                continue;
            }
            let Some(url) = (self.ahead.len() < most).then(|| scheduler.take_unread()).flatten() else { break };
            let key = tracker.links.key(&url);
            let Some(depth) = tracker.frontier.depth_of(&key).or(self.ahead.get(&key).copied()) else { continue };
            for link in tracker.new_links(&url, depth, blob::unpack(&state.document_links(&url)?)?) {
                if self.ahead.len() < most && !self.ahead.contains_key(&link.key) {
                    self.ahead.insert(link.key, depth + 1);
                    self.to_load.push_back(link.url);
                }
            }
        }
        Ok(())
    }
}
