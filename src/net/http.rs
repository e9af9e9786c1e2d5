//! A crawl's GET request: it waits for the host's turn, retries transient failures, and reads the body within limits.

use std::collections::HashMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use reqwest::header::{self, HeaderMap, HeaderValue};
use reqwest::{Method, Response, StatusCode};
use url::Url;

use super::politeness::{Host, Hosts, LONGEST_PAUSE};
use super::retry::{self, Retry, with_retries};
use super::transport::Transport;
use super::{Download, Prefix, header_text};
use crate::base::redirects::{self, Hop};
use crate::base::{Failure, Result};
use crate::input::{FetchOptions, Job};
use crate::record::{IssueType, Traffic};

/// Enough of an error page to recognize a bot check by.
type ErrorPage = Prefix<{ 128 * 1024 }>;

const ACCEPT: &str = "text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8";

pub enum Reply<B> {
    Body {
        headers: HeaderMap,
        body: B,
    },
    NotModified,
    Redirect(StatusCode, Url),
    /// Any other status, with the start of its page.
    Refused {
        status: StatusCode,
        headers: HeaderMap,
        page: Vec<u8>,
    },
}

pub struct Http {
    pub(super) transport: Transport,
    options: FetchOptions,
    shared_hosts: Arc<Hosts>,
    hosts: Mutex<HashMap<String, Arc<Host>>>,
    not_modified: AtomicU64,
    body_bytes: AtomicU64,
}

impl Http {
    pub fn new(job: &Job, shared_hosts: Arc<Hosts>) -> Result<Self> {
        Ok(Self {
            transport: Transport::new(job)?,
            options: job.fetch.clone(),
            shared_hosts,
            hosts: Mutex::default(),
            not_modified: AtomicU64::new(0),
            body_bytes: AtomicU64::new(0),
        })
    }

    /// One hop: a redirect is returned, not followed. `conditions` are the headers that let the server answer 304.
    pub async fn get<B: Download>(&self, url: &Url, conditions: &HeaderMap) -> Result<Reply<B>, Failure> {
        let host = &*self.host(url);
        with_retries(None, |attempt| async move {
            let result = match host.turn().await {
                Ok(_turn) => self.try_once(url, conditions).await,
                Err(failure) => return (Err(failure), None),
            };
            let retry = self.retry_after(&result, attempt, url, host);
            (result, retry)
        })
        .await
    }

    /// Tells `host` how an attempt went, and says whether to make another.
    fn retry_after<B>(
        &self,
        result: &Result<Reply<B>, Failure>,
        attempt: u32,
        url: &Url,
        host: &Host,
    ) -> Option<Retry> {
        let mut wait = retry::backoff(attempt);
        let reason = match result {
            Ok(Reply::Refused { status, headers, .. }) if retry::is_retryable_status(*status) => {
                let asked = retry::asked_wait(headers);
                wait = asked.unwrap_or(wait);
                if asked.is_some() || *status == StatusCode::TOO_MANY_REQUESTS {
                    host.pause(wait);
                }
                format!("HTTP {status}")
            }
            Err(failure) if retry::is_retryable(failure) => failure.to_string(),
            _ => {
                host.answered();
                return None;
            }
        };
        let limit = if wait > LONGEST_PAUSE || host.is_down() { 0 } else { self.options.retries };
        if attempt >= limit {
            host.failed();
        }
        Some(Retry { url: url.to_string(), reason, limit, wait })
    }

    /// Follows redirects, each through the guard. Returns the last URL, and its body or else its status.
    pub async fn follow<B: Download>(&self, url: &Url) -> Result<(Url, Result<B, StatusCode>), Failure> {
        redirects::follow(url.clone(), |url| async move {
            Ok(match self.get(&url, &HeaderMap::new()).await? {
                Reply::Redirect(_, target) => Hop::Redirect(target),
                Reply::Body { body, .. } => Hop::End(Ok(body)),
                Reply::Refused { status, .. } => Hop::End(Err(status)),
                Reply::NotModified => Hop::End(Err(StatusCode::NOT_MODIFIED)),
            })
        })
        .await
    }

    /// Keeps requests to the host of `url` at least `delay` apart.
    pub fn space_by(&self, url: &Url, delay: Duration) {
        self.host(url).space_by(delay);
    }

    pub fn traffic(&self) -> Traffic {
        Traffic {
            requests: self.transport.requests(),
            not_modified: self.not_modified.load(Ordering::Relaxed),
            body_bytes: self.body_bytes.load(Ordering::Relaxed),
        }
    }

    fn host(&self, url: &Url) -> Arc<Host> {
        let mut hosts = self.hosts.lock().expect("nothing panics under this lock");
        let host = hosts.entry(url[url::Position::BeforeHost..url::Position::AfterPort].to_owned());
        let FetchOptions { concurrency, delay, .. } = self.options;
        host.or_insert_with_key(|name| Arc::new(Host::new(self.shared_hosts.get(name.clone()), concurrency, delay)))
            .clone()
    }

    async fn try_once<B: Download>(&self, url: &Url, conditions: &HeaderMap) -> Result<Reply<B>, Failure> {
        let mut headers = conditions.clone();
        headers.insert(header::ACCEPT, HeaderValue::from_static(ACCEPT));
        let mut response = self.transport.send(Method::GET, url, headers, None).await?;
        let (status, headers) = (response.status(), std::mem::take(response.headers_mut()));
        if status == StatusCode::NOT_MODIFIED {
            self.not_modified.fetch_add(1, Ordering::Relaxed);
            return Ok(Reply::NotModified);
        }
        if status.is_success() {
            let (body, length) = read(response, &headers).await?;
            self.body_bytes.fetch_add(length, Ordering::Relaxed);
            return Ok(Reply::Body { headers, body });
        }
        if let Some(location) = header_text(&headers, header::LOCATION).filter(|_| status.is_redirection()) {
            let bad = |error| {
                Failure::new(IssueType::HttpError, format!("it redirects to something that is no URL: {error}"))
            };
            return url.join(&location).map(|target| Reply::Redirect(status, target)).map_err(bad);
        }
        // The status is reported even if its page does not arrive.
        let (page, _) = read::<ErrorPage>(response, &headers).await.unwrap_or_default();
        Ok(Reply::Refused { status, headers, page: page.0 })
    }
}

async fn read<B: Download>(mut response: Response, headers: &HeaderMap) -> Result<(B, u64), Failure> {
    let content_type = header_text(headers, header::CONTENT_TYPE);
    let (mut body, mut length) = (B::default(), 0);
    body.expect(response.content_length().unwrap_or_default());
    while let Some(piece) = response.chunk().await? {
        length += piece.len() as u64;
        if body.push(&piece, content_type.as_deref())?.is_break() {
            break;
        }
    }
    Ok((body, length))
}
