//! HTTP statuses and connection errors as failures, each with its advice.

use std::error::Error;
use std::io;

use reqwest::StatusCode;

use super::tls;
use crate::base::{Cause, Failure, IssueType};

impl Failure {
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
        let message = format!("HTTP {}{reason}{advice}", status.as_u16());
        Self { kind, message, cause: Cause::Status(status.as_u16()) }
    }
}

impl From<reqwest::Error> for Failure {
    fn from(error: reqwest::Error) -> Self {
        let error = error.without_url();
        // The address guard refuses a host from inside name resolution.
        if let Some(refusal) = causes(&error).find_map(|cause| cause.downcast_ref::<Self>()) {
            return refusal.clone();
        }
        if error.is_timeout() {
            let message = "no whole reply came in time; raise requestTimeoutSecs if the site is slow";
            return Self::new(IssueType::Timeout, message);
        }
        let (cause, advice) = match causes(&error).find_map(|cause| cause.downcast_ref()) {
            Some(rustls::Error::InvalidCertificate(error)) => (Cause::Certificate, tls::advice(error)),
            Some(rustls::Error::NoCertificatesPresented) => (Cause::Certificate, ""),
            Some(rustls::Error::InvalidMessage(_)) => {
                (Cause::Other, "; if the site has no TLS, start its URL with http://")
            }
            _ if error.is_connect() => (Cause::Dropped, "; check the address, the network and any proxy"),
            _ => (Cause::Dropped, ""),
        };
        let step = if error.is_connect() { "cannot connect" } else { "the reply broke off" };
        let innermost = causes(&error).last().unwrap_or(&error);
        Self { kind: IssueType::NetworkError, message: format!("{step}: {innermost}{advice}"), cause }
    }
}

/// `error` and each error behind it. An I/O error's `source` skips the error that it wraps, so that one is unwrapped.
pub fn causes<'a>(error: &'a (dyn Error + 'static)) -> impl Iterator<Item = &'a (dyn Error + 'static)> {
    std::iter::successors(Some(error), |&error| match error.downcast_ref().and_then(io::Error::get_ref) {
        Some(wrapped) => Some(wrapped as &(dyn Error + 'static)),
        None => error.source(),
    })
}
