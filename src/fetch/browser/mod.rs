//! Rendering in headless Chromium. Every request of a page goes through `Http::transport`.

use std::path::PathBuf;
use std::sync::Arc;

use reqwest::header::HeaderMap;
use url::Url;

use super::{Failure, Http};
use crate::input::{Environment, Job};
use crate::record::IssueType;

const NOT_BUILT: &str = "rendering in a browser is not built yet";

/// A page after its scripts ran.
pub struct Rendered {
    /// Where the page ended up: scripts may have moved it.
    pub url: Url,
    pub html: String,
}

/// One Chromium for a whole run, shared by its tasks.
pub struct Browser;

impl Browser {
    /// Finds Chromium. The error says how to install it.
    pub fn locate(_environment: &Environment) -> Result<PathBuf, String> {
        Err(NOT_BUILT.to_owned())
    }

    /// Starts nothing: the process starts on first need.
    pub fn new(_executable: PathBuf, _http: Arc<Http>, _job: &Job) -> Self {
        Self
    }

    /// Renders `url`, which has just answered with `headers` and the HTML in `body`. The future may be dropped at
    /// any point.
    pub async fn render(&self, _url: &Url, _headers: &HeaderMap, _body: &[u8]) -> Result<Rendered, Failure> {
        Err(Failure::new(IssueType::RenderFailed, NOT_BUILT))
    }

    /// Ends the process, if there is one, and removes its profile.
    pub async fn close(&self) {}
}
