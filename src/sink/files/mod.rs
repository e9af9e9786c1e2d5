//! The files of a crawl's folder. All derive from the state, and none replaces its forerunner until all are whole.

mod formats;
mod listing;
mod ownership;
mod report;
mod site;
mod staged;
mod tally;
mod tree;

use std::path::{Path, PathBuf};

pub use self::listing::files_of;
pub use self::ownership::{ISSUES_FILE, SITEMAP_FILE, remove_exports};
use self::report::{REPORT_FILE, Report};
use self::staged::{Sealed, StagedFile};
use self::tree::StagedTree;
use crate::base::Result;
use crate::input::Job;
use crate::record::Summary;
use crate::state::State;

pub const SUMMARY_FILE: &str = "OUTPUT.json";

/// Files that are written and not yet in place.
pub struct Exports {
    folder: PathBuf,
    sealed: Vec<Sealed>,
    trees: Vec<StagedTree>,
    /// The report, which cannot be finished until the summary is known.
    report: Option<Report>,
    /// Files of earlier runs that this one does not write, and that would be out of date.
    obsolete: Vec<&'static str>,
}

impl Exports {
    pub fn new(folder: &Path) -> Self {
        Self { folder: folder.to_owned(), sealed: Vec::new(), trees: Vec::new(), report: None, obsolete: Vec::new() }
    }

    /// Refuses a folder where the job's files would mix with somebody else's. It changes nothing.
    pub fn check(job: &Job, folder: &Path) -> Result<()> {
        ownership::check(&job.output, folder)
    }

    /// Writes the site as `walk` left it, and counts it into `summary`.
    pub fn of_walk(job: &Job, state: &State, walk: u32, folder: &Path, summary: &mut Summary) -> Result<Self> {
        let mut exports = Self::new(folder);
        site::write(&mut exports, &job.output, state, walk, summary)?;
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
        let files = self.sealed.iter().map(|file| file.name().to_owned());
        let folders = self.trees.iter().filter(|tree| !tree.is_empty()).map(|tree| format!("{}/", tree.name()));
        summary.files = files.chain(folders).chain([REPORT_FILE, SUMMARY_FILE].map(str::to_owned)).collect();

        summary.failures.extend(self.trees.iter().filter_map(StagedTree::obstruction));

        let report = self.report.take().map_or_else(|| Report::begin(&self.folder, 0), Ok)?;
        self.add(report.end(summary)?)?;
        self.sealed.push(summary_file(&self.folder, summary)?);

        self.trees.into_iter().try_for_each(StagedTree::put_in_place)?;
        ownership::remove_ours(&self.folder, self.obsolete)?;
        self.sealed.into_iter().try_for_each(Sealed::put_in_place)
    }

    /// Replaces the summary alone, with one that tells of what followed the exports.
    pub fn rewrite_summary(folder: &Path, summary: &Summary) -> Result<()> {
        summary_file(folder, summary)?.put_in_place()
    }
}

/// The summary that the last run wrote, if it is there and whole.
pub fn read_summary(folder: &Path) -> Option<Summary> {
    serde_json::from_slice(&std::fs::read(folder.join(SUMMARY_FILE)).ok()?).ok()
}

fn summary_file(folder: &Path, summary: &Summary) -> Result<Sealed> {
    let mut file = StagedFile::create(folder, SUMMARY_FILE)?;
    file.write_line(&serde_json::to_vec_pretty(summary).expect("a summary has only string keys"))?;
    file.seal()
}
