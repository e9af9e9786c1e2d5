//! The files of a crawl's folder. All derive from the state, and none replaces its forerunner until all are whole.

mod graph;
mod listing;
mod records;
#[cfg_attr(not(feature = "aws"), path = "s3_absent.rs")]
pub mod s3;
mod staged;
mod tally;

use std::path::{Path, PathBuf};

pub use self::listing::{content_type, files_of};
use self::staged::{Sealed, StagedFile};
use crate::error::{Error, Result};
use crate::input::Job;
use crate::record::Summary;
use crate::state::State;

pub const SUMMARY_FILE: &str = "OUTPUT.json";

/// Files that are written and not yet in place.
pub struct Exports {
    folder: PathBuf,
    sealed: Vec<Sealed>,
    /// Files of earlier runs that this one does not write, and that would be out of date.
    obsolete: Vec<&'static str>,
}

impl Exports {
    pub fn new(folder: &Path) -> Self {
        Self { folder: folder.to_owned(), sealed: Vec::new(), obsolete: Vec::new() }
    }

    /// Writes the site as `walk` left it, and counts it into `summary`.
    pub fn of_walk(job: &Job, state: &State, walk: u32, folder: &Path, summary: &mut Summary) -> Result<Self> {
        let mut exports = Self::new(folder);
        records::write(&mut exports, &job.output, state, walk, summary)?;
        Ok(exports)
    }

    pub fn create(&self, name: &str) -> Result<StagedFile> {
        StagedFile::create(&self.folder, name)
    }

    pub fn add(&mut self, file: StagedFile) -> Result<()> {
        self.sealed.push(file.seal()?);
        Ok(())
    }

    /// Puts every file in place, the summary last: who sees a new summary sees the rest too.
    pub fn finish(mut self, summary: &mut Summary) -> Result<()> {
        summary.files =
            self.sealed.iter().map(|file| file.name().to_owned()).chain([SUMMARY_FILE.to_owned()]).collect();
        let mut file = self.create(SUMMARY_FILE)?;
        file.write_line(&serde_json::to_vec_pretty(summary).expect("a summary has only string keys"))?;
        self.add(file)?;
        for path in self.obsolete.iter().map(|name| self.folder.join(name)).filter(|path| path.exists()) {
            std::fs::remove_file(&path).map_err(Error::writing(&path))?;
        }
        self.sealed.into_iter().try_for_each(Sealed::put_in_place)
    }
}
