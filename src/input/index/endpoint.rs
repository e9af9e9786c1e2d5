//! A service's address and key, and who may pair the two. No message here shows a key or a whole URL.

use url::{Host, Url};

use crate::base::{Error, Result};
use crate::input::values::Values;
use crate::input::{Environment, Proxies, network};

#[derive(Clone)]
pub struct Endpoint {
    pub url: Url,
    pub key: Option<String>,
    /// Whether the address must be public.
    pub is_guarded: bool,
    pub retries: u32,
    /// The input fields that set the URL and the key, to be named in error messages.
    pub url_field: &'static str,
    pub key_field: &'static str,
}

impl Endpoint {
    /// `operators` are the URLs that the environment names, and the provider's own. A hosted job can send the key
    /// in one of `key_variables` only there, and only there may the address be private.
    pub(in crate::input) fn new(
        (url_field, url): (&'static str, Url),
        (key_field, key_variables): (&'static str, &[&str]),
        operators: &[Url],
        values: &Values,
        environment: &Environment,
    ) -> Result<Self> {
        let is_operators = operators.contains(&url);
        let inherited = key_variables.iter().find_map(|name| environment.var(name)).map(|key| key.trim().to_owned());
        let key = values.text(key_field).or(inherited.filter(|_| is_operators || !environment.is_hosted()));
        if key.as_ref().is_some_and(|key| !key.bytes().all(|byte| byte.is_ascii_graphic())) {
            return Err(Error::field(key_field, "the key holds a space or a character outside ASCII; copy it again"));
        }
        let is_guarded = !is_operators && !environment.trusts_input();
        Ok(Self { url, key, is_guarded, retries: values.integer("maxRequestRetries") as u32, url_field, key_field })
    }

    /// Names the service in messages. The path and the query are left out, as they may hold a secret.
    pub fn name(&self) -> String {
        self.url.origin().ascii_serialization()
    }

    /// Removes the API key from a message, because some servers repeat it in their errors.
    pub fn without_key(&self, message: &str) -> String {
        self.key.iter().filter(|key| !key.is_empty()).fold(message.to_owned(), |text, key| text.replace(key, "[key]"))
    }
}

/// A missing scheme means https, save for hosts that can hardly have a certificate.
pub(super) fn parse_url(field: &str, text: &str) -> Result<Url> {
    let bad = |problem: &str| Error::field(field, problem);
    let parse = |text: &str| Url::parse(text).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
    let text = text.trim();
    let url = match text.contains("://") {
        true => parse(text),
        false => parse(&format!("http://{text}")).filter(is_bare_host).or_else(|| parse(&format!("https://{text}"))),
    };
    let mut url = url.ok_or_else(|| bad("it is not an http or https URL; write it like https://host:port"))?;
    if !url.username().is_empty() || url.password().is_some() {
        return Err(bad("it holds a login; give the key in its own field"));
    }
    let path = url.path().trim_end_matches('/').to_owned();
    url.set_path(&path);
    Ok(url)
}

/// An address, or a name without a domain, such as `localhost` or a container's.
pub(super) fn is_bare_host(url: &Url) -> bool {
    !matches!(url.host(), Some(Host::Domain(name)) if name.contains('.'))
}

impl Proxies {
    /// The input's proxies are for crawling. Services are reached by those of the environment.
    pub fn of_system(environment: &Environment) -> Self {
        network::proxies(None, environment).expect("only proxies of the input can be wrong")
    }
}
