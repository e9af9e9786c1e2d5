//! What the engine asks of a source.

use std::sync::Arc;

use futures_util::FutureExt;
use futures_util::future::{BoxFuture, ready};
use reqwest::header::HeaderMap;
use url::Url;

use super::{Listing, Root, Scope, Starts};
use crate::base::{Failure, IssueType, Pause};
use crate::extract::{Extracted, Obstacle};
use crate::record::Traffic;
use crate::state::Version;

/// A source says what there is, and loads one item at a time. Each item has a URL that opens it for a person.
///
/// The engine may drop any of these futures at any point. An offline run polls none of them but `close`.
pub trait Source: Send + Sync {
    /// Where the crawl starts, as far as the input alone says.
    fn starts(&self) -> Starts;

    /// The same, for a source that has to read something to know all of its starts.
    fn read_starts(&self) -> BoxFuture<'_, Starts> {
        ready(self.starts()).boxed()
    }

    /// Whether a start only holds items, as a folder or a wiki's space does. It is then listed, and not loaded.
    fn is_container(&self, _start: &Url) -> bool {
        false
    }

    /// The rules for the URLs of a crawl that has these roots.
    fn scope(&self, roots: &[Root]) -> Arc<dyn Scope>;

    /// What the user should know about crawling `folder`, such as a delay that the site asks for.
    fn notice<'a>(&'a self, _folder: &'a Url) -> BoxFuture<'a, Option<String>> {
        ready(None).boxed()
    }

    /// Asks the source what it holds. The result is stored: it stands in when there is no network or no time, and it
    /// comes back as `earlier` in the next run.
    fn list<'a>(&'a self, _roots: &'a [Root], _earlier: &'a Listing) -> BoxFuture<'a, Listing> {
        ready(Listing::default()).boxed()
    }

    /// What can be listed from this machine's disk. Every run asks, an offline one too. It may block.
    fn list_local(&self, _roots: &[Root]) -> Listing {
        Listing::default()
    }

    /// Loads one item, unless its version is still the `known` one. A redirect is returned, not followed.
    ///
    /// The failure's kind decides what becomes of a known page: `NotFound` removes it, and an error keeps it.
    fn load<'a>(&'a self, url: &'a Url, known: Option<&'a Version>) -> BoxFuture<'a, Result<Fetched, Failure>>;

    /// Refuses a redirect that shows the item to be out of reach, such as one to a login.
    fn check_redirect(&self, _from: &Url, _to: &Url) -> Result<(), Failure> {
        Ok(())
    }

    /// Judges whether `page`, which was extracted from `bytes`, is the item itself. It runs on the CPU pool.
    fn inspect(&self, _url: &Url, _bytes: &[u8], _page: &Extracted) -> Inspection {
        Inspection::default()
    }

    /// The folder of the Sphinx project that the item at `url` is in. It runs on the CPU pool.
    fn docs_root(&self, _url: &Url) -> Option<Url> {
        None
    }

    /// Whether an error text or a placeholder can come in the item's place, as a success. An update that looks like one
    /// is then held back.
    fn may_send_notices(&self, _url: &Url) -> bool {
        false
    }

    /// Whether there is a browser for `render`.
    fn can_render(&self, _url: &Url) -> bool {
        false
    }

    /// Runs the scripts of a body that `inspect` found to need it.
    fn render<'a>(&'a self, _url: &'a Url, _body: &'a Body) -> BoxFuture<'a, Result<Rendered, Failure>> {
        ready(Err(Failure::new(IssueType::NeedsBrowser, "it needs JavaScript, which this source cannot run"))).boxed()
    }

    /// The wait that the source is in, for a host that limits its rate.
    fn pause(&self) -> Option<Pause> {
        None
    }

    /// What this run has asked of the network.
    fn traffic(&self) -> Traffic {
        Traffic::default()
    }

    /// Ends what the source has started, such as a browser.
    fn close(&self) -> BoxFuture<'_, ()> {
        ready(()).boxed()
    }
}

/// What loading an item gave.
pub enum Fetched {
    Body(Box<Body>),
    /// The known version is still the current one.
    Unchanged,
    Redirect(Url),
    /// A redirect that the source says will not last, as to a maintenance page.
    TemporaryRedirect(Url),
}

/// An item's content, in any format that extraction reads.
#[derive(Default)]
pub struct Body {
    pub bytes: Vec<u8>,
    pub version: Version,
    pub content_type: Option<String>,
    /// Whether the source asks, outside the bytes, that the item not be indexed.
    pub noindex: bool,
    /// The reply's headers, if it came over HTTP. A browser needs them.
    pub headers: HeaderMap,
    /// The bytes end in the middle of the document.
    pub is_cut_short: bool,
    /// It is an app's shell that came with an error status. Only rendering can tell whether there is a page.
    pub is_app_route: bool,
}

#[derive(Default)]
pub struct Inspection {
    /// What answered in the item's place.
    pub obstacle: Option<Obstacle>,
    pub rendering: Rendering,
}

/// Whether a body has to go through a browser.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Rendering {
    #[default]
    Unneeded,
    /// There are signs that scripts add to it. A rendering is kept only if it has more. Pages with the same signs and
    /// scripts have the same `layout`, and a few of them decide for the rest.
    Suspected { layout: u64 },
    /// If rendering fails, the body is stored as it is, with an issue.
    Wanted,
    /// Without rendering, the body is another page than the one that was asked for.
    Required,
}

pub enum Rendered {
    /// `failed_request` describes a request for data that failed, so that content may be missing.
    Html { html: String, failed_request: Option<String> },
    /// The page's scripts left it for another page.
    Redirect(Url),
}
