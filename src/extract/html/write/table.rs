//! Tables of data as full GFM grids. Tables that lay a page out give only what is in them.

use super::Writer;
use super::escape::{Place, block_marker};
use super::grid::{self, Slot};
use super::media::icon_label;
use crate::extract::html::dom::Node;

/// A cell that spans rows is repeated in each, so that every row reads alone, unless it is longer than this.
const MAX_REPEATED_BYTES: usize = 300;

impl<'a> Writer<'a, '_> {
    pub(super) fn table(&mut self, table: Node<'a>) {
        let rows = grid::rows(table);
        let is_grid = self.place == Place::Paragraph && grid::is_data(table, &rows);
        let Some(grid) = is_grid.then(|| grid::place(&rows)).flatten() else { return self.block(table) };
        table.children().filter(|child| child.tag() == "caption").for_each(|caption| self.block(caption));
        self.end_block();

        let cells: Vec<_> = rows.iter().flat_map(|row| row.cells.iter().copied()).collect();
        let texts: Vec<String> = cells.iter().map(|cell| self.cell(*cell)).collect();
        let slot = |row: usize, column: usize| grid[row].get(column).copied().flatten();
        let begins_cell =
            |column: &usize| (0..grid.len()).filter_map(|row| slot(row, *column)).any(|s| s.is_first_column);
        let columns: Vec<_> = (0..grid.iter().map(Vec::len).max().unwrap_or(0)).filter(begins_cell).collect();
        let has_header = rows[0].is_header();
        let line = |row: usize| -> Vec<&str> {
            let heads_columns = has_header && row == 0 && rows[0].cells.len() > 1;
            let text = |slot: Slot| {
                let (text, is_first) = (texts[slot.cell].as_str(), slot.is_first_row && slot.is_first_column);
                let repeats = (slot.is_first_column || heads_columns) && text.len() <= MAX_REPEATED_BYTES;
                if is_first || repeats { text } else { "" }
            };
            columns.iter().map(|column| slot(row, *column).map_or("", text)).collect()
        };
        let has_text = |line: &Vec<&str>| line.iter().any(|text| !text.is_empty());

        if !self.options.preserve_tables {
            (0..grid.len()).map(line).filter(has_text).for_each(|line| self.plain_row(&line));
        } else if texts.iter().any(|text| !text.is_empty()) {
            // GFM has no table without a header row.
            let header = if has_header { line(0) } else { vec![""; columns.len()] };
            let rule = columns.iter().map(|column| slot(0, *column).map_or("---", |slot| alignment(cells[slot.cell])));
            let body = (usize::from(has_header)..grid.len()).map(line).filter(has_text);
            for line in [header, rule.collect()].into_iter().chain(body) {
                self.blocks.push(&["| ", &line.join(" | "), " |"].concat());
                self.blocks.set_tight(true);
            }
            self.blocks.set_tight(false);
        }
    }

    fn cell(&mut self, cell: Node<'a>) -> String {
        let mut text = String::new();
        self.place = if self.options.preserve_tables { Place::Cell } else { Place::Heading };
        self.children(cell);
        if let Some(label) = self.inline.is_empty().then(|| icon_label(cell)).flatten() {
            self.inline.text(&label, &self.style);
        }
        if !self.is_full() {
            self.inline.take(self.place, &mut text);
        }
        self.held_bytes += text.len();
        self.place = Place::Paragraph;
        text
    }

    /// A row as a paragraph, for those who asked for no tables.
    fn plain_row(&mut self, line: &[&str]) {
        let texts: Vec<_> = line.iter().copied().filter(|text| !text.is_empty()).collect();
        let mut row = texts.join("; ");
        if let Some(at) = block_marker(&row, true) {
            row.insert(at, '\\');
        }
        self.blocks.push(&row);
    }
}

fn alignment(cell: Node<'_>) -> &'static str {
    let styled =
        cell.attr("style").and_then(|style| style.split_once("text-align:")).map(|(_, rest)| rest.trim_start());
    let classed = || cell.classes().find_map(|class| class.strip_prefix("text-"));
    match styled.or_else(|| cell.attr("align")).or_else(classed) {
        Some(side) if side.starts_with("right") => "--:",
        Some(side) if side.starts_with("center") => ":-:",
        _ => "---",
    }
}
