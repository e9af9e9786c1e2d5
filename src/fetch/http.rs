//! A polite, patient GET: it waits for the host's turn, retries what may pass, and reads the body within limits.

use std::collections::HashMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use reqwest::header::{self, AsHeaderName, HeaderMap, HeaderValue};
use reqwest::{Method, Response, StatusCode};
use serde::{Deserialize, Serialize};
use url::Url;

use super::politeness::{Host, LONGEST_PAUSE};
use super::transport::Transport;
use super::{Download, Failure, Prefix, retry};
use crate::error::Result;
use crate::input::{FetchOptions, Job};
use crate::record::{IssueType, Traffic};

pub const MAX_REDIRECTS: usize = 10;

/// Enough of an error page to recognize a bot check by.
type ErrorPage = Prefix<{ 128 * 1024 }>;

const ACCEPT: &str = "text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8";

/// What lets a server answer "not modified".
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Validators {
    etag: Option<String>,
    last_modified: Option<String>,
}

impl Validators {
    pub fn of(headers: &HeaderMap) -> Self {
        Self { etag: header_text(headers, header::ETAG), last_modified: header_text(headers, header::LAST_MODIFIED) }
    }

    fn conditions(&self) -> HeaderMap {
        [(header::IF_NONE_MATCH, &self.etag), (header::IF_MODIFIED_SINCE, &self.last_modified)]
            .into_iter()
            .filter_map(|(name, value)| Some((name, HeaderValue::from_str(value.as_ref()?).ok()?)))
            .collect()
    }
}

pub enum Reply<B> {
    Body {
        headers: HeaderMap,
        body: B,
    },
    NotModified,
    Redirect(Url),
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
    hosts: Mutex<HashMap<String, Arc<Host>>>,
    not_modified: AtomicU64,
    body_bytes: AtomicU64,
}

impl Http {
    pub fn new(job: &Job) -> Result<Self> {
        Ok(Self {
            transport: Transport::new(job)?,
            options: job.fetch.clone(),
            hosts: Mutex::default(),
            not_modified: AtomicU64::new(0),
            body_bytes: AtomicU64::new(0),
        })
    }

    /// One hop: a redirect is returned, not followed.
    pub async fn get<B: Download>(&self, url: &Url, validators: &Validators) -> Result<Reply<B>, Failure> {
        let host = self.host(url);
        let mut attempt = 0;
        loop {
            let result = {
                let _turn = host.turn().await?;
                self.try_once(url, validators).await
            };
            let mut wait = retry::backoff(attempt);
            match &result {
                Ok(Reply::Refused { status, headers, .. }) if retry::status_may_pass(*status) => {
                    let asked = retry::asked_wait(headers);
                    wait = asked.unwrap_or(wait);
                    if asked.is_some() || *status == StatusCode::TOO_MANY_REQUESTS {
                        host.pause(wait);
                    }
                }
                Err(failure) if retry::failure_may_pass(failure) => {}
                _ => {
                    host.answered();
                    return result;
                }
            }
            if attempt == self.options.retries || wait > LONGEST_PAUSE || host.is_down() {
                host.failed();
                return result;
            }
            attempt += 1;
            tokio::time::sleep(wait).await;
        }
    }

    /// Follows redirects, each through the guard. Returns the last URL, and its body or else its status.
    pub async fn follow<B: Download>(&self, url: &Url) -> Result<(Url, Result<B, StatusCode>), Failure> {
        let mut url = url.clone();
        for _ in 0..=MAX_REDIRECTS {
            match self.get(&url, &Validators::default()).await? {
                Reply::Redirect(next) => url = next,
                Reply::Body { body, .. } => return Ok((url, Ok(body))),
                Reply::Refused { status, .. } => return Ok((url, Err(status))),
                Reply::NotModified => return Ok((url, Err(StatusCode::NOT_MODIFIED))),
            }
        }
        Err(Failure::new(IssueType::RedirectLoop, format!("more than {MAX_REDIRECTS} redirects")))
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
        host.or_insert_with(|| Arc::new(Host::new(self.options.concurrency, self.options.delay))).clone()
    }

    async fn try_once<B: Download>(&self, url: &Url, validators: &Validators) -> Result<Reply<B>, Failure> {
        let mut headers = validators.conditions();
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
            return url.join(&location).map(Reply::Redirect).map_err(bad);
        }
        // The status is the news here, whether or not its page arrives.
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

/// A header's value. Servers do send raw UTF-8, in `Location` above all.
pub fn header_text(headers: &HeaderMap, name: impl AsHeaderName) -> Option<String> {
    headers.get(name).map(|value| String::from_utf8_lossy(value.as_bytes()).trim().to_owned())
}
