//! What a source says that it holds.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use url::Url;

use crate::record::Issue;

/// Where a crawl starts.
#[derive(Default)]
pub struct Starts {
    pub urls: Vec<Url>,
    pub issues: Vec<Issue>,
    /// Some starts could not be read. Those of the last run then stand in for them.
    pub is_partial: bool,
}

/// The state holds a listing as JSON, so a field that is added needs a default.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Listing {
    /// What the starts hold, in the order in which it is to be crawled. These have depth 0.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub items: Vec<Item>,
    /// URLs that may be worth a visit, such as a sitemap's. They have depth 1, and come after all that links lead to.
    #[serde(rename = "urls")]
    pub suggested: Vec<Url>,
    pub issues: Vec<Issue>,
    /// The parts that the listing was read from, such as sitemap files, so that the next run can tell when one fails.
    #[serde(rename = "files")]
    pub parts: BTreeSet<String>,
    /// Some of what the source holds may be missing, so a page's absence proves nothing.
    pub is_partial: bool,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Item {
    pub url: Url,
    /// Its lasting identity, if its URL does not show that: a ticket's id survives a move, and its URL does not.
    /// Chunk ids are made from it.
    pub key: Option<String>,
}
