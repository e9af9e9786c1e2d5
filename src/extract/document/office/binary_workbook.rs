//! XLS and XLSB, whose records calamine reads. It tells dates from numbers, but gives no other part of a cell's format.

use std::io::Cursor;

use calamine::{Data, Dimensions, Reader, SheetType, SheetVisible, Xls, XlsError, XlsOptions, Xlsb};

use super::cell_format::CellFormat;
use super::corrupt;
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
    for name in shown_sheets(workbook.sheets_metadata()) {
        let range = workbook.worksheet_range(&name).map_err(corrupt)?;
        let (top, left) = range.start().unwrap_or_default();
        let mut grid = Grid::default();
        for (row, column, value) in range.used_cells() {
            grid.push(top + row as u32, left + column as u32, &text(value, workbook.has_1904_epoch()))?;
        }
        merge(&mut grid, workbook.merge_cells_by_sheet_name(&name).unwrap_or_default())?;
        book.add(&name, grid)?;
    }
    Ok(())
}

pub fn read_xlsb(bytes: &[u8], book: &mut Book) -> Result<(), ExtractError> {
    let mut workbook = Xlsb::new(Cursor::new(bytes)).map_err(corrupt)?;
    let from_1904 = workbook.has_1904_epoch();
    let mut cells = 0;
    for name in shown_sheets(workbook.sheets_metadata()) {
        let mut grid = Grid::default();
        merge(&mut grid, workbook.merge_cells_by_sheet_name(&name).unwrap_or_default())?;
        let mut reader = workbook.worksheet_cells_reader(&name).map_err(corrupt)?;
        while let Some(cell) = reader.next_cell().map_err(corrupt)? {
            let (row, column) = cell.get_position();
            grid.push(row, column, &text(&cell.get_value().clone().into(), from_1904))?;
            cells += 1;
            check_cells(cells / 4)?;
        }
        book.add(&name, grid)?;
    }
    Ok(())
}

fn shown_sheets(sheets: &[calamine::Sheet]) -> Vec<String> {
    let shown =
        sheets.iter().filter(|sheet| sheet.visible == SheetVisible::Visible && sheet.typ == SheetType::WorkSheet);
    shown.map(|sheet| sheet.name.clone()).collect()
}

fn merge(grid: &mut Grid, areas: Vec<Dimensions>) -> Result<(), ExtractError> {
    areas
        .into_iter()
        .try_for_each(|Dimensions { start, end }| grid.merge(Area { rows: start.0..=end.0, columns: start.1..=end.1 }))
}

fn text(value: &Data, from_1904: bool) -> String {
    match value {
        Data::Float(number) => CellFormat::Number.show(*number, from_1904),
        Data::DateTime(moment) if moment.is_duration() => CellFormat::Elapsed.show(moment.as_f64(), from_1904),
        Data::DateTime(moment) => CellFormat::Date.show(moment.as_f64(), from_1904),
        Data::Bool(holds) => holds.to_string().to_uppercase(),
        other => other.to_string(),
    }
}
