//! One request, with all that must hold for every request: the guard, the proxy, the user agent and credentials.

use std::collections::HashSet;
use std::sync::atomic::{AtomicU64, Ordering};

use reqwest::header::{ACCEPT_ENCODING, ACCEPT_LANGUAGE, HeaderMap, HeaderValue};
use reqwest::{Client, Method, NoProxy, Proxy, Response};
use url::Url;

use super::cookies::Jar;
use super::credentials::Credentials;
use super::guard::Guard;
use super::{request_log, tls};
use crate::base::{Error, Failure, Result, identity};
use crate::input::{Job, Proxies, Start};
use crate::record::IssueType;

/// Real replies have up to a few hundred, where each cookie or preload is a line of its own.
const MOST_HEADERS: usize = 1000;

pub struct Transport {
    /// One for each proxy of the input, used in turn.
    clients: Vec<Client>,
    is_proxied: bool,
    guard: Guard,
    credentials: Credentials,
    pub jar: Jar,
    languages: HeaderValue,
    requests: AtomicU64,
}

impl Transport {
    pub fn new(job: &Job) -> Result<Self> {
        let environment = &job.environment;
        let typed = || job.scope.starts.iter().map(Start::url).chain(&job.scope.sitemap_urls);
        let typed = || typed().filter(|_| environment.trusts_input());
        let guard_for =
            |urls: Vec<&Url>| if environment.allows_private() { Guard::open() } else { Guard::trusting(urls) };
        let guard = guard_for(typed().collect());

        let proxy_urls: Vec<&Url> = match &job.fetch.proxies {
            Proxies::Input(urls) => urls.iter().collect(),
            Proxies::Operator(url) => vec![url],
            Proxies::System { http, https, .. } => http.iter().chain(https).collect(),
        };
        let trusts_proxies = environment.trusts_input() || !matches!(job.fetch.proxies, Proxies::Input(_));
        let resolver = guard_for(typed().chain(proxy_urls.iter().copied().filter(|_| trusts_proxies)).collect());
        for url in &proxy_urls {
            // The host of a `socks5:` URL is opaque text until it is parsed under a web scheme.
            let url = Url::parse(&format!("http://{}", url.host_str().unwrap_or_default()));
            let checked = url.iter().filter(|_| !trusts_proxies).try_for_each(|url| resolver.check_literal(url));
            checked.map_err(|refusal| Error::field("proxyConfiguration", refusal))?;
        }

        let unusable = |cause: String| {
            Error::Input(format!(
                "cannot set up HTTP: {cause}; check the proxy, SSL_CERT_FILE and the system's certificates"
            ))
        };
        let tls = tls::config(job).map_err(|error| unusable(error.to_string()))?;
        let client = |proxies: Vec<Proxy>| {
            let builder = Client::builder()
                .no_proxy()
                .tls_backend_preconfigured(tls.clone())
                // `BodyReader` unpacks these, and is more lenient.
                .no_gzip()
                .no_deflate()
                .http1_ignore_invalid_headers_in_responses(true)
                .http1_allow_spaces_after_header_name_in_responses(true)
                .http1_allow_obsolete_multiline_headers_in_responses(true)
                .http1_max_headers(MOST_HEADERS)
                .user_agent(&job.fetch.user_agent)
                .redirect(reqwest::redirect::Policy::none())
                .timeout(job.fetch.timeout)
                .dns_resolver(resolver.clone());
            proxies.into_iter().fold(builder, reqwest::ClientBuilder::proxy).build()
        };
        let clients = routes(&job.fetch.proxies).and_then(|routes| routes.into_iter().map(client).collect());
        let clients = clients.map_err(|error: reqwest::Error| {
            unusable(std::error::Error::source(&error).map(ToString::to_string).unwrap_or_default())
        })?;
        let is_proxied = !proxy_urls.is_empty();
        let credentials = Credentials::new(job);
        let hosts: HashSet<_> = job.scope.starts.iter().map(|start| start.url().host_str()).collect();
        let (jar, languages) = (
            Jar::new(credentials.cookie_names.clone(), hosts.len() < job.scope.starts.len()),
            accepted_languages(&job.scope.languages),
        );
        Ok(Self { clients, is_proxied, guard, credentials, jar, languages, requests: AtomicU64::new(0) })
    }

    /// Sends one request and follows no redirect. The time-out goes on while the body is read.
    pub async fn send(
        &self,
        method: Method,
        url: &Url,
        mut headers: HeaderMap,
        body: Option<Vec<u8>>,
    ) -> Result<Response, Failure> {
        if !identity::is_web(url) {
            let message = format!("a web page may not lead to a {}: URL", url.scheme());
            return Err(Failure::new(IssueType::PrivateAddress, message));
        }
        self.guard.check_literal(url)?;
        if self.is_proxied {
            self.guard.check_name(url).await?;
        }
        headers.insert(ACCEPT_ENCODING, HeaderValue::from_static("gzip, br"));
        headers.insert(ACCEPT_LANGUAGE, self.languages.clone());
        self.credentials.add_to(&mut headers, url, &self.jar.for_request(url));
        let turn = self.requests.fetch_add(1, Ordering::Relaxed) as usize % self.clients.len();
        let request = self.clients[turn].request(method, url.clone()).headers(headers);
        request_log::send(body.into_iter().fold(request, reqwest::RequestBuilder::body), url.as_str()).await
    }

    pub fn requests(&self) -> u64 {
        self.requests.load(Ordering::Relaxed)
    }
}

/// The job's languages, or else English, and then any.
fn accepted_languages(languages: &[String]) -> HeaderValue {
    let wanted = HeaderValue::from_str(&format!("{}, *;q=0.5", languages.join(", ").replace('_', "-")));
    wanted.ok().filter(|_| !languages.is_empty()).unwrap_or(HeaderValue::from_static("en, *;q=0.5"))
}

/// The proxies of each client.
fn routes(proxies: &Proxies) -> reqwest::Result<Vec<Vec<Proxy>>> {
    match proxies {
        Proxies::Input(urls) => urls.iter().map(|url| Ok(vec![Proxy::all(url.as_str())?])).collect(),
        Proxies::Operator(url) => Ok(vec![vec![Proxy::all(url.as_str())?]]),
        Proxies::System { http, https, except } => {
            let http = http.iter().map(|url| Proxy::http(url.as_str()));
            let both = http.chain(https.iter().map(|url| Proxy::https(url.as_str())));
            Ok(vec![
                both.map(|proxy| Ok(proxy?.no_proxy(NoProxy::from_string(except)))).collect::<reqwest::Result<_>>()?,
            ])
        }
    }
}
