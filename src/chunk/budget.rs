//! How big a chunk may be, in tokens or in characters.

use super::tokens::count_tokens;

/// How a page is cut.
#[derive(Clone, Debug)]
pub(crate) struct ChunkOptions {
    pub sizing: Sizing,
    pub strategy: Strategy,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Strategy {
    /// At headings, and else at the best place nearby.
    HeaderAware,
    /// Full windows from the top of the page, whatever its structure.
    Sliding,
    /// Small chunks, each with the section that it is a part of.
    Hierarchical,
    /// At headings, and where the sentences on the two sides have the least in common.
    Semantic,
}

/// Sizes apply to a chunk's embedding text. `size` is at least 32, `max` at least 100, and `overlap` at most half.
#[derive(Clone, Debug)]
pub(crate) enum Sizing {
    Tokens { size: usize, overlap: usize },
    Chars { target: usize, max: usize, min: usize, overlap: usize },
}

/// No cl100k token is longer, so a text of more than this many bytes a token need not be counted.
const LONGEST_TOKEN_BYTES: usize = 128;

/// The limits of a [`Sizing`], all in its unit.
pub(super) struct Budget {
    pub in_tokens: bool,
    /// Never exceeded.
    pub max: usize,
    /// Exceeded only to keep a block whole or to take in a scrap.
    pub target: usize,
    /// A piece below this is a scrap, which joins any neighbour that has room.
    pub min: usize,
    pub overlap: usize,
}

impl Budget {
    pub fn of(sizing: &Sizing) -> Self {
        match *sizing {
            Sizing::Tokens { size, overlap } => {
                Self { in_tokens: true, max: size, target: size, min: size / 16, overlap }
            }
            Sizing::Chars { target, max, min, overlap } => {
                Self { in_tokens: false, max, target: target.min(max), min, overlap }
            }
        }
    }

    /// That of a hierarchical chunk, whose parent has this one. The parent does the work of an overlap.
    pub fn of_child(&self) -> Self {
        let least = if self.in_tokens { 32 } else { 100 };
        let part = |size: usize| (size / 4).max(least).min(size);
        Self { max: part(self.max), target: part(self.target), min: self.min / 4, overlap: 0, ..*self }
    }

    /// Exact up to `max`. Above it, some size that is too.
    pub fn measure(&self, text: &str) -> usize {
        if text.len() / LONGEST_TOKEN_BYTES > self.max {
            self.max + 1
        } else if self.in_tokens {
            count_tokens(text)
        } else {
            text.chars().count()
        }
    }

    /// A section below this shares a chunk with its neighbour. A bigger one is a topic worth retrieving alone.
    pub fn small_section(&self) -> usize {
        self.min.max(self.target / 3)
    }

    /// The most that the title and heading path may take, so that content always has the greater part.
    pub fn max_context(&self) -> usize {
        self.target.max(self.max / 4) / 5 * 2
    }

    /// The most that a repeated table header may take.
    pub fn max_table_header(&self) -> usize {
        self.max / 3
    }
}
