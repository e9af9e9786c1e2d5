//! The errors that end a run. What goes wrong with one page is an issue instead.

use std::io;
use std::path::{Path, PathBuf};

/// Why a run could not start or could not go on.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input, or the folder that it names, cannot be used. Nothing was requested or changed.
    #[error("{0}")]
    Input(String),
    /// The state file could not be read or written.
    #[error("the state file failed: {0}. Check the disk's free space and permissions, then run the same command again")]
    State(String),
    /// A service that the run needs, such as S3 or Apify's API, failed.
    #[error("{0}")]
    Service(String),
    /// An output could not be written.
    #[error("cannot write {}: {source}. Check the disk's free space and permissions, then run the same command again", path.display())]
    #[non_exhaustive]
    Output {
        /// The file or folder.
        path: PathBuf,
        /// What the system said.
        source: io::Error,
    },
}

pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    /// Bad input in `field`. The `problem` ends with the fix.
    pub(crate) fn field(field: &str, problem: impl std::fmt::Display) -> Self {
        Self::Input(format!("{field}: {problem}"))
    }

    /// For `map_err` on a write to `path`.
    pub(crate) fn writing(path: &Path) -> impl Fn(io::Error) -> Self + '_ {
        move |source| Self::Output { path: path.to_owned(), source }
    }
}

// For `?` within the crate. The database library is no part of the public interface.
#[doc(hidden)]
impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        Self::State(error.to_string())
    }
}
