//! The counts of a summary, taken from the very records that are written.

use std::collections::HashSet;

use url::Url;

use crate::curate::quality::RecommendedAction;
use crate::curate::variants;
use crate::record::{Change, ChangeCounts, ChangeType, Renderer, Summary};
use crate::state::PageRow;

#[derive(Default)]
pub struct Pages {
    content_hashes: HashSet<String>,
}

impl Pages {
    /// Counts the next page in crawl order. Says whether it is an exact copy of an earlier one.
    pub fn count(&mut self, summary: &mut Summary, PageRow { place, facts, .. }: &PageRow, chunks: usize) -> bool {
        let counts = &mut summary.counts;
        let is_repeat = !self.content_hashes.insert(facts.content_hash.clone());
        let is_exact_copy = place.duplicate_of.is_some() && is_repeat;
        counts.pages += 1;
        counts.chunks += chunks;
        counts.tokens += facts.tokens;
        counts.exact_duplicates += usize::from(is_exact_copy);
        counts.near_duplicates += usize::from(place.duplicate_of.is_some() && !is_repeat);
        counts.rendered_pages += usize::from(facts.renderer == Renderer::Browser);
        counts.pages_to_use += usize::from(facts.action == RecommendedAction::Use);
        for kind in &facts.pii {
            *summary.pii_pages.entry(*kind).or_default() += 1;
        }
        if let Some(language) = facts.language.as_ref().and_then(|tag| tag.split(['-', '_']).next()) {
            *summary.languages.entry(language.to_lowercase()).or_default() += 1;
        }
        if let Some(version) = Url::parse(&place.url).ok().as_ref().and_then(variants::version_of) {
            *summary.versions.entry(version).or_default() += 1;
        }
        is_exact_copy
    }
}

pub fn count_change(counts: &mut ChangeCounts, change: &Change) {
    *match change.change {
        ChangeType::Added => &mut counts.added,
        ChangeType::Updated => &mut counts.updated,
        ChangeType::Removed => &mut counts.removed,
    } += 1;
    counts.added_chunks += change.added_chunk_ids.len();
    counts.removed_chunks += change.removed_chunk_ids.len();
}
