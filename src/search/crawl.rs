//! One crawl's folder, open for searching, and what is kept of it in memory until it changes.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::fs::Metadata;
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::filter::Filter;
use super::matrix::{Listed, Matrix};
use super::ranking::Admitted;
use crate::base::{Control, Result};
use crate::sink::search_index::{Model, keywords};
use crate::state::{KeywordTable, PageTraits, STATE_FILE, State, crawl_folders};

/// Where to look for crawls: in a crawl's folder, or in a folder of such folders.
#[derive(Clone)]
pub struct Place(pub PathBuf);

impl Place {
    pub(super) fn folders(&self) -> Vec<PathBuf> {
        let folders = crawl_folders(&self.0).into_iter();
        folders.map(|folder| folder.canonicalize().unwrap_or(folder)).collect()
    }
}

pub struct Crawl {
    pub folder: PathBuf,
    pub state: State,
    pub model: Option<Model>,
    /// By row.
    pub chunks: HashMap<i64, Listed>,
    pub matrix: Option<Matrix>,
    /// For the key of each document, the id of the first page that links to it.
    pub referrers: OnceCell<HashMap<String, i64>>,
    pages: OnceCell<Vec<PageTraits>>,
    file: Option<FileIdentity>,
    unshared_since: Option<SystemTime>,
    version: Option<i64>,
    has_temporary_keywords: bool,
}

impl Crawl {
    pub fn open(folder: &Path) -> Result<Self> {
        Ok(Self {
            file: file_identity(folder),
            state: State::open_to_search(folder)?,
            unshared_since: unshared_since(folder),
            folder: folder.to_owned(),
            model: None,
            chunks: HashMap::new(),
            matrix: None,
            referrers: OnceCell::new(),
            pages: OnceCell::new(),
            version: None,
            has_temporary_keywords: false,
        })
    }

    /// Whether the folder has changed in a way that this connection would never see.
    pub fn is_outdated(&self) -> bool {
        (self.file, self.unshared_since) != (file_identity(&self.folder), unshared_since(&self.folder))
    }

    /// Holds the latest checkpoint in view, with every chunk in a keyword table. Says whether anything changed.
    pub fn catch_up(&mut self, control: &Control) -> Result<bool> {
        let mut version = self.state.hold_view()?;
        if self.version == Some(version) {
            return Ok(false);
        }
        let report = |done, total| control.step("chunks indexed", done as u64, total as u64);
        let mut missing = self.list_chunks()?;
        if !missing.is_empty() {
            self.state.release_view()?;
            // A crawl may hold the folder, or the disk may be read-only or full. The temporary table then stands in.
            store_keywords(&self.folder, report).ok();
            version = self.state.hold_view()?;
            missing = self.list_chunks()?;
        }
        if self.has_temporary_keywords || !missing.is_empty() {
            self.state.prepare_temporary_keywords()?;
            keywords::update(&self.state, KeywordTable::Temporary, &missing, report)?;
        }
        self.has_temporary_keywords = !missing.is_empty();
        self.model = Model::of(&self.state)?;
        (self.matrix, self.pages, self.referrers) = Default::default();
        self.version = Some(version);
        Ok(true)
    }

    /// Reads which chunks are live. Gives the rows of those that the stored keyword table lacks.
    fn list_chunks(&mut self) -> Result<Vec<i64>> {
        let live = self.state.live_rows()?;
        let rows: Vec<i64> = live.iter().map(|(row, _)| *row).collect();
        self.chunks = live.into_iter().map(|(row, page)| (row, Listed { page, has_vector: false })).collect();
        Ok(keywords::difference(&rows, &self.state.keyword_rows(KeywordTable::Stored)?).0)
    }

    pub fn keyword_tables(&self) -> &'static [KeywordTable] {
        &[KeywordTable::Stored, KeywordTable::Temporary][..1 + usize::from(self.has_temporary_keywords)]
    }

    pub fn load_matrix(&mut self) -> Result<()> {
        if self.matrix.is_none() {
            self.matrix = Some(Matrix::load(&self.state, &mut self.chunks)?);
        }
        Ok(())
    }

    pub fn pages(&self) -> Result<&[PageTraits]> {
        match self.pages.get() {
            Some(pages) => Ok(pages),
            None => self.state.page_traits().map(|pages| &self.pages.get_or_init(|| pages)[..]),
        }
    }

    pub fn admitted(&self, filter: &Filter) -> Result<Admitted> {
        if filter.is_open() {
            return Ok(Admitted::All);
        }
        let passes = |page: &&PageTraits| filter.admits(&page.url, page.language.as_deref(), &page.content_type);
        Ok(Admitted::Only(self.pages()?.iter().filter(passes).map(|page| page.id).collect()))
    }
}

fn store_keywords(folder: &Path, report: impl Fn(usize, usize)) -> Result<()> {
    let state = State::open(folder)?;
    let live: Vec<i64> = state.live_rows()?.into_iter().map(|(row, _)| row).collect();
    keywords::update(&state, KeywordTable::Stored, &live, report)?;
    state.checkpoint()
}

/// The inode, which is not given to another file while this one is open. Windows lets no open file be replaced.
type FileIdentity = u64;

fn file_identity(folder: &Path) -> Option<FileIdentity> {
    #[cfg(unix)]
    let identity = |file: Metadata| std::os::unix::fs::MetadataExt::ino(&file);
    #[cfg(not(unix))]
    let identity = |_: Metadata| 0;
    folder.join(STATE_FILE).metadata().ok().map(identity)
}

/// When the state was last written, if SQLite's shared index is not beside it. A reader that may not make that file
/// takes the state for unchanging, though another user, or the host of a read-only mount, may refresh it.
fn unshared_since(folder: &Path) -> Option<SystemTime> {
    let is_shared = folder.join(format!("{STATE_FILE}-shm")).is_file();
    folder.join(STATE_FILE).metadata().and_then(|file| file.modified()).ok().filter(|_| !is_shared)
}
