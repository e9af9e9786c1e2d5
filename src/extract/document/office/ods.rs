//! OpenDocument spreadsheets. Each cell stores its text as it is shown, which has its currency or unit.

use std::collections::HashSet;

use super::cell_format::CellFormat;
use super::package::Package;
use super::xml::{self, Element};
use crate::extract::ExtractError;
use crate::extract::document::grid::{Area, Book, Grid, check_cells};

/// The size of a sheet. Its empty rest is stored as one row or cell that repeats up to there.
const MAX_ROWS: u32 = 1 << 20;
const MAX_COLUMNS: u32 = 1 << 14;

#[derive(Default)]
struct Sheet {
    /// `None` if it is hidden.
    name: Option<String>,
    grid: Grid,
    next_row: u32,
    next_column: u32,
}

pub fn read(package: &mut Package, book: &mut Book) -> Result<(), ExtractError> {
    let mut hidden_styles = HashSet::new();
    let mut sheet = Sheet::default();
    // The rows and cells that repeats stand for, in the whole file.
    let mut repeated = 0;
    let mut add = |Sheet { name, grid, .. }| name.map_or(Ok(()), |name| book.add(&name, grid));
    xml::each_with_openings(
        &package.part("content.xml")?,
        &["style", "table-row", "table-column"],
        &["table"],
        |element| {
            let attribute = |name| element.attribute(name).unwrap_or_default().into_owned();
            let is_hidden = matches!(attribute("visibility").as_str(), "collapse" | "filter");
            match element.name() {
                "style"
                    if element
                        .get("table-properties")
                        .and_then(|it| it.attribute("display"))
                        .is_some_and(|it| it == "false") =>
                {
                    hidden_styles.insert(attribute("name"));
                }
                "table" => {
                    let name = (!hidden_styles.contains(&attribute("style-name"))).then(|| attribute("name"));
                    add(std::mem::replace(&mut sheet, Sheet { name, ..Sheet::default() }))?;
                }
                "table-column" => {
                    let end = (sheet.next_column + count(&element, "number-columns-repeated")).min(MAX_COLUMNS);
                    sheet.grid.hidden_columns.extend(if is_hidden { sheet.next_column..end } else { 0..0 });
                    repeated += if is_hidden { (end - sheet.next_column) as usize / 16 } else { 0 };
                    sheet.next_column = end;
                }
                "table-row" => {
                    let rows = sheet.next_row..(sheet.next_row + count(&element, "number-rows-repeated")).min(MAX_ROWS);
                    sheet.next_row = rows.end;
                    let has_text = element.children.iter().any(|cell| cell.get("p").is_some());
                    for row in if has_text { rows } else { 0..0 } {
                        sheet.grid.hidden_rows.extend(is_hidden.then_some(row));
                        repeated += cells(&element, row, &mut sheet.grid)?;
                        check_cells(repeated / 2)?;
                    }
                }
                _ => {}
            }
            check_cells(repeated / 2)
        },
    )?;
    add(sheet)
}

/// Returns how many cells it went through.
fn cells(element: &Element, row: u32, grid: &mut Grid) -> Result<usize, ExtractError> {
    let (mut next, mut visited) = (0, 0);
    for cell in &element.children {
        let columns = next..(next + count(cell, "number-columns-repeated")).min(MAX_COLUMNS);
        next = columns.end;
        let text = if cell.name() == "table-cell" { value(cell) } else { String::new() };
        visited += 1 + text.len() / 64;
        for column in if text.trim().is_empty() { 0..0 } else { columns } {
            visited += 1;
            grid.push(row, column, &text)?;
            let [height, width] = ["number-rows-spanned", "number-columns-spanned"].map(|name| count(cell, name));
            if height > 1 || width > 1 {
                grid.merge(Area { rows: row..=row + height - 1, columns: column..=column + width - 1 })?;
            }
            if let Some(target) = cell.get("p/a").and_then(|link| link.attribute("href")).filter(|it| it.len() < 2048) {
                grid.link(row, column, target.as_ref().into());
            }
        }
    }
    Ok(visited)
}

fn count(element: &Element, attribute: &str) -> u32 {
    element.number(attribute).unwrap_or(1).clamp(1, MAX_ROWS as usize) as u32
}

/// As in the other workbooks, numbers are not rounded and dates are in ISO 8601.
fn value(cell: &Element) -> String {
    let shown = cell.all("p").map(text).collect::<Vec<_>>().join("\n");
    let number = cell.attribute("value").and_then(|value| value.parse::<f64>().ok());
    let is_padded = shown.len() > 1 && shown.starts_with('0') && shown.bytes().all(|byte| byte.is_ascii_digit());
    let is_bare = !is_padded && shown.chars().all(|c| c.is_ascii_digit() || c.is_whitespace() || ".,+-E()".contains(c));
    match (cell.attribute("value-type").as_deref(), number) {
        (Some("date"), _) if let Some(date) = cell.attribute("date-value") => {
            date.trim_end_matches("T00:00:00").replace('T', " ")
        }
        (Some("percentage"), Some(number)) => CellFormat::Percent.show(number, false),
        (Some("float"), Some(number)) if is_bare => CellFormat::Number.show(number, false),
        _ => shown,
    }
}

fn text(element: &Element) -> String {
    let inner = |child: &Element| match child.name() {
        "s" | "tab" => " ".to_owned(),
        "line-break" => "\n".to_owned(),
        _ => text(child),
    };
    element.content().map(|(own, child)| own.to_owned() + &child.map(inner).unwrap_or_default()).collect()
}
