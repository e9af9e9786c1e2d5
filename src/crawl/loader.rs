//! Loading one URL, one hop: robots.txt, the request, extraction, and the browser where it is needed.

use std::sync::{Arc, Once};

use reqwest::StatusCode;
use reqwest::header::{CONTENT_TYPE, HeaderMap};
use url::Url;
use xxhash_rust::xxh3::xxh3_64;

use super::Control;
use super::reading::{self, Reading};
use crate::curate::pii;
use crate::discover::Robots;
use crate::error::{Error, Result};
use crate::extract::{Obstacle, Source};
use crate::fetch::browser::Browser;
use crate::fetch::local::LocalFiles;
use crate::fetch::{Failure, Http, PageBody, Reply, Validators, header_text};
use crate::input::{CrawlerType, Job};
use crate::pool::Pool;
use crate::record::{IssueType, Renderer};
use crate::state::{Document, Stamp, blob};
use crate::{dates, identity};

pub enum Loaded {
    New(Stamp, Document),
    /// The stored document still holds, with this stamp.
    Unchanged(Stamp),
    Redirect(Url),
}

pub struct Loader {
    pub job: Arc<Job>,
    pub http: Arc<Http>,
    pub robots: Robots,
    pub pool: Pool,
    files: Arc<LocalFiles>,
    /// Or why there is none.
    browser: Result<Browser, String>,
    control: Control,
    lack_of_browser: Once,
}

impl Loader {
    pub fn new(job: Arc<Job>, control: &Control) -> Result<Self> {
        let http = Arc::new(Http::new(&job)?);
        let executable = match (job.fetch.crawler_type, Browser::locate(&job.environment)) {
            (CrawlerType::Static, _) => Err("crawlerType is static; try --crawler-type adaptive".to_owned()),
            (CrawlerType::Browser, Err(problem)) if !job.offline => return Err(Error::field("crawlerType", problem)),
            (_, located) => located,
        };
        Ok(Self {
            browser: executable.map(|executable| Browser::new(executable, http.clone(), &job)),
            robots: Robots::new(http.clone(), &job),
            files: Arc::new(LocalFiles::new(&job.scope.starts)),
            pool: Pool::new(),
            control: control.clone(),
            lack_of_browser: Once::new(),
            http,
            job,
        })
    }

    pub async fn close(&self) {
        if let Ok(browser) = &self.browser {
            browser.close().await;
        }
    }

    /// `stored` describes a document that may stand in for an unchanged body.
    pub async fn load(&self, url: &Url, stored: Option<&Stamp>) -> Result<Loaded, Failure> {
        // That a shell is unchanged says nothing of what its scripts now show.
        let comparable = stored.filter(|stamp| {
            stamp.fetched_under == self.job.fingerprints.fetch
                && stamp.renderer == Renderer::Static
                && stamp.unrendered.is_none()
        });
        let validators = comparable.map(|stamp| stamp.validators.clone()).unwrap_or_default();
        let (headers, body) = match self.request(url, &validators).await? {
            Reply::Body { headers, body } => (headers, Arc::new(body.0)),
            Reply::Redirect(target) => return self.redirect(url, target),
            Reply::Refused { status, headers, page } => return Err(self.refusal(status, &headers, page).await),
            Reply::NotModified => {
                let stamp = comparable.ok_or_else(|| Failure::of_status(StatusCode::NOT_MODIFIED))?;
                return Ok(Loaded::Unchanged(Stamp { fetched_at: dates::now(), ..stamp.clone() }));
            }
        };
        let stamp = Stamp {
            fetched_at: dates::now(),
            validators: Validators::of(&headers),
            content_type: header_text(&headers, CONTENT_TYPE),
            body_hash: xxh3_64(&body),
            noindex_header: forbids_indexing(&headers),
            fetched_under: self.job.fingerprints.fetch,
            ..comparable.cloned().unwrap_or_default()
        };
        if comparable.is_some_and(|old| (old.body_hash, &old.content_type) == (stamp.body_hash, &stamp.content_type)) {
            return Ok(Loaded::Unchanged(stamp));
        }

        let mut reading = self.read(url, body.clone(), stamp).await?;
        if let Some(target) = reading.redirect.take().filter(|target| target != url) {
            return self.redirect(url, target);
        }
        let is_route = identity::is_hash_route(url);
        let renders_all = self.job.fetch.crawler_type == CrawlerType::Browser && url.scheme() != "file";
        // A bot check is reported, not attempted.
        if reading.is_html
            && reading.obstacle != Some(Obstacle::BotCheck)
            && (renders_all || is_route || reading.needs_browser)
        {
            let was_rendered = stored.is_some_and(|stamp| stamp.renderer == Renderer::Browser);
            match self.render(url, &headers, &body).await {
                Ok((landing, _)) if identity::key(&landing) != identity::key(url) => {
                    return self.redirect(url, landing);
                }
                Ok((_, html)) => {
                    let stamp = Stamp { renderer: Renderer::Browser, ..reading.stamp };
                    reading = self.read(url, Arc::new(html.into_bytes()), stamp).await?;
                }
                // What the server sent for a route is another page, and a shell must not replace a rendered page.
                Err(failure) if is_route || was_rendered && self.job.fetch.crawler_type != CrawlerType::Static => {
                    return Err(failure);
                }
                Err(failure) => reading.stamp.unrendered = Some(failure),
            }
        }
        reading.obstacle.map_or(Ok(Loaded::New(reading.stamp, reading.document)), |obstacle| Err(obstacle.into()))
    }

    /// Extracts a stored source anew, under this job's settings.
    pub async fn reread(&self, url: &Url, source: Vec<u8>, stamp: Stamp) -> Result<(Stamp, Document), Failure> {
        let (job, url) = (self.job.clone(), url.clone());
        let read = move || {
            let body =
                blob::decompress(&source).map_err(|error| Failure::new(IssueType::NotStored, error.to_string()))?;
            reading::read(&job, &url, &body, stamp)
        };
        self.pool.run(read).await.map(|reading| (reading.stamp, reading.document))
    }

    async fn request(&self, url: &Url, validators: &Validators) -> Result<Reply<PageBody>, Failure> {
        if url.scheme() == "file" {
            let (files, url) = (self.files.clone(), url.clone());
            let read = tokio::task::spawn_blocking(move || files.read(&url));
            return read.await.unwrap_or_else(|panic| Err(Failure::new(IssueType::InternalError, panic.to_string())));
        }
        self.robots.check(url).await?;
        self.http.get(url, validators).await
    }

    async fn read(&self, url: &Url, body: Arc<Vec<u8>>, stamp: Stamp) -> Result<Reading, Failure> {
        let (job, url) = (self.job.clone(), url.clone());
        // A large PDF is mostly images, which are not decoded.
        let bytes = if body.starts_with(b"%PDF") { 0 } else { body.len() };
        self.pool.run_on(bytes, move || reading::read(&job, &url, &body, stamp)).await
    }

    async fn render(&self, url: &Url, headers: &HeaderMap, body: &[u8]) -> Result<(Url, String), Failure> {
        let lacking =
            |reason: &str| Failure::new(IssueType::NeedsBrowser, format!("it needs JavaScript, but {reason}"));
        match &self.browser {
            _ if url.scheme() == "file" => Err(lacking("local files are not rendered; serve the folder over HTTP")),
            Ok(browser) => browser.render(url, headers, body).await.map(|rendered| (rendered.url, rendered.html)),
            Err(reason) => {
                self.lack_of_browser
                    .call_once(|| self.control.notice(format!("Some pages need JavaScript, but {reason}")));
                Err(lacking(reason))
            }
        }
    }

    async fn refusal(&self, status: StatusCode, headers: &HeaderMap, page: Vec<u8>) -> Failure {
        if !matches!(status.as_u16(), 401 | 403 | 429 | 503) {
            return Failure::of_status(status);
        }
        let (job, content_type) = (self.job.clone(), header_text(headers, CONTENT_TYPE));
        let judge = move || {
            let source = Source { bytes: &page, url: None, content_type: content_type.as_deref() };
            Ok(reading::obstacle_behind(&job, status.as_u16(), source))
        };
        match self.pool.run(judge).await {
            Ok(Some(obstacle @ (Obstacle::BotCheck | Obstacle::LoginWall))) => obstacle.into(),
            _ => Failure::of_status(status),
        }
    }

    fn redirect(&self, from: &Url, target: Url) -> Result<Loaded, Failure> {
        let target = identity::clean(target);
        if !(matches!(target.scheme(), "http" | "https") || target.scheme() == from.scheme()) {
            let message = format!("it redirects to a {}: URL, which is not followed", target.scheme());
            return Err(Failure::new(IssueType::PrivateAddress, message));
        }
        if leads_to_login(from, &target) {
            return Err(Obstacle::LoginWall.into());
        }
        if self.job.curate.remove_pii && pii::in_url(target.as_str()) {
            return Err(Failure::new(IssueType::PiiInUrl, "it redirects to a URL that holds personal data"));
        }
        Ok(Loaded::Redirect(target))
    }
}

/// `X-Robots-Tag` with no crawler's name before it.
fn forbids_indexing(headers: &HeaderMap) -> bool {
    let values = headers.get_all("x-robots-tag").iter().filter_map(|value| value.to_str().ok());
    let mut rules = values.flat_map(|value| value.split(',').take_while(|rule| !rule.contains(':')));
    rules.any(|rule| ["noindex", "none"].iter().any(|word| rule.trim().eq_ignore_ascii_case(word)))
}

/// A manual's page about logging in stays among its neighbours. A real login lies elsewhere or is told the way back.
fn leads_to_login(from: &Url, target: &Url) -> bool {
    const NAMES: [&str; 8] = ["login", "log-in", "signin", "sign-in", "sign_in", "sso", "authorize", "wp-login"];
    let segments =
        |url: &Url| url.path().split(['/', '.']).filter(|part| !part.is_empty()).map(str::to_lowercase).collect();
    let (before, after): (Vec<String>, Vec<String>) = (segments(from), segments(target));
    let names_login = |segments: &[String]| segments.iter().any(|segment| NAMES.contains(&segment.as_str()));
    let is_new_host = target.host() != from.host();
    let is_login_host =
        ["login.", "sso.", "auth.", "accounts."].iter().any(|name| target.authority().starts_with(name));
    from.scheme() != "file"
        && !names_login(&before)
        && (is_new_host && is_login_host
            || names_login(&after) && (is_new_host || target.query().is_some() || before.first() != after.first()))
}
