//! A chunk that a search found.

use std::collections::HashSet;

use serde_json::{Map, Value};

use super::Query;
use super::ranking::Quota;
use crate::base::Result;
use crate::chunk::count_tokens;
use crate::markdown::without_link_targets;

/// Under this cosine, texts have next to nothing in common for the usual models.
const LEAST_SIMILARITY: f32 = 0.3;
/// Room for about ten links in a quoted passage.
const MAX_TARGET_TOKENS: usize = 200;

#[derive(Clone, Debug)]
pub struct Hit {
    /// The fields of its line in `chunks.jsonl`, or those of them that Qdrant holds.
    pub record: Map<String, Value>,
    /// Higher is better, from 0 to 1.
    pub score: f32,
    pub(super) shares_words: bool,
    pub(super) similarity: Option<f32>,
}

impl Hit {
    /// A field of the record that is text, or else nothing.
    pub fn field(&self, name: &str) -> &str {
        self.record.get(name).and_then(Value::as_str).unwrap_or_default()
    }

    pub fn heading_path(&self) -> Vec<&str> {
        let headings = self.record.get("headingPath").and_then(Value::as_array);
        headings.into_iter().flatten().filter_map(Value::as_str).collect()
    }

    /// The URL of its section.
    pub fn link(&self) -> String {
        let (url, anchor) = (self.field("url"), self.field("anchor"));
        let mut link = url::Url::parse(url).ok().filter(|url| !anchor.is_empty() && url.fragment().is_none());
        link.iter_mut().for_each(|link| link.set_fragment(Some(anchor)));
        link.map_or(url.to_owned(), String::from)
    }

    /// The Markdown to hand to a reader: that of its parent, if it has one.
    pub fn content(&self) -> &str {
        let parent = self.record.get("parent").and_then(|parent| parent["markdown"].as_str());
        parent.unwrap_or(self.field("markdown"))
    }

    /// The forms in which it can be quoted, fullest first: its parent and then itself, each with and without link
    /// targets. A form whose targets would crowd out other hits is not offered.
    pub fn quotations(&self) -> impl Iterator<Item = String> {
        let own = Some(self.field("markdown")).filter(|own| *own != self.content());
        [self.content()].into_iter().chain(own).flat_map(|markdown| {
            let bare = without_link_targets(markdown);
            let is_light = bare != markdown && count_tokens(markdown) <= count_tokens(&bare) + MAX_TARGET_TOKENS;
            is_light.then(|| markdown.to_owned()).into_iter().chain([bare])
        })
    }

    /// The nearest vectors are found however far they are. This tells whether there is more to the hit than that.
    pub fn is_relevant(&self) -> bool {
        self.shares_words || self.similarity.is_some_and(|similarity| similarity >= LEAST_SIMILARITY)
    }

    /// The score without the noise of its last digits.
    pub fn rounded_score(&self) -> f64 {
        (f64::from(self.score) * 1e6).round() / 1e6
    }
}

/// The first of `hits` that the query has room for. Of the chunks of one parent, the first stands for all.
pub(super) fn distinct(hits: impl IntoIterator<Item = Result<Hit>>, query: &Query) -> Result<Vec<Hit>> {
    let (mut quota, mut seen) = (Quota::of(query.per_page), HashSet::new());
    let mut is_new = |hit: &Hit| {
        let page = [hit.field("url"), hit.field("chunkId")].into_iter().find(|name| !name.is_empty());
        let page = page.unwrap_or_default().to_owned();
        let start = hit.record.get("parent").map_or(hit.record.get("charStart"), |parent| parent.get("charStart"));
        seen.insert((page.clone(), start.cloned(), hit.content().to_owned())) && quota.allows(page)
    };
    hits.into_iter().filter(|hit| hit.as_ref().map_or(true, &mut is_new)).take(query.limit).collect()
}
