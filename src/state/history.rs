//! How far a folder's runs have come.

use serde::{Deserialize, Serialize};

use super::State;
use crate::base::Result;

const SETTING: &str = "history";

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct History {
    /// Counts the looks at the site, from 1. One look may take several runs.
    pub generation: u32,
    /// Whether that generation was seen through.
    pub is_finished: bool,
    /// Counts the runs, from 1.
    pub walk: u32,
    /// The walk that the exports show, or 0.
    pub published_walk: u32,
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
