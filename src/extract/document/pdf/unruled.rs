//! The rules that a grid leaves undrawn. Many tables rule their columns and header but not their rows, or the reverse.

use std::ops::Range;

use super::page::{Line, Rule, Word};
use super::table::{pieces, span};
use crate::extract::document::is_figure;

/// The words that one line has in one column.
struct Entry<'a> {
    column: usize,
    line: &'a Line,
    words: &'a [Word],
}

impl Entry<'_> {
    fn is_figure(&self) -> bool {
        is_figure(self.line.text_across(self.words))
    }
}

fn entries<'a>(line: &'a Line, columns: &[f32]) -> Vec<Entry<'a>> {
    let column =
        |word: &Word| columns[1..columns.len() - 1].partition_point(|&edge| edge <= word.left.midpoint(word.right));
    line.words
        .chunk_by(|a, b| column(a) == column(b))
        .map(|words| Entry { column: column(&words[0]), line, words })
        .collect()
}

/// Where rows begin among `lines`, which lie between two drawn rules. `drawn_rows` is how many rows those make in all.
pub fn rows(lines: &[Line], columns: &[f32], drawn_rows: usize, is_header: bool) -> Vec<f32> {
    let all: Vec<Vec<Entry>> = lines.iter().map(|line| entries(line, columns)).collect();
    let Some(key) = all.iter().map(|line| line[0].column).min() else { return Vec::new() };
    let has_key = |at: usize| all[at][0].column == key;
    let step = |at: usize| (lines[at].baseline - lines[at - 1].baseline) / lines[at].size;
    let has_figure = |at: usize| all[at].iter().any(|entry| entry.column > key && entry.is_figure());
    // A line that would have fitted on the one above did not wrap.
    let is_fresh = |at: usize| {
        let Some(above) = all[..at].iter().rev().find(|line| line[0].column == key) else { return false };
        let (above, word) = (span(above[0].words), &all[at][0].words[0]);
        let room = columns[key + 1]
            - columns[key]
            - 2.0 * (above.start - columns[key]).min(columns[key + 1] - above.end).min(6.0);
        above.end - above.start + word.right - word.left + lines[at].size / 2.0 < room
    };
    let is_lower = |at: usize| lines[at].text.starts_with(|c: char| c.is_lowercase() || c == '(');
    let full: Vec<usize> = (0..lines.len()).filter(|&at| has_key(at) && all[at].len() > 1).collect();
    let with_figures = full.iter().filter(|&&at| has_figure(at) && (is_lower(0) || !is_lower(at))).count();
    let is_body = full.len() >= 3 && full.len() >= drawn_rows;
    let are_lines_rows = with_figures >= if is_header { 3 } else { 2 } && with_figures * 2 > full.len()
        || is_body && full[1..].iter().filter(|&&at| is_fresh(at)).count() * 3 >= (full.len() - 1) * 2;

    let mut starts = Vec::new();
    let mut opened = 0;
    for at in 1..lines.len() {
        let starts_row = if are_lines_rows {
            let is_complete = (opened..at).any(|at| all[at].len() > 1 || !has_key(at));
            let is_tail = is_lower(at) && !is_lower(opened);
            let stacks_figures = has_figure(at) && (opened..at).any(has_figure);
            step(at) > 0.8
                && (stacks_figures && (has_key(at) || !is_tail)
                    || has_key(at)
                        && !is_tail
                        && (is_fresh(at) || is_complete && (all[at].len() > 1 && with_figures == 0 || has_figure(at))))
        } else {
            // An empty line across all columns parts rows, if a label follows it.
            let next = (at..lines.len()).take_while(|&below| below == at || step(below) < 1.8);
            let is_row =
                next.clone().any(has_key) && next.into_iter().any(|at| all[at].iter().any(|it| it.column > key));
            !is_header && step(at) >= 1.8 && (opened..at).any(has_key) && is_row
        };
        if starts_row {
            opened = at;
            starts.push(
                (lines[at - 1].baseline - lines[at - 1].size / 4.0).midpoint(lines[at].baseline - lines[at].size / 4.0),
            );
        }
    }
    starts
}

/// Rules down the gaps that most `lines` have within one drawn column, each with figures to its right.
pub fn columns(lines: &[Line], columns: &[f32], rows: &[f32]) -> Vec<Rule> {
    let mut rules = Vec::new();
    let all: Vec<(&Line, Vec<&[Word]>)> = lines.iter().map(|line| (line, pieces(line))).collect();
    for edges in columns.windows(2) {
        let is_inside = |words: &&&[Word]| span(words).start > edges[0] - 2.0 && span(words).end < edges[1] + 2.0;
        let inside =
            all.iter().map(|(line, pieces)| (*line, pieces.iter().filter(is_inside).copied().collect::<Vec<_>>()));
        let inside: Vec<(&Line, Vec<&[Word]>)> = inside.filter(|(_, pieces)| !pieces.is_empty()).collect();
        let mut gaps: Vec<(Range<f32>, usize)> = Vec::new();
        for (line, pieces) in &inside {
            for pair in pieces.windows(2).filter(|pair| is_figure(line.text_across(pair[1]))) {
                let gap = span(pair[0]).end..span(pair[1]).start;
                match gaps
                    .iter_mut()
                    .take(super::table::MAX_COLUMNS)
                    .find(|(it, _)| it.start < gap.end && gap.start < it.end)
                {
                    Some((shared, count)) => {
                        (*shared, *count) = (shared.start.max(gap.start)..shared.end.min(gap.end), *count + 1)
                    }
                    None => gaps.push((gap, 1)),
                }
            }
        }
        for (gap, _) in gaps.iter().filter(|(_, count)| *count >= 3 && count * 2 > inside.len()) {
            let at = gap.start.midpoint(gap.end);
            let crossings = inside.iter().filter(|(_, pieces)| pieces.iter().any(|words| span(words).contains(&at)));
            let crossings: Vec<f32> = crossings.map(|(line, _)| line.baseline - line.size / 4.0).collect();
            let free = rows.windows(2).filter(|row| !crossings.iter().any(|it| (row[0]..row[1]).contains(it)));
            rules.extend(free.map(|row| Rule { at, from: row[0], to: row[1] }));
        }
    }
    rules
}
