//! A start URL, and the folder that it covers.

use serde::{Deserialize, Serialize};
use url::Url;

use crate::base::identity::{self, site_name};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Root {
    pub start: Url,
    /// Where the start's redirects end.
    pub landing: Url,
    /// The crawl covers this and all below it.
    pub folder: Url,
}

impl Root {
    /// A start that has not been loaded.
    pub fn new(start: Url) -> Self {
        Self { folder: parent(&start), landing: start.clone(), start }
    }

    /// The kind of source that it belongs to.
    pub fn source_type(&self) -> &'static str {
        if self.start.scheme() == "file" { "files" } else { "web" }
    }

    /// Works out the folder from where the start lands and from the `links` of that page.
    pub fn find_folder(&mut self, links: &[Url]) {
        self.folder = folder(&self.start, &self.landing, links);
    }

    /// Whether the start's redirects lead out of the folder that it is in.
    pub fn lands_elsewhere(&self) -> bool {
        !contains(&parent(&self.start), &self.landing)
    }
}

/// The folder that `start` covers, given where it lands and what that page links to.
fn folder(start: &Url, landing: &Url, links: &[Url]) -> Url {
    // On the same site, the start takes the scheme and host that the site prefers.
    let mut adopted = landing.clone();
    adopted.set_path(start.path());
    let anchor = if contains(&parent(start), landing) { &adopted } else { landing };
    let own = anchor.join(&format!("./{}/", identity::last_segment(anchor))).ok();
    let is_folder = |own: &Url| {
        let is_below = |url: &Url| contains(own, url) && identity::bare_path(url) != identity::bare_path(own);
        let names_its_folder = identity::bare_path(anchor) == identity::bare_path(&parent(anchor));
        !names_its_folder && (is_below(landing) || links.iter().any(is_below))
    };
    own.filter(is_folder).unwrap_or_else(|| parent(anchor))
}

/// The URL up to its last slash.
fn parent(url: &Url) -> Url {
    url.join("./").unwrap_or_else(|_| url.clone())
}

fn contains(folder: &Url, url: &Url) -> bool {
    let rest = identity::bare_path(url).strip_prefix(&identity::bare_path(folder)).map(|rest| rest.bytes().next());
    site_name(folder) == site_name(url) && matches!(rest, Some(None | Some(b'/')))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_of_start_covers_its_folder() {
        let url = |text: &str| Url::parse("http://s.example/").unwrap().join(text).unwrap();
        for (start, landing, link, covered) in [
            ("/docs/", "/docs/", "/", "/docs/"),
            ("/docs/index.html", "/docs/index.html", "/docs/a", "/docs/"),
            ("/docs/v2", "/docs/v2", "/docs/v2/a", "/docs/v2/"),
            ("/docs/v2", "/docs/v2/start", "/", "/docs/v2/"),
            ("/docs/intro", "/docs/intro", "/docs/setup", "/docs/"),
            ("/docs/intro", "/docs/intro/", "/docs/intro/", "/docs/"),
            ("/", "/en/latest/", "/en/latest/a", "/"),
            ("/docs/", "/manual/start", "/", "/manual/"),
            ("/docs/", "https://www.s.example/docs/en/", "/", "https://www.s.example/docs/"),
            ("/", "https://other.example/guide", "https://other.example/guide/a", "https://other.example/guide/"),
        ] {
            assert_eq!(folder(&url(start), &url(landing), &[url(link)]), url(covered), "{start} → {landing}");
        }
    }
}
