//! What a source says that it holds.

use std::collections::{BTreeSet, HashSet};

use serde::{Deserialize, Serialize};
use url::Url;

use crate::record::{Issue, IssueType};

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
    /// The parts that the listing was read from, such as sitemap files, so that the next run can tell when one is gone.
    #[serde(rename = "files")]
    pub parts: BTreeSet<String>,
    /// The parts that the input named. They are not missed once it no longer does.
    #[serde(default)]
    pub given_parts: BTreeSet<String>,
    /// Parts that should be there, and that could not be read in this run or in an earlier one.
    #[serde(default)]
    pub missing_parts: BTreeSet<String>,
    /// Something that was listed last time may be missing now through a failure, so its absence proves nothing.
    pub is_partial: bool,
    /// How many URLs it names on the crawled sites, outside the start folders.
    #[serde(default)]
    pub beside_folder: usize,
    /// What earlier listings held and this one could not confirm. The engine fills this in.
    #[serde(default)]
    pub unconfirmed: Vec<Item>,
}

impl Listing {
    /// Carries over what `earlier` held and this listing may only have failed to read.
    pub fn carry_over(&mut self, earlier: Self) {
        let mut carried = earlier.unconfirmed;
        if self.is_partial {
            carried.extend(
                earlier.items.into_iter().chain(earlier.suggested.into_iter().map(|url| Item { url, key: None })),
            );
        } else if self.missing_parts.is_empty() {
            return;
        }
        let listed: HashSet<&Url> = self.items.iter().map(|item| &item.url).chain(&self.suggested).collect();
        let keys: HashSet<&Option<String>> = self.items.iter().map(|item| &item.key).collect();
        carried.retain(|item| !listed.contains(&item.url) && (item.key.is_none() || !keys.contains(&item.key)));
        self.unconfirmed = carried;
    }

    /// Reports each missing part that has no issue yet, or forgets it if nothing is unconfirmed, as when a sitemap has
    /// only been renamed.
    pub fn report_missing_parts(&mut self) {
        let is_reported = |part: &String| self.issues.iter().any(|issue| issue.url == *part);
        let unreported: Vec<String> = self.missing_parts.iter().filter(|part| !is_reported(part)).cloned().collect();
        for part in unreported {
            if self.unconfirmed.is_empty() {
                self.missing_parts.remove(&part);
            } else {
                let message = "an earlier run read it, and this one did not find it; its pages stay while they answer, or until a run with allowMassRemoval";
                self.issues.push(Issue::new(IssueType::SitemapError, part, message));
            }
        }
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Item {
    pub url: Url,
    /// Its lasting identity, if its URL does not show that: a ticket's id survives a move, and its URL does not.
    /// Chunk ids are made from it.
    pub key: Option<String>,
}
