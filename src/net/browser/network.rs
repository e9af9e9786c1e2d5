//! A tab's requests: which are answered, which are blocked, and whether any are still to come.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::Duration;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use bytes::Bytes;
use futures_util::StreamExt;
use futures_util::stream::FuturesUnordered;
use reqwest::header::{self, HeaderMap, HeaderName, HeaderValue};
use reqwest::{Method, StatusCode};
use serde::Deserialize;
use serde_json::{Value, json};
use tokio::sync::Semaphore;
use tokio::time::Instant;
use url::Url;

use super::assets::{Answer, Assets, Request};
use super::devtools::{Devtools, Events};
use super::outcome::RenderError;
use crate::base::Failure;
use crate::net::retry;
use crate::record::IssueType;

/// The most concurrent requests of a tab: a browser's usual limit for one host, plus a few for other hosts.
const MAX_PARALLEL_REQUESTS: usize = 8;

/// The most requests that one page may make. An unbundled application loads a few hundred modules.
const MAX_REQUESTS: usize = 1500;
const MAX_BYTES: usize = 128 << 20;

/// From this many requests for one address on, the page is polling, and they are not waited for.
const POLLING: usize = 3;

/// The page to render, as it has been downloaded already.
pub struct FetchedPage {
    pub url: Url,
    answer: Answer,
}

impl FetchedPage {
    pub fn new(url: &Url, headers: &HeaderMap, body: &[u8]) -> Self {
        let mut headers = headers.clone();
        headers.remove(header::CONTENT_DISPOSITION);
        // It is HTML whatever its label, and Chromium would not guess UTF-8.
        if str::from_utf8(body).is_ok() && !body.is_ascii()
            || !headers.get(header::CONTENT_TYPE).is_some_and(is_html_header)
        {
            headers.insert(header::CONTENT_TYPE, HeaderValue::from_static("text/html; charset=utf-8"));
        }
        Self {
            url: url.clone(),
            answer: Answer { status: StatusCode::OK, headers, body: Bytes::copy_from_slice(body) },
        }
    }
}

fn is_html_header(value: &HeaderValue) -> bool {
    value.to_str().is_ok_and(|value| value.to_ascii_lowercase().contains("html"))
}

/// The parts of `Fetch.requestPaused` that are used. Later versions of Chromium add values to the others.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Paused {
    request_id: String,
    request: PausedRequest,
    frame_id: String,
    resource_type: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct PausedRequest {
    url: String,
    method: String,
    headers: HashMap<String, String>,
    post_data_entries: Option<Vec<PostDataEntry>>,
}

#[derive(Deserialize)]
struct PostDataEntry {
    /// In Base64.
    bytes: Option<String>,
}

struct State {
    /// The answer to the first request, which is for the page itself.
    document: Option<Answer>,
    origin: url::Origin,
    /// When each awaited request began, by its number.
    pending: BTreeMap<usize, Instant>,
    /// Whether a request has ended since this flag was last read.
    has_ended_request: bool,
    repeats: HashMap<String, usize>,
    requests: usize,
    bytes: usize,
    failure: Option<Failure>,
    failed_request: Option<String>,
}

pub struct Network {
    session: Devtools,
    top_frame: String,
    assets: Arc<Assets>,
    lanes: Semaphore,
    state: Mutex<State>,
}

impl Network {
    pub fn new(session: Devtools, top_frame: String, assets: Arc<Assets>, document: FetchedPage) -> Self {
        let state = State {
            origin: document.url.origin(),
            document: Some(document.answer),
            pending: BTreeMap::new(),
            has_ended_request: false,
            repeats: HashMap::new(),
            requests: 0,
            bytes: 0,
            failure: None,
            failed_request: None,
        };
        Self { session, top_frame, assets, lanes: Semaphore::new(MAX_PARALLEL_REQUESTS), state: Mutex::new(state) }
    }

    /// Whether a request that is younger than `patience` has yet to end.
    pub fn is_busy(&self, patience: Duration) -> bool {
        self.state().pending.last_key_value().is_some_and(|(_, began)| began.elapsed() < patience)
    }

    /// Whether a request has ended since the last call.
    pub fn take_ended_request(&self) -> bool {
        std::mem::take(&mut self.state().has_ended_request)
    }

    /// The first thing that the page needed and did not get, which explains it if it stays blank.
    pub fn failure(&self) -> Option<Failure> {
        self.state().failure.clone()
    }

    /// The first request for data or a script that failed, in words for the user.
    pub fn failed_request(&self) -> Option<String> {
        self.state().failed_request.clone()
    }

    /// Answers the tab's requests and dialogs for as long as it lives.
    pub async fn serve(&self, mut events: Events) -> RenderError {
        let mut answering = FuturesUnordered::new();
        loop {
            tokio::select! {
                event = events.recv() => match event {
                    Some(event) if event.method == "Fetch.requestPaused" => {
                        answering.extend(serde_json::from_value(event.params).map(|paused| self.answer(paused)));
                    }
                    Some(event) if event.method == "Page.javascriptDialogOpening" => {
                        let accept = event.params["type"] == "beforeunload";
                        self.session.tell("Page.handleJavaScriptDialog", json!({ "accept": accept }));
                    }
                    Some(event) if event.method != "Inspector.targetCrashed" => {}
                    _ => return RenderError::Crashed,
                },
                Some(outcome) = answering.next() => if let Err(failure) = outcome {
                    return RenderError::Page(failure);
                },
            }
        }
    }

    /// Fails if the page navigates to another page that cannot be loaded.
    async fn answer(&self, paused: Paused) -> Result<(), Failure> {
        let Paused { request_id, request, frame_id, resource_type: kind } = paused;
        let is_top = kind == "Document" && frame_id == self.top_frame;
        let stored = self.state().document.take_if(|_| is_top);
        let outcome = match stored {
            Some(answer) => Some(Ok(answer)),
            None if let Some(request) = request.parse().filter(|it| self.admits(it, &kind, is_top)) => {
                Some(self.download(request, &kind).await)
            }
            None => None,
        };
        match outcome {
            Some(Ok(answer)) if is_top && answer.status.as_u16() >= 400 => {
                return Err(Failure::of_status(answer.status));
            }
            Some(Ok(answer)) => self.session.tell("Fetch.fulfillRequest", fulfilment(&request_id, &answer)),
            Some(Err(failure)) if is_top && failure.kind != IssueType::UnsupportedContent => {
                return Err(failure);
            }
            // Unlike other errors, this one leaves the present document in place.
            _ => self.session.tell("Fetch.failRequest", json!({ "requestId": request_id, "errorReason": "Aborted" })),
        }
        Ok(())
    }

    fn admits(&self, request: &Request, kind: &str, is_top: bool) -> bool {
        let mut state = self.state();
        state.requests += 1;
        if is_top {
            state.origin = request.url.origin();
        }
        let is_wanted = match kind {
            // A frame from another origin cannot be read.
            "Document" => request.url.origin() == state.origin,
            "Script" | "Stylesheet" | "XHR" | "Fetch" | "Preflight" => true,
            // Chromium gives this resource type to a worker's script, and also to the page's icon.
            "Other" => {
                !request.headers.get(header::ACCEPT).is_some_and(|accept| accept.as_bytes().starts_with(b"image/"))
            }
            _ => false,
        };
        is_wanted && state.requests <= MAX_REQUESTS && state.bytes <= MAX_BYTES
    }

    async fn download(&self, request: Request, kind: &str) -> Result<Answer, Failure> {
        let address = request.url[..url::Position::AfterPath].to_owned();
        let origin = request.url.origin().ascii_serialization();
        let number = {
            let mut state = self.state();
            let number = state.requests;
            // Repeated polls differ at most by a timestamp, while distinct queries for data also differ in their
            // letters.
            let body = request.body.as_deref().map(String::from_utf8_lossy).unwrap_or_default();
            let query = [request.url.query().unwrap_or_default(), &body].concat().replace(char::is_numeric, "");
            let repeats = state.repeats.entry(format!("{address}?{query:.500}")).or_default();
            *repeats += 1;
            if *repeats < POLLING {
                state.pending.insert(number, Instant::now());
            }
            number
        };
        let _lane = self.lanes.acquire().await;
        let outcome = match kind {
            "Script" | "Stylesheet" if request.method == Method::GET => self.assets.fetch_shared(request).await,
            "Document" => self.assets.fetch(request, |kind| kind.contains("html")).await,
            _ => self.assets.fetch(request, |kind| !kind.contains("event-stream")).await,
        };
        let mut state = self.state();
        state.has_ended_request |= state.pending.remove(&number).is_some();
        state.bytes += outcome.as_ref().map_or(0, |answer| answer.body.len());
        if matches!(kind, "XHR" | "Fetch" | "Script")
            && !outcome.as_ref().is_ok_and(|answer| answer.status.as_u16() < 400)
        {
            let cause = outcome.as_ref().map_or_else(
                |failure| failure.kind.name().to_owned(),
                |answer| format!("HTTP {}", answer.status.as_u16()),
            );
            state.failed_request.get_or_insert(format!("{origin} gave {cause}"));
        }
        let failure = match &outcome {
            Ok(answer) => retry::is_retryable_status(answer.status).then(|| Failure::of_status(answer.status)),
            Err(failure) => Some(failure.clone()),
        };
        if let Some(failure) = failure {
            let message = format!("the page stays blank, and could not load {address:.200}: {failure}");
            state.failure.get_or_insert(Failure::new(failure.kind, message));
        }
        outcome
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().expect("nothing panics under this lock")
    }
}

impl PausedRequest {
    fn parse(self) -> Option<Request> {
        let header = |(name, value): (String, String)| Some((HeaderName::try_from(name).ok()?, value.try_into().ok()?));
        let mut headers: HeaderMap = self.headers.into_iter().filter_map(header).collect();
        // The transport sets these for itself.
        for name in [header::USER_AGENT, header::ACCEPT_ENCODING, header::HOST, header::CONTENT_LENGTH] {
            headers.remove(name);
        }
        let decode = |entry: PostDataEntry| BASE64_STANDARD.decode(entry.bytes?).ok();
        let body = self.post_data_entries.map(|entries| entries.into_iter().filter_map(decode).flatten().collect());
        Some(Request { method: self.method.parse().ok()?, url: self.url.parse().ok()?, headers, body })
    }
}

fn fulfilment(request_id: &str, answer: &Answer) -> Value {
    let is_about_transfer = |name: &HeaderName| [header::CONTENT_LENGTH, header::TRANSFER_ENCODING].contains(name);
    let headers = answer.headers.iter().filter(|(name, _)| !is_about_transfer(name));
    let entry = |(name, value): (&HeaderName, &HeaderValue)| json!({ "name": name.as_str(), "value": String::from_utf8_lossy(value.as_bytes()) });
    json!({
        "requestId": request_id,
        "responseCode": answer.status.as_u16(),
        // Chromium turns down a status that it has no phrase for.
        "responsePhrase": answer.status.canonical_reason().unwrap_or("Unknown"),
        "responseHeaders": headers.map(entry).collect::<Value>(),
        "body": BASE64_STANDARD.encode(&answer.body),
    })
}
