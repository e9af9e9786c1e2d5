//! One collection in Qdrant, over gRPC: the connection, retries, and errors in the user's terms.

mod points;
mod setup;

use std::time::{Duration, Instant};

pub use points::{Held, Point, field};
use qdrant_client::qdrant::Condition;
use qdrant_client::qdrant::r#match::MatchValue;
use qdrant_client::{Qdrant, QdrantError};
use reqwest::dns::Resolve;
use tracing::debug;
use url::Url;

use super::Guard;
use super::retry::{self, Retry, with_retries};
use crate::base::waiting::Waiter;
use crate::base::{Control, Error, Result};
use crate::input::QdrantOptions;
use crate::markdown::clip;

/// A write is answered once it is applied, which takes a while on a cluster that is busy indexing.
const TIMEOUT: Duration = Duration::from_secs(120);
const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
const LONGEST_WAIT_SECS: u64 = 300;
const MAX_MESSAGE_CHARS: usize = 300;

/// gRPC's codes for cancelled, unknown, deadline exceeded, resource exhausted, aborted, internal and unavailable.
const RETRYABLE: [i32; 7] = [1, 2, 4, 8, 10, 13, 14];

/// gRPC's codes for permission denied and unauthenticated.
const DENIED: [i32; 2] = [7, 16];

pub struct Collection {
    client: Qdrant,
    options: QdrantOptions,
    waiter: Waiter,
    /// Whether its bookkeeping fields can be filtered by. Qdrant Cloud refuses filters that have no index.
    is_filterable: bool,
}

impl Collection {
    /// Creates the client, without sending a request to Qdrant.
    pub fn new(options: &QdrantOptions, control: &Control) -> Result<Self> {
        let (endpoint, waiter) = (&options.endpoint, Waiter::new(control));
        let url =
            if endpoint.is_guarded { waiter.until(guarded(endpoint.url.clone()))?? } else { endpoint.url.clone() };
        let mut config = Qdrant::from_url(url.as_str()).api_key(endpoint.key.clone()).skip_compatibility_check();
        config.set_pool_size(1);
        let client = config.timeout(TIMEOUT).connect_timeout(CONNECT_TIMEOUT).build();
        let client = client.map_err(|error| Error::field("qdrantUrl", error))?;
        Ok(Self { client, options: options.clone(), waiter, is_filterable: true })
    }

    /// Makes a request until it is answered or the retries are spent. Every request here is safe to repeat.
    pub fn call<'a, T, F>(&'a self, request: impl Fn(&'a Qdrant) -> F) -> Result<T>
    where
        F: Future<Output = Result<T, QdrantError>>,
    {
        let request = &request;
        self.waiter.until(with_retries(Some(self.waiter.control()), |attempt| async move {
            let began = Instant::now();
            let result = request(&self.client).await;
            let (url, ms) = (self.options.endpoint.name(), began.elapsed().as_millis() as u64);
            debug!(url, status = if result.is_ok() { "ok" } else { "failed" }, ms, "request to Qdrant");
            match result {
                Ok(reply) => (Ok(reply), None),
                Err(error) => {
                    let (error, retry) = self.judge(error, attempt);
                    (Err(error), retry)
                }
            }
        }))?
    }

    /// The error in the user's terms, and whether to ask again.
    fn judge(&self, error: QdrantError, attempt: u32) -> (Error, Option<Retry>) {
        let endpoint = &self.options.endpoint;
        let name = format!("Qdrant at {}", endpoint.name());
        let (status, wait) = match error {
            QdrantError::ResponseError { status } => (status, retry::backoff(attempt)),
            QdrantError::ResourceExhaustedError { status, retry_after_seconds } => {
                (status, Duration::from_secs(retry_after_seconds.min(LONGEST_WAIT_SECS)))
            }
            other => return (Error::Service(format!("{name}: {other}")), None),
        };
        let said = endpoint.without_key(cause(status.message()));
        let said = clip(said.trim_end_matches('.'), MAX_MESSAGE_CHARS);
        let code = status.code() as i32;
        if DENIED.contains(&code) {
            return (Error::field("qdrantApiKey", format!("{name} says: {said}; check the key")), None);
        }
        if !RETRYABLE.contains(&code) {
            return (Error::Service(format!("{name} refused a request: {said}")), None);
        }
        // The client gives a failed connection only as text. It picks the advice here, and nothing else.
        let advice = match said.contains("Certificate") {
            true => "For a private certificate authority, name its file in SSL_CERT_FILE",
            false => "Check that it runs, whether it takes http or https, and its gRPC port (6334 by default)",
        };
        let retry = Retry { url: endpoint.name(), reason: format!("{name}: {said}"), limit: endpoint.retries, wait };
        (Error::Service(format!("{name} failed: {said}. {advice}")), Some(retry))
    }
}

/// A URL whose address is public. The client resolves names itself, so without a certificate to tie the name to its
/// host, it is given the very address that was checked.
async fn guarded(mut url: Url) -> Result<Url> {
    let guard = Guard::trusting([]);
    guard
        .check_literal(&url)
        .and(guard.check_name(&url).await)
        .map_err(|refusal| Error::field("qdrantUrl", refusal))?;
    if let Some(name) = url.domain().filter(|_| url.scheme() == "http") {
        let unknown = || Error::Service(format!("cannot find a public address for {name}; check qdrantUrl"));
        let mut addresses = guard.resolve(name.parse().map_err(|_| unknown())?).await.map_err(|_| unknown())?;
        let address = addresses.next().ok_or_else(unknown)?.ip();
        url.set_ip_host(address).expect("an http URL has a host");
    }
    Ok(url)
}

/// For a failed connection, the client gives a dump of nested errors, of which the innermost is the cause.
fn cause(message: &str) -> &str {
    if !message.starts_with("Failed to connect") {
        return message;
    }
    let unquoted = || Some(message.rsplit_once("error: ")?.1.split_once(" }")?.0);
    message.rsplit('"').nth(1).or_else(unquoted).unwrap_or(message)
}

/// The condition that a metadata field is exactly `value`. The client's own would search a value with spaces as text.
pub fn equals(name: &str, value: &str) -> Condition {
    Condition::matches(path(name), MatchValue::Keyword(value.to_owned()))
}

fn path(name: &str) -> String {
    format!("metadata.{name}")
}
