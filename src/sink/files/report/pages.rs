//! The rows of the report's page table, and the figures of its charts.

use std::collections::{BTreeMap, HashSet};

use serde::Serialize;

use super::shortened;
use crate::base::Result;
use crate::record::{PiiType, QualityFactors, QualityWarning, RecommendedAction};
use crate::state::{PagePreview, PageRow, State, StoredChunk};

/// A browser sorts and searches this many without a wait. The charts count later pages too.
const MOST_ROWS: usize = 100_000;
/// Shared evenly by the pages, each of which gets one preview at least. Up to 2,000 pages or so, it holds them all.
const PREVIEW_BYTES: usize = 10_000_000;
/// Chunks of one page whose size is shown.
const MOST_SIZES: usize = 100;
/// Bars of the quality chart.
const SCORE_STEPS: usize = 20;

/// A tuple, as field names would be a third of a large report.
#[derive(Serialize)]
pub struct Row(Place, Quality, Chunks);

/// URL, title, depth, tokens, personal data, and the original if it has one, with whether it is an exact copy.
type Place = (String, String, u32, usize, Vec<PiiType>, Option<(String, bool)>);
/// Score, action, warnings, and factors in percent.
type Quality = (f64, RecommendedAction, Vec<QualityWarning>, [u8; 6]);
/// The number of chunks, and the sizes and previews of the first few.
type Chunks = (usize, Vec<usize>, Vec<(String, String)>);

#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Charts {
    /// For each step of the score, the pages to use, review and skip.
    scores: [[usize; 3]; SCORE_STEPS],
    /// For each size in tokens, the chunks.
    chunk_sizes: BTreeMap<usize, usize>,
}

pub struct Rows {
    pub charts: Charts,
    seen: usize,
    preview_share: usize,
}

impl Rows {
    pub fn new(pages: usize) -> Self {
        Self { charts: Charts::default(), seen: 0, preview_share: PREVIEW_BYTES / pages.clamp(1, MOST_ROWS) }
    }

    /// Counts a page, and gives its row if the table has room.
    pub fn next(&mut self, state: &State, page: PageRow, live: &[StoredChunk]) -> Result<Option<Row>> {
        let PageRow { id, place, info, is_exact_copy } = page;
        let PagePreview { title, score, factors, warnings, mut chunk_tokens, mut previews } = info.preview;
        if live.len() < chunk_tokens.len() {
            let in_force: HashSet<u64> = live.iter().map(|chunk| chunk.likeness).collect();
            let likenesses = state.chunk_likenesses(id)?;
            let is_live = || likenesses.iter().map(|likeness| in_force.contains(likeness));
            (chunk_tokens, previews) = (those(chunk_tokens, is_live()), those(previews, is_live()));
        }
        self.charts.scores[((score * SCORE_STEPS as f64) as usize).min(SCORE_STEPS - 1)][info.action as usize] += 1;
        for &tokens in &chunk_tokens {
            *self.charts.chunk_sizes.entry(tokens).or_default() += 1;
        }
        self.seen += 1;
        if self.seen > MOST_ROWS {
            return Ok(None);
        }

        let mut spent = 0;
        let fitting = previews.iter().take_while(|(heading, text)| {
            spent += heading.len() + text.len();
            spent <= self.preview_share
        });
        previews.truncate(fitting.count().max(1));
        chunk_tokens.truncate(MOST_SIZES);
        let original = place.duplicate_of.map(|url| (shortened(&url), is_exact_copy));
        Ok(Some(Row(
            (shortened(&place.url), title, place.depth, info.tokens, info.pii, original),
            (score, info.action, warnings, percentages(&factors)),
            (live.len(), chunk_tokens, previews),
        )))
    }
}

fn those<T>(items: Vec<T>, is_kept: impl Iterator<Item = bool>) -> Vec<T> {
    items.into_iter().zip(is_kept).filter_map(|(item, is_kept)| is_kept.then_some(item)).collect()
}

fn percentages(factors: &QualityFactors) -> [u8; 6] {
    let QualityFactors { length, text_to_html_ratio, paragraphs, sentences, vocabulary, metadata } = factors;
    [length, text_to_html_ratio, paragraphs, sentences, vocabulary, metadata].map(|part| (part * 100.0).round() as u8)
}
