//! One collection in Qdrant, over gRPC: the connection, retries, and errors in the user's terms.

mod points;
mod setup;

use std::time::Duration;

pub use points::{Held, Point, field};
use qdrant_client::qdrant::Condition;
use qdrant_client::qdrant::r#match::MatchValue;
use qdrant_client::{Qdrant, QdrantError};
use reqwest::dns::Resolve;
use url::Url;

use super::waiting::Waiter;
use crate::crawl::Control;
use crate::error::{Error, Result};
use crate::fetch::{Guard, retry};
use crate::input::QdrantOptions;
use crate::markdown::clip;

/// A write is answered once it is applied, which takes a while on a cluster that is busy indexing.
const TIMEOUT: Duration = Duration::from_secs(120);
const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
const LONGEST_WAIT_SECS: u64 = 300;
const MAX_MESSAGE_CHARS: usize = 300;

pub struct Collection {
    client: Qdrant,
    options: QdrantOptions,
    waiter: Waiter,
    /// Whether its bookkeeping fields can be filtered by. Qdrant Cloud refuses filters that have no index.
    is_filterable: bool,
}

impl Collection {
    /// Sends nothing yet.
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
        let endpoint = &self.options.endpoint;
        let name = format!("Qdrant at {}", endpoint.name());
        for attempt in 0.. {
            let (status, wait) = match self.waiter.until(request(&self.client))? {
                Ok(reply) => return Ok(reply),
                Err(QdrantError::ResponseError { status }) => (status, retry::backoff(attempt)),
                Err(QdrantError::ResourceExhaustedError { status, retry_after_seconds }) => {
                    (status, Duration::from_secs(retry_after_seconds.min(LONGEST_WAIT_SECS)))
                }
                Err(other) => return Err(Error::Service(format!("{name}: {other}"))),
            };
            let said = endpoint.without_key(cause(status.message()));
            let said = clip(said.trim_end_matches('.'), MAX_MESSAGE_CHARS);
            // gRPC's codes: cancelled, unknown, deadline, exhausted, aborted, internal, unavailable; and the two for keys.
            match status.code() as i32 {
                1 | 2 | 4 | 8 | 10 | 13 | 14 if attempt < endpoint.retries => {
                    self.waiter.pause(wait, &format!("{name}: {said}"))?;
                }
                1 | 2 | 4 | 8 | 10 | 13 | 14 => {
                    let advice = "Check that it runs, and that this is its gRPC port (6334 by default); then run again";
                    return Err(Error::Service(format!("{name} failed: {said}. {advice}")));
                }
                7 | 16 => return Err(Error::field("qdrantApiKey", format!("{name} says: {said}; check the key"))),
                _ => return Err(Error::Service(format!("{name} refused a request: {said}"))),
            }
        }
        unreachable!("the retries are limited")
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

/// For a failed connection, the client gives a dump of nested errors. The last words in quotes are the cause.
fn cause(message: &str) -> &str {
    let Some((_, dump)) = message.strip_prefix("Failed to connect").and_then(|rest| rest.split_once(": ")) else {
        return message;
    };
    dump.rsplit('"')
        .nth(1)
        .or(dump.rsplit_once("error: ").map(|(_, inner)| inner.trim_end_matches([')', '}', ' '])))
        .unwrap_or(dump)
}

/// The condition that a metadata field is exactly `value`. The client's own would search a value with spaces as text.
pub fn equals(name: &str, value: &str) -> Condition {
    Condition::matches(path(name), MatchValue::Keyword(value.to_owned()))
}

fn path(name: &str) -> String {
    format!("metadata.{name}")
}
