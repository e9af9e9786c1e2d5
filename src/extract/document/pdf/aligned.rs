//! Tables without a grid: lines in a row whose wide gaps fall under each other.

use std::ops::Range;

use super::budget::Budget;
use super::page::{Line, Page, Word};
use super::table::{Filler, MAX_COLUMNS, MAX_ROWS, Table, pieces, span};
use crate::extract::ExtractError;
use crate::extract::document::is_figure;
use crate::extract::document::markup::Cell;

/// In ems, from one baseline to the next.
const MAX_ROW_PITCH: f32 = 3.0;

/// How many lines of one cell may come between two of several.
const MAX_LONE_LINES: usize = 6;

/// How many lines a header may have.
const MAX_HEADER_LINES: usize = 8;

struct Row<'a> {
    line: &'a Line,
    pieces: Vec<&'a [Word]>,
}

/// Some words, and the columns that they lie across.
struct Entry<'a> {
    words: &'a [Word],
    columns: Range<usize>,
}

/// The table whose first line of several cells is `all[start]`, and the lines that it takes.
pub fn table(
    filler: &Filler,
    all: &[Line],
    start: usize,
    is_typewritten: bool,
    budget: &mut Budget,
) -> Result<Option<(Table, Range<usize>)>, ExtractError> {
    let lines = &all[start..];
    let mut rows = extent(lines, is_typewritten);
    if rows.len() < 2 {
        return Ok(None);
    }
    budget.spend(rows.iter().map(|row| row.line.words.len() * 4 + filler.page.horizontals.len() / 8).sum())?;
    let columns = columns(&rows);
    // The tall brackets and signs of a formula also stand in a row above its text.
    let is_worded = |row: &Row| row.line.text.contains(char::is_alphanumeric);
    let split = rows.iter().filter(|row| row.pieces.len() > 1 && is_worded(row));
    let is_clean = |row: &&Row| row.pieces.iter().all(|words| overlapped(&columns, &span(words)).len() == 1);
    let (clean, split) = (split.clone().filter(is_clean).count(), split.count());
    if !(2..=MAX_COLUMNS).contains(&columns.len()) || clean < if columns.len() > 2 { 2 } else { 3 } || clean * 3 < split
    {
        return Ok(None);
    }
    let last = rows[rows.len() - 1].line;
    let taken = lines.iter().take_while(|line| !std::ptr::eq(*line, last)).count() + 1;
    rows.extend(last_lines(&lines[taken - 1..], &columns));
    let taken = taken + rows.iter().rev().take_while(|row| !std::ptr::eq(row.line, last)).count();
    // The tallest cell of the header may begin above the others.
    let is_header = |pair: &&[Line]| {
        let within = overlapped(&columns, &(pair[0].left()..pair[0].right()));
        within.len() == 1 && within.start > 0 && pair[1].baseline - pair[0].baseline < 1.35 * pair[0].size
    };
    let above = all[..=start].windows(2).rev().take(MAX_HEADER_LINES / 2).take_while(is_header).count();
    rows.splice(..0, all[start - above..start].iter().map(|line| Row { line, pieces: vec![&line.words] }));
    let (across, down) = (columns[0].start..columns[columns.len() - 1].end, lines[0].baseline..last.baseline);
    Ok(Some((Table { rows: cells(filler, &rows, &columns), across, down }, start - above..start + taken)))
}

/// The lines up to the last one whose gaps agree with those above it.
fn extent(lines: &[Line], is_typewritten: bool) -> Vec<Row<'_>> {
    let mut rows: Vec<Row> = Vec::new();
    // The last row that has several pieces, and the row that has the most.
    let (mut last, mut fullest) = (0, 0);
    for (index, line) in lines.iter().enumerate().take(MAX_ROWS) {
        if index > 0 && line.text.len() > 8 && line.text.bytes().all(|byte| b"-=_ ".contains(&byte)) {
            continue;
        }
        let row = Row { line, pieces: pieces(line) };
        let figures = row.pieces.iter().filter(|words| is_figure(line.text_across(words))).count();
        let is_split = row.pieces.len() > 2 || row.pieces.len() == 2 && !is_label(line.text_across(row.pieces[0]));
        // Code has columns too, and a table of contents has one figure after its dots.
        let is_listing = line.is_code() && !(is_typewritten && figures >= 3);
        if row.pieces.is_empty()
            || line.has_leaders() && (figures < 2 || row.pieces.len() < 4)
            || is_listing && is_split
        {
            break;
        }
        let Some(first) = rows.first() else {
            if !is_split {
                break;
            }
            rows.push(row);
            continue;
        };
        let above = &lines[index - 1];
        let is_near = line.baseline - above.baseline < MAX_ROW_PITCH * line.size.max(above.size);
        let fits = if is_split {
            agree(&row, &rows[last]) || agree(&row, &rows[fullest])
        } else {
            rows.len() - last <= MAX_LONE_LINES
                && !runs_across(&row, &rows[fullest])
                && !(is_listing && !first.line.is_code() && line.left() < first.pieces[1][0].left - line.size)
        };
        if !is_near || !fits || line.size > 1.15 * first.line.size.max(rows[last].line.size) {
            break;
        }
        if is_split {
            last = rows.len();
            fullest = if row.pieces.len() >= rows[fullest].pieces.len() { last } else { fullest };
        }
        rows.push(row);
    }
    rows.truncate(last + 1);
    rows
}

/// Whether `text` numbers a list item, a clause or a note.
fn is_label(text: &str) -> bool {
    let is_clause =
        text.contains('.') && text.split('.').all(|part| part.len() <= 1 && part.bytes().all(|it| it.is_ascii_digit()));
    text.len() <= 6 && text.ends_with(['.', ')', ']']) && !text.starts_with("No")
        || is_clause && text.len() > 3
        || text.chars().count() == 1 && !text.starts_with(char::is_alphanumeric)
}

/// Whether most gaps of the row that has fewer lie under gaps of the other.
fn agree(one: &Row, other: &Row) -> bool {
    let (fewer, more) = if one.pieces.len() < other.pieces.len() { (one, other) } else { (other, one) };
    let spans: Vec<Range<f32>> = more.pieces.iter().map(|words| span(words)).collect();
    let is_shared = |pair: &&[&[Word]]| {
        let gap = span(pair[0]).end..span(pair[1]).start;
        !spans[overlapped(&spans, &gap)].iter().any(|it| it.start <= gap.start + 1.0 && gap.end - 1.0 <= it.end)
    };
    fewer.pieces.windows(2).filter(is_shared).count() * 2 >= fewer.pieces.len() - 1
}

/// Whether `row` is a line of text that starts at the table's left edge and runs past its second column.
fn runs_across(row: &Row, full: &Row) -> bool {
    let (first, second) = (span(full.pieces[0]), span(full.pieces[1]));
    row.line.left() < first.end.max(first.start + 3.0 * row.line.size).min(second.start - row.line.size)
        && row.line.right() > if full.pieces.len() > 3 { span(full.pieces[2]).end } else { second.start }
}

/// The lines after `lines[0]` that finish the cells of its row.
fn last_lines<'a>(lines: &'a [Line], columns: &[Range<f32>]) -> Vec<Row<'a>> {
    let finishes = |pair: &&[Line]| {
        let (line, step) = (&pair[1], (pair[1].baseline - pair[0].baseline) / pair[0].size);
        let within = overlapped(columns, &(line.left()..line.right()));
        let runs_on = step < 0.8 || within.start > 0 || line.text.starts_with(char::is_lowercase);
        step < 1.45 && within.len() == 1 && runs_on && (line.size - pair[0].size).abs() < 0.5
    };
    let lines = lines.windows(2).take(MAX_LONE_LINES).take_while(finishes);
    lines.map(|pair| Row { line: &pair[1], pieces: vec![&pair[1].words] }).collect()
}

/// The rows with the most pieces lay the columns down. A piece that lies across two of them changes neither.
fn columns(rows: &[Row]) -> Vec<Range<f32>> {
    let mut order: Vec<&Row> = rows.iter().rev().collect();
    order.sort_by_key(|row| std::cmp::Reverse(row.pieces.len()));
    let mut columns: Vec<Range<f32>> = Vec::new();
    for row in order {
        for piece in row.pieces.iter().map(|words| span(words)) {
            match overlapped(&columns, &piece) {
                none if none.is_empty() && row.pieces.len() > 1 && columns.len() <= MAX_COLUMNS => {
                    columns.insert(none.start, piece)
                }
                one if one.len() == 1 => {
                    let column = &mut columns[one.start];
                    *column = column.start.min(piece.start)..column.end.max(piece.end);
                }
                _ => {}
            }
        }
    }
    // A heading that is set left of its figures, or an indented label, makes a column that no row shares.
    let mut at = 1;
    while at < columns.len() {
        let has = |row: &Row, column: usize| {
            row.pieces.iter().any(|words| overlapped(&columns, &span(words)) == (column..column + 1))
        };
        if rows.iter().any(|row| has(row, at - 1) && has(row, at))
            || columns[at].start - columns[at - 1].end > 3.0 * rows[0].line.size
        {
            at += 1;
        } else {
            columns[at - 1].end = columns.remove(at).end;
        }
    }
    columns
}

fn overlapped(columns: &[Range<f32>], piece: &Range<f32>) -> Range<usize> {
    let first = columns.partition_point(|column| column.end <= piece.start);
    first..columns.partition_point(|column| column.start < piece.end).max(first)
}

/// A piece that lies across columns is several cells if it has a space at each border and holds figures.
fn entries<'a>(row: &Row<'a>, columns: &[Range<f32>]) -> Vec<Entry<'a>> {
    let entry = |words: &'a [Word]| {
        let found = overlapped(columns, &span(words));
        let start = found.start.min(columns.len() - 1);
        Entry { words, columns: start..found.end.max(start + 1) }
    };
    let mut entries = Vec::new();
    for whole in row.pieces.iter().map(|words| entry(words)) {
        let home = |word: &Word| overlapped(columns, &(word.left..word.right));
        let parts: Vec<&[Word]> =
            whole.words.chunk_by(|a, b| home(a).end > home(b).start || b.left - a.right < 1.0).collect();
        let space = parts
            .iter()
            .flat_map(|words| words.windows(2))
            .map(|pair| pair[1].left - pair[0].right)
            .fold(0.0, f32::max);
        let least = if space > 0.0 { 1.3 * space } else { f32::MAX }.min(0.45 * row.line.size);
        let is_wide = |pair: &[&[Word]]| span(pair[1]).start - span(pair[0]).end > least;
        if parts.iter().skip(1).all(|words| is_figure(row.line.text_across(words))) || parts.windows(2).all(is_wide) {
            entries.extend(parts.into_iter().map(entry));
        } else {
            entries.push(whole);
        }
    }
    entries
}

fn cells(filler: &Filler, rows: &[Row], columns: &[Range<f32>]) -> Vec<Vec<Cell>> {
    let lines: Vec<Vec<Entry>> = rows.iter().map(|row| entries(row, columns)).collect();
    let starts = row_starts(filler.page, rows, &lines, columns);
    let mut table: Vec<Vec<Cell>> = Vec::new();
    for ((row, entries), starts_row) in rows.iter().zip(&lines).zip(starts) {
        if starts_row {
            table.push(columns.iter().map(|_| Cell::plain("")).collect());
        }
        let Some(cells) = table.last_mut() else { continue };
        for Entry { words, columns } in entries {
            filler.fill(&mut cells[columns.start], row.line, words);
            cells[columns.start].columns = cells[columns.start].columns.max(columns.len());
        }
    }
    table.into_iter().map(without_covered).collect()
}

/// Drops the empty cells that a wide one covers, and ends it before one that has text.
fn without_covered(row: Vec<Cell>) -> Vec<Cell> {
    let mut kept: Vec<Cell> = Vec::new();
    let mut reach = 0;
    for cell in row {
        match kept.last_mut() {
            Some(wide) if reach > 1 && cell.line.is_blank() => (wide.columns, reach) = (wide.columns + 1, reach - 1),
            _ => {
                reach = cell.columns;
                kept.push(Cell { columns: 1, ..cell });
            }
        }
    }
    kept
}

/// For each line, whether it begins a row rather than goes on with the cells above it.
fn row_starts(page: &Page, rows: &[Row], lines: &[Vec<Entry>], columns: &[Range<f32>]) -> Vec<bool> {
    let text = |at: usize, entry: &Entry| rows[at].line.text_across(entry.words);
    let is_ruled = |at: usize, across: f32| {
        let between = rows[at - 1].line.baseline..rows[at].line.baseline - 0.5 * rows[at].line.size;
        page.horizontals.iter().any(|rule| between.contains(&rule.at) && (rule.from - 2.0..rule.to).contains(&across))
    };
    let step = |at: usize| (rows[at].line.baseline - rows[at - 1].line.baseline) / rows[at].line.size;
    let has_label = |at: usize| lines[at][0].columns.start == 0;
    let has_figures = |at: usize| lines[at].iter().any(|it| it.columns.start > 0 && is_figure(text(at, it)));
    let rules: Vec<usize> =
        (1..rows.len()).filter(|&at| is_ruled(at, columns[0].start.midpoint(columns[0].end))).collect();
    let is_data = |at: &usize| has_label(*at) && has_figures(*at);
    let header_end = rules
        .first()
        .copied()
        .filter(|&at| at <= MAX_HEADER_LINES && at * 2 <= rows.len() && (0..at).filter(is_data).count() < 2);
    let first_label = (0..rows.len())
        .position(has_label)
        .filter(|&at| at < MAX_HEADER_LINES && !has_figures(at) && lines[at].len() > 1);
    let header_end = header_end.or(first_label.map(|at| at + 1)).unwrap_or(1);
    // Where rules or wider spacing part most rows, lines that neither parts are one row.
    let (tightest, widest) =
        (header_end + 1..rows.len()).map(step).fold((f32::MAX, 0.0f32), |(low, high), it| (low.min(it), high.max(it)));
    let is_parted =
        |at: usize| rules.contains(&at) || rules.len() < 3 && widest > tightest + 0.25 && step(at) > tightest + 0.2;
    let labelled = (header_end + 1..rows.len()).filter(|&at| has_label(at) && lines[at].len() > 1);
    let parted = (header_end + 1..rows.len()).filter(|&at| is_parted(at)).count();
    let are_rows_parted = parted >= 2 && parted * 2 >= labelled.count();

    let mut starts = vec![true];
    // What each column of the open row holds: nothing, words, or a figure.
    let mut held: Vec<Option<bool>> = vec![None; columns.len()];
    for at in 1..rows.len() {
        lines[at - 1].iter().for_each(|it| held[it.columns.start] = Some(is_figure(text(at - 1, it))));
        let is_lower = |entry: &Entry| text(at, entry).starts_with(|c: char| c.is_lowercase() || c == '(');
        let stacks_figures = lines[at].iter().any(|it| held[it.columns.start] == Some(true) && is_figure(text(at, it)));
        let is_label_only = held[1..].iter().all(Option::is_none);
        let opened = starts.iter().rposition(|&starts| starts).unwrap_or(0);
        let opened_upper = (opened..at)
            .find(|&at| has_label(at))
            .is_some_and(|at| text(at, &lines[at][0]).starts_with(char::is_uppercase));
        let continues = if at < header_end {
            let is_wide = |at: usize| lines[at].iter().any(|it| it.columns.len() > 1);
            let is_underlined = lines[at].iter().any(|it| is_ruled(at, it.words[0].left.midpoint(it.words[0].right)));
            is_wide(at) == is_wide(at - 1) && !is_underlined
        } else if rules.contains(&at) || stacks_figures {
            false
        } else if step(at) < 0.8 {
            true
        } else if are_rows_parted && at > header_end {
            !is_parted(at)
        } else if !has_label(at) {
            step(at) < 1.6
                && !has_figures(at)
                && (lines[at].len() * 2 <= columns.len() || lines[at].iter().any(is_lower))
        } else {
            let is_tail = is_lower(&lines[at][0]) && opened_upper;
            step(at) < 1.6 && is_tail && (is_label_only || !has_figures(at) && lines[at].iter().all(is_lower))
        };
        if !continues {
            held.fill(None);
        }
        starts.push(!continues);
    }
    starts
}
