//! XLS and XLSB, whose values calamine reads.

use std::io::Cursor;

use calamine::{Data, Dimensions, Reader, SheetType, SheetVisible, Xls, XlsError, XlsOptions, Xlsb};

use super::binary_records::{self, SheetLook, XlsbLooks};
use super::cell_format::CellFormat;
use super::corrupt;
use super::package::Package;
use crate::extract::ExtractError;
use crate::extract::document::grid::{Area, Book, Grid, MAX_CELLS, check_cells};

pub fn read_xls(bytes: &[u8], book: &mut Book) -> Result<(), ExtractError> {
    // It holds the empty cells between the others too.
    let mut options = XlsOptions::default();
    options.max_cells = 4 * MAX_CELLS;
    let mut workbook = Xls::new_with_options(Cursor::new(bytes), options).map_err(|error| match error {
        XlsError::Password => super::encrypted(),
        XlsError::CellLimitExceeded { .. } => check_cells(usize::MAX).err().unwrap_or_else(|| corrupt(error)),
        _ => corrupt(error),
    })?;
    let mut looks = binary_records::of_xls(bytes).unwrap_or_default();
    for (place, name) in shown_sheets(workbook.sheets_metadata()) {
        let range = workbook.worksheet_range(&name).map_err(corrupt)?;
        let (top, left) = range.start().unwrap_or_default();
        let SheetLook { mut grid, formats, .. } = looks.remove(&place).unwrap_or_default();
        for (row, column, value) in range.used_cells() {
            let (row, column) = (top + row as u32, left + column as u32);
            grid.push(row, column, &text(value, formats.get(&(row, column)), workbook.has_1904_epoch()))?;
        }
        merge(&mut grid, workbook.merge_cells_by_sheet_name(&name).unwrap_or_default())?;
        book.add(&name, grid)?;
    }
    Ok(())
}

pub fn read_xlsb(bytes: &[u8], main: &str, book: &mut Book) -> Result<(), ExtractError> {
    let mut package = Package::open(bytes)?;
    let looks = XlsbLooks::open(&mut package, main)?;
    let mut workbook = Xlsb::new(Cursor::new(bytes)).map_err(corrupt)?;
    let from_1904 = workbook.has_1904_epoch();
    let mut cells = 0;
    for (place, name) in shown_sheets(workbook.sheets_metadata()) {
        let SheetLook { mut grid, formats, .. } = looks.sheet(&mut package, place)?;
        merge(&mut grid, workbook.merge_cells_by_sheet_name(&name).unwrap_or_default())?;
        let mut reader = workbook.worksheet_cells_reader(&name).map_err(corrupt)?;
        while let Some(cell) = reader.next_cell().map_err(corrupt)? {
            let (row, column) = cell.get_position();
            grid.push(row, column, &text(&cell.get_value().clone().into(), formats.get(&(row, column)), from_1904))?;
            cells += 1;
            check_cells(cells / 4)?;
        }
        book.add(&name, grid)?;
    }
    Ok(())
}

/// Each with its place among all the sheets.
fn shown_sheets(sheets: &[calamine::Sheet]) -> Vec<(usize, String)> {
    let is_shown =
        |sheet: &calamine::Sheet| sheet.visible == SheetVisible::Visible && sheet.typ == SheetType::WorkSheet;
    sheets
        .iter()
        .enumerate()
        .filter(|(_, sheet)| is_shown(sheet))
        .map(|(place, sheet)| (place, sheet.name.clone()))
        .collect()
}

fn merge(grid: &mut Grid, areas: Vec<Dimensions>) -> Result<(), ExtractError> {
    areas
        .into_iter()
        .try_for_each(|Dimensions { start, end }| grid.merge(Area { rows: start.0..=end.0, columns: start.1..=end.1 }))
}

fn text(value: &Data, format: Option<&CellFormat>, from_1904: bool) -> String {
    let format = format.unwrap_or(&CellFormat::Number);
    match value {
        Data::Float(number) => format.show(*number, from_1904),
        Data::Int(number) => format.show(*number as f64, from_1904),
        Data::DateTime(moment) if moment.is_duration() => CellFormat::Elapsed.show(moment.as_f64(), from_1904),
        Data::DateTime(moment) => CellFormat::Date.show(moment.as_f64(), from_1904),
        Data::Bool(holds) => holds.to_string().to_uppercase(),
        other => other.to_string(),
    }
}
