//! Loads one URL from the source, one hop at a time: the request, extraction, and rendering where it is needed.

use std::sync::Arc;

use tracing::info;
use url::Url;
use xxhash_rust::xxh3::xxh3_64;

use super::reading::{self, Reading};
use crate::base::pool::Pool;
use crate::base::{Failure, IssueType, dates, identity};
use crate::curate::pii;
use crate::extract::{Recognized, reading_cost, scan_in};
use crate::input::{CrawlerType, Job};
use crate::net::ocr;
use crate::record::Renderer;
use crate::source::{Body, Fetched, Rendered, Rendering, Source};
use crate::state::{Document, DocumentInfo, blob};

pub enum Loaded {
    New(DocumentInfo, Document),
    /// The stored document still holds, and this describes it now.
    Unchanged(DocumentInfo),
    Redirect {
        target: Url,
        is_temporary: bool,
    },
}

pub struct Loader {
    pub job: Arc<Job>,
    pub source: Arc<dyn Source>,
    pub pool: Arc<Pool>,
}

impl Loader {
    /// `stored` describes the URL's last good document. With `may_reuse`, that stands in for an unchanged body.
    pub async fn load(&self, url: &Url, stored: Option<&DocumentInfo>, may_reuse: bool) -> Result<Loaded, Failure> {
        // A page that needs JavaScript is always loaded again: its HTML can stay the same while its content changes.
        let comparable = stored.filter(|info| {
            may_reuse
                && info.fetched_under == self.job.fingerprints.fetch
                && info.renderer == Renderer::Static
                && info.unrendered.is_none()
                // What OCR lacked may have been installed since.
                && (info.unread.is_none() || self.job.extract.ocr_languages.is_empty())
        });
        let body: Arc<Body> = match (self.source.load(url, comparable.map(|info| &info.version)).await?, comparable) {
            (Fetched::Body(body), _) => body.into(),
            (Fetched::Redirect(target), _) => return self.redirect(url, target, false),
            (Fetched::TemporaryRedirect(target), _) => return self.redirect(url, target, true),
            (Fetched::Unchanged, Some(info)) => {
                return Ok(Loaded::Unchanged(DocumentInfo { fetched_at: dates::now(), ..info.clone() }));
            }
            (Fetched::Unchanged, None) => {
                return Err(Failure::new(IssueType::InternalError, "its source gave no content; please report this"));
            }
        };
        let info = DocumentInfo {
            fetched_at: dates::now(),
            version: body.version.clone(),
            content_type: body.content_type.clone(),
            body_hash: xxh3_64(&body.bytes),
            noindex_header: body.noindex,
            fetched_under: self.job.fingerprints.fetch,
            ..comparable.cloned().unwrap_or_default()
        };
        if comparable.is_some_and(|old| (old.body_hash, &old.content_type) == (info.body_hash, &info.content_type)) {
            return Ok(Loaded::Unchanged(info));
        }

        let mut reading = self.read(url, body.clone(), info).await?;
        let rendering = reading.inspection.rendering;
        if rendering == Rendering::Unneeded || reading.redirect.is_some() {
            return self.conclude(url, reading);
        }
        info!(%url, "needs rendering");
        let was_rendered = stored.is_some_and(|info| info.renderer == Renderer::Browser);
        match self.source.render(url, &body).await {
            Ok(Rendered::Redirect(target)) => return self.redirect(url, target, false),
            Ok(Rendered::Html { html, failed_request }) => {
                let info = DocumentInfo { renderer: Renderer::Browser, failed_request, ..reading.info };
                reading = self.read(url, body_of(html.into_bytes()), info).await?;
            }
            Err(failure) if rendering == Rendering::Required => return Err(failure),
            // If rendering fails, the unrendered HTML must not replace a page that was rendered before.
            Err(failure) if was_rendered && self.job.fetch.crawler_type != CrawlerType::Static => return Err(failure),
            Err(failure) => reading.info.unrendered = Some(failure),
        }
        self.conclude(url, reading)
    }

    /// Reads a stored body again under this job's settings, just as `load` reads a new one.
    pub async fn reread(&self, url: &Url, packed: Vec<u8>, info: DocumentInfo) -> Result<Reading, Failure> {
        let unpack =
            move || blob::decompress(&packed).map_err(|error| Failure::new(IssueType::NotStored, error.to_string()));
        self.read(url, body_of(self.pool.run(unpack).await?), info).await
    }

    /// What a reading comes to: a redirect, an obstacle, or a document.
    pub fn conclude(&self, url: &Url, reading: Reading) -> Result<Loaded, Failure> {
        match (reading.redirect, reading.inspection.obstacle) {
            (Some(target), _) => self.redirect(url, target, false),
            (None, Some(obstacle)) => Err(obstacle.into()),
            (None, None) => Ok(Loaded::New(reading.info, reading.document)),
        }
    }

    pub(super) async fn read(&self, url: &Url, body: Arc<Body>, info: DocumentInfo) -> Result<Reading, Failure> {
        let recognized = self.recognize(&body).await;
        let (job, source, url) = (self.job.clone(), self.source.clone(), url.clone());
        self.pool
            .run_on(reading_cost(&body.bytes), move || {
                reading::read(&job, &*source, &url, &body.bytes, info, recognized)
            })
            .await
    }

    async fn recognize(&self, body: &Arc<Body>) -> Recognized {
        let languages = &self.job.extract.ocr_languages;
        if languages.is_empty() {
            return Recognized::default();
        }
        let shared = body.clone();
        // Whatever fails here fails again in the reading, which reports it.
        match self.pool.run(move || Ok::<_, Failure>(scan_in(&shared.bytes))).await {
            Ok(Some(scan)) => ocr::recognize(&body.bytes, scan, languages).await,
            _ => Recognized::default(),
        }
    }

    fn redirect(&self, from: &Url, target: Url, is_temporary: bool) -> Result<Loaded, Failure> {
        let target = identity::clean(target);
        if !identity::is_web(&target) && target.scheme() != from.scheme() {
            let message = format!("it redirects to a {}: URL, which is not followed", target.scheme());
            return Err(Failure::new(IssueType::PrivateAddress, message));
        }
        self.source.check_redirect(from, &target)?;
        if self.job.curate.remove_pii && pii::in_url(target.as_str()) {
            return Err(Failure::new(IssueType::PiiInUrl, "it redirects to a URL that holds personal data"));
        }
        Ok(Loaded::Redirect { target, is_temporary })
    }
}

pub fn body_of(bytes: Vec<u8>) -> Arc<Body> {
    Arc::new(Body { bytes, ..Body::default() })
}
