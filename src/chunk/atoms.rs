//! Divides a page into atoms: whole blocks, or the largest parts of a block that fit in a chunk.

use std::cmp::Reverse;
use std::ops::Range;

use unicode_segmentation::UnicodeSegmentation;

use super::breaks::{self, Rank, Tie};
use super::page::{Atom, Page, Point};
use crate::markdown::Kind;

/// With `by_sentence`, prose is divided into its sentences even where it would fit.
pub(super) fn atoms(page: &Page<'_>, by_sentence: bool) -> Vec<Atom> {
    let (layout, budget) = (page.layout, page.budget);
    let mut atoms: Vec<Atom> = Vec::with_capacity(layout.blocks.len());
    // The size of the headings that are bound to the block at hand.
    let mut bound = 0;
    for (index, block) in layout.blocks.iter().enumerate() {
        let mut rank = breaks::before_block(layout, index);
        bound = if rank == Rank::Bound { bound + atoms.last().map_or(0, |atom| atom.size) } else { 0 };
        let start = page.block_start(index);
        let range = start.text..page.block_start(index + 1).text;
        let size = budget.measure(&layout.text[range.clone()]);
        let room = budget.max - page.overhead(start);
        let yields_to_heading = matches!(block.kind, Kind::Prose) && bound < room / 2;
        let by_sentence = by_sentence && matches!(block.kind, Kind::Prose);
        if size + if yields_to_heading { bound } else { 0 } <= room {
            let places = if by_sentence { breaks::within_block(layout, block) } else { Vec::new() };
            if has_sentences(&places) {
                Divider { page, block: index, room, by_sentence, atoms: &mut atoms }.divide(range, rank, &places);
            } else {
                atoms.push(Atom { start, rank, size });
            }
            continue;
        }
        if matches!(rank, Rank::Block(_, Tie::Announced)) {
            rank = Rank::Bound;
        }
        let last = Point { block: index, text: block.text.end - 1 };
        let room = budget.max - page.overhead(last).max(page.overhead(start));
        // A row or a line of code is kept whole if it can be. Prose leaves room for the overlap.
        let room =
            if matches!(block.kind, Kind::Prose) { room - budget.overlap.max(bound).min(room / 2) } else { room };
        Divider { page, block: index, room, by_sentence, atoms: &mut atoms }.divide(
            range,
            rank,
            &breaks::within_block(layout, block),
        );
    }
    atoms
}

fn has_sentences(places: &[(usize, Rank)]) -> bool {
    places.iter().any(|&(_, rank)| rank >= Rank::Sentence)
}

struct Divider<'a> {
    page: &'a Page<'a>,
    block: usize,
    room: usize,
    by_sentence: bool,
    atoms: &'a mut Vec<Atom>,
}

impl Divider<'_> {
    /// Cuts a range that is too big at all of its best places, and so on for the parts that still are.
    fn divide(&mut self, range: Range<usize>, rank: Rank, places: &[(usize, Rank)]) {
        let Some(best) = places.iter().map(|&(_, rank)| rank).max() else { return self.slice(range, rank) };
        let (mut start, mut rank, mut used) = (range.start, rank, 0);
        for inner in places.split(|&(_, rank)| rank == best) {
            used += inner.len() + 1;
            let end = places.get(used - 1).map_or(range.end, |&(at, _)| at);
            match self.page.measure(start..end) {
                size if size <= self.room && !(self.by_sentence && has_sentences(inner)) => self.add(start, rank, size),
                _ => self.divide(start..end, rank, inner),
            }
            (start, rank) = (end, best);
        }
    }

    /// Cuts a word between characters, keeping accents and joined emoji whole where it can.
    fn slice(&mut self, range: Range<usize>, mut rank: Rank) {
        let text = &self.page.layout.text;
        let last = self.page.layout.blocks[self.block].text.end;
        // A byte is at most one token, so a slice fits, and several make a well filled chunk.
        let step = (self.room / 3).max(1);
        let mut start = range.start;
        while start < range.end {
            let window = &text[start..text.ceil_char_boundary((start + self.room.max(step + 1)).min(last))];
            let mut edges = window.grapheme_indices(true).map(|(at, _)| at);
            let edge = if window.is_ascii() { None } else { edges.find(|&at| at >= step) };
            let end = edge.map_or_else(|| text.ceil_char_boundary(start + step), |at| start + at);
            let end = if end >= last.min(range.end) { range.end } else { end };
            self.add(start, rank, self.page.measure(start..end));
            (start, rank) = (end, Rank::Character);
        }
    }

    fn add(&mut self, text: usize, rank: Rank, size: usize) {
        self.atoms.push(Atom { start: Point { block: self.block, text }, rank, size });
    }
}

/// Cuts an atom that reaches to `end` in two, at its best place near the middle. A single character cannot be cut.
pub(super) fn halve(page: &Page<'_>, atom: Atom, end: Point) -> Option<[Atom; 2]> {
    let (text, block) = (&page.layout.text, &page.layout.blocks[atom.start.block]);
    let (from, to) = (atom.start.text, end.text.min(block.text.end));
    let middle = text.ceil_char_boundary(from.midpoint(to).max(from + 1));
    // Listing the places of a long block again for each of its atoms would take quadratic time.
    let whole = from == block.text.start && to == block.text.end;
    let places = if whole { breaks::within_block(page.layout, block) } else { Vec::new() };
    let best = places.into_iter().max_by_key(|&(at, rank)| (rank, Reverse(at.abs_diff(middle))));
    let (at, rank) = best.unwrap_or((middle, Rank::Character));
    (at < to).then(|| {
        let second = Atom { start: Point { text: at, ..atom.start }, rank, size: page.measure(at..to) };
        [Atom { size: page.measure(from..at), ..atom }, second]
    })
}
