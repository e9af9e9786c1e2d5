//! The issue record: why a URL is not a page, or what went wrong with one that is.

use serde::{Deserialize, Serialize};

use crate::base::{Failure, IssueType, Severity};

/// A line of `issues.jsonl`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", tag = "recordType", rename = "issue")]
#[non_exhaustive]
pub struct Issue {
    /// The kind of trouble.
    #[serde(rename = "type")]
    pub kind: IssueType,
    /// The URL that it concerns.
    pub url: String,
    /// The cause, and where there is one, the next step.
    pub message: String,
    /// How much it matters.
    pub severity: Severity,
    /// The first 50 pages that link to the URL.
    pub referrers: Vec<String>,
}

impl Issue {
    pub(crate) fn new(kind: IssueType, url: impl AsRef<str>, message: impl Into<String>) -> Self {
        let (url, message) = (url.as_ref().to_owned(), message.into());
        Self { kind, url, message, severity: kind.severity(), referrers: Vec::new() }
    }
}

impl Failure {
    /// The issue that reports this failure at `url`.
    pub fn at(&self, url: impl AsRef<str>) -> Issue {
        Issue::new(self.kind, url, &self.message)
    }
}
