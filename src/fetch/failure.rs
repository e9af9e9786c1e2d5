//! Why a URL gave nothing, in words for the user.

use std::error::Error as _;

use reqwest::StatusCode;
use serde::{Deserialize, Serialize};

use crate::extract::ExtractError;
use crate::record::{Issue, IssueType};

/// An issue that has yet to get its URL.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, thiserror::Error)]
#[error("{message}")]
pub struct Failure {
    pub kind: IssueType,
    pub message: String,
}

impl Failure {
    pub fn new(kind: IssueType, message: impl Into<String>) -> Self {
        Self { kind, message: message.into() }
    }

    pub fn at(&self, url: impl AsRef<str>) -> Issue {
        Issue::new(self.kind, url, &self.message)
    }

    pub fn of_status(status: StatusCode) -> Self {
        let (kind, advice) = match status.as_u16() {
            404 | 410 => (IssueType::NotFound, ""),
            401 => (IssueType::LoginWall, "; give a login in headers or cookies"),
            403 => (IssueType::HttpError, "; the site may need a login in headers or cookies, or may refuse crawlers"),
            407 => (IssueType::HttpError, "; check the proxy's user and password"),
            429 => (IssueType::RateLimited, "; lower maxConcurrency or raise requestDelayMs"),
            _ => (IssueType::HttpError, ""),
        };
        let reason = status.canonical_reason().map(|reason| format!(" {reason}")).unwrap_or_default();
        Self::new(kind, format!("HTTP {}{reason}{advice}", status.as_u16()))
    }
}

impl From<reqwest::Error> for Failure {
    fn from(error: reqwest::Error) -> Self {
        let error = error.without_url();
        let causes = || std::iter::successors(error.source(), |&cause| cause.source());
        // The address guard speaks from within name resolution.
        if let Some(refusal) = causes().find_map(|cause| cause.downcast_ref::<Self>()) {
            return refusal.clone();
        }
        if error.is_timeout() {
            return Self::new(
                IssueType::Timeout,
                "no whole reply came in time; raise requestTimeoutSecs if the site is slow",
            );
        }
        let cause = causes().last().map_or_else(|| error.to_string(), ToString::to_string);
        let advice = if cause.contains("certificate") {
            "; for a private certificate authority, name its file in SSL_CERT_FILE"
        } else if cause.contains("corrupt message") {
            "; if the site has no TLS, start its URL with http://"
        } else if error.is_connect() {
            "; check the address, the network and any proxy"
        } else {
            ""
        };
        let step = if error.is_connect() { "cannot connect" } else { "the reply broke off" };
        Self::new(IssueType::NetworkError, format!("{step}: {cause}{advice}"))
    }
}

impl From<ExtractError> for Failure {
    fn from(error: ExtractError) -> Self {
        let kind = match error {
            ExtractError::Unsupported(_) => IssueType::UnsupportedContent,
            ExtractError::Unreadable(_) => IssueType::Unreadable,
            ExtractError::TooLarge(_) => IssueType::TooLarge,
        };
        Self::new(kind, error.to_string())
    }
}
