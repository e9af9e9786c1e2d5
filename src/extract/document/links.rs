//! The links of a Markdown source, made absolute and listed once each, by the rules for a web page's.

use std::collections::HashMap;

use url::Url;

use super::check_size;
use crate::extract::html::{MAX_LINK_TEXT_BYTES, MAX_LINKS, MAX_URL_BYTES, destination, is_page, is_target};
use crate::extract::{ExtractError, Link};

/// Collects the links of one document.
pub struct Links<'a> {
    pub found: Vec<Link>,
    base: Option<&'a Url>,
    positions: HashMap<String, usize>,
    total_bytes: usize,
}

impl<'a> Links<'a> {
    pub fn new(base: Option<&'a Url>) -> Self {
        Self { found: Vec::new(), base, positions: HashMap::new(), total_bytes: 0 }
    }

    /// `target` as a Markdown link destination, or `None` if it is a script, embedded data or too long.
    pub fn destination(&self, target: &str) -> Option<String> {
        match self.resolve(target) {
            Some(url) => is_target(&url).then(|| destination(url.as_str(), "")),
            None => (target.len() <= MAX_URL_BYTES).then(|| destination(target.trim(), "")),
        }
    }

    /// Lists `target` if it leads to another page.
    pub fn add(&mut self, target: &str, text: &str) {
        let Some(mut url) = self.resolve(target) else { return };
        if !url.fragment().is_some_and(|fragment| fragment.starts_with(['/', '!'])) {
            url.set_fragment(None);
        }
        if !is_page(url.as_str()) || Some(&url) == self.base {
            return;
        }
        let position = *self.positions.entry(url.into()).or_insert_with_key(|url| {
            self.total_bytes += url.len();
            self.found.push(Link { url: url.clone(), text: String::new(), is_nofollow: false });
            self.found.len() - 1
        });
        if self.found[position].text.is_empty() {
            text[..text.floor_char_boundary(MAX_LINK_TEXT_BYTES)].trim().clone_into(&mut self.found[position].text);
        }
    }

    pub fn check_size(&self) -> Result<(), ExtractError> {
        if self.found.len() > MAX_LINKS {
            return Err(ExtractError::TooLarge(format!("the document has more than {MAX_LINKS} different links")));
        }
        check_size(self.total_bytes)
    }

    fn resolve(&self, target: &str) -> Option<Url> {
        (target.len() <= MAX_URL_BYTES).then(|| Url::options().base_url(self.base).parse(target).ok())?
    }
}
