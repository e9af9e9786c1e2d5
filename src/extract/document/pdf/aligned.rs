//! Tables without a grid: lines in a row whose wide gaps fall under each other.

use std::ops::Range;

use super::page::{Line, Page, Word, list_marker};
use crate::extract::document::markup::Cell;

/// In ems. Justified text stretches its spaces to nearly this, though not under each other.
const MIN_GUTTER: f32 = 0.95;

/// In ems, from one baseline to the next.
const MAX_ROW_PITCH: f32 = 2.6;

const MAX_COLUMNS: usize = 40;

/// The table that `lines` start with, and how many of them it takes.
pub fn table(page: &Page, lines: &[&Line]) -> Option<(Vec<Vec<Cell>>, usize)> {
    let first = lines.first()?;
    let mut columns: Vec<Range<f32>> = pieces(first).map(span).collect();
    let is_item = columns.len() == 2 && list_marker(first).is_some() && pieces(first).next()?.len() == 1;
    if !(2..=MAX_COLUMNS).contains(&columns.len()) || is_item || first.is_code() || first.has_leaders() {
        return None;
    }
    let (mut taken, mut full_rows) = (1, 1);
    for pair in lines.windows(2) {
        let (above, line) = (pair[0], pair[1]);
        let widened = overlay(&columns, line);
        let is_split = pieces(line).nth(1).is_some();
        let is_wrapped = line.left() > columns[0].end;
        // A cell that wraps may be drawn before the cells to its right, so a line may also lie a little higher.
        let is_near = (line.baseline - above.baseline).abs() < MAX_ROW_PITCH * line.size.max(above.size);
        let fits = !line.has_leaders() && line.size < 1.15 * first.size;
        if !is_near || !fits || !(columns.len()..=MAX_COLUMNS).contains(&widened.len()) || !(is_split || is_wrapped) {
            break;
        }
        columns = widened;
        taken += 1;
        full_rows += usize::from(is_split);
    }
    (full_rows >= if columns.len() > 2 { 2 } else { 3 }).then(|| (rows(page, &lines[..taken], &columns), taken))
}

fn rows(page: &Page, lines: &[&Line], columns: &[Range<f32>]) -> Vec<Vec<Cell>> {
    let mut rows: Vec<Vec<Cell>> = Vec::new();
    for line in lines {
        let column_of = |words: &[Word]| columns.partition_point(|it| it.end < words[0].left).min(columns.len() - 1);
        let count = pieces(line).count();
        let continues = column_of(&line.words) > 0 && (count == 1 || count * 2 < columns.len());
        if rows.is_empty() || !continues {
            rows.push(columns.iter().map(|_| Cell { columns: 1, rows: 1, ..Cell::default() }).collect());
        }
        let Some(row) = rows.last_mut() else { continue };
        for words in pieces(line) {
            let text = &mut row[column_of(words)].line;
            text.wrap(line.text_of(&words[0]), |_| true);
            page.write(line, words, text);
        }
    }
    rows
}

fn pieces(line: &Line) -> impl Iterator<Item = &[Word]> {
    line.words.chunk_by(|a, b| b.left - a.right < MIN_GUTTER * line.size)
}

fn span(words: &[Word]) -> Range<f32> {
    words[0].left..words[words.len() - 1].right
}

/// The stretches that `columns` and the pieces of `line` cover together.
fn overlay(columns: &[Range<f32>], line: &Line) -> Vec<Range<f32>> {
    let mut all: Vec<Range<f32>> = columns.iter().cloned().chain(pieces(line).map(span)).collect();
    all.sort_by(|a, b| a.start.total_cmp(&b.start));
    all.dedup_by(|next, kept| {
        let touches = next.start - kept.end < 0.6 * line.size;
        kept.end = if touches { kept.end.max(next.end) } else { kept.end };
        touches
    });
    all
}
