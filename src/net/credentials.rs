//! Which requests get the user's headers and cookies.

use std::collections::HashSet;

use reqwest::header::{AUTHORIZATION, COOKIE, HeaderMap, HeaderValue};
use url::Url;

use crate::input::{Cookie, FetchOptions, Job};

pub struct Credentials {
    /// One start URL for each origin.
    origins: Vec<Url>,
    options: FetchOptions,
    /// The names of the user's cookies, however they were given.
    pub cookie_names: HashSet<String>,
}

impl Credentials {
    pub fn new(job: &Job) -> Self {
        let mut origins: Vec<Url> = job.scope.starts.iter().filter_map(|start| start.url().join("/").ok()).collect();
        origins.sort();
        origins.dedup();
        let pairs = job.fetch.cookies.iter().map(|cookie| cookie.pair.as_str()).chain(cookies_in(&job.fetch.headers));
        let cookie_names = pairs.map(|pair| name_of(pair).to_owned()).collect();
        Self { origins, options: job.fetch.clone(), cookie_names }
    }

    /// Adds the user's headers and cookies that apply to `url`, and the cookies that the site has `set`, which take the
    /// place of the user's. Cookies that the request already has, from a page in the browser, are kept.
    pub fn add_to(&self, headers: &mut HeaderMap, url: &Url, set: &[(String, String)]) {
        if let Some((_, login)) = self.options.logins.iter().find(|(typed, _)| stands_for(typed, url)) {
            headers.insert(AUTHORIZATION, login.clone());
        }
        let mut pairs: Vec<String> = cookies_in(headers).map(str::to_owned).collect();
        let is_set = |name: &str| set.iter().any(|(known, _)| known == name);
        // The renewal of a user's cookie goes no further than the cookie itself.
        let is_typed = self.origins.iter().any(|typed| stands_for(typed, url));
        let allowed = set.iter().filter(|(name, _)| is_typed || !self.cookie_names.contains(name));
        let absent = allowed.filter(|(name, _)| !pairs.iter().any(|pair| name_of(pair) == name));
        pairs.extend(Vec::from_iter(absent.map(|(name, value)| format!("{name}={value}"))));
        if is_typed {
            headers.extend(self.options.headers.clone());
            let own =
                self.options.cookies.iter().filter(|cookie| applies(cookie, url)).map(|cookie| cookie.pair.as_str());
            pairs.extend(
                cookies_in(&self.options.headers).chain(own).filter(|pair| !is_set(name_of(pair))).map(str::to_owned),
            );
        }
        if let Ok(mut value) = HeaderValue::from_str(&pairs.join("; "))
            && !pairs.is_empty()
        {
            value.set_sensitive(true);
            headers.insert(COOKIE, value);
        }
    }
}

fn cookies_in(headers: &HeaderMap) -> impl Iterator<Item = &str> {
    let lines = headers.get_all(COOKIE).iter().filter_map(|line| str::from_utf8(line.as_bytes()).ok());
    lines.flat_map(|line| line.split(';')).map(str::trim).filter(|pair| !pair.is_empty())
}

fn name_of(pair: &str) -> &str {
    pair.split('=').next().unwrap_or_default()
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
