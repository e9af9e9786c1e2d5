//! The rows and cells of a table, and where each cell lies.

use super::code::is_code_block;
use crate::extract::html::dom::Node;

/// Wider or taller spans mean "to the edge".
const MAX_SPAN: usize = 1000;
/// A grid with more slots than this for each cell of the source is nearly all padding.
const MAX_SLOTS_PER_CELL: usize = 16;
/// A cell with this much text, in a table without headers, is a column of the page.
const PAGE_COLUMN_BYTES: usize = 1500;

pub struct Row<'a> {
    pub cells: Vec<Node<'a>>,
    /// The `thead`, `tbody` or other element around it. No cell spans beyond that.
    group: Node<'a>,
}

/// The part of a cell that covers one place of the grid.
#[derive(Clone, Copy)]
pub struct Slot {
    /// Which cell, counting along the rows.
    pub cell: usize,
    pub is_first_row: bool,
    pub is_first_column: bool,
}

/// Also a table made of other elements: with ARIA roles, or Javadoc's CSS grid.
pub fn is_table(node: Node<'_>) -> bool {
    node.tag() == "table" || node.tag() == "div" && (node.role() == "table" || node.has_class("summary-table"))
}

fn is_heading_cell(cell: Node<'_>) -> bool {
    cell.tag() == "th" || cell.role() == "columnheader" || cell.has_class("table-header")
}

pub fn rows(table: Node<'_>) -> Vec<Row<'_>> {
    if table.tag() == "div" && table.has_class("summary-table") {
        let cells: Vec<_> = table.children().filter(|node| node.is_element()).collect();
        let width = cells.iter().take_while(|cell| is_heading_cell(**cell)).count().max(1);
        return cells.chunks(width).map(|cells| Row { cells: cells.to_vec(), group: table }).collect();
    }
    let is_row = |node: Node<'_>| node.tag() == "tr" || node.role() == "row";
    let found = table.descendants_outside(|node| is_row(node) || is_table(node)).filter(|node| is_row(*node));
    let rows = found.map(|row| Row {
        cells: row.children().filter(|cell| cell.is_element() && cell.tag() != "input").collect(),
        group: row.parent().unwrap_or(table),
    });
    let mut rows: Vec<_> = rows.filter(|row| !row.cells.is_empty()).collect();
    rows.sort_by_key(|row| row.group.tag() == "tfoot");
    rows
}

/// Whether the rows and columns mean something, rather than lay a page out.
pub fn is_data(table: Node<'_>, rows: &[Row<'_>]) -> bool {
    let cells = || rows.iter().flat_map(|row| row.cells.iter().copied());
    if matches!(table.role(), "presentation" | "none") || cells().nth(1).is_none() {
        return false;
    }
    if cells().any(is_heading_cell) || rows[0].group.tag() == "thead" {
        return !table.descendants().any(|node| matches!(node.tag(), "h1" | "h2"));
    }
    let is_structure = |node: Node<'_>| node.tag() == "table" || node.heading_level().is_some() || is_code_block(node);
    let is_column = |cell: Node<'_>| cell.texts().map(|text| text.trim().len()).sum::<usize>() > PAGE_COLUMN_BYTES;
    let has_columns = rows.iter().any(|row| row.cells.iter().filter(|cell| cell.has_text()).nth(1).is_some());
    rows.len() > 1 && has_columns && !table.descendants().any(is_structure) && !cells().any(is_column)
}

impl Row<'_> {
    pub fn is_header(&self) -> bool {
        let is_bold = |cell: Node<'_>| {
            let mut outside = cell.descendants_outside(|node| matches!(node.tag(), "b" | "strong"));
            outside.all(|node| node.as_text().is_none_or(|text| text.trim().is_empty()))
        };
        self.group.tag() == "thead" || self.cells.iter().all(|cell| is_heading_cell(*cell) || is_bold(*cell))
    }
}

/// Places the cells as a browser does. Gives nothing if the grid would be out of proportion to the source.
pub fn place(rows: &[Row<'_>]) -> Option<Vec<Vec<Option<Slot>>>> {
    let budget = rows.iter().map(|row| row.cells.len()).sum::<usize>() * MAX_SLOTS_PER_CELL;
    let widest = rows.iter().map(|row| row.cells.len()).max()?;
    let mut grid: Vec<Vec<Option<Slot>>> = vec![Vec::new(); rows.len()];
    let (mut cell, mut slots) = (0, 0);
    for (top, row) in rows.iter().enumerate() {
        let mut left = 0;
        for node in &row.cells {
            let span = |name| node.attr(name).and_then(|span| span.trim().parse::<usize>().ok()).unwrap_or(1);
            let height = if span("rowspan") == 0 { MAX_SPAN } else { span("rowspan").min(MAX_SPAN) };
            let height = rows[top..].iter().take(height).take_while(|other| other.group == row.group).count();
            // `colspan="100"` on a row's last cell is a common way to say "the rest".
            let width = span("colspan").clamp(1, if row.cells.last() == Some(node) { 2 * widest } else { MAX_SPAN });
            left += grid[top].iter().skip(left).take_while(|slot| slot.is_some()).count();
            slots += height * width;
            if slots.max((left + width) * rows.len()) > budget {
                return None;
            }
            for (down, line) in grid[top..top + height].iter_mut().enumerate() {
                line.resize(line.len().max(left + width), None);
                for (across, slot) in line[left..left + width].iter_mut().enumerate() {
                    *slot = Some(Slot { cell, is_first_row: down == 0, is_first_column: across == 0 });
                }
            }
            (cell, left) = (cell + 1, left + width);
        }
    }
    Some(grid)
}
