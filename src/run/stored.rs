//! A crawl that a folder holds: finding it by name, reading its job and history, and deleting it.

use std::path::{Path, PathBuf};

use super::folder::{source_id, stored_job};
use crate::base::{Control, Error, Result};
use crate::engine::stored_roots;
use crate::input::{QdrantOptions, StoredJob};
use crate::record::Summary;
use crate::sink::files::{read_summary, remove_exports};
use crate::sink::qdrant;
use crate::source::Root;
use crate::state::{State, crawl_folders};

#[derive(Clone)]
pub struct StoredCrawl {
    /// The name of its folder.
    pub name: String,
    pub folder: PathBuf,
}

impl StoredCrawl {
    /// Every crawl at `place`, which is a crawl's folder or a folder of crawls.
    pub fn all(place: &Path) -> Vec<Self> {
        let crawl = |folder: PathBuf| {
            let whole = folder.canonicalize().ok().filter(|_| folder.file_name().is_none()).unwrap_or(folder.clone());
            Self { name: whole.file_name().unwrap_or_default().to_string_lossy().into_owned(), folder }
        };
        // The folder of a dataset's sync has a state too, for its vectors alone.
        let holds_a_crawl = |crawl: &Self| !matches!(crawl.source_id(), Ok(None));
        crawl_folders(place).into_iter().map(crawl).filter(holds_a_crawl).collect()
    }

    /// The crawls at `place` with these names, or with no names, all. At least one is returned.
    pub fn named(place: &Path, names: &[String]) -> Result<Vec<Self>> {
        let (all, shown) = (Self::all(place), place.display());
        if all.is_empty() {
            return Err(Error::Input(format!("{shown} holds no crawl; make one, or name its folder with --out")));
        }
        let find = |name: &String| {
            // A shell completes a name to a path.
            let is_named = |crawl: &&Self| Path::new(&crawl.name) == Path::new(name) || crawl.folder == Path::new(name);
            let missing = || Error::Input(format!("{shown} holds no crawl named {name}; `sitemill list` names them"));
            all.iter().find(is_named).cloned().ok_or_else(missing)
        };
        if names.is_empty() { Ok(all) } else { names.iter().map(find).collect() }
    }

    /// Its state, to be read while a run may be writing it.
    pub fn state(&self) -> Result<State> {
        State::open_to_search(&self.folder)
    }

    pub fn source_id(&self) -> Result<Option<String>> {
        source_id(&self.state()?)
    }

    pub fn job(&self) -> Result<Option<StoredJob>> {
        stored_job(&self.state()?)
    }

    /// `web` or `files`, once a run has found its start.
    pub fn source_type(&self) -> Result<Option<&'static str>> {
        Ok(stored_roots(&self.state()?)?.first().map(Root::source_type))
    }

    /// The summary of the last run that wrote its files.
    pub fn summary(&self) -> Option<Summary> {
        read_summary(&self.folder)
    }

    /// Deletes its points from `qdrant`, then the files that sitemill wrote, then the folder if that is left empty.
    /// Returns the number of points. It blocks.
    pub fn remove(&self, qdrant: Option<&QdrantOptions>, control: &Control) -> Result<usize> {
        let state = State::open(&self.folder)?;
        let points = match qdrant.zip(source_id(&state)?) {
            Some((options, source_id)) => qdrant::remove_source(options, &source_id, control)?,
            None => 0,
        };
        remove_exports(&self.folder)?;
        state.delete(&self.folder)?;
        std::fs::remove_dir(&self.folder).ok();
        Ok(points)
    }
}
