//! Loads one URL from the source, one hop at a time: the request, extraction, and rendering where it is needed.

use std::sync::Arc;

use tracing::info;
use url::{Position, Url};
use xxhash_rust::xxh3::xxh3_64;

use super::layouts::{Layouts, has_gained};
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

enum Rendition {
    Page(Box<Reading>),
    Redirect(Url),
}

pub struct Loader {
    pub job: Arc<Job>,
    pub source: Arc<dyn Source>,
    pub pool: Arc<Pool>,
    layouts: Layouts,
}

impl Loader {
    pub fn new(job: Arc<Job>, source: Arc<dyn Source>, pool: Arc<Pool>) -> Self {
        Self { job, source, pool, layouts: Layouts::default() }
    }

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
                && !info.is_cut_short
                && !(info.may_need_browser && self.source.can_render(url))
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
        if body.is_cut_short && stored.is_some_and(|info| !info.is_cut_short) {
            return Err(cut_short());
        }
        let info = DocumentInfo {
            fetched_at: dates::now(),
            version: body.version.clone(),
            content_type: body.content_type.clone(),
            body_hash: xxh3_64(&body.bytes),
            noindex_header: body.noindex,
            is_cut_short: body.is_cut_short,
            fetched_under: self.job.fingerprints.fetch,
            ..comparable.cloned().unwrap_or_default()
        };
        if comparable.is_some_and(|old| (old.body_hash, &old.content_type) == (info.body_hash, &info.content_type)) {
            return Ok(Loaded::Unchanged(info));
        }

        let mut reading = self.read(url, body.clone(), info).await?;
        let was_rendered = stored.is_some_and(|info| info.renderer == Renderer::Browser)
            && self.job.fetch.crawler_type != CrawlerType::Static;
        let is_unchanged = stored.is_some_and(|old| {
            (old.body_hash, old.fetched_under) == (reading.info.body_hash, reading.info.fetched_under)
        });
        let rendering = match reading.inspection.rendering {
            _ if reading.redirect.is_some() => Rendering::Unneeded,
            _ if body.is_app_route => Rendering::Required,
            // What this page has shown of itself counts for more than its layout.
            Rendering::Suspected { .. } if was_rendered => Rendering::Wanted,
            Rendering::Unneeded if was_rendered && is_unchanged => Rendering::Wanted,
            rendering => rendering,
        };
        match rendering {
            Rendering::Unneeded => self.conclude(url, reading),
            Rendering::Suspected { layout } => self.try_rendering(url, &body, reading, layout).await,
            Rendering::Wanted | Rendering::Required => match self.render(url, &body, reading.info.clone()).await {
                Ok(Rendition::Redirect(target)) => self.redirect(url, target, false),
                Ok(Rendition::Page(rendered)) => self.conclude(url, *rendered),
                // If rendering fails, the unrendered HTML must not replace a page that was rendered before.
                Err(failure) if rendering == Rendering::Required || was_rendered => Err(failure),
                Err(failure) => {
                    reading.info.unrendered = Some(failure);
                    self.conclude(url, reading)
                }
            },
        }
    }

    async fn render(&self, url: &Url, body: &Body, info: DocumentInfo) -> Result<Rendition, Failure> {
        info!(%url, "needs rendering");
        match self.source.render(url, body).await? {
            Rendered::Redirect(target) => Ok(Rendition::Redirect(target)),
            Rendered::Html { html, failed_request } => {
                let info = DocumentInfo { renderer: Renderer::Browser, failed_request, ..info };
                Ok(Rendition::Page(Box::new(self.read(url, body_of(html.into_bytes()), info).await?)))
            }
        }
    }

    /// Renders a page that may not need it, and keeps what the server `sent` unless the rendering has more.
    async fn try_rendering(&self, url: &Url, body: &Body, mut sent: Reading, layout: u64) -> Result<Loaded, Failure> {
        if !self.source.can_render(url) {
            sent.info.may_need_browser = true;
            return self.conclude(url, sent);
        }
        let Some(trial) = self.layouts.trial(layout).await else { return self.conclude(url, sent) };
        let rendition = self.render(url, body, sent.info.clone()).await;
        let has_gained = match &rendition {
            Ok(Rendition::Page(rendered)) => {
                has_gained(&sent.document, &rendered.document, &url[..Position::BeforePath])
            }
            // A page with text of its own that moves on, as to a language or a login, is still a page.
            Ok(Rendition::Redirect(_)) => sent.is_stub,
            Err(_) => {
                sent.info.may_need_browser = true;
                return self.conclude(url, sent);
            }
        };
        self.layouts.note(layout, trial, has_gained);
        match rendition {
            Ok(Rendition::Page(rendered)) if has_gained => self.conclude(url, *rendered),
            Ok(Rendition::Redirect(target)) if has_gained => self.redirect(url, target, false),
            _ => self.conclude(url, sent),
        }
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

pub fn cut_short() -> Failure {
    Failure::new(IssueType::NetworkError, "the connection closed in the middle of the page")
}

pub fn body_of(bytes: Vec<u8>) -> Arc<Body> {
    Arc::new(Body { bytes, ..Body::default() })
}
