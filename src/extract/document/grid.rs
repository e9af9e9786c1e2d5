//! The cells of a sheet or CSV file, written as a table without its empty rows and columns.

use std::collections::BTreeSet;
use std::ops::Range;

use super::check_size;
use super::writer::{clean_lines, escaped};
use crate::extract::html::Place;
use crate::extract::{ExtractError, ExtractOptions};

/// Each cell becomes a string of its own in the page's record, so cells cost more memory than their text.
const MAX_CELLS: usize = 2_000_000;

struct Cell {
    column: usize,
    text: Range<u32>,
}

/// Holds only the cells that have text.
#[derive(Default)]
pub struct Grid {
    text: String,
    cells: Vec<Cell>,
    row_ends: Vec<usize>,
}

impl Grid {
    /// Columns must rise within a row.
    pub fn push(&mut self, column: usize, text: &str) -> Result<(), ExtractError> {
        let text = clean_lines(text);
        let text = text.trim();
        if !text.is_empty() {
            check_size(self.text.len() + text.len())?;
            check_cells(self.cells.len() + 1)?;
            let start = self.text.len() as u32;
            self.text.push_str(text);
            self.cells.push(Cell { column, text: start..self.text.len() as u32 });
        }
        Ok(())
    }

    pub fn end_row(&mut self) {
        if self.cells.len() > self.row_ends.last().copied().unwrap_or(0) {
            self.row_ends.push(self.cells.len());
        }
    }

    pub fn is_empty(&self) -> bool {
        self.cells.is_empty()
    }

    /// Appends the table and a blank line. Lone cells above the first wider row are a title, not the header.
    pub fn write(&self, out: &mut String, options: &ExtractOptions) -> Result<(), ExtractError> {
        let starts = std::iter::once(&0).chain(&self.row_ends);
        let rows: Vec<&[Cell]> = starts.zip(&self.row_ends).map(|(&start, &end)| &self.cells[start..end]).collect();
        let header = rows.iter().position(|row| row.len() > 1).unwrap_or(0);
        let (prose, table) = rows.split_at(if options.preserve_tables { header } else { rows.len() });
        for row in prose {
            let texts: Vec<&str> = row.iter().map(|cell| self.text_of(cell)).collect();
            out.extend([&escaped(&texts.join(", ").replace('\n', " "), Place::Paragraph), "\n\n"]);
        }
        let columns: BTreeSet<usize> = table.iter().copied().flatten().map(|cell| cell.column).collect();
        check_cells(columns.len().saturating_mul(table.len()))?;
        for (number, row) in table.iter().enumerate() {
            let mut cells = row.iter().peekable();
            for &column in &columns {
                let text = cells.next_if(|cell| cell.column == column).map_or("", |cell| self.text_of(cell));
                out.extend(["| ", &escaped(text, Place::Cell), " "]);
            }
            out.push_str("|\n");
            if number == 0 {
                out.extend([&"| --- ".repeat(columns.len()), "|\n"]);
            }
        }
        out.push_str(if table.is_empty() { "" } else { "\n" });
        Ok(())
    }

    fn text_of(&self, cell: &Cell) -> &str {
        &self.text[cell.text.start as usize..cell.text.end as usize]
    }
}

pub fn check_cells(count: usize) -> Result<(), ExtractError> {
    if count > MAX_CELLS {
        return Err(ExtractError::TooLarge(format!("the table has over {MAX_CELLS} cells; split it")));
    }
    Ok(())
}
