//! A page being cut: positions in it, and what a chunk that begins at one must repeat.

use std::ops::Range;

use super::breaks::Rank;
use super::budget::Budget;
use super::sections::Sections;
use crate::markdown::{Kind, Layout};

/// Links can make a header's Markdown far longer than its text. Past this it is not repeated.
const MAX_TABLE_HEADER_BYTES: usize = 8192;

/// An offset in the page's text, and the block that it is in. The end of the page is in the block after the last.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Point {
    pub block: usize,
    pub text: usize,
}

/// The smallest part that a chunk can be made of. It reaches to the start of the next one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Atom {
    pub start: Point,
    /// How good a place to cut its start is.
    pub rank: Rank,
    pub size: usize,
}

pub(super) struct Page<'a> {
    pub markdown: &'a str,
    pub layout: &'a Layout,
    pub budget: &'a Budget,
    pub sections: Sections<'a>,
    /// For each block, the size of the header that its later parts repeat.
    header_sizes: Vec<Option<usize>>,
}

impl<'a> Page<'a> {
    pub fn new(markdown: &'a str, layout: &'a Layout, budget: &'a Budget, sections: Sections<'a>) -> Self {
        let header_size = |kind: &Kind| {
            let Kind::Table(rows) = kind else { return None };
            let [header, first, ..] = rows.as_slice() else { return None };
            let size = budget.measure(layout.text.get(header.text..first.text)?);
            (size <= budget.max_table_header() && first.source - header.source <= MAX_TABLE_HEADER_BYTES)
                .then_some(size)
        };
        let header_sizes = layout.blocks.iter().map(|block| header_size(&block.kind)).collect();
        Self { markdown, layout, budget, sections, header_sizes }
    }

    pub fn block_start(&self, block: usize) -> Point {
        Point { block, text: self.layout.blocks.get(block).map_or(self.layout.text.len(), |found| found.text.start) }
    }

    /// Where the atoms before `index` end.
    pub fn end_of(&self, atoms: &[Atom], index: usize) -> Point {
        atoms.get(index).map_or(self.block_start(self.layout.blocks.len()), |next| next.start)
    }

    pub fn is_block_start(&self, point: Point) -> bool {
        point == self.block_start(point.block)
    }

    /// The last block of a chunk that ends here.
    pub fn block_before(&self, end: Point) -> usize {
        end.block - usize::from(self.is_block_start(end))
    }

    /// The size of a part of the text, such that the sizes of neighbours add up: a space belongs to the next token.
    pub fn measure(&self, range: Range<usize>) -> usize {
        let before_space = |at: usize| at - usize::from(self.layout.text.as_bytes()[..at].ends_with(b" "));
        self.budget.measure(&self.layout.text[before_space(range.start)..before_space(range.end)])
    }

    /// The text of the table header that a chunk beginning here repeats, with its line break.
    pub fn repeated_header(&self, start: Point) -> Option<&str> {
        let Kind::Table(rows) = &self.layout.blocks[start.block].kind else { return None };
        self.header_sizes[start.block]?;
        (start.text >= rows[1].text && !self.is_block_start(start))
            .then(|| &self.layout.text[rows[0].text..rows[1].text])
    }

    /// The size of all that a chunk beginning here has before its own content.
    pub fn overhead(&self, start: Point) -> usize {
        let header = self.repeated_header(start).and(self.header_sizes[start.block]);
        self.sections.context_size(start.block) + header.unwrap_or(0)
    }

    /// Whether a chunk beginning here repeats the end of the one before. Code and rows are never repeated in part.
    pub fn takes_overlap(&self, start: Point) -> bool {
        let block = &self.layout.blocks[start.block];
        let begins_topic = super::sections::section_level(block).is_some();
        !begins_topic && start.text > 0 && (self.is_block_start(start) || matches!(block.kind, Kind::Prose))
    }
}
