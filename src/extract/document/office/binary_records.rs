//! What calamine does not tell of a binary workbook: the number formats of its cells, and its hidden rows and
//! columns. The records are those of [MS-XLS] section 2.4 and [MS-XLSB] section 2.4.

use std::collections::HashMap;
use std::io::{Cursor, Read};

use super::cell_format::CellFormat;
use super::package::Package;
use crate::extract::ExtractError;
use crate::extract::document::grid::Grid;

/// The width of a sheet.
const MAX_COLUMNS: u32 = 16_384;

#[derive(Default)]
pub struct SheetLook {
    /// The format of each number that is not plain, by row and column.
    pub formats: HashMap<(u32, u32), CellFormat>,
    /// It has no cells yet, only its hidden rows and columns.
    pub grid: Grid,
    next_column: u32,
}

impl SheetLook {
    fn set_format(&mut self, row: u32, column: u32, styles: &[CellFormat], style: u32) {
        let format = styles.get(style as usize).filter(|format| **format != CellFormat::Number);
        self.formats.extend(format.map(|format| ((row, column), format.clone())));
    }

    fn hide_columns(&mut self, first: u32, last: u32) {
        self.grid.hidden_columns.extend(first.max(self.next_column)..=last.min(MAX_COLUMNS));
        self.next_column = self.next_column.max(last);
    }
}

/// The number in `bytes` little-endian bytes at `at`, or 0 past the end.
fn number(data: &[u8], at: usize, bytes: usize) -> u32 {
    data.get(at..at + bytes).unwrap_or_default().iter().rev().fold(0, |number, &byte| number << 8 | u32::from(byte))
}

fn utf16(data: &[u8], at: usize, units: u32) -> String {
    let pairs = data.get(at..).unwrap_or_default().chunks_exact(2).take(units as usize);
    String::from_utf16_lossy(&pairs.map(|pair| number(pair, 0, 2) as u16).collect::<Vec<_>>())
}

fn format_of(id: u32, custom: &HashMap<u32, CellFormat>) -> CellFormat {
    custom.get(&id).cloned().unwrap_or_else(|| CellFormat::built_in(id as usize))
}

/// The sheets of an XLS file, by their place in its list of sheets.
pub fn of_xls(file: &[u8]) -> Option<HashMap<usize, SheetLook>> {
    let mut container = cfb::CompoundFile::open(Cursor::new(file)).ok()?;
    let name = ["Workbook", "Book"].into_iter().find(|name| container.is_stream(name))?;
    let mut stream = Vec::new();
    container.open_stream(name).ok()?.take(file.len() as u64).read_to_end(&mut stream).ok()?;

    let is_before_1997 = number(&stream, 4, 2) < 0x0600;
    let (mut custom, mut styles, mut starts) = (HashMap::new(), Vec::new(), HashMap::new());
    let (mut sheets, mut current, mut listed, mut at) = (HashMap::<usize, SheetLook>::new(), usize::MAX, 0, 0);
    while let Some(data) = stream.get(at + 4..at + 4 + number(&stream, at + 2, 2) as usize) {
        current = starts.get(&at).copied().unwrap_or(current);
        let (sheet, field) = (sheets.entry(current).or_default(), |at| number(data, at, 2));
        match number(&stream, at, 2) {
            // Format
            0x041E => {
                let narrow =
                    |at: usize| encoding_rs::WINDOWS_1252.decode(data.get(at..).unwrap_or_default()).0.into_owned();
                let is_wide = number(data, 4, 1) & 1 == 1;
                let code = if is_before_1997 {
                    narrow(3)
                } else if is_wide {
                    utf16(data, 5, field(2))
                } else {
                    narrow(5)
                };
                custom.insert(field(0), CellFormat::from_code(&code));
            }
            // XF
            0x00E0 => styles.push(format_of(field(2), &custom)),
            // BoundSheet8
            0x0085 => {
                starts.insert(number(data, 0, 4) as usize, listed);
                listed += 1;
            }
            // Row
            0x0208 if field(12) & 0x20 != 0 => _ = sheet.grid.hidden_rows.insert(field(0)),
            // ColInfo
            0x007D if field(8) & 1 != 0 => sheet.hide_columns(field(0), field(2).min(255)),
            // Number, RK and Formula
            0x0203 | 0x027E | 0x0006 => sheet.set_format(field(0), field(2), &styles, field(4)),
            // MulRk
            0x00BD => {
                for (cell, column) in data.get(4..).unwrap_or_default().chunks_exact(6).zip(field(2)..) {
                    sheet.set_format(field(0), column, &styles, number(cell, 0, 2));
                }
            }
            _ => {}
        }
        at += 4 + data.len();
    }
    Some(sheets)
}

/// The styles of an XLSB file, and the part that holds each of its sheets.
pub struct XlsbLooks {
    styles: Vec<CellFormat>,
    parts: Vec<String>,
}

impl XlsbLooks {
    pub fn open(package: &mut Package, main: &str) -> Result<Self, ExtractError> {
        let related = package.relationships(main)?;
        let (mut custom, mut styles) = (HashMap::new(), Vec::new());
        for (kind, data) in
            records(&package.inflate(related.of_kind("styles").unwrap_or_default())?.unwrap_or_default())
        {
            match kind {
                // BrtFmt
                44 => _ = custom.insert(number(data, 0, 2), CellFormat::from_code(&utf16(data, 6, number(data, 2, 4)))),
                // BrtBeginCellXFs. The named styles come before it, in the same kind of record.
                617 => styles.clear(),
                // BrtXF
                47 => styles.push(format_of(number(data, 2, 2), &custom)),
                _ => {}
            }
        }
        let book = package.inflate(main)?.unwrap_or_default();
        // BrtBundleSh
        let ids = records(&book).filter(|record| record.0 == 156).map(|(_, data)| utf16(data, 12, number(data, 8, 4)));
        Ok(Self {
            styles,
            parts: ids.map(|id| related.target(&id).map(|it| format!("{it:.200}")).unwrap_or_default()).collect(),
        })
    }

    pub fn sheet(&self, package: &mut Package, place: usize) -> Result<SheetLook, ExtractError> {
        let (mut sheet, mut row) = (SheetLook::default(), 0);
        for (kind, data) in
            records(&package.inflate(self.parts.get(place).map_or("", String::as_str))?.unwrap_or_default())
        {
            match kind {
                // BrtRowHdr
                0 => {
                    row = number(data, 0, 4);
                    sheet.grid.hidden_rows.extend((number(data, 11, 1) & 0x10 != 0).then_some(row));
                }
                // BrtColInfo
                60 if number(data, 16, 1) & 1 != 0 => sheet.hide_columns(number(data, 0, 4), number(data, 4, 4)),
                // BrtCellRk, BrtCellReal and BrtFmlaNum
                2 | 5 | 9 => sheet.set_format(row, number(data, 0, 4), &self.styles, number(data, 4, 3)),
                _ => {}
            }
        }
        Ok(sheet)
    }
}

/// Each record's type and data. Its type and its length are written in groups of seven bits.
fn records(mut part: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
    std::iter::from_fn(move || {
        let mut varying = || {
            let length = 1 + part.iter().take(4).position(|&byte| byte < 128)?;
            let digits = part.split_off(..length)?;
            Some(digits.iter().rev().fold(0, |number, &byte| number << 7 | usize::from(byte & 127)))
        };
        let (kind, length) = (varying()?, varying()?);
        Some((kind, part.split_off(..length)?))
    })
}
