//! From a page's raw links to URLs to load, each with its page's key.

use std::collections::HashMap;
use std::sync::Arc;

use url::Url;

use crate::base::identity::digest;
use crate::extract::Link;
use crate::record::EdgeType;
use crate::source::{Listing, Scope};
use crate::state::PageLink;

/// The source's scope, together with the keys that its listing gave.
pub struct LinkResolver {
    pub scope: Arc<dyn Scope>,
    listed_keys: HashMap<Url, String>,
}

impl LinkResolver {
    pub fn new(scope: Arc<dyn Scope>, listing: &Listing) -> Self {
        let keyed = listing
            .unconfirmed
            .iter()
            .chain(&listing.items)
            .filter_map(|item| item.key.as_ref().map(|key| (item.url.clone(), key.clone())));
        Self { scope, listed_keys: keyed.collect() }
    }

    /// The identity of the page at `url`. The engine makes keys nowhere else.
    pub fn key(&self, url: &Url) -> String {
        self.listed_keys.get(url).cloned().unwrap_or_else(|| self.scope.key(url))
    }

    /// The key that a link to `url` would have.
    pub fn normalized_key(&self, url: &Url) -> String {
        self.key(&self.scope.normalize(url.clone()))
    }

    /// The links of the page at `from`, one for each key, and none to the page itself.
    pub fn resolve(&self, from: &Url, links: Vec<Link>) -> Vec<PageLink> {
        let mut resolved: Vec<PageLink> = Vec::with_capacity(links.len());
        let mut seen = HashMap::from([(digest(&self.normalized_key(from)), None)]);
        for Link { url, text, is_nofollow } in links {
            let url = Url::parse(&url).ok().filter(|url| self.scope.may_link(from, url));
            let Some(url) = url.map(|url| self.scope.normalize(url)) else { continue };
            let key = self.key(&url);
            match *seen.entry(digest(&key)).or_insert(Some(resolved.len())) {
                Some(at) if at == resolved.len() => {
                    let kind = if self.scope.is_internal(&url) { EdgeType::Internal } else { EdgeType::External };
                    resolved.push(PageLink { url, key, kind, text, is_nofollow });
                }
                Some(at) => {
                    resolved[at].is_nofollow &= is_nofollow;
                    if resolved[at].text.is_empty() {
                        resolved[at].text = text;
                    }
                }
                None => {}
            }
        }
        resolved
    }
}
