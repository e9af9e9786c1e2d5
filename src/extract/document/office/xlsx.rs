//! Workbooks: a heading and a table for each visible sheet, with the values that formulas last gave.

use std::collections::HashMap;

use super::cell_format::CellFormat;
use super::package::Package;
use super::xml::{self, Element};
use crate::extract::document::grid::Grid;
use crate::extract::document::writer::{clean_lines, escaped};
use crate::extract::document::{check_size, property_text};
use crate::extract::html::Place;
use crate::extract::{ExtractError, ExtractOptions, Extracted};
use crate::markdown::HeadingId;

pub fn read(package: &mut Package, main: &str, options: &ExtractOptions) -> Result<Extracted, ExtractError> {
    let parts = package.relationships(main)?;
    let mut values = Values { formats: formats(&package.related_part(&parts, "styles")?)?, ..Values::default() };
    xml::each(&package.related_part(&parts, "sharedStrings")?, &["si"], |item| {
        // Trimmed here, so that a string costs each cell that uses it no more than it adds to the text.
        values.shared.push(clean_lines(&rich_text(&item)).trim().into());
        Ok(())
    })?;
    let mut page = Extracted::default();
    xml::each(&package.part(main)?, &["workbookPr", "sheet"], |entry| {
        values.from_1904 |= entry.is_set("date1904");
        let visible = entry.attribute("state").is_none_or(|state| state == "visible");
        let Some(part) = entry.relationship_id().and_then(|id| parts.target(&id)).filter(|_| visible) else {
            return Ok(());
        };
        let grid = values.grid(&package.part(part)?)?;
        if let Some(name) = property_text(&entry.attribute("name").unwrap_or_default()).filter(|_| !grid.is_empty()) {
            page.markdown.extend(["## ", &escaped(&name, Place::Heading), "\n\n"]);
            page.heading_ids.push(HeadingId { text: name, id: None });
        }
        grid.write(&mut page.markdown, options)?;
        check_size(page.markdown.len())
    })?;
    page.markdown.truncate(page.markdown.trim_end().len());
    Ok(page)
}

/// What it takes to turn a cell into text.
#[derive(Default)]
struct Values {
    shared: Vec<Box<str>>,
    formats: Vec<CellFormat>,
    from_1904: bool,
}

impl Values {
    fn grid(&self, sheet: &str) -> Result<Grid, ExtractError> {
        let mut grid = Grid::default();
        xml::each(sheet, &["row"], |row| {
            let mut next = 0;
            for cell in row.all("c") {
                let column = cell.attribute("r").and_then(|name| column_of(&name)).unwrap_or(next).max(next);
                grid.push(column, &self.text(cell))?;
                next = column + 1;
            }
            grid.end_row();
            Ok(())
        })?;
        Ok(grid)
    }

    fn text(&self, cell: &Element) -> String {
        let value = cell.get("v").map_or("", |value| value.text.trim());
        match cell.attribute("t").as_deref().unwrap_or("n") {
            "s" => value.parse().ok().and_then(|at: usize| self.shared.get(at)).map_or("", |text| text).to_owned(),
            "inlineStr" => cell.get("is").map(rich_text).unwrap_or_default(),
            "b" if !value.is_empty() => if value == "0" { "FALSE" } else { "TRUE" }.to_owned(),
            "n" if let Ok(number) = value.parse() => {
                let format = self.formats.get(cell.number("s").unwrap_or(0)).copied().unwrap_or_default();
                format.show(number, self.from_1904)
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
                None => formats.push(custom.get(&id).copied().unwrap_or_else(|| CellFormat::built_in(id))),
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
fn column_of(name: &str) -> Option<usize> {
    let letters = name.bytes().take_while(u8::is_ascii_uppercase).take(3);
    letters.fold(0, |column, letter| column * 26 + usize::from(letter - b'A') + 1).checked_sub(1)
}
