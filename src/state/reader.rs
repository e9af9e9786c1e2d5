//! Reading the state while a run writes it.

use std::path::Path;
use std::time::Duration;

use rusqlite::{Connection, OpenFlags};
use tempfile::NamedTempFile;

use super::{History, STATE_FILE, State};
use crate::base::pool::blocking;
use crate::base::{Error, Result};

impl State {
    /// Opens a state that is at the current version, without its lock. Each query sees the last checkpoint.
    pub fn open_to_read(folder: &Path) -> Result<Self> {
        let connection = Connection::open_with_flags(folder.join(STATE_FILE), OpenFlags::SQLITE_OPEN_READ_ONLY)?;
        Ok(Self { connection, _lock: None })
    }
}

/// The state of `folder` at its last checkpoint, as one file.
pub async fn copy_state(folder: &Path) -> Result<NamedTempFile> {
    let folder = folder.to_owned();
    let copy = move || {
        let file = NamedTempFile::with_prefix_in(".state-", &folder).map_err(Error::writing(&folder))?;
        State::open_to_read(&folder)?.connection.execute("VACUUM INTO ?", [file.path().to_string_lossy()])?;
        Ok(file)
    };
    blocking(copy).await
}

/// Creates the state of `folder` or brings it to the current version, so that it can be read. Returns its history.
pub async fn prepare_state(folder: &Path) -> Result<History> {
    let folder = folder.to_owned();
    blocking(move || State::open(&folder)?.history()).await
}

/// The history of `folder` at its last checkpoint.
pub async fn read_history(folder: &Path) -> Result<History> {
    let folder = folder.to_owned();
    blocking(move || State::open_to_read(&folder)?.history()).await
}

/// How long to wait before saving a copy again, so that saving takes at most about a tenth of a run.
pub fn save_interval(least: Duration, last_save_took: Duration) -> Duration {
    least.max(last_save_took * 10)
}
