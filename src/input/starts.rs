//! Start URLs as people type them: with or without a scheme, or as a path.

use std::path::Path;

use serde_json::Value;
use url::Url;

use super::Environment;
use super::values::{as_list, is_blank};
use crate::base::{Error, Result};
use crate::extract::is_document_path;

pub const EXAMPLE: &str = r#"{"startUrls": ["https://example.com/docs/"]}"#;

#[derive(Clone, Debug, PartialEq)]
pub enum Start {
    /// A web page, a local file, or with a trailing slash, a local folder.
    Page(Url),
    /// A text that holds start URLs.
    List(Url),
}

impl Start {
    pub fn url(&self) -> &Url {
        let (Self::Page(url) | Self::List(url)) = self;
        url
    }

    pub fn url_mut(&mut self) -> &mut Url {
        let (Self::Page(url) | Self::List(url)) = self;
        url
    }
}

/// Returns at least one start, or an error.
pub fn resolve(given: Option<&Value>, environment: &Environment) -> Result<Vec<Start>> {
    let mut starts = Vec::new();
    for item in given.map_or(&[][..], as_list).iter().filter(|item| !is_blank(item)) {
        let page = item.as_str().or(item["url"].as_str());
        let list = item["requestsFromUrl"].as_str();
        if page.or(list).is_none() {
            return Err(Error::field(
                "startUrls",
                format!("an item is not a string or {{\"url\": …}}; write {EXAMPLE}"),
            ));
        }
        for (text, start) in [(page, Start::Page as fn(Url) -> Start), (list, Start::List)] {
            for location in locations_in(text.unwrap_or_default()) {
                starts.push(start(parse_location("startUrls", location, environment)?));
            }
        }
    }
    if starts.is_empty() {
        return Err(Error::field(
            "startUrls",
            format!("nothing to crawl; name a URL, file or folder, as in {EXAMPLE}"),
        ));
    }
    Ok(starts)
}

/// The locations in one string: a pasted list has one a line, or spaces between URLs. A path may hold spaces.
pub fn locations_in(text: &str) -> Vec<&str> {
    let is_url = |word: &str| word.starts_with("http://") || word.starts_with("https://");
    let mut locations = Vec::new();
    for line in text.split(['\n', '\r']) {
        let words = line.split_whitespace();
        if words.clone().count() > 1 && words.clone().all(is_url) {
            locations.extend(words.map(|word| word.trim_end_matches([',', ';'])));
        } else if !trimmed(line).is_empty() {
            locations.push(line);
        }
    }
    locations
}

/// Copying, and a file's byte order mark, bring along characters that cannot be seen.
fn trimmed(text: &str) -> &str {
    text.trim_matches(|letter: char| letter.is_whitespace() || matches!(letter, '\u{feff}' | '\u{200b}'))
}

/// A URL, or the `file:` URL of a path that exists.
pub fn parse_location(field: &str, text: &str, environment: &Environment) -> Result<Url> {
    let text = trimmed(text);
    // What stands before an `@` may be a password.
    let shown = text.rsplit_once('@').map_or(text.to_owned(), |(_, rest)| format!("…@{rest}"));
    let bad = |problem: &str| Error::field(field, format!("{shown:?} {problem}"));
    let local = |path: &Path| {
        if !environment.trusts_input() {
            return Err(bad("is a local path, which is refused here; give an http or https URL"));
        }
        let path = path.canonicalize().map_err(|error| {
            bad(&format!("cannot be opened ({error}); check the path, or put https:// before a web address"))
        })?;
        let url = if path.is_dir() { Url::from_directory_path(path) } else { Url::from_file_path(path) };
        url.map_err(|()| bad("has no file URL; move it to an ordinary folder"))
    };

    let has_scheme = text.contains("://") || text.starts_with("file:");
    if !has_scheme && (looks_like_path(text) || environment.trusts_input() && Path::new(text).exists()) {
        return local(Path::new(text));
    }
    let url = Url::parse(&if has_scheme { text.to_owned() } else { format!("https://{text}") })
        .map_err(|error| bad(&format!("is not a URL ({error}); write it like https://example.com/docs/")))?;
    match url.scheme() {
        "http" | "https" => Ok(url),
        "file" => local(&url.to_file_path().map_err(|()| bad("names another machine; give a local path"))?),
        scheme => Err(bad(&format!("uses {scheme}, which cannot be crawled; use http, https or a local path"))),
    }
}

/// Whether what stands before the first slash cannot well be a host.
fn looks_like_path(text: &str) -> bool {
    let first = text.split('/').next().unwrap_or_default();
    let is_bare_word = !first.contains(['.', ':']) && first != "localhost";
    is_bare_word || first.starts_with('.') || first.contains('\\') || is_document_path(Path::new(first))
}

/// The default `sourceId`. It has no scheme or trailing slash, so that such spellings of a start share a folder.
pub fn source_id(start: &Url) -> String {
    let rest = &start[url::Position::BeforeHost..url::Position::AfterQuery];
    if rest == "/" { rest } else { rest.trim_end_matches('/') }.to_owned()
}
