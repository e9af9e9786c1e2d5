//! A crawl's folder as one SQLite file: what arrived, and the pages, chunks and issues that were made of it.
//!
//! A transaction is always open. Nothing lasts until `checkpoint`, which callers use only between whole steps.

pub mod blob;
mod catalog;
mod changes;
mod findings;
mod held;
mod history;
mod keywords;
mod matrix;
mod pages;
mod reader;
mod schema;
mod vectors;
mod visits;

use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};

use rusqlite::{Connection, OptionalExtension};
use serde::Serialize;
use serde::de::DeserializeOwned;

pub use catalog::PageTraits;
pub use changes::LoggedChange;
pub use findings::Alias;
pub use history::History;
pub use keywords::KeywordTable;
pub use matrix::{Label, MatrixBlock};
pub use pages::{BuiltPage, KnownPage, PageInfo, PageLink, PagePreview, PageRow, StoredChunk};
pub use reader::{copy_state, prepare_state, read_history, save_interval};
pub use vectors::{SentenceVectors, TextKey};
pub use visits::{Document, DocumentInfo, Outcome, Version, Visit};

use crate::base::{Error, Result};

pub const STATE_FILE: &str = "state.db";
const LOCK_FILE: &str = ".lock";

/// The crawls at `place`, by name: its subfolders that hold a state file, and itself if it holds one.
pub fn crawl_folders(place: &Path) -> Vec<PathBuf> {
    let inner = place.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    let folders = inner.chain([place.to_owned()]).filter(|folder| folder.join(STATE_FILE).is_file());
    let mut folders: Vec<PathBuf> = folders.collect();
    folders.sort();
    folders
}

pub struct State {
    connection: Connection,
    /// The system releases it when the process ends, however that happens.
    _lock: Option<File>,
}

impl State {
    /// Opens or creates the state of `folder`, for this process alone.
    pub fn open(folder: &Path) -> Result<Self> {
        std::fs::create_dir_all(folder).map_err(Error::writing(folder))?;
        let (path, lock_path) = (folder.join(STATE_FILE), folder.join(LOCK_FILE));
        if let Some(link) = [&path, &lock_path].into_iter().find(|path| path.is_symlink()) {
            let advice = "remove it, or name the folder that it leads to with --out";
            return Err(Error::Input(format!(
                "{} is a symbolic link, which is not written through; {advice}",
                link.display()
            )));
        }
        let lock = File::options().create(true).append(true).open(&lock_path).map_err(Error::writing(&lock_path))?;
        lock.try_lock().map_err(|error| match error {
            TryLockError::Error(error) => Error::writing(&lock_path)(error),
            TryLockError::WouldBlock => Error::Input(format!(
                "another sitemill process is using {}; wait for it to end, or choose another --out",
                folder.display()
            )),
        })?;
        let connection = schema::open(&path)?;
        connection.execute_batch("BEGIN IMMEDIATE")?;
        Ok(Self { connection, _lock: Some(lock) })
    }

    /// Deletes the state of `folder`, with the files that SQLite keeps beside it.
    pub fn delete(self, folder: &Path) -> Result<()> {
        drop(self.connection);
        let files = ["-wal", "-shm", ""].map(|ending| folder.join(format!("{STATE_FILE}{ending}")));
        // A lock file with anything in it is someone else's.
        let lock = Some(folder.join(LOCK_FILE)).filter(|lock| lock.metadata().is_ok_and(|file| file.len() == 0));
        let mut present = files.into_iter().chain(lock).filter(|path| path.exists());
        present.try_for_each(|path| std::fs::remove_file(&path).map_err(Error::writing(&path)))
    }

    /// Makes all that was written so far survive a crash.
    pub fn checkpoint(&self) -> Result<()> {
        Ok(self.connection.execute_batch("COMMIT; BEGIN IMMEDIATE")?)
    }

    /// A value that describes the whole crawl.
    pub fn setting<T: DeserializeOwned>(&self, name: &str) -> Result<Option<T>> {
        let mut select = self.connection.prepare_cached("SELECT value FROM settings WHERE name = ?")?;
        let value: Option<String> = select.query_row([name], |row| row.get(0)).optional()?;
        value.map(|value| blob::from_json(value.as_bytes())).transpose()
    }

    pub fn set_setting(&self, name: &str, value: &impl Serialize) -> Result<()> {
        self.write("INSERT OR REPLACE INTO settings VALUES (?, ?)", (name, blob::to_json(value)))
    }

    fn write(&self, sql: &str, parameters: impl rusqlite::Params) -> Result<()> {
        self.connection.prepare_cached(sql)?.execute(parameters)?;
        Ok(())
    }

    /// Calls `take` for each row, so that no more than one is in memory.
    fn each_row(
        &self,
        sql: &str,
        parameters: impl rusqlite::Params,
        mut take: impl FnMut(&rusqlite::Row<'_>) -> Result<()>,
    ) -> Result<()> {
        let mut statement = self.connection.prepare_cached(sql)?;
        let mut rows = statement.query(parameters)?;
        while let Some(row) = rows.next()? {
            take(row)?;
        }
        Ok(())
    }

    fn all_rows<T>(
        &self,
        sql: &str,
        parameters: impl rusqlite::Params,
        read: impl Fn(&rusqlite::Row<'_>) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut all = Vec::new();
        self.each_row(sql, parameters, |row| read(row).map(|item| all.push(item)))?;
        Ok(all)
    }
}
