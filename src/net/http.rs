//! A crawl's GET request: it waits for the host's turn, retries transient failures, and reads the body within limits.

use std::collections::{HashMap, HashSet};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use reqwest::header::{self, HeaderMap, HeaderValue};
use reqwest::{Method, StatusCode};
use tokio::time::Instant;
use url::Url;

use super::body::BodyReader;
use super::headers::{location, refresh_target};
use super::politeness::{Host, Hosts, LONGEST_PAUSE};
use super::rate_limit::{RateLimit, Verdict};
use super::retry::{self, Retry, with_retries};
use super::transport::Transport;
use super::{Download, Prefix, header_text};
use crate::base::redirects::{self, Hop};
use crate::base::{Cause, Failure, Pause, Result, identity};
use crate::input::{FetchOptions, Job};
use crate::record::{IssueType, Traffic};

/// Enough of an error page to recognize a bot check by.
type ErrorPage = Prefix<{ 128 * 1024 }>;

/// How often one URL is asked for again after its host has recovered from a rate limit, besides its own retries.
const MOST_RECOVERIES: u32 = 5;

const ACCEPT: &str = "text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8";

pub enum Reply<B> {
    Body {
        headers: HeaderMap,
        body: B,
        /// Only the end of the connection marked the end of the body.
        is_unframed: bool,
    },
    NotModified,
    Redirect {
        target: Url,
        is_permanent: bool,
        sets_cookie: bool,
    },
    /// Any other status, with the start of its page.
    Refused {
        status: StatusCode,
        headers: HeaderMap,
        page: Vec<u8>,
        /// The host now refuses URLs that it served earlier in this run.
        is_blocked: bool,
    },
}

impl<B> Reply<B> {
    /// Whether it is one of the ways in which hosts limit their rate without saying so.
    fn may_be_a_limit(result: &Result<Self, Failure>) -> bool {
        match result {
            Ok(Self::Refused { status, headers, .. }) => {
                matches!(status.as_u16(), 403 | 503) && retry::asked_wait(headers).is_none()
            }
            Err(failure) => failure.cause == Cause::Dropped,
            Ok(_) => false,
        }
    }
}

pub struct Http {
    pub(super) transport: Transport,
    options: FetchOptions,
    shared_hosts: Arc<Hosts>,
    hosts: Mutex<HashMap<String, Arc<(Host, RateLimit)>>>,
    /// The start URLs, and where they have redirected.
    starts: Mutex<HashSet<Url>>,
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
            starts: Mutex::new(job.scope.starts.iter().map(|start| identity::clean(start.url().clone())).collect()),
            not_modified: AtomicU64::new(0),
            body_bytes: AtomicU64::new(0),
        })
    }

    /// One hop: a redirect is returned, not followed. `conditions` are the headers that let the server answer 304.
    pub async fn get<B: Download>(&self, url: &Url, conditions: &HeaderMap) -> Result<Reply<B>, Failure> {
        let (host, limit) = &*self.host(url);
        with_retries(None, |attempt| async move {
            let (result, is_blocked) = match self.try_past_limit(url, conditions, host, limit).await {
                Ok(outcome) => outcome,
                Err(failure) => return (Err(failure), None),
            };
            let retry = self.retry_after(&result, attempt, url, host).filter(|_| !is_blocked);
            (result, retry)
        })
        .await
    }

    /// One attempt, which is repeated if it only met a rate limit. Also says whether the host has blocked the crawl.
    async fn try_past_limit<B: Download>(
        &self,
        url: &Url,
        conditions: &HeaderMap,
        host: &Host,
        limit: &RateLimit,
    ) -> Result<(Result<Reply<B>, Failure>, bool), Failure> {
        let is_refused = |url: Url| async move {
            let Ok(_turn) = host.turn().await else { return false };
            Reply::may_be_a_limit(&self.try_once::<Prefix<1>>(&url, &HeaderMap::new()).await)
        };
        let mut recoveries = 0;
        loop {
            let turn = host.turn().await?;
            let (sent, mut result) = (Instant::now(), self.try_once(url, conditions).await);
            drop(turn);
            if let Ok(Reply::Body { .. } | Reply::NotModified) = result {
                limit.note_served(url);
            }
            if !Reply::may_be_a_limit(&result) {
                return Ok((result, false));
            }
            let verdict = limit.judge(host, sent, self.options.retries, is_refused).await;
            if verdict != Verdict::Recovered || recoveries == MOST_RECOVERIES {
                if let Ok(Reply::Refused { is_blocked, .. }) = &mut result {
                    *is_blocked = verdict == Verdict::Blocked;
                }
                return Ok((result, verdict == Verdict::Blocked));
            }
            recoveries += 1;
        }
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
                    host.pause(wait, "the site has asked to slow down");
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
                Reply::Redirect { target, .. } => Hop::Redirect(target),
                Reply::Body { body, .. } => Hop::End(Ok(body)),
                Reply::Refused { status, .. } => Hop::End(Err(status)),
                Reply::NotModified => Hop::End(Err(StatusCode::NOT_MODIFIED)),
            })
        })
        .await
    }

    /// Keeps requests to the host of `url` at least `delay` apart.
    pub fn space_by(&self, url: &Url, delay: Duration) {
        self.host(url).0.space_by(delay);
    }

    /// The cookies of the site's that a request to `url` would have.
    pub fn cookies_for(&self, url: &Url) -> Vec<(String, String)> {
        self.transport.jar.for_request(url)
    }

    /// Makes the cookies of the redirects that led to `url` part of the session.
    pub fn keep_cookies_of(&self, url: &Url) {
        self.transport.jar.keep_chain(url);
    }

    /// Whether `url` is a start URL, or where one has redirected.
    pub fn is_start(&self, url: &Url) -> bool {
        self.starts.lock().expect("nothing panics under this lock").contains(url)
    }

    /// The longest pause that a host is under.
    pub fn pause(&self) -> Option<Pause> {
        let hosts = self.hosts.lock().expect("nothing panics under this lock");
        hosts.values().filter_map(|host| host.0.current_pause()).max_by_key(|pause| pause.seconds)
    }

    pub fn traffic(&self) -> Traffic {
        Traffic {
            requests: self.transport.requests(),
            not_modified: self.not_modified.load(Ordering::Relaxed),
            body_bytes: self.body_bytes.load(Ordering::Relaxed),
        }
    }

    fn host(&self, url: &Url) -> Arc<(Host, RateLimit)> {
        let mut hosts = self.hosts.lock().expect("nothing panics under this lock");
        let host = hosts.entry(url[url::Position::BeforeHost..url::Position::AfterPort].to_owned());
        let FetchOptions { concurrency, delay, .. } = self.options;
        let new = |name: &String| Host::new(self.shared_hosts.get(name.clone()), concurrency, delay);
        host.or_insert_with_key(|name| Arc::new((new(name), RateLimit::default()))).clone()
    }

    async fn try_once<B: Download>(&self, url: &Url, conditions: &HeaderMap) -> Result<Reply<B>, Failure> {
        let mut headers = conditions.clone();
        headers.insert(header::ACCEPT, HeaderValue::from_static(ACCEPT));
        let response = self.transport.send(Method::GET, url, headers, None).await?;
        let (status, (headers, reader)) = (response.status(), BodyReader::new(response));
        let target = match status {
            StatusCode::NOT_MODIFIED => None,
            _ if status.is_redirection() => location(&headers).map(|location| url.join(&location)),
            _ if status.is_success() => {
                let target = refresh_target(&headers).and_then(|target| url.join(&target).ok());
                target.filter(|target| identity::key(target) != identity::key(url)).map(Ok)
            }
            _ => None,
        };
        let bad =
            |error| Failure::new(IssueType::HttpError, format!("it redirects to something that is no URL: {error}"));
        let target = target.transpose().map_err(bad)?;
        let (is_start, next) = (self.is_start(url), target.clone().map(identity::clean));
        self.transport.jar.receive(url, &headers, is_start, next.as_ref());
        if let Some(target) = target {
            self.starts.lock().expect("nothing panics under this lock").extend(next.filter(|_| is_start));
            let is_permanent = matches!(status, StatusCode::MOVED_PERMANENTLY | StatusCode::PERMANENT_REDIRECT);
            let sets_cookie = headers.contains_key(header::SET_COOKIE);
            return Ok(Reply::Redirect { target, is_permanent, sets_cookie });
        }
        if status == StatusCode::NOT_MODIFIED {
            self.not_modified.fetch_add(1, Ordering::Relaxed);
            return Ok(Reply::NotModified);
        }
        if status.is_success() {
            let is_unframed = reader.is_unframed;
            let (body, length) = read(reader, &headers).await?;
            self.body_bytes.fetch_add(length, Ordering::Relaxed);
            return Ok(Reply::Body { headers, body, is_unframed });
        }
        // The status is reported even if its page does not arrive.
        let (page, _) = read::<ErrorPage>(reader, &headers).await.unwrap_or_default();
        Ok(Reply::Refused { status, headers, page: page.0, is_blocked: false })
    }
}

async fn read<B: Download>(mut reader: BodyReader, headers: &HeaderMap) -> Result<(B, u64), Failure> {
    let content_type = header_text(headers, header::CONTENT_TYPE);
    let (mut body, mut length) = (B::default(), 0);
    body.expect(reader.announced_length());
    while let Some(piece) = reader.next().await? {
        length += piece.len() as u64;
        if body.push(&piece, content_type.as_deref())?.is_break() {
            break;
        }
    }
    Ok((body, length))
}
