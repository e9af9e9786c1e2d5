//! Keeps the network busy behind a slow page. Links are queued only as their page is made final, in order, so the
//! frontier can run dry while the pages after the slow one wait their turn. Their links are loaded ahead, then.

use std::collections::{HashMap, VecDeque};

use url::Url;

use super::arrivals::Arrivals;
use super::route::Route;
use crate::error::Result;
use crate::identity;
use crate::state::{State, blob};

/// What some seconds of waiting have room for. Near the page limit, so many may be loaded in vain.
const MOST_AHEAD: usize = 512;

#[derive(Default)]
pub struct Scout {
    /// By key, the depth of each URL that was found here and that the frontier has yet to get.
    ahead: HashMap<String, u32>,
    to_load: VecDeque<Url>,
}

impl Scout {
    /// Loads ahead if `awaited` is overdue, within the `room` that is left for new pages. It changes only when an
    /// answer is fetched, never what becomes of it.
    pub fn look_past(
        &mut self,
        awaited: &Url,
        room: usize,
        route: &Route<'_>,
        arrivals: &mut Arrivals<'_>,
        state: &State,
    ) -> Result<()> {
        if !arrivals.has_room() || !arrivals.is_overdue(awaited) {
            return Ok(());
        }
        self.ahead.retain(|key, _| !route.frontier.is_claimed(key));
        let most = MOST_AHEAD.min(room.saturating_sub(route.frontier.waiting().len()));
        while arrivals.has_room() {
            if let Some(url) = self.to_load.pop_front() {
                arrivals.want(&url)?;
                continue;
            }
            let Some(url) = (self.ahead.len() < most).then(|| arrivals.take_unread()).flatten() else { break };
            let key = identity::key(&url);
            let Some(depth) = route.frontier.depth_of(&key).or(self.ahead.get(&key).copied()) else { continue };
            for link in route.new_links(&url, depth, blob::unpack(&state.document_links(&url)?)?) {
                if self.ahead.len() < most && !self.ahead.contains_key(&link.key) {
                    self.ahead.insert(link.key, depth + 1);
                    self.to_load.push_back(link.url);
                }
            }
        }
        Ok(())
    }
}
