//! The links of a document, made absolute and listed once each.

use std::collections::HashMap;

use url::Url;

use crate::extract::{ExtractError, Link};

/// As for a web page: ten times the index of a large manual.
const MAX_LINKS: usize = 100_000;
const MAX_TEXT_BYTES: usize = 200;

/// Collects the links of one document.
pub struct Links<'a> {
    base: Option<&'a Url>,
    found: Vec<Link>,
    positions: HashMap<String, usize>,
}

impl<'a> Links<'a> {
    pub fn new(base: Option<&'a Url>) -> Self {
        Self { base, found: Vec::new(), positions: HashMap::new() }
    }

    /// `target` as a Markdown link destination, or `None` if it is a script or embedded data.
    pub fn destination(&self, target: &str) -> Option<String> {
        let absolute = match self.resolve(target) {
            Some(url) if matches!(url.scheme(), "javascript" | "vbscript" | "data" | "blob") => return None,
            Some(url) => url.into(),
            None => target.trim().to_owned(),
        };
        let mut destination = String::with_capacity(absolute.len());
        for c in absolute.chars().filter(|c| !c.is_control()) {
            match c {
                ' ' | '<' | '>' | '|' | '\\' => destination.push_str(&format!("%{:02X}", c as u8)),
                '(' | ')' => destination.extend(['\\', c]),
                _ => destination.push(c),
            }
        }
        Some(destination)
    }

    /// Lists `target` if it leads to another page.
    pub fn add(&mut self, target: &str, text: &str) {
        let Some(mut url) = self.resolve(target).filter(|_| self.found.len() <= MAX_LINKS) else { return };
        if !url.fragment().is_some_and(|fragment| fragment.starts_with(['/', '!'])) {
            url.set_fragment(None);
        }
        if !matches!(url.scheme(), "http" | "https" | "file") || Some(&url) == self.base {
            return;
        }
        let position = *self.positions.entry(url.into()).or_insert_with_key(|url| {
            self.found.push(Link { url: url.clone(), text: String::new() });
            self.found.len() - 1
        });
        if self.found[position].text.is_empty() {
            text[..text.floor_char_boundary(MAX_TEXT_BYTES)].trim().clone_into(&mut self.found[position].text);
        }
    }

    pub fn finish(self) -> Result<Vec<Link>, ExtractError> {
        if self.found.len() > MAX_LINKS {
            return Err(ExtractError::TooLarge(format!("the document has more than {MAX_LINKS} different links")));
        }
        Ok(self.found)
    }

    fn resolve(&self, target: &str) -> Option<Url> {
        Url::options().base_url(self.base).parse(target).ok()
    }
}
