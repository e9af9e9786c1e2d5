//! The CPU work on a body that has just arrived: extract it, judge it, redact it and pack it for the state.

use url::Url;
use xxhash_rust::xxh3::xxh3_64;

use crate::curate::pii;
use crate::extract::{Obstacle, Source, extract, needs_browser, obstacle};
use crate::fetch::Failure;
use crate::input::Job;
use crate::record::{IssueType, Renderer};
use crate::state::{Document, Stamp, blob};

pub struct Reading {
    pub stamp: Stamp,
    pub document: Document,
    /// The target of a `meta` refresh.
    pub redirect: Option<Url>,
    pub obstacle: Option<Obstacle>,
    pub is_html: bool,
    pub needs_browser: bool,
}

/// Reads `body`, which `stamp` describes, and completes the stamp.
pub fn read(job: &Job, url: &Url, body: &[u8], mut stamp: Stamp) -> Result<Reading, Failure> {
    let content_type = match stamp.renderer {
        Renderer::Static => stamp.content_type.as_deref(),
        Renderer::Browser => Some("text/html; charset=utf-8"),
    };
    let mut page = extract(Source { bytes: body, url: Some(url), content_type }, &job.extract)?;
    page.metadata.renderer = stamp.renderer;
    let is_html = page.metadata.content_type == "text/html";
    let needs_browser = is_html && needs_browser(body, &page);
    // A saved file is there because the user put it there, whatever it says.
    let obstacle = (is_html && url.scheme() != "file").then(|| obstacle(200, body, &page)).flatten();
    let redirect = page.redirect.take().and_then(|target| Url::parse(&target).ok());

    stamp.removed_pii = if job.curate.remove_pii { pii::redact_page(&mut page) } else { Vec::new() };
    let links = blob::pack(&std::mem::take(&mut page.links));
    let extracted = blob::to_json(&page);
    stamp.content_hash = xxh3_64(extracted.as_bytes());
    stamp.noindex_meta = page.noindex;
    stamp.extracted_under = job.fingerprints.extract;
    let source = (!job.curate.remove_pii).then(|| blob::compress(body));
    let document = Document { links, extracted: blob::compress(extracted.as_bytes()), source };
    Ok(Reading { stamp, document, redirect, obstacle, is_html, needs_browser })
}

/// What stands behind a reply with an error status, if it is more than the status says.
pub fn obstacle_behind(job: &Job, status: u16, source: Source<'_>) -> Option<Obstacle> {
    obstacle(status, source.bytes, &extract(source, &job.extract).ok()?)
}

impl From<Obstacle> for Failure {
    fn from(obstacle: Obstacle) -> Self {
        match obstacle {
            Obstacle::BotCheck => Self::new(
                IssueType::BotCheck,
                "a bot check answered instead; ask the site's owner to let the crawler in",
            ),
            Obstacle::LoginWall => {
                Self::new(IssueType::LoginWall, "a login page answered instead; give a login in cookies or headers")
            }
            Obstacle::SoftNotFound => {
                Self::new(IssueType::SoftNotFound, "a not-found page answered, with a status of success")
            }
        }
    }
}
