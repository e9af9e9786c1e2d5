//! Which requests get the user's headers and cookies.

use reqwest::header::{AUTHORIZATION, COOKIE, HeaderMap, HeaderValue};
use url::Url;

use crate::input::{Cookie, FetchOptions, Job};

pub struct Credentials {
    /// One start URL for each origin.
    origins: Vec<Url>,
    options: FetchOptions,
}

impl Credentials {
    pub fn new(job: &Job) -> Self {
        let mut origins: Vec<Url> = job.scope.starts.iter().filter_map(|start| start.url().join("/").ok()).collect();
        origins.sort();
        origins.dedup();
        Self { origins, options: job.fetch.clone() }
    }

    /// Adds the user's headers and cookies that apply to `url`. Cookies that the request already has are kept.
    pub fn add_to(&self, headers: &mut HeaderMap, url: &Url) {
        if let Some((_, login)) = self.options.logins.iter().find(|(typed, _)| stands_for(typed, url)) {
            headers.insert(AUTHORIZATION, login.clone());
        }
        if !self.origins.iter().any(|typed| stands_for(typed, url)) {
            return;
        }
        headers.extend(self.options.headers.clone());
        let present = headers.get(COOKIE).and_then(|value| value.to_str().ok());
        let own = self.options.cookies.iter().filter(|cookie| applies(cookie, url)).map(|cookie| cookie.pair.as_str());
        let line = present.into_iter().chain(own).collect::<Vec<_>>().join("; ");
        if let Ok(mut value) = HeaderValue::from_str(&line)
            && !line.is_empty()
        {
            value.set_sensitive(true);
            headers.insert(COOKIE, value);
        }
    }
}

/// Whether `url` is on the origin that was typed, or on its https or `www.` form.
fn stands_for(typed: &Url, url: &Url) -> bool {
    let (Some(typed_host), Some(host)) = (typed.host_str(), url.host_str()) else { return false };
    (host == typed_host || host.strip_prefix("www.") == Some(typed_host))
        && url.port() == typed.port()
        && (url.scheme() == typed.scheme() || url.scheme() == "https")
}

/// A browser's export may hold the cookies of many sites.
fn applies(cookie: &Cookie, url: &Url) -> bool {
    let host = format!(".{}", url.host_str().unwrap_or_default());
    let covers_host = |domain: &String| host.ends_with(&format!(".{}", domain.trim_start_matches('.').to_lowercase()));
    cookie.domain.as_ref().is_none_or(covers_host)
        && cookie.path.as_ref().is_none_or(|path| url.path().starts_with(path))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_origin_covers_only_its_https_and_www_forms() {
        let covers = |typed: &str, url: &str| stands_for(&typed.parse().unwrap(), &url.parse().unwrap());
        assert!(covers("http://a.example/docs", "https://www.a.example/x"));
        assert!(!covers("https://a.example/", "http://a.example/"));
        assert!(!covers("https://a.example/", "https://a.example:8443/"));
        assert!(!covers("https://a.example/", "https://cdn.a.example/"));
    }
}
