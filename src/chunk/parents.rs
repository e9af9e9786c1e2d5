//! The parents of hierarchical chunks: small chunks, joined as a page's atoms are, so that each lies within one.

use std::ops::Range;

use super::page::{Atom, Page};
use super::{CharOffsets, framing, packing};
use crate::record::ChunkParent;

/// The parent of each of `pieces`, which are ranges of `atoms`. `page` has the parents' budget.
pub(super) fn of(page: &Page<'_>, atoms: &[Atom], pieces: &[Range<usize>]) -> Vec<ChunkParent> {
    let joined = |piece: &Range<usize>| Atom {
        size: atoms[piece.clone()].iter().map(|atom| atom.size).sum(),
        ..atoms[piece.start]
    };
    let children: Vec<Atom> = pieces.iter().map(joined).collect();
    let mut offsets = CharOffsets { text: page.markdown, bytes: 0, chars: 0 };
    let parents = packing::pack(page, &children).into_iter().flat_map(|family| {
        let (markdown, source) = framing::frame(page, children[family.start].start, page.end_of(&children, family.end));
        let parent = ChunkParent { markdown, char_start: offsets.of(source.start), char_end: offsets.of(source.end) };
        std::iter::repeat_n(parent, family.len())
    });
    parents.collect()
}
