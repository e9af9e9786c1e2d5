//! Joins atoms into chunks, so that each boundary depends on nearby content only.
//!
//! Filling chunks from the top of the page would let one edit move every later boundary. Here every place between
//! atoms starts as a cut, and the cuts are undone from the worst place to the best, each if the pieces on its two sides
//! fit together. Places of one rank go in the order of a hash of the text after them. A change can then spread only
//! along a run of places in rising order, and such runs are short.

use std::ops::Range;

use xxhash_rust::xxh3::xxh3_64;

use super::breaks::Rank;
use super::page::{Atom, Page};

/// So few bytes decide a place's turn that most edits of the text after it leave the turn alone.
const OPENING_BYTES: usize = 12;

/// The chunks, as ranges of atoms.
pub(super) fn pack(page: &Page<'_>, atoms: &[Atom]) -> Vec<Range<usize>> {
    let text = page.layout.text.as_bytes();
    let mut cuts: Vec<usize> = (1..atoms.len()).collect();
    cuts.sort_by_cached_key(|&index| {
        let after = &text[atoms[index].start.text..atoms.get(index + 1).map_or(text.len(), |next| next.start.text)];
        (atoms[index].rank, xxh3_64(&after[..after.len().min(OPENING_BYTES)]) as u32, xxh3_64(after) as u32)
    });
    let mut pieces = Pieces::new(page, atoms);
    cuts.retain(|&cut| !pieces.join_if(cut, Pieces::belong_together));
    pieces.finish(cuts)
}

/// As `pack`, but between sentences and blocks the cuts are undone from the greatest `likeness` to the least. Where it
/// is lowest in the page, a cut stays even if both sides would fit.
pub(super) fn pack_by_likeness(page: &Page<'_>, atoms: &[Atom], likeness: &[f32]) -> Vec<Range<usize>> {
    /// At most one place in this many is taken for a change of topic.
    const PLACES_PER_TOPIC: usize = 10;
    let is_free = |cut: usize| atoms[cut].rank >= Rank::Sentence && !atoms[cut].rank.is_section();
    let tier = |cut: usize| if is_free(cut) { Rank::Sentence } else { atoms[cut].rank };
    let mut cuts: Vec<usize> = (1..atoms.len()).collect();
    cuts.sort_by(|&a, &b| tier(a).cmp(&tier(b)).then(likeness[b].total_cmp(&likeness[a])));
    let free: Vec<usize> = cuts.iter().copied().filter(|&cut| is_free(cut)).collect();
    let least = free.iter().rev().nth(free.len() / PLACES_PER_TOPIC).map_or(f32::MIN, |&cut| likeness[cut]);
    let mut pieces = Pieces::new(page, atoms);
    // A change of topic also lowers the likeness next to it.
    let is_lowest = |cut: usize| likeness[cut - 1..].iter().take(3).all(|other| likeness[cut] <= *other);
    let parts_topics = |cut: usize| is_free(cut) && likeness[cut] < least && is_lowest(cut);
    cuts.retain(|&cut| parts_topics(cut) || !pieces.join_if(cut, Pieces::belong_together));
    pieces.finish(cuts)
}

/// Fills each chunk in turn from the top of the page. None ends with a heading, if it holds anything else.
pub(super) fn fill(page: &Page<'_>, atoms: &[Atom]) -> Vec<Range<usize>> {
    let (pieces, budget) = (Pieces::new(page, atoms), page.budget);
    let mut windows = Vec::new();
    let mut start = 0;
    while start < atoms.len() {
        let fitting =
            (start + 2..=atoms.len()).take_while(|&end| pieces.fits(start, end, budget.target, budget.overlap));
        let longest = fitting.last().unwrap_or(start + 1);
        let end = (start + 1..=longest).rev().find(|&end| pieces.rank(end) != Rank::Bound).unwrap_or(longest);
        windows.push(std::mem::replace(&mut start, end)..end);
    }
    windows
}

struct Pieces<'a> {
    page: &'a Page<'a>,
    atoms: &'a [Atom],
    /// The total size of the atoms before each index.
    before: Vec<usize>,
    /// For the first atom of a piece, the index after its last.
    end_of: Vec<usize>,
    /// For the last atom of a piece, its first.
    start_of: Vec<usize>,
}

impl<'a> Pieces<'a> {
    fn new(page: &'a Page<'a>, atoms: &'a [Atom]) -> Self {
        let mut before = vec![0];
        for atom in atoms {
            before.push(before[before.len() - 1] + atom.size);
        }
        Self { page, atoms, before, end_of: (1..=atoms.len()).collect(), start_of: (0..atoms.len()).collect() }
    }

    /// The pieces that the remaining `cuts` leave, once scraps have joined a neighbour.
    fn finish(mut self, mut cuts: Vec<usize>) -> Vec<Range<usize>> {
        cuts.retain(|&cut| !self.join_if(cut, Self::absorb_scrap));
        cuts.sort_unstable();
        std::iter::once(0).chain(cuts).map(|start| start..self.end_of[start]).collect()
    }

    fn join_if(&mut self, cut: usize, rule: fn(&Self, usize, usize, usize) -> bool) -> bool {
        let (start, end) = (self.start_of[cut - 1], self.end_of[cut]);
        let joined = rule(self, start, cut, end);
        if joined {
            (self.end_of[start], self.start_of[end - 1]) = (end, start);
        }
        joined
    }

    fn belong_together(&self, start: usize, cut: usize, end: usize) -> bool {
        let (budget, rank) = (self.page.budget, self.rank(cut));
        if rank == Rank::Bound {
            return self.fits(start, end, budget.max, 0);
        }
        let sections_may_join = self.nests(start, cut, end) && self.smaller(start, cut, end) < budget.small_section();
        (!rank.is_section() || sections_may_join) && self.fits(start, end, budget.target, budget.overlap)
    }

    fn absorb_scrap(&self, start: usize, cut: usize, end: usize) -> bool {
        let budget = self.page.budget;
        let scrap = if !self.rank(cut).is_section() || self.nests(start, cut, end) {
            self.smaller(start, cut, end)
        } else {
            self.before[end] - self.before[cut]
        };
        scrap < budget.min && self.fits(start, end, budget.max, budget.overlap / 2)
    }

    /// Whether the two sides of a heading are whole sections, or the first is the parent of the second. Otherwise the
    /// heading path of the first would mislabel the second.
    fn nests(&self, start: usize, cut: usize, end: usize) -> bool {
        let rank = self.rank(cut);
        self.rank(start) > rank || (self.rank(start) == rank && self.rank(end) >= rank)
    }

    fn rank(&self, index: usize) -> Rank {
        self.atoms.get(index).map_or(Rank::PAGE, |atom| atom.rank)
    }

    fn smaller(&self, start: usize, cut: usize, end: usize) -> usize {
        (self.before[cut] - self.before[start]).min(self.before[end] - self.before[cut])
    }

    fn fits(&self, start: usize, end: usize, limit: usize, overlap: usize) -> bool {
        let point = self.atoms[start].start;
        let room = limit.saturating_sub(self.page.overhead(point));
        let reserved = if self.page.takes_overlap(point) { overlap.min(room / 2) } else { 0 };
        self.before[end] - self.before[start] + reserved <= room
    }
}
