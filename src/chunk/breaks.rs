//! The places where a page can be cut, and how good each is.

use std::cmp::Reverse;
use std::ops::Range;

use super::sections::section_level;
use crate::markdown::{Block, Kind, Layout, ends_sentence};

/// How good a place is for a cut, worst first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Rank {
    /// Between a heading and what it titles.
    Bound,
    Character,
    /// Within a link, emphasis, code span or formula.
    EnclosedWord,
    EnclosedSentence,
    Word,
    Clause,
    /// A line break within a sentence.
    Wrap,
    Sentence,
    Cell,
    /// Before a row, a line of code, or a line that begins a sentence.
    Line,
    /// After a blank line of code.
    Stanza,
    /// After a blank line of code, before one that is not indented.
    Definition,
    /// Between blocks: the fewer lists and quotes are parted, the better.
    Block(Reverse<u8>, Tie),
    /// Before a heading of this level. The two ends of the page have level 0.
    Section(Reverse<u8>),
}

/// How two blocks belong together, closest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Tie {
    /// The first announces the second.
    Announced,
    /// The second is code, a table, a list or a quote, which usually illustrates the first.
    Illustrated,
    Loose,
    /// The second is a label, such as a term or a signature, and so begins something new.
    Labelled,
}

impl Rank {
    pub const PAGE: Self = Self::Section(Reverse(0));

    pub fn is_section(self) -> bool {
        matches!(self, Self::Section(_))
    }
}

/// Longer than most signatures, and shorter than most paragraphs.
const MAX_LABEL_BYTES: usize = 160;

/// The rank of the place before a block.
pub(super) fn before_block(layout: &Layout, index: usize) -> Rank {
    let Some(previous) = layout.blocks[..index].last() else { return Rank::PAGE };
    let block = &layout.blocks[index];
    let titled = matches!(previous.kind, Kind::Heading(_)) && previous.container.is_none_or(|_| block.opens.is_none());
    match section_level(block) {
        Some(level) if section_level(previous).is_none_or(|above| above >= level) => {
            return Rank::Section(Reverse(level));
        }
        _ if titled => return Rank::Bound,
        _ => {}
    }
    let opened = block.opens.map(|index| &layout.containers[index]);
    let depth = match opened {
        Some(opened) => 2 * opened.depth + u8::from(opened.continues_list),
        None => block.container.map_or(0, |index| 2 * layout.containers[index].depth + 2),
    };
    let prose = |block: &Block| matches!(block.kind, Kind::Prose).then(|| &layout.text[block.text.clone()]);
    let announces = |text: &str| text.ends_with([':', '：']);
    let is_label = |text: &str| text.len() <= MAX_LABEL_BYTES && !ends_sentence(text) && !announces(text);
    let same_container = previous.container == opened.map_or(block.container, |opened| opened.parent);
    let tie = if same_container && prose(previous).is_some_and(|text| announces(text) || is_label(text)) {
        Tie::Announced
    } else if opened.is_some_and(|opened| opened.continues_list) {
        Tie::Loose
    } else if opened.is_some() || matches!(block.kind, Kind::Code { .. } | Kind::Table(_)) {
        Tie::Illustrated
    } else if prose(block).is_none_or(is_label) {
        Tie::Labelled
    } else {
        Tie::Loose
    };
    Rank::Block(Reverse(depth), tie)
}

/// The places strictly within a block, down to words, as offsets in the text and in order.
pub(super) fn within_block(layout: &Layout, block: &Block) -> Vec<(usize, Rank)> {
    let mut places = Vec::new();
    match &block.kind {
        Kind::Prose | Kind::Heading(_) => in_prose(layout, block.text.clone(), &mut places),
        Kind::Code { .. } => in_code(&layout.text, block.text.clone(), &mut places),
        Kind::Table(rows) => {
            for (number, row) in rows.iter().enumerate() {
                let filled = row.cells.iter().filter(|cell| !cell.is_empty());
                for (place, cell) in filled.enumerate() {
                    match (place, number) {
                        (0, 1) => places.push((row.text, Rank::Cell)),
                        (0, _) => places.push((row.text, Rank::Line)),
                        _ => places.push((cell.start, Rank::Cell)),
                    }
                    in_prose(layout, cell.clone(), &mut places);
                }
            }
        }
    }
    places.retain(|&(at, _)| block.text.start < at && at < block.text.end);
    places
}

/// Adds the starts of the words and sentences of `range`, other than the first.
pub(super) fn in_prose(layout: &Layout, range: Range<usize>, places: &mut Vec<(usize, Rank)>) {
    let text = &layout.text[range.clone()];
    let (mut word_end, mut last) = (0, ' ');
    for (at, c) in text.char_indices().filter(|(_, c)| !c.is_whitespace()) {
        let unspaced_stop = matches!(last, '。' | '！' | '？' | '，' | '、' | '；') && c.is_alphanumeric();
        if word_end > 0 && (at > word_end || unspaced_stop) {
            let stop = ends_sentence(&text[..word_end]);
            let rank = match (stop, text[word_end..at].contains('\n')) {
                _ if layout.is_enclosed(range.start + at) && stop => Rank::EnclosedSentence,
                _ if layout.is_enclosed(range.start + at) => Rank::EnclosedWord,
                (true, true) => Rank::Line,
                (true, false) if !c.is_lowercase() || text[..word_end].ends_with(" .") => Rank::Sentence,
                (false, true) => Rank::Wrap,
                _ if stop || matches!(last, ',' | ';' | ':' | '，' | '、' | '；') => Rank::Clause,
                _ => Rank::Word,
            };
            places.push((range.start + at, rank));
        }
        (word_end, last) = (at + c.len_utf8(), c);
    }
}

fn in_code(text: &str, range: Range<usize>, places: &mut Vec<(usize, Rank)>) {
    let (mut at, mut after_blank) = (range.start, false);
    for line in text[range].split_inclusive('\n') {
        let blank = line.trim_start().is_empty();
        let rank = match (blank, after_blank) {
            (true, _) => Rank::Cell,
            (false, false) => Rank::Line,
            (false, true) if line.starts_with([' ', '\t']) => Rank::Stanza,
            (false, true) => Rank::Definition,
        };
        places.push((at, rank));
        let indent = line.len() - line.trim_start().len();
        let pairs = line.as_bytes().windows(2).enumerate().skip(indent);
        let words = pairs.filter(|(_, pair)| matches!(pair[0], b' ' | b',') && !pair[1].is_ascii_whitespace());
        places.extend(words.map(|(before, _)| (at + before + 1, Rank::Word)));
        (at, after_blank) = (at + line.len(), blank);
    }
}
