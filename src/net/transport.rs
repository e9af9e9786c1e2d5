//! One request, with all that must hold for every request: the guard, the proxy, the user agent and credentials.

use std::sync::atomic::{AtomicU64, Ordering};

use reqwest::header::HeaderMap;
use reqwest::{Client, Method, NoProxy, Proxy, Response};
use url::Url;

use super::credentials::Credentials;
use super::guard::Guard;
use super::request_log;
use crate::base::{Error, Failure, Result, identity};
use crate::input::{Job, Proxies, Start};
use crate::record::IssueType;

pub struct Transport {
    /// One for each proxy of the input, used in turn.
    clients: Vec<Client>,
    is_proxied: bool,
    guard: Guard,
    credentials: Credentials,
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

        let client = |proxies: Vec<Proxy>| {
            let builder = Client::builder()
                .no_proxy()
                .user_agent(&job.fetch.user_agent)
                .redirect(reqwest::redirect::Policy::none())
                .timeout(job.fetch.timeout)
                .dns_resolver(resolver.clone());
            proxies.into_iter().fold(builder, reqwest::ClientBuilder::proxy).build()
        };
        let clients = routes(&job.fetch.proxies).and_then(|routes| routes.into_iter().map(client).collect());
        let clients = clients.map_err(|error: reqwest::Error| {
            let cause = std::error::Error::source(&error).map(ToString::to_string).unwrap_or_default();
            Error::Input(format!(
                "cannot set up HTTP: {cause}; check the proxy, SSL_CERT_FILE and the system's certificates"
            ))
        })?;
        let is_proxied = !proxy_urls.is_empty();
        Ok(Self { clients, is_proxied, guard, credentials: Credentials::new(job), requests: AtomicU64::new(0) })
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
        self.credentials.add_to(&mut headers, url);
        let turn = self.requests.fetch_add(1, Ordering::Relaxed) as usize % self.clients.len();
        let request = self.clients[turn].request(method, url.clone()).headers(headers);
        request_log::send(body.into_iter().fold(request, reqwest::RequestBuilder::body), url.as_str()).await
    }

    pub fn requests(&self) -> u64 {
        self.requests.load(Ordering::Relaxed)
    }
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
