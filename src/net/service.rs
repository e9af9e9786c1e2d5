//! A model's HTTP API: the key, the address guard, retries, and what its refusals mean.

use std::time::Duration;

use reqwest::header::HeaderMap;
use reqwest::{Client, ClientBuilder, NoProxy, Proxy, StatusCode};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use url::Url;

use super::retry::{self, Retry, with_retries};
use super::{Guard, request_log};
use crate::base::waiting::Waiter;
use crate::base::{Control, Error, Failure, Result};
use crate::input::{Endpoint, Environment, Proxies};
use crate::markdown::clip;
use crate::record::IssueType;

/// A model on a CPU, behind Ollama or vLLM, can take minutes over one batch.
const TIMEOUT: Duration = Duration::from_secs(300);
const CONNECT_TIMEOUT: Duration = Duration::from_secs(15);

/// Rate limits are counted by the minute, and this many backoffs outlast one.
const RATE_LIMIT_RETRIES: u32 = 8;

/// A longer wait means a spent quota, which the next run may find renewed.
const LONGEST_WAIT: Duration = Duration::from_secs(300);

/// Several times the largest batch of the longest vectors.
const MAX_REPLY_BYTES: usize = 256 << 20;
const MAX_MESSAGE_CHARS: usize = 300;

/// Why a service will not take a request as it is. Sending it again would not help.
#[derive(Clone, Debug, PartialEq)]
pub struct Refusal {
    pub message: String,
    /// Whether the status said that the request is too large.
    pub is_too_large: bool,
}

pub struct Service {
    client: Client,
    endpoint: Endpoint,
    waiter: Waiter,
}

impl Service {
    pub fn new(endpoint: &Endpoint, environment: &Environment, control: &Control) -> Result<Self> {
        let waiter = Waiter::new(control);
        let (mut builder, proxies) = proxied_client(environment);
        if endpoint.is_guarded {
            let guard = Guard::trusting([]);
            let checked = guard.check_literal(&endpoint.url).and(waiter.until(guard.check_name(&endpoint.url))?);
            checked.map_err(|refusal| Error::field(endpoint.url_field, refusal))?;
            builder = builder.dns_resolver(Guard::trusting(&proxies));
        }
        // A redirect would take the texts past the guard.
        let client = build(builder.redirect(reqwest::redirect::Policy::none()).timeout(TIMEOUT))?;
        Ok(Self { client, endpoint: endpoint.clone(), waiter })
    }

    /// Posts JSON to `path` below the base URL.
    pub fn post<T: DeserializeOwned>(&self, path: &str, body: &impl Serialize) -> Result<Result<T, Refusal>> {
        let mut url = self.endpoint.url.clone();
        url.set_path(&format!("{}/{path}", url.path().trim_end_matches('/')));
        let url = &url;
        self.waiter.until(with_retries(Some(self.waiter.control()), |attempt| async move {
            self.judge(self.send(url, body).await, attempt)
        }))?
    }

    /// What a reply means, and whether to ask again.
    fn judge<T: DeserializeOwned>(
        &self,
        reply: Result<(StatusCode, HeaderMap, Vec<u8>), Failure>,
        attempt: u32,
    ) -> (Result<Result<T, Refusal>>, Option<Retry>) {
        let Endpoint { url_field, key_field, retries, .. } = self.endpoint;
        let name = self.endpoint.name();
        let (reason, asked_wait, limit) = match reply {
            Ok((status, _, bytes)) if status.is_success() => {
                let odd =
                    |_| Error::field(url_field, format!("{name} does not answer as that API does; check the URL"));
                return (serde_json::from_slice(&bytes).map(Ok).map_err(odd), None);
            }
            Ok((status, headers, bytes)) => {
                let message = format!("HTTP {}: {}", status.as_u16(), self.message_in(&bytes));
                let problem = format!("{name} answered {message}");
                let wrong = |field, advice| (Err(Error::field(field, format!("{problem}; {advice}"))), None);
                match status.as_u16() {
                    400 | 413 | 422 => {
                        let is_too_large = status == StatusCode::PAYLOAD_TOO_LARGE;
                        return (Ok(Err(Refusal { message, is_too_large })), None);
                    }
                    401 | 403 => return wrong(key_field, "check the key"),
                    // This is OpenAI's error code for an account without credit.
                    429 if memchr::memmem::find(&bytes, b"insufficient_quota").is_some() => (problem, None, 0),
                    429 => (problem, retry::asked_wait(&headers), retries.max(RATE_LIMIT_RETRIES)),
                    _ if retry::is_retryable_status(status) => (problem, retry::asked_wait(&headers), retries),
                    _ => return wrong(url_field, "check the URL and the model"),
                }
            }
            Err(failure) if failure.kind == IssueType::Timeout => (format!("{name} timed out"), None, retries),
            Err(failure) => {
                (format!("{name}: {failure}"), None, if retry::is_retryable(&failure) { retries } else { 0 })
            }
        };
        let error = Error::Service(format!("{reason}. Run the same command again when it is back"));
        let wait = asked_wait.unwrap_or_else(|| retry::backoff(attempt));
        (Err(error), (wait <= LONGEST_WAIT).then_some(Retry { url: name, reason, limit, wait }))
    }

    async fn send(&self, url: &Url, body: &impl Serialize) -> Result<(StatusCode, HeaderMap, Vec<u8>), Failure> {
        let request = self.client.post(url.clone()).json(body);
        let request = self.endpoint.key.iter().fold(request, |request, key| request.bearer_auth(key));
        let mut response = request_log::send(request, &self.endpoint.name()).await?;
        let mut bytes = Vec::new();
        while let Some(part) = response.chunk().await? {
            bytes.extend(part);
            if bytes.len() > MAX_REPLY_BYTES {
                return Err(Failure::new(IssueType::TooLarge, "the reply has no end"));
            }
        }
        Ok((response.status(), std::mem::take(response.headers_mut()), bytes))
    }

    /// The words of an error reply, in the shapes of OpenAI, Cohere, Ollama and vLLM.
    fn message_in(&self, bytes: &[u8]) -> String {
        let json: Value = serde_json::from_slice(bytes).unwrap_or_default();
        let places = ["/error/message", "/error", "/message", "/detail"];
        let whole = String::from_utf8_lossy(bytes);
        let message = places.iter().find_map(|place| json.pointer(place)?.as_str()).unwrap_or(&whole);
        let message = self.endpoint.without_key(message).split_whitespace().collect::<Vec<_>>().join(" ");
        clip(message.trim_end_matches('.'), MAX_MESSAGE_CHARS).to_owned()
    }
}

/// A client that goes through the environment's proxies, and those proxies.
pub fn proxied_client(environment: &Environment) -> (ClientBuilder, Vec<Url>) {
    let agent = concat!("sitemill/", env!("CARGO_PKG_VERSION"));
    let builder = Client::builder().no_proxy().user_agent(agent).connect_timeout(CONNECT_TIMEOUT);
    let Proxies::System { http, https, except } = Proxies::of_system(environment) else { return (builder, Vec::new()) };
    let routes =
        http.iter().map(|url| Proxy::http(url.as_str())).chain(https.iter().map(|url| Proxy::https(url.as_str())));
    let routes = routes.flatten().map(|proxy| proxy.no_proxy(NoProxy::from_string(&except)));
    (routes.fold(builder, ClientBuilder::proxy), http.into_iter().chain(https).collect())
}

pub fn build(client: ClientBuilder) -> Result<Client> {
    client.build().map_err(|error| {
        Error::Input(format!(
            "cannot set up HTTP: {error}; check the proxy, SSL_CERT_FILE and the system's certificates"
        ))
    })
}
