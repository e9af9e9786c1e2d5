//! Cuts lines at their wide gaps, and joins the pieces that are level with each other.

use super::page::{Line, Word};

/// In ems. Justified text stretches its spaces to nearly this, though not under each other.
pub const MIN_GUTTER: f32 = 0.95;

/// The pieces of `line` between its wide gaps. The gaps in a line of code are spaces.
pub fn split(line: Line) -> Vec<Line> {
    let is_close = |a: &Word, b: &Word| b.left - a.right < MIN_GUTTER * line.size;
    if line.is_code() || line.words.windows(2).all(|pair| is_close(&pair[0], &pair[1])) {
        return vec![line];
    }
    let piece = |words: &[Word]| {
        let (start, end) = (words[0].bytes.start, words[words.len() - 1].bytes.end);
        let moved = |word: &Word| Word { bytes: word.bytes.start - start..word.bytes.end - start, ..*word };
        Line { text: line.text[start as usize..end as usize].into(), words: words.iter().map(moved).collect(), ..line }
    };
    line.words.chunk_by(is_close).map(piece).collect()
}

/// Sorts `pieces` into rows from the top, each from the left.
pub fn level(pieces: &mut [Line]) -> Vec<&[Line]> {
    pieces.sort_by(|a, b| a.baseline.total_cmp(&b.baseline));
    let mut rows = Vec::new();
    let mut rest = pieces;
    while let Some(first) = rest.first() {
        let mut anchor = (first.baseline, first.size);
        let is_level = |line: &&Line| {
            // An index that was drawn by itself is further off than the text beside it.
            let (small, large) = (line.size.min(anchor.1), line.size.max(anchor.1));
            let is_level = line.baseline - anchor.0 <= large * if small < 0.8 * large { 0.45 } else { 0.3 };
            anchor = if is_level && line.size > anchor.1 { (line.baseline, line.size) } else { anchor };
            is_level
        };
        let count = rest.iter().take_while(is_level).count().max(1);
        let (row, below) = rest.split_at_mut(count);
        row.sort_by(|a, b| a.left().total_cmp(&b.left()));
        // Texts that are printed over each other stay apart.
        rows.extend(row.chunk_by(|a, b| b.left() > a.right() - a.size));
        rest = below;
    }
    rows
}

/// One line of `pieces`, which are level and in order.
pub fn join(pieces: &[Line]) -> Line {
    let longest = pieces.iter().max_by_key(|piece| piece.text.len()).unwrap_or(&pieces[0]);
    let mut line = Line { text: String::new(), words: Vec::new(), ..*longest };
    for piece in pieces {
        if line.words.last().is_some_and(|last| piece.left() - last.right > 0.13 * line.size) {
            line.text.push(' ');
        }
        let start = line.text.len() as u32;
        line.text.push_str(&piece.text);
        let moved = |word: &Word| Word { bytes: word.bytes.start + start..word.bytes.end + start, ..*word };
        line.words.extend(piece.words.iter().map(moved));
    }
    line
}
