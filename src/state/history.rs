//! How far a folder's runs have come.

use serde::{Deserialize, Serialize};

use super::State;
use crate::base::Result;

const SETTING: &str = "history";

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct History {
    /// The generation's number, from 1. A refresh starts a new generation, and a resumed run continues the current one.
    pub generation: u32,
    /// Whether the current generation ran to its end.
    pub is_finished: bool,
    /// Counts the runs, from 1.
    pub walk: u32,
    /// The walk that the exports show, or 0.
    pub published_walk: u32,
    /// Whether a run of this generation has reached its time limit.
    #[serde(default)]
    pub ran_out_of_time: bool,
}

impl History {
    /// Whether the latest run has yet to write its exports.
    ///
    /// Only such a state is worth saving elsewhere before those are delivered. A start from a later one would be a
    /// refresh, which would report none of this run's changes.
    pub fn is_under_way(self) -> bool {
        self.published_walk != self.walk
    }
}

impl State {
    pub fn history(&self) -> Result<History> {
        Ok(self.setting(SETTING)?.unwrap_or_default())
    }

    pub fn set_history(&self, history: History) -> Result<()> {
        self.set_setting(SETTING, &history)
    }
}
