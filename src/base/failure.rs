//! Why one URL gave nothing, in words for the user.

use std::io;

use serde::{Deserialize, Serialize};

use super::IssueType;

/// An issue that does not have its URL yet. It never ends a run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, thiserror::Error)]
#[error("{message}")]
pub struct Failure {
    pub kind: IssueType,
    pub message: String,
    /// Code decides by this and by `kind`, never by the message. It is not stored.
    #[serde(skip)]
    pub cause: Cause,
}

/// What lies behind a failure, where its kind does not say enough.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Cause {
    #[default]
    Other,
    /// A server answered with this HTTP status.
    Status(u16),
    /// A server's TLS certificate was refused.
    Certificate,
    /// A connection was refused, reset or closed early.
    Dropped,
}

impl Failure {
    pub fn new(kind: IssueType, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), cause: Cause::Other }
    }

    /// The failure to open or read a local file.
    pub fn of_file(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::NotFound | io::ErrorKind::NotADirectory => Self::new(IssueType::NotFound, "no such file"),
            _ => Self::new(IssueType::Unreadable, format!("cannot read the file: {error}")),
        }
    }

    /// The refusal of a URL that seems to be part of an endless URL space.
    pub fn of_trap(reason: &str) -> Self {
        Self::new(IssueType::CrawlTrap, format!("{reason}; if it is a real page, make it a start URL"))
    }

    /// What a page gets when the code that handles it panics.
    pub fn of_panic() -> Self {
        Self::new(IssueType::InternalError, "sitemill failed on this page; please report it with the URL")
    }
}
