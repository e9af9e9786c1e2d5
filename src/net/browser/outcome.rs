//! How a render ends.

use url::Url;

use crate::base::{Failure, IssueType};

/// A page after its scripts ran.
pub struct RenderedPage {
    /// Where the page ended up: scripts may have moved it.
    pub url: Url,
    pub html: String,
    /// The first request for data or a script that failed.
    pub failed_request: Option<String>,
}

/// Why a render stopped short.
pub enum RenderError {
    /// The page itself caused the failure, so another attempt would fail too.
    Page(Failure),
    /// Chromium turned a command down, as it does while a page navigates.
    Refused(String),
    Silent,
    Crashed,
}

pub fn failed(message: impl Into<String>) -> Failure {
    Failure::new(IssueType::RenderFailed, message)
}
