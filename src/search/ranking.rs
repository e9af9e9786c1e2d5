//! From scores to ranks, and from several rankings to one.

use std::collections::{HashMap, HashSet};
use std::hash::Hash;

/// Reciprocal rank fusion's constant. The smaller it is, the more a first place in one ranking counts against a
/// middling place in both. At the usual 60, the fused ranking measures worse than keywords alone.
const RANK_OFFSET: f32 = 3.0;

/// What the ranking by keywords counts for, of 1. The rest is for vectors, which a small model makes less sure.
const KEYWORD_SHARE: f32 = 0.6;

/// The pages of one crawl that pass a filter.
pub enum Admitted {
    All,
    Only(HashSet<i64>),
}

impl Admitted {
    pub fn has(&self, page: i64) -> bool {
        match self {
            Self::All => true,
            Self::Only(pages) => pages.contains(&page),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Scored {
    /// An index into the open crawls.
    pub crawl: usize,
    pub row: i64,
    pub page: i64,
    pub score: f32,
}

/// Counts what each page has been given, so that none crowds out the rest.
pub struct Quota<K> {
    most: usize,
    given: HashMap<K, usize>,
}

impl<K: Eq + Hash> Quota<K> {
    pub fn of(most: usize) -> Self {
        Self { most, given: HashMap::new() }
    }

    pub fn allows(&mut self, page: K) -> bool {
        let given = self.given.entry(page).or_default();
        *given += 1;
        *given <= self.most
    }
}

/// The best `depth`, with no more than `per_page` of one page, best first. Ties go by the order of the crawl.
pub fn best(mut scored: Vec<Scored>, depth: usize, per_page: usize) -> Vec<Scored> {
    let order = |a: &Scored, b: &Scored| b.score.total_cmp(&a.score).then((a.crawl, a.row).cmp(&(b.crawl, b.row)));
    let (mut quota, mut best) = (Quota::of(per_page), Vec::new());
    // Only as much is sorted as is needed, in ever larger batches.
    let (mut rest, mut batch) = (&mut scored[..], 4 * depth);
    while best.len() < depth && !rest.is_empty() {
        if batch < rest.len() {
            rest.select_nth_unstable_by(batch, order);
        }
        let head = rest.split_off_mut(..batch.min(rest.len())).expect("the range is within the slice");
        head.sort_unstable_by(order);
        best.extend(head.iter().filter(|one| quota.allows((one.crawl, one.page))).take(depth - best.len()));
        batch *= 4;
    }
    best
}

/// Scores each chunk by its ranks, from 0 to 1. There is a ranking by vector for each model. A chunk that `could_be_in_both`
/// kinds of ranking gets a share from each. Any other gets all from one, and so is not held back for want of a vector.
pub fn fuse(by_words: &[Scored], by_vector: &[Vec<Scored>], could_be_in_both: impl Fn(&Scored) -> bool) -> Vec<Scored> {
    let by_vector = by_vector.iter().map(|ranking| (&ranking[..], 1.0 - KEYWORD_SHARE));
    let mut fused: HashMap<(usize, i64), Scored> = HashMap::new();
    for (ranking, share) in by_vector.chain([(by_words, KEYWORD_SHARE)]) {
        for (rank, one) in ranking.iter().enumerate() {
            let score = RANK_OFFSET / (RANK_OFFSET + rank as f32) * if could_be_in_both(one) { share } else { 1.0 };
            fused.entry((one.crawl, one.row)).or_insert(Scored { score: 0.0, ..*one }).score += score;
        }
    }
    fused.into_values().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn chunk(row: i64, page: i64, score: f32) -> Scored {
        Scored { crawl: 0, row, page, score }
    }

    fn rows(scored: &[Scored]) -> Vec<i64> {
        scored.iter().map(|one| one.row).collect()
    }

    #[test]
    fn a_page_of_many_good_chunks_leaves_room_for_a_poor_one() {
        let scored = (1..500).map(|row| chunk(row, 1, row as f32)).chain([chunk(0, 2, 0.5)]).collect();
        assert_eq!(rows(&best(scored, 3, 2)), [499, 498, 0]);
    }

    #[test]
    fn two_good_ranks_beat_one_unless_there_was_only_one_chance() {
        let [a, b, c] = [1, 2, 3].map(|row| chunk(row, row, 0.0));
        assert_eq!(rows(&best(fuse(&[a, b], &[vec![c, b]], |_| true), 3, 1)), [2, 1, 3]);
        assert_eq!(rows(&best(fuse(&[a, b], &[vec![c, b]], |one| one.row != 1), 3, 1)), [1, 2, 3]);
    }
}
