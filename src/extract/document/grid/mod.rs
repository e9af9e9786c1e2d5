//! The cells of a sheet or CSV file, written as tables without their empty rows and columns.

mod sections;

use std::collections::{BTreeSet, HashMap};
use std::ops::{Range, RangeInclusive};
use std::rc::Rc;

use self::sections::Section;
use super::links::Links;
use super::writer::{clean_lines, escaped};
use super::{check_size, property_text};
use crate::extract::html::Place;
use crate::extract::{ExtractError, ExtractOptions, Extracted};
use crate::markdown::HeadingId;

/// Each cell becomes a string of its own in the page's record, so cells cost more memory than their text.
pub const MAX_CELLS: usize = 2_000_000;

/// A merged cell is repeated in each of its rows, so that every row reads alone, unless it is longer than this.
const MAX_REPEATED_BYTES: usize = 300;

#[derive(Clone)]
struct Cell {
    row: u32,
    column: u32,
    /// How many columns it is merged across.
    width: u32,
    text: Range<u32>,
}

/// A rectangle of cells, counted from 0.
pub struct Area {
    pub rows: RangeInclusive<u32>,
    pub columns: RangeInclusive<u32>,
}

/// Holds only the cells that have text.
#[derive(Default)]
pub struct Grid {
    text: String,
    cells: Vec<Cell>,
    merges: Vec<Area>,
    /// By where the text of their cell starts, which a merged cell's copies share.
    links: HashMap<u32, Rc<str>>,
    pub hidden_rows: BTreeSet<u32>,
    pub hidden_columns: BTreeSet<u32>,
}

impl Grid {
    /// Cells must come row by row, from the left. One that does not goes after the last.
    pub fn push(&mut self, row: u32, column: u32, text: &str) -> Result<(), ExtractError> {
        let text = clean_lines(text);
        let text = text.trim();
        if !text.is_empty() {
            check_size(self.text.len() + text.len())?;
            check_cells(self.cells.len() + 1)?;
            let next = self.cells.last().map_or((0, 0), |last| (last.row, last.column.saturating_add(1)));
            let (row, column) = next.max((row, column));
            let start = self.text.len() as u32;
            self.text.push_str(text);
            self.cells.push(Cell { row, column, width: 1, text: start..self.text.len() as u32 });
        }
        Ok(())
    }

    pub fn merge(&mut self, area: Area) -> Result<(), ExtractError> {
        self.merges.push(area);
        check_cells(self.merges.len())
    }

    /// Links a cell that has been pushed.
    pub fn link(&mut self, row: u32, column: u32, target: Rc<str>) {
        if let Some(at) = self.position(row, column) {
            self.links.insert(self.cells[at].text.start, target);
        }
    }

    fn position(&self, row: u32, column: u32) -> Option<usize> {
        self.cells.binary_search_by_key(&(row, column), |cell| (cell.row, cell.column)).ok()
    }

    /// Repeats merged cells down their rows, and then closes up the rows and columns that are hidden.
    fn settle(&mut self) -> Result<(), ExtractError> {
        let mut rows: Vec<u32> = self.cells.iter().map(|cell| cell.row).collect();
        rows.dedup();
        let hidden_columns = Vec::from_iter(self.hidden_columns.iter().copied());
        let hidden_rows = Vec::from_iter(self.hidden_rows.iter().copied());
        let shown = |hidden: &[u32], at: u32| at - hidden.partition_point(|&other| other < at) as u32;
        let mut copies = Vec::new();
        for Area { rows: down, columns: across } in &self.merges {
            let Some(at) = self.position(*down.start(), *across.start()) else { continue };
            let end = shown(&hidden_columns, across.end().saturating_add(1));
            self.cells[at].width = end.saturating_sub(shown(&hidden_columns, *across.start()));
            let cell = &self.cells[at];
            if cell.text.len() <= MAX_REPEATED_BYTES {
                let below = rows[rows.partition_point(|&row| row <= cell.row)..].iter();
                copies.extend(below.take_while(|row| down.contains(row)).map(|&row| Cell { row, ..cell.clone() }));
                check_cells(self.cells.len() + copies.len())?;
            }
        }
        // A merged cell shows while any of its columns does.
        self.cells.splice(..0, copies);
        self.cells.retain(|cell| {
            !self.hidden_rows.contains(&cell.row)
                && (cell.width > 1 || cell.width == 1 && !self.hidden_columns.contains(&cell.column))
        });
        for cell in &mut self.cells {
            (cell.row, cell.column) = (shown(&hidden_rows, cell.row), shown(&hidden_columns, cell.column));
        }
        self.cells.sort_by_key(|cell| (cell.row, cell.column));
        self.cells.dedup_by_key(|cell| (cell.row, cell.column));
        Ok(())
    }

    fn text_of(&self, cell: &Cell) -> &str {
        &self.text[cell.text.start as usize..cell.text.end as usize]
    }
}

/// The page that the sheets of one file make.
pub struct Book<'a> {
    page: Extracted,
    links: Links<'a>,
    options: &'a ExtractOptions,
}

impl<'a> Book<'a> {
    pub fn new(url: Option<&'a url::Url>, options: &'a ExtractOptions) -> Self {
        Self { page: Extracted::default(), links: Links::new(url), options }
    }

    /// Adds a sheet, under its `name` if it has one.
    pub fn add(&mut self, name: &str, mut grid: Grid) -> Result<(), ExtractError> {
        grid.settle()?;
        if let Some(name) = property_text(name).filter(|_| !grid.cells.is_empty()) {
            self.page.markdown.extend(["## ", &escaped(&name, Place::Heading), "\n\n"]);
            self.page.heading_ids.push(HeadingId { text: name, id: None });
        }
        for Section { labels, groups, rows } in sections::of(&grid) {
            labels.iter().try_for_each(|row| self.paragraph(&grid, row))?;
            if self.options.preserve_tables {
                self.table(&grid, groups, &rows)?;
            } else {
                groups.iter().chain(&rows).try_for_each(|row| self.paragraph(&grid, row))?;
            }
        }
        self.links.check_size()
    }

    pub fn finish(mut self) -> Extracted {
        self.page.markdown.truncate(self.page.markdown.trim_end().len());
        Extracted { links: self.links.found, ..self.page }
    }

    fn paragraph(&mut self, grid: &Grid, row: &[Cell]) -> Result<(), ExtractError> {
        for (cell, next) in row.iter().zip(1..) {
            let text = grid.text_of(cell);
            self.cell(grid, cell, &text.replace('\n', " "), Place::Paragraph)?;
            let separator = if text.ends_with([':', '：']) { " " } else { ", " };
            self.page.markdown.push_str(if next == row.len() { "\n\n" } else { separator });
        }
        Ok(())
    }

    /// The first of `rows` is the header, and each of `groups` names the columns from its own to the next one's.
    fn table(&mut self, grid: &Grid, groups: Option<&[Cell]>, rows: &[&[Cell]]) -> Result<(), ExtractError> {
        let columns: BTreeSet<u32> = groups.iter().chain(rows).copied().flatten().map(|cell| cell.column).collect();
        check_cells(columns.len().saturating_mul(rows.len()))?;
        let groups = groups.unwrap_or_default();
        let are_merged = groups.iter().any(|cell| cell.width > 1);
        for (number, row) in rows.iter().enumerate() {
            for &column in &columns {
                self.page.markdown.push_str("| ");
                let own = at_or_before(row, column);
                let own = own.filter(|cell| column - cell.column < if number == 0 { cell.width } else { 1 });
                let group = at_or_before(groups, column).filter(|group| {
                    number == 0
                        && (!are_merged || column - group.column < group.width)
                        && own.is_none_or(|own| own.text != group.text)
                });
                for cell in group.into_iter().chain(own) {
                    self.cell(grid, cell, grid.text_of(cell), Place::Cell)?;
                    self.page.markdown.push(' ');
                }
                self.page.markdown.push_str(if group.or(own).is_none() { " " } else { "" });
            }
            self.page.markdown.push_str("|\n");
            if number == 0 {
                self.page.markdown.extend([&"| --- ".repeat(columns.len()), "|\n"]);
            }
        }
        self.page.markdown.push_str(if rows.is_empty() { "" } else { "\n" });
        Ok(())
    }

    fn cell(&mut self, grid: &Grid, cell: &Cell, text: &str, place: Place) -> Result<(), ExtractError> {
        let target = grid.links.get(&cell.text.start).inspect(|target| self.links.add(target, text));
        match target.and_then(|it| self.links.destination(it)).filter(|_| self.options.preserve_links) {
            Some(destination) => {
                let label = escaped(&text.replace('[', "(").replace(']', ")"), place);
                self.page.markdown.extend(["[", &label, "](", &destination, ")"]);
            }
            None => self.page.markdown.push_str(&escaped(text, place)),
        }
        check_size(self.page.markdown.len())
    }
}

fn at_or_before(row: &[Cell], column: u32) -> Option<&Cell> {
    row[..row.partition_point(|cell| cell.column <= column)].last()
}

pub fn check_cells(count: usize) -> Result<(), ExtractError> {
    if count > MAX_CELLS {
        return Err(ExtractError::TooLarge(format!("the table has over {MAX_CELLS} cells; split it")));
    }
    Ok(())
}
