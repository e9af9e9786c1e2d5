//! The seam between an Actor run and where it runs: a `storage` folder, or the platform.

mod local;
mod platform;
mod snapshot;

use std::path::{Path, PathBuf};

use serde_json::Value;

pub use local::Local;
pub use platform::Platform;

use crate::base::Result;
use crate::input::Job;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum OutputDataset {
    Default,
    Pages,
    Chunks,
    Edges,
    Issues,
}

impl OutputDataset {
    pub const ALL: [Self; 5] = [Self::Default, Self::Pages, Self::Chunks, Self::Edges, Self::Issues];

    /// Its alias in `.actor/actor.json`, and its folder's name.
    pub fn name(self) -> &'static str {
        match self {
            Self::Default => "default",
            Self::Pages => "pages",
            Self::Chunks => "chunks",
            Self::Edges => "edges",
            Self::Issues => "issues",
        }
    }
}

/// What a run needs of its host. The methods with a body are for hosts that bill, lose their disk, or show a status.
pub trait Storage {
    /// The run's input record.
    async fn input(&self) -> Result<Vec<u8>>;

    /// Where the crawl keeps its state and writes its exports.
    fn work_folder(&self, job: &Job) -> Result<PathBuf>;

    /// Drops what an earlier run left in this one's places, unless this one resumes it.
    async fn begin(&self, _job: &Job, _is_unfinished: bool) -> Result<()> {
        Ok(())
    }

    /// Gives `take` each item that `dataset` holds, with at least `fields`.
    async fn each_item(&self, dataset: OutputDataset, fields: &[&str], take: impl FnMut(&Value)) -> Result<()>;

    /// Appends JSON items to a dataset that holds `offset` of them.
    async fn push(&self, dataset: OutputDataset, offset: usize, items: &[Vec<u8>]) -> Result<()>;

    /// Stores a file in the default key-value store. The key's extension gives its type.
    async fn put_file(&self, key: &str, path: &Path) -> Result<()>;

    /// Stores text under a key without an extension.
    async fn put_text(&self, key: &str, text: &str) -> Result<()>;

    /// Brings the last saved state, if there is one, to `folder`.
    async fn restore(&self, _job: &Job, _folder: &Path) -> Result<()> {
        Ok(())
    }

    /// Saves the state in `folder` where it outlives the disk. `is_finished` if only a later run has any use for it.
    async fn save(&self, _job: &Job, _folder: &Path, _is_finished: bool) -> Result<()> {
        Ok(())
    }

    async fn set_status(&self, _message: &str, _is_last: bool) {}

    /// How many pages the user's budget pays for in this run.
    fn affordable_pages(&self) -> Option<usize> {
        None
    }

    /// Sees to it that the run has been charged for `pages` in all.
    async fn charge_up_to(&self, _pages: usize) -> Result<()> {
        Ok(())
    }
}

/// The key for a path below the crawl's folder. Keys have no slashes, few other marks, and a greatest length.
pub fn key_for(path: &str) -> String {
    const LONGEST_STEM: usize = 200;
    let (stem, extension) = path.rsplit_once('.').unwrap_or((path, "txt"));
    let is_allowed = |letter: char| letter.is_ascii_alphanumeric() || "/-_.'()".contains(letter);
    let plain: String =
        stem.chars().map(|letter| if is_allowed(letter) { letter } else { '_' }).take(LONGEST_STEM).collect();
    let mark =
        if plain == stem { String::new() } else { format!("-{:016x}", xxhash_rust::xxh3::xxh3_64(path.as_bytes())) };
    format!("{}{mark}.{extension}", plain.replace('/', "!"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_are_legal_and_distinct() {
        assert_eq!(key_for("markdown/docs/a.md"), "markdown!docs!a.md");
        let keys = [
            "a/b.md",
            "a!b.md",
            "é.md",
            "ü.md",
            &format!("{}1.md", "x".repeat(300)),
            &format!("{}2.md", "x".repeat(300)),
        ]
        .map(key_for);
        assert_eq!(keys.iter().collect::<std::collections::HashSet<_>>().len(), keys.len());
        assert!(keys.iter().all(|key| key.len() <= 256 && key.is_ascii() && !key.contains('/')));
    }
}
