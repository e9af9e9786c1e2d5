//! Downloads for the browser. A site's pages share their scripts and styles, so those are fetched once a run.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use bytes::Bytes;
use reqwest::header::{CACHE_CONTROL, CONTENT_TYPE, HeaderMap, SET_COOKIE};
use reqwest::{Method, StatusCode};
use url::Url;

use crate::base::Failure;
use crate::net::body::BodyReader;
use crate::net::retry::{self, Retry, with_retries};
use crate::net::{Http, PageDownload, header_text};
use crate::record::IssueType;

/// The cache's size limit, enough for several large applications. A full cache is emptied, and fills again.
const MAX_CACHED_BYTES: usize = 48 << 20;
const MAX_CACHED_FILES: usize = 2000;

#[derive(Clone)]
pub struct Request {
    pub method: Method,
    pub url: Url,
    pub headers: HeaderMap,
    pub body: Option<Vec<u8>>,
}

#[derive(Clone)]
pub struct Answer {
    pub status: StatusCode,
    pub headers: HeaderMap,
    pub body: Bytes,
}

/// Locked while its file downloads, so that other tabs wait for it.
type Slot = Arc<tokio::sync::Mutex<Option<Answer>>>;

#[derive(Default)]
struct Cache {
    /// By URL and `Origin`, on which a reply's CORS headers depend.
    slots: HashMap<(Url, Option<String>), Slot>,
    bytes: usize,
}

pub struct Assets {
    http: Arc<Http>,
    cache: Mutex<Cache>,
}

impl Assets {
    pub fn new(http: Arc<Http>) -> Self {
        Self { http, cache: Mutex::default() }
    }

    /// One hop: Chromium follows a redirect with a new request.
    pub async fn fetch(&self, request: Request, wants_type: fn(&str) -> bool) -> Result<Answer, Failure> {
        let request = &request;
        with_retries(None, |attempt| async move {
            let outcome = self.try_once(request.clone(), wants_type).await;
            let reason = match &outcome {
                Ok(answer) => retry::is_retryable_status(answer.status).then(|| format!("HTTP {}", answer.status)),
                Err(failure) => retry::is_retryable(failure).then(|| failure.to_string()),
            };
            // Few applications retry by themselves. The page's deadline has room for one retry.
            let limit = u32::from(request.method == Method::GET);
            let wait = retry::backoff(attempt);
            (outcome, reason.map(|reason| Retry { url: request.url.to_string(), reason, limit, wait }))
        })
        .await
    }

    async fn try_once(&self, request: Request, wants_type: fn(&str) -> bool) -> Result<Answer, Failure> {
        let response = self.http.transport.send(request.method, &request.url, request.headers, request.body).await?;
        let (status, (headers, mut reader)) = (response.status(), BodyReader::new(response));
        if status.is_success() && !wants_type(&header_text(&headers, CONTENT_TYPE).unwrap_or_default()) {
            return Err(Failure::new(
                IssueType::UnsupportedContent,
                "the page's scripts lead to a download, not a page",
            ));
        }
        let mut body = Vec::new();
        while let Some(piece) = reader.next().await? {
            if body.len() + piece.len() > PageDownload::LIMIT {
                let message = format!("a file that the page loads is over {} MB", PageDownload::LIMIT >> 20);
                return Err(Failure::new(IssueType::TooLarge, message));
            }
            body.extend_from_slice(&piece);
        }
        Ok(Answer { status, headers, body: body.into() })
    }

    pub async fn fetch_shared(&self, request: Request) -> Result<Answer, Failure> {
        let slot = self.with_cache(|cache| {
            if cache.bytes > MAX_CACHED_BYTES || cache.slots.len() > MAX_CACHED_FILES {
                *cache = Cache::default();
            }
            cache.slots.entry((request.url.clone(), header_text(&request.headers, "origin"))).or_default().clone()
        });
        let mut slot = slot.lock().await;
        if let Some(answer) = &*slot {
            return Ok(answer.clone());
        }
        let answer = self.fetch(request, |_| true).await?;
        let is_private = answer.headers.contains_key(SET_COOKIE)
            || header_text(&answer.headers, CACHE_CONTROL).is_some_and(|rules| rules.contains("no-store"));
        if answer.status == StatusCode::OK && !is_private {
            self.with_cache(|cache| cache.bytes += answer.body.len());
            *slot = Some(answer.clone());
        }
        Ok(answer)
    }

    fn with_cache<T>(&self, action: impl FnOnce(&mut Cache) -> T) -> T {
        action(&mut self.cache.lock().expect("nothing panics under this lock"))
    }
}
