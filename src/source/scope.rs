//! A source's rules for URLs: which belong to the crawl, and which name the same page.

use url::Url;

use crate::base::{Failure, identity};

/// These are plain functions with no I/O. Every method but `normalize` takes normalized URLs.
pub trait Scope: Send + Sync {
    /// The URL to load for a link.
    fn normalize(&self, url: Url) -> Url {
        identity::clean(url)
    }

    /// The identity that all URLs of one page share. A listing can give an item another one.
    fn key(&self, url: &Url) -> String {
        identity::key(url)
    }

    /// Whether `url` is on a crawled site, in the scope or not.
    fn is_internal(&self, url: &Url) -> bool;

    fn judge(&self, url: &Url) -> Verdict;

    /// Refuses a URL that is in the scope and is still not worth loading, such as one in an endless URL space.
    fn check(&self, _url: &Url) -> Result<(), Failure> {
        Ok(())
    }

    /// Whether the page at `from` may lead the crawl to `to`. Content from the network must not name local files.
    fn may_link(&self, _from: &Url, to: &Url) -> bool {
        identity::is_web(to)
    }

    /// Refuses a link by its `text`, where its URL does not give it away.
    fn check_link(&self, _url: &Url, _text: &str) -> Result<(), Failure> {
        Ok(())
    }

    /// The group of URLs that may all be views of a few pages, as filters and reply links are. Its members wait until
    /// other URLs are done, and a group that keeps giving nothing new is cut off.
    fn family(&self, _url: &Url) -> Option<Family> {
        None
    }

    /// What the page at `url`, whose key is `key`, would share with the same page in another format.
    fn twin<'a>(&self, _url: &Url, _key: &'a str) -> Option<Twin<'a>> {
        None
    }
}

#[derive(PartialEq)]
pub struct Family {
    /// What its URLs have in common, as it can be shown.
    pub name: String,
    /// What it shares with the like families of other pages, such as every post's reply links.
    pub kind: String,
    /// Families of a lower rank are likelier to hold real pages.
    pub rank: u8,
}

/// Two pages are twins if they have the same `name`, and one is Markdown and the other is not.
pub struct Twin<'a> {
    pub name: &'a str,
    pub is_markdown: bool,
}

#[derive(Debug, PartialEq)]
pub enum Verdict {
    Inside,
    /// In the scope, but this field of the input leaves it out.
    Excluded(String),
    Outside(Outside),
}

/// The rule by which a URL lies outside the scope.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outside {
    Folder,
    IncludePatterns,
    Subdomain,
    Site,
}

impl Outside {
    pub fn describe(self) -> &'static str {
        match self {
            Self::Folder => "it is outside the start URL's folder",
            Self::IncludePatterns => "no include pattern matches it",
            Self::Subdomain => "it is on a subdomain",
            Self::Site => "it is on another site",
        }
    }
}
