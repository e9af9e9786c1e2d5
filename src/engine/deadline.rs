//! A run's time limit, and the memory of what was still loading when it passed.
//!
//! A generation ends when everything has been asked for. One URL that never answers in time would keep it open for
//! ever, and no edit would be seen again. So what stalls in two runs is given up on until the next generation.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use crate::base::Result;
use crate::input::Job;
use crate::state::State;

const SETTING: &str = "stalls";
const RUNS_BEFORE_GIVING_UP: u32 = 2;

/// A stall that has not come back for this many generations is forgotten.
const GENERATIONS_REMEMBERED: u32 = 3;

/// Stands for the source's listing, among the URLs.
pub const LISTING: &str = "listing";

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct Stall {
    /// In how many runs in a row it has stalled.
    runs: u32,
    /// The generation of the last of them.
    generation: u32,
}

pub struct Deadline {
    /// The run's length, and its end.
    limit: Option<(Duration, Instant)>,
    generation: u32,
    stalls: BTreeMap<String, Stall>,
}

impl Deadline {
    pub fn start(job: &Job, state: &State, generation: u32) -> Result<Self> {
        let limit = job.scope.max_run.filter(|_| !job.offline).map(|length| (length, Instant::now() + length));
        let mut stalls: BTreeMap<String, Stall> = state.setting(SETTING)?.unwrap_or_default();
        stalls.retain(|_, stall| stall.generation + GENERATIONS_REMEMBERED > generation);
        Ok(Self { limit, generation, stalls })
    }

    pub fn has_passed(&self) -> bool {
        self.limit.is_some_and(|(_, end)| Instant::now() >= end)
    }

    /// How long the listing may take. It gets half of the time that is left, and after a stall, all of it once, so that
    /// neither the listing nor the pages can starve the other.
    pub fn time_for_listing(&self) -> Duration {
        let Some((_, end)) = self.limit else { return Duration::MAX };
        let has_just_stalled = self.stalls.get(LISTING).is_some_and(|stall| stall.runs % 2 == 1);
        if has_just_stalled { Duration::MAX } else { end.saturating_duration_since(Instant::now()) / 2 }
    }

    pub fn has_stalled(&self, name: &str) -> bool {
        self.limit.is_some() && self.stalls.get(name).is_some_and(|stall| stall.runs > 0)
    }

    /// Whether this generation can end without it.
    pub fn has_given_up(&self, name: &str) -> bool {
        let is_given_up = |stall: &Stall| stall.runs >= RUNS_BEFORE_GIVING_UP && stall.generation == self.generation;
        self.limit.is_some() && self.stalls.get(name).is_some_and(is_given_up)
    }

    /// Notes that `name` was cut off after `waited`. The first time, only a wait of half a run counts as a stall.
    pub fn note_cut_off(&mut self, name: &str, waited: Duration) {
        let is_stall = self.stalls.contains_key(name) || self.limit.is_some_and(|(length, _)| waited >= length / 2);
        let stall = self.stalls.entry(name.to_owned()).or_default();
        *stall = Stall { runs: stall.runs + u32::from(is_stall), generation: self.generation };
    }

    pub fn note_answer(&mut self, name: &str) {
        self.stalls.remove(name);
    }

    pub fn save(&self, state: &State) -> Result<()> {
        state.set_setting(SETTING, &self.stalls)
    }
}
