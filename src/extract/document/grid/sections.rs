//! Where the tables of a sheet begin and end, and which of their rows are titles and headers.

use std::collections::BTreeSet;

use super::{Cell, Grid, at_or_before};
use crate::extract::document::is_figure;

/// How far down a table its header is looked for.
const MAX_LABEL_ROWS: usize = 20;

/// How many empty columns are tried as the border between two tables.
const MAX_BORDERS: usize = 16;

type Row<'a> = &'a [Cell];

/// A table and what stands above it.
#[derive(Default)]
pub struct Section<'a> {
    /// Titles and notes, which are written as paragraphs.
    pub labels: Vec<Row<'a>>,
    /// The upper row of a header of two.
    pub groups: Option<Row<'a>>,
    /// The header, and then the data.
    pub rows: Vec<Row<'a>>,
}

pub fn of(grid: &Grid) -> Vec<Section<'_>> {
    let rows: Vec<Row> = grid.cells.chunk_by(|a, b| a.row == b.row).collect();
    let stacked = grid.stacked(&rows).into_iter().flat_map(|table| grid.side_by_side(table));
    stacked.map(|rows| grid.section(&rows)).collect()
}

impl Grid {
    /// Parts `rows` at the empty rows after which a new header comes, or nothing but notes.
    fn stacked<'a>(&self, rows: &[Row<'a>]) -> Vec<Vec<Row<'a>>> {
        let mut tables: Vec<Vec<Row>> = Vec::new();
        let mut titles: Vec<Row> = Vec::new();
        for block in rows.chunk_by(|a, b| a[0].row + 1 == b[0].row) {
            let Some(first) = block.iter().position(|row| row.len() > 1) else {
                titles.extend(block);
                continue;
            };
            let has_title = first > 0 || !titles.is_empty();
            match tables.last_mut() {
                Some(table) if !self.starts_table(table, &block[first..], has_title) => {
                    table.extend(titles.drain(..).chain(block.iter().copied()));
                }
                _ => tables.push(titles.drain(..).chain(block.iter().copied()).collect()),
            }
        }
        match tables.last_mut() {
            // A lone value further right is a row of the table, and text at its left edge is a note.
            Some(table) if titles.iter().any(|row| row[0].column > table[table.len() - 1][0].column) => {
                table.append(&mut titles);
            }
            _ => tables.extend((!titles.is_empty()).then_some(titles)),
        }
        tables
    }

    fn starts_table(&self, above: &[Row], block: &[Row], has_title: bool) -> bool {
        let ([first, second, ..], [.., last]) = (block, above) else { return false };
        let is_text_over_figure = |other: Row| {
            let figures = other.iter().filter(|cell| is_figure(self.text_of(cell)));
            let mut figures = figures.peekable();
            figures.peek().is_some()
                && figures.all(|cell| at_or_before(first, cell.column).is_some_and(|it| it.column == cell.column))
        };
        let ends = |row: Row| (row[0].column, row[row.len() - 1].column);
        let is_reshaped = ends(first) != ends(last) && ends(first) == ends(second);
        let is_far = first[0].row - last[0].row > 2;
        let widest = || above.iter().rev().take(MAX_LABEL_ROWS).map(|row| row.len()).max().unwrap_or(0);
        self.is_header(first)
            && (is_text_over_figure(second)
                || is_text_over_figure(last)
                || is_reshaped && (has_title || first.len() > widest())
                || is_far && !has_title
                || is_far && is_reshaped)
    }

    /// Parts `rows` at each empty column that has a table of its own on either side.
    fn side_by_side<'a>(&self, mut rows: Vec<Row<'a>>) -> Vec<Vec<Row<'a>>> {
        let columns = Vec::from_iter(rows.iter().copied().flatten().map(|cell| cell.column).collect::<BTreeSet<_>>());
        let runs: Vec<&[u32]> = columns.chunk_by(|a, b| a + 1 == *b).collect();
        let mut tables = Vec::new();
        for pair in runs.windows(2).filter(|pair| pair[0].len() > 1 && pair[1].len() > 1).take(MAX_BORDERS) {
            let halves = rows.iter().map(|row| row.split_at(row.partition_point(|cell| cell.column < pair[1][0])));
            let (mut left, mut right): (Vec<Row>, Vec<Row>) = halves.unzip();
            [&mut left, &mut right].into_iter().for_each(|side| side.retain(|row| !row.is_empty()));
            let (one, other) = (self.section(&left).rows, self.section(&right).rows);
            // A spacer column inside one table has figures to its right, or as many rows.
            let is_keyed =
                other.iter().skip(1).all(|row| row[0].column == pair[1][0] && !is_figure(self.text_of(&row[0])));
            let has_figures = |rows: &[Row]| rows[1].iter().any(|cell| is_figure(self.text_of(cell)));
            if one.len().min(other.len()) > 1
                && is_keyed
                && self.is_header(other[0])
                && (one.len() != other.len() || has_figures(&one) && has_figures(&other))
            {
                tables.push(left);
                rows = right;
            }
        }
        tables.push(rows);
        tables
    }

    fn section<'a>(&self, rows: &[Row<'a>]) -> Section<'a> {
        let Some(first_wide) = rows.iter().position(|row| row.len() > 1) else {
            // One column is a list under its name, unless it stands beside or below a table.
            let is_all = rows.len() == self.cells.len();
            let (labels, rows) = if is_all { (Vec::new(), rows.to_vec()) } else { (rows.to_vec(), Vec::new()) };
            return Section { labels, groups: None, rows };
        };
        let near = &rows[first_wide..rows.len().min(first_wide + MAX_LABEL_ROWS)];
        let width = near.iter().map(|row| row.len()).max().unwrap_or(0);
        let is_label =
            |row: &Row| row.len() * 2 <= width || self.is_caption(row) || row.len() == 2 && !self.is_header(row);
        let found = near.iter().position(|row| !is_label(row));
        let are_named = near.len() < MAX_LABEL_ROWS / 2 && near.iter().all(|row| self.is_caption(row));
        if are_named && rows.len() < self.cells.chunk_by(|a, b| a.row == b.row).take(rows.len() + 1).count() {
            return Section { labels: rows.to_vec(), ..Section::default() };
        }
        let found = found.filter(|&at| self.is_header(near[at]) && at + 1 < near.len());
        let mut header = first_wide + found.unwrap_or(0);
        // A fuller row of names, with figures right below it, is the better header.
        if let [upper, lower, data, ..] = rows[header..]
            && upper.len() < lower.len()
            && upper[0].column == lower[0].column
            && self.is_header(lower)
            && !self.is_header(data)
        {
            header += 1;
        }
        if rows.get(header + 2).is_some() && self.is_grouping(rows[header], rows[header + 1]) {
            header += 1;
        }
        let groups = header.checked_sub(1).map(|above| rows[above]).filter(|it| self.is_grouping(it, rows[header]));
        let labels = rows[..header - usize::from(groups.is_some())].to_vec();
        Section { labels, groups, rows: rows[header..].to_vec() }
    }

    /// Whether a row reads like `Date: | 5 March`.
    fn is_caption(&self, row: Row) -> bool {
        row.len() > 1 && self.text_of(&row[0]).ends_with([':', '：']) && !self.text_of(&row[1]).ends_with([':', '：'])
    }

    /// Whether `upper` names groups of the columns that `lower` names.
    fn is_grouping(&self, upper: Row, lower: Row) -> bool {
        let is_title = upper.len() == 1 && upper[0].column <= lower[0].column;
        let names = || lower.iter().map(|cell| self.text_of(cell)).collect::<BTreeSet<_>>();
        let covers_two = |cell: &Cell| {
            let last = at_or_before(lower, cell.column.saturating_add(cell.width - 1));
            last.is_some_and(|last| last.column > cell.column)
        };
        upper[0].row + 1 == lower[0].row
            && !is_title
            && self.is_header(lower)
            && !self.is_caption(upper)
            && (upper.iter().any(covers_two) || (2..lower.len()).contains(&upper.len()) && names().len() < lower.len())
    }

    /// A header has no figures, but for a series of years or dates.
    fn is_header(&self, row: Row) -> bool {
        let figures: Vec<&str> = row.iter().map(|cell| self.text_of(cell)).filter(|text| is_figure(text)).collect();
        let is_period = |text: &&str| {
            text.split('-')
                .next()
                .and_then(|year| year.parse().ok())
                .is_some_and(|year: u32| (1900..2100).contains(&year))
        };
        figures.is_empty() || figures.len() > 1 && figures.len() + 1 >= row.len() && figures.iter().all(is_period)
    }
}
