//! Apify's HTTP API, version 2. Transient failures are retried.

use std::io::Write;
use std::time::Duration;

use flate2::write::GzEncoder;
use reqwest::header::{CONTENT_ENCODING, CONTENT_TYPE};
use reqwest::{Client, Method, RequestBuilder, StatusCode};
use serde_json::{Value, json};
use url::Url;

use crate::base::pool::blocking;
use crate::base::{Error, Failure, Result};
use crate::input::Environment;
use crate::net::request_log;
use crate::net::retry::{self, Retry, with_retries};

/// As in Apify's own clients. The waits add up to about a minute and a half.
const RETRIES: u32 = 8;

/// This time-out is long enough to send the largest body over a slow link.
const TIMEOUT: Duration = Duration::from_secs(120);

/// No cap on a record is documented, so records stay under the 9 MB that Apify's clients allow any request.
pub const RECORD_BYTES: usize = 8_000_000;

pub struct Api {
    client: Client,
    base: Url,
    token: Option<String>,
}

/// One attempt that failed.
struct Fault {
    url: String,
    status: Option<StatusCode>,
    asked_wait: Option<Duration>,
    message: String,
}

impl Fault {
    /// The outcome of an attempt at `task` that ended in this fault.
    fn into_outcome<T>(self, attempt: u32, task: &str) -> (Result<T>, Option<Retry>) {
        let advice = match self.status.map(|status| status.as_u16()) {
            Some(401 | 403) => "; check APIFY_TOKEN and the Actor's permissions",
            _ => "",
        };
        let error = Error::Service(format!("Apify: cannot {task}: {}{advice}", self.message));
        let wait = self.asked_wait.map_or_else(|| retry::backoff(attempt), |asked| asked.min(TIMEOUT));
        let retry = Retry { url: self.url, reason: self.message, limit: RETRIES, wait };
        (Err(error), self.status.is_none_or(retry::is_retryable_status).then_some(retry))
    }
}

impl Api {
    pub fn new(environment: &Environment) -> Result<Self> {
        let base = environment.var("APIFY_API_BASE_URL").unwrap_or("https://api.apify.com");
        let base = Url::parse(base).ok().filter(Url::has_host);
        let base = base.ok_or_else(|| Error::field("APIFY_API_BASE_URL", "it is not a URL; correct or unset it"))?;
        let client =
            Client::builder().timeout(TIMEOUT).build().map_err(|error| Error::Service(format!("Apify: {error}")))?;
        Ok(Self { client, base, token: environment.var("APIFY_TOKEN").map(str::to_owned) })
    }

    pub async fn record(&self, store: &str, key: &str) -> Result<Option<Vec<u8>>> {
        let request = || self.request(Method::GET, &["key-value-stores", store, "records", key]);
        self.call_if_there(&format!("read the record {key}"), request).await
    }

    pub async fn put_record(&self, store: &str, key: &str, content_type: &str, body: &[u8]) -> Result<()> {
        let packed = gzip(body).await;
        let request = || {
            packed_body(self.request(Method::PUT, &["key-value-stores", store, "records", key]), content_type, &packed)
        };
        self.call(&format!("store the record {key}"), request).await.map(drop)
    }

    pub async fn delete_record(&self, store: &str, key: &str) -> Result<()> {
        let request = || self.request(Method::DELETE, &["key-value-stores", store, "records", key]);
        self.call_if_there(&format!("delete the record {key}"), request).await.map(drop)
    }

    /// The id of the key-value store with this name, which is created if need be.
    pub async fn named_store(&self, name: &str) -> Result<String> {
        let (task, request) = (format!("open the store {name}"), || self.request(Method::POST, &["key-value-stores"]));
        let store = parse(&task, &self.call(&task, || request().query(&[("name", name)])).await?)?;
        store["data"]["id"].as_str().map(str::to_owned).ok_or_else(|| unexpected(&task))
    }

    /// A page of a dataset's items. With `fields`, only those are sent.
    pub async fn items(&self, dataset: &str, offset: usize, limit: usize, fields: &[&str]) -> Result<Vec<Value>> {
        let task = format!("read the dataset {dataset}");
        let request = || {
            let request = self
                .request(Method::GET, &["datasets", dataset, "items"])
                .query(&[("offset", offset), ("limit", limit)]);
            if fields.is_empty() { request } else { request.query(&[("fields", fields.join(","))]) }
        };
        serde_json::from_slice(&self.call(&task, request).await?).map_err(|_| unexpected(&task))
    }

    /// Appends a JSON array of items to a dataset that holds `offset` items and has no other writer.
    ///
    /// A dataset only grows, so a blind retry after a lost reply would double the items. Before each retry the
    /// dataset is asked whether they are there.
    pub async fn push_items(&self, dataset: &str, offset: usize, array: &[u8]) -> Result<()> {
        let (task, packed) = (format!("add to the dataset {dataset}"), gzip(array).await);
        let (task, packed) = (&task, &packed);
        with_retries(None, |attempt| async move {
            if attempt > 0 {
                match self.items(dataset, offset, 1, &[]).await {
                    Ok(items) if items.is_empty() => {}
                    landed => return (landed.map(drop), None),
                }
            }
            let request = self.request(Method::POST, &["datasets", dataset, "items"]);
            match try_once(packed_body(request, "application/json", packed)).await {
                Ok(_) => (Ok(()), None),
                Err(fault) => fault.into_outcome(attempt, task),
            }
        })
        .await
    }

    pub async fn run(&self, run: &str) -> Result<Value> {
        let task = "read the run";
        Ok(parse(task, &self.call(task, || self.request(Method::GET, &["actor-runs", run])).await?)?["data"].take())
    }

    /// Sets the run's status message. It is not retried, because the next message replaces it anyway.
    pub async fn set_status(&self, run: &str, message: &str, is_last: bool) {
        let body = json!({"runId": run, "statusMessage": message, "isStatusMessageTerminal": is_last});
        try_once(self.request(Method::PUT, &["actor-runs", run]).json(&body).timeout(Duration::from_secs(10)))
            .await
            .ok();
    }

    /// Charges with one `key` count once, however often they are sent.
    pub async fn charge(&self, run: &str, event: &str, count: usize, key: &str) -> Result<()> {
        let body = json!({"eventName": event, "count": count});
        let request =
            || self.request(Method::POST, &["actor-runs", run, "charge"]).header("idempotency-key", key).json(&body);
        self.call(&format!("charge for {event}"), request).await.map(drop)
    }

    pub async fn reboot(&self, run: &str) -> Result<()> {
        self.call("restart the run", || self.request(Method::POST, &["actor-runs", run, "reboot"])).await.map(drop)
    }

    fn request(&self, method: Method, path: &[&str]) -> RequestBuilder {
        let mut url = self.base.clone();
        url.path_segments_mut().expect("it has a host").pop_if_empty().push("v2").extend(path);
        self.token.iter().fold(self.client.request(method, url), RequestBuilder::bearer_auth)
    }

    async fn call(&self, task: &str, request: impl Fn() -> RequestBuilder) -> Result<Vec<u8>> {
        let body = self.call_if_there(task, request).await?;
        body.ok_or_else(|| {
            Error::Service(format!("Apify: cannot {task}: it does not exist, or APIFY_TOKEN may not see it"))
        })
    }

    async fn call_if_there(&self, task: &str, request: impl Fn() -> RequestBuilder) -> Result<Option<Vec<u8>>> {
        let request = &request;
        with_retries(None, |attempt| async move {
            match try_once(request()).await {
                Ok(body) => (Ok(Some(body)), None),
                Err(Fault { status: Some(StatusCode::NOT_FOUND), .. }) => (Ok(None), None),
                Err(fault) => fault.into_outcome(attempt, task),
            }
        })
        .await
    }
}

async fn try_once(request: RequestBuilder) -> Result<Vec<u8>, Fault> {
    let built = request.try_clone().and_then(|copy| copy.build().ok());
    let url = built.map(|built| built.url().to_string()).unwrap_or_default();
    let broken =
        |failure: Failure| Fault { url: url.clone(), status: None, asked_wait: None, message: failure.message };
    let response = request_log::send(request, &url).await.map_err(broken)?;
    let (status, asked_wait) = (response.status(), retry::asked_wait(response.headers()));
    let body = response.bytes().await.map_err(|error| broken(error.into()))?;
    if status.is_success() {
        return Ok(body.into());
    }
    let reply: Value = serde_json::from_slice(&body).unwrap_or_default();
    let detail = reply["error"]["message"].as_str().map(|detail| format!(" ({detail})")).unwrap_or_default();
    Err(Fault { url, status: Some(status), asked_wait, message: format!("HTTP {status}{detail}") })
}

fn packed_body(request: RequestBuilder, content_type: &str, packed: &[u8]) -> RequestBuilder {
    request.header(CONTENT_TYPE, content_type).header(CONTENT_ENCODING, "gzip").body(packed.to_vec())
}

async fn gzip(body: &[u8]) -> Vec<u8> {
    let (body, mut encoder) = (body.to_vec(), GzEncoder::new(Vec::new(), flate2::Compression::fast()));
    blocking(move || encoder.write_all(&body).and_then(|()| encoder.finish()).expect("memory takes any bytes")).await
}

fn parse(task: &str, body: &[u8]) -> Result<Value> {
    serde_json::from_slice(body).map_err(|_| unexpected(task))
}

fn unexpected(task: &str) -> Error {
    Error::Service(format!("Apify: cannot {task}: the reply is not what its API documents; check APIFY_API_BASE_URL"))
}
