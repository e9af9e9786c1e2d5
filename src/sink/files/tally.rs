//! The counts of a summary, taken from the very records that are written.

use url::Url;

use crate::curate::variants;
use crate::record::{Change, ChangeCounts, ChangeType, QualityWarning, RecommendedAction, Renderer, Summary};
use crate::state::PageRow;

/// Counts a page that has so many live `chunks`.
pub fn count_page(summary: &mut Summary, PageRow { place, info, is_exact_copy, .. }: &PageRow, chunks: usize) {
    let counts = &mut summary.counts;
    counts.pages += 1;
    counts.chunks += chunks;
    counts.tokens += info.tokens;
    counts.exact_duplicates += usize::from(*is_exact_copy);
    counts.near_duplicates += usize::from(place.duplicate_of.is_some() && !is_exact_copy);
    counts.rendered_pages += usize::from(info.renderer == Renderer::Browser);
    counts.pages_to_use += usize::from(info.action == RecommendedAction::Use);
    counts.doubtful_pages += usize::from(info.preview.warnings.contains(&QualityWarning::DoubtfulExtraction));
    for kind in &info.pii {
        *summary.pii_pages.entry(*kind).or_default() += 1;
    }
    if let Some(language) = info.language.as_ref().and_then(|tag| tag.split(['-', '_']).next()) {
        *summary.languages.entry(language.to_lowercase()).or_default() += 1;
    }
    if let Some(version) = Url::parse(&place.url).ok().as_ref().and_then(variants::version_of) {
        *summary.versions.entry(version).or_default() += 1;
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
