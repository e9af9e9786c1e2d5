//! Cuts off a family of URLs, such as the queries of one path, that keeps giving pages which are stored already.

use std::collections::HashMap;

use crate::base::Failure;

/// When this many URLs of a family in a row have given a copy, what sets them apart does not matter to the page.
const MOST_COPIES: u32 = 10;

/// For each family, how many of its URLs in a row gave an exact copy.
#[derive(Default)]
pub struct Copies(HashMap<String, u32>);

impl Copies {
    pub fn note(&mut self, family: &str, is_copy: bool) {
        let count = self.0.entry(family.to_owned()).or_default();
        *count = if is_copy { *count + 1 } else { 0 };
    }

    /// Why no more URLs of `family` are loaded, if that is so.
    pub fn refusal(&self, family: &str) -> Option<Failure> {
        let reason = || format!("{MOST_COPIES} queries of its path in a row gave a page that was stored already");
        self.0.get(family).filter(|&&count| count >= MOST_COPIES).map(|_| Failure::of_trap(&reason()))
    }
}
