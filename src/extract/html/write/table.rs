//! Tables as full grids, and telling them from tables that only lay a page out.

use super::Writer;
use super::code::is_code_block;
use super::escape::Place;
use crate::extract::html::dom::Node;

/// Wider or taller spans mean "to the edge".
const MAX_SPAN: usize = 1000;
/// A grid with more slots than this for each cell of the source is nearly all padding.
const MAX_SLOTS_PER_CELL: usize = 16;
/// A cell that spans rows is repeated in each, so that every row reads alone, unless it is longer than this.
const MAX_REPEATED_BYTES: usize = 300;
/// A cell with this much text, in a table without headers, is a column of the page.
const PAGE_COLUMN_BYTES: usize = 1500;

/// For each slot of each row, the cell that covers it.
type Grid = Vec<Vec<Option<Slot>>>;

#[derive(Clone, Copy)]
struct Slot {
    cell: usize,
    is_first_row: bool,
    is_first_column: bool,
}

fn rows(table: Node<'_>) -> Vec<Node<'_>> {
    let rows = table.descendants_outside(|node| !matches!(node.tag(), "thead" | "tbody" | "tfoot"));
    let mut rows: Vec<_> = rows.filter(|node| node.tag() == "tr" && cells(*node).next().is_some()).collect();
    rows.sort_by_key(|row| row.parent().is_some_and(|group| group.tag() == "tfoot"));
    rows
}

fn cells(row: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    row.children().filter(|node| matches!(node.tag(), "td" | "th"))
}

/// Whether the table's rows and columns mean something.
pub fn is_data_table(table: Node<'_>) -> bool {
    let rows = rows(table);
    let all_cells = || rows.iter().flat_map(|row| cells(*row));
    if matches!(table.role(), "presentation" | "none") || all_cells().nth(1).is_none() {
        return false;
    }
    if all_cells().any(|cell| cell.tag() == "th") || table.children().any(|child| child.tag() == "thead") {
        return !table.descendants().any(|node| matches!(node.tag(), "h1" | "h2"));
    }
    let is_structure = |node: Node<'_>| node.tag() == "table" || node.heading_level().is_some() || is_code_block(node);
    let is_column = |cell: Node<'_>| cell.texts().map(|text| text.trim().len()).sum::<usize>() > PAGE_COLUMN_BYTES;
    let has_columns = rows.iter().any(|row| cells(*row).filter(|cell| cell.has_text()).nth(1).is_some());
    rows.len() > 1 && has_columns && !table.descendants().any(is_structure) && !all_cells().any(is_column)
}

/// Places the cells as a browser does. Gives nothing if the grid would be out of proportion to the source.
fn grid(rows: &[Node<'_>]) -> Option<Grid> {
    let budget = rows.iter().flat_map(|row| cells(*row)).count() * MAX_SLOTS_PER_CELL;
    let widest = rows.iter().map(|row| cells(*row).count()).max()?;
    let mut grid: Grid = vec![Vec::new(); rows.len()];
    let (mut cell, mut slots) = (0, 0);
    for (top, row) in rows.iter().enumerate() {
        let mut left = 0;
        for node in cells(*row) {
            let span = |name| node.attr(name).and_then(|span| span.trim().parse::<usize>().ok()).unwrap_or(1);
            let height = if span("rowspan") == 0 { MAX_SPAN } else { span("rowspan").min(MAX_SPAN) };
            let height = rows[top..].iter().take(height).take_while(|other| other.parent() == row.parent()).count();
            let width = span("colspan").clamp(1, 2 * widest + 2);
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

fn is_header(row: Node<'_>) -> bool {
    let is_bold = |cell: Node<'_>| {
        let mut outside = cell.descendants_outside(|node| matches!(node.tag(), "b" | "strong"));
        outside.all(|node| node.as_text().is_none_or(|text| text.trim().is_empty()))
    };
    row.parent().is_some_and(|group| group.tag() == "thead")
        || cells(row).all(|cell| cell.tag() == "th" || is_bold(cell))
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

impl<'a> Writer<'a, '_> {
    pub(super) fn table(&mut self, table: Node<'a>) {
        let rows = rows(table);
        let is_grid = self.place == Place::Paragraph && is_data_table(table);
        let Some(grid) = is_grid.then(|| grid(&rows)).flatten() else { return self.block(table) };
        table.children().filter(|child| child.tag() == "caption").for_each(|caption| self.block(caption));
        self.end_block();

        let nodes: Vec<_> = rows.iter().flat_map(|row| cells(*row)).collect();
        let texts: Vec<String> = nodes.iter().map(|cell| self.cell(*cell)).collect();
        let is_used = |slot: &Option<Slot>| slot.is_some_and(|slot| slot.is_first_column);
        let width = grid.iter().filter_map(|line| line.iter().rposition(is_used)).max().map_or(0, |last| last + 1);
        let has_header = is_header(rows[0]) && (width == 1 || cells(rows[0]).nth(1).is_some() || rows.len() > 1);
        let mut lines: Vec<Vec<&str>> = Vec::with_capacity(grid.len() + 2);
        for (number, line) in grid.iter().enumerate() {
            let heads_columns = has_header && number == 0 && cells(rows[0]).nth(1).is_some();
            let text = |slot: Slot| {
                let (text, is_first) = (texts[slot.cell].as_str(), slot.is_first_row && slot.is_first_column);
                let repeats = (slot.is_first_column || heads_columns) && text.len() <= MAX_REPEATED_BYTES;
                if is_first || repeats { text } else { "" }
            };
            lines.push((0..width).map(|column| line.get(column).copied().flatten().map_or("", text)).collect());
        }
        if !has_header {
            lines.insert(0, vec![""; width]);
        }
        let rule = |column: usize| grid[0].get(column).copied().flatten().map_or("---", |s| alignment(nodes[s.cell]));
        lines.insert(1, (0..width).map(rule).collect());

        let has_text = |line: &[&str]| line.iter().any(|text| !text.is_empty());
        if !self.options.preserve_tables {
            lines.remove(1);
            lines.iter().filter(|line| has_text(line)).for_each(|line| self.plain_row(line));
        } else if texts.iter().any(|text| !text.is_empty()) {
            let kept = lines.iter().enumerate().filter(|(number, line)| *number == 0 || has_text(line));
            let kept: Vec<_> = kept.map(|(_, line)| format!("| {} |", line.join(" | "))).collect();
            self.blocks.push(&kept.join("\n"));
        }
    }

    fn cell(&mut self, cell: Node<'a>) -> String {
        let mut text = String::new();
        let place = if self.options.preserve_tables { Place::Cell } else { Place::Heading };
        self.place = place;
        self.children(cell);
        if self.cell_bytes <= super::MAX_MARKDOWN_BYTES {
            self.inline.take(place, &mut text);
        }
        self.cell_bytes += text.len();
        self.place = Place::Paragraph;
        text
    }

    /// A row as a paragraph, for those who asked for no tables.
    fn plain_row(&mut self, line: &[&str]) {
        let texts: Vec<_> = line.iter().copied().filter(|text| !text.is_empty()).collect();
        let mut row = texts.join("; ");
        if let Some(at) = super::escape::block_marker(&row) {
            row.insert(at, '\\');
        }
        self.blocks.push(&row);
    }
}
