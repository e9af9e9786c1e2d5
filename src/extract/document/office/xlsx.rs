//! Workbooks: a heading and the tables of each visible sheet, with the values that formulas last gave.

use std::collections::HashMap;

use super::cell_format::CellFormat;
use super::package::{Package, Relationships};
use super::xml::{self, Element};
use crate::extract::ExtractError;
use crate::extract::document::grid::{Area, Book, Grid};
use crate::extract::document::writer::clean_lines;

/// The width of a sheet.
const MAX_COLUMNS: u32 = 16_384;

pub fn read(package: &mut Package, main: &str, book: &mut Book) -> Result<(), ExtractError> {
    let parts = package.relationships(main)?;
    let mut values = Values { formats: formats(&package.related_part(&parts, "styles")?)?, ..Values::default() };
    xml::each(&package.related_part(&parts, "sharedStrings")?, &["si"], |item| {
        // Trimmed here, so that a string costs each cell that uses it no more than it adds to the text.
        values.shared.push(clean_lines(&rich_text(&item)).trim().into());
        Ok(())
    })?;
    xml::each(&package.part(main)?, &["workbookPr", "sheet"], |entry| {
        values.from_1904 |= entry.is_set("date1904");
        let visible = entry.attribute("state").is_none_or(|state| state == "visible");
        let Some(part) = entry.relationship_id().and_then(|id| parts.target(&id)).filter(|_| visible) else {
            return Ok(());
        };
        let grid = values.grid(&package.part(part)?, &package.relationships(part)?)?;
        book.add(&entry.attribute("name").unwrap_or_default(), grid)
    })
}

/// What it takes to turn a cell into text.
#[derive(Default)]
struct Values {
    shared: Vec<Box<str>>,
    formats: Vec<CellFormat>,
    from_1904: bool,
}

impl Values {
    fn grid(&self, sheet: &str, links: &Relationships) -> Result<Grid, ExtractError> {
        let mut grid = Grid::default();
        let (mut next_row, mut next_column) = (0u32, 0);
        xml::each(sheet, &["row", "col", "mergeCell", "hyperlink"], |element| {
            let index = |name| u32::try_from(element.number(name)?).ok()?.checked_sub(1);
            let area = || area_of(&element.attribute("ref")?);
            match element.name() {
                "row" => {
                    let row = index("r").unwrap_or(next_row).max(next_row);
                    next_row = row.saturating_add(1);
                    grid.hidden_rows.extend(element.is_set("hidden").then_some(row));
                    self.row(&element, row, &mut grid)?;
                }
                "col" if element.is_set("hidden") => {
                    let (first, last) = (index("min").unwrap_or(0).max(next_column), index("max").unwrap_or(0));
                    grid.hidden_columns.extend(first..=last.min(MAX_COLUMNS));
                    next_column = next_column.max(last);
                }
                "mergeCell" if let Some(area) = area() => grid.merge(area)?,
                "hyperlink" if let Some((area, id)) = area().zip(element.relationship_id()) => {
                    if let Some(target) = links.target(&id) {
                        grid.link(*area.rows.start(), *area.columns.start(), target.clone());
                    }
                }
                _ => {}
            }
            Ok(())
        })?;
        Ok(grid)
    }

    fn row(&self, element: &Element, row: u32, grid: &mut Grid) -> Result<(), ExtractError> {
        let mut next = 0;
        for cell in element.all("c") {
            let column = cell.attribute("r").and_then(|name| column_of(&name)).unwrap_or(next).max(next);
            grid.push(row, column, &self.text(cell))?;
            let call = cell.get("f").and_then(|formula| formula.text.strip_prefix("HYPERLINK(\"")?.split_once('"'));
            if let Some((target, _)) =
                call.filter(|(target, rest)| !target.starts_with('#') && rest.starts_with([',', ')']))
            {
                grid.link(row, column, target.into());
            }
            next = column + 1;
        }
        Ok(())
    }

    fn text(&self, cell: &Element) -> String {
        let value = cell.get("v").map_or("", |value| value.text.trim());
        match cell.attribute("t").as_deref().unwrap_or("n") {
            "s" => value.parse().ok().and_then(|at: usize| self.shared.get(at)).map_or("", |text| text).to_owned(),
            "inlineStr" => cell.get("is").map(rich_text).unwrap_or_default(),
            "b" if !value.is_empty() => if value == "0" { "FALSE" } else { "TRUE" }.to_owned(),
            "n" if let Ok(number) = value.parse() => {
                let format = self.formats.get(cell.number("s").unwrap_or(0));
                format.unwrap_or(&CellFormat::Number).show(number, self.from_1904)
            }
            _ => unescape(value),
        }
    }
}

/// The format of each cell style.
fn formats(styles: &str) -> Result<Vec<CellFormat>, ExtractError> {
    let mut custom = HashMap::new();
    let mut formats = Vec::new();
    xml::each(styles, &["numFmts", "cellXfs"], |list| {
        for entry in &list.children {
            let id = entry.number("numFmtId").unwrap_or(0);
            match entry.attribute("formatCode") {
                Some(code) => _ = custom.insert(id, CellFormat::from_code(&code)),
                None => formats.push(custom.get(&id).cloned().unwrap_or_else(|| CellFormat::built_in(id))),
            }
        }
        Ok(())
    })?;
    Ok(formats)
}

/// The text of a string and its runs, without the phonetic guides beside them.
fn rich_text(item: &Element) -> String {
    let texts = item.all("t").chain(item.all("r").flat_map(|run| run.all("t")));
    unescape(&texts.map(|text| text.text.as_str()).collect::<String>())
}

/// Undoes `_x000D_`, which is how Excel writes the characters that XML cannot hold.
fn unescape(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    let mut rest = text;
    while let Some((before, after)) = rest.split_once("_x") {
        let code = after.get(..5).and_then(|code| u32::from_str_radix(code.strip_suffix('_')?, 16).ok());
        let escaped = code.and_then(char::from_u32);
        plain.extend([before, &escaped.map_or("_x".into(), String::from)]);
        rest = if escaped.is_some() { &after[5..] } else { after };
    }
    plain + rest
}

/// The column of a cell such as `AB12`, from 0.
fn column_of(name: &str) -> Option<u32> {
    let letters = name.bytes().take_while(u8::is_ascii_uppercase).take(3);
    letters.fold(0, |column, letter| column * 26 + u32::from(letter - b'A') + 1).checked_sub(1)
}

/// The cells that `A2:B5` or `A2` names.
fn area_of(name: &str) -> Option<Area> {
    let (first, last) = name.split_once(':').unwrap_or((name, name));
    let row_of = |name: &str| name.trim_start_matches(char::is_alphabetic).parse::<u32>().ok()?.checked_sub(1);
    Some(Area { rows: row_of(first)?..=row_of(last)?, columns: column_of(first)?..=column_of(last)? })
}
