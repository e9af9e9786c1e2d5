//! Delimited text, as one table.

use std::collections::BTreeMap;

use csv::{Reader, ReaderBuilder};

use super::grid::{Book, Grid, check_cells};
use super::writer::clean_lines;
use crate::extract::{ExtractError, ExtractOptions, Extracted};

/// In rising order of precedence: a file with decimal commas splits evenly at commas too, and one with tabs at all.
const DELIMITERS: [u8; 4] = *b"|,;\t";

/// Enough rows to outweigh a title and notes above the header.
const SAMPLE_ROWS: usize = 50;
const SAMPLE_BYTES: usize = 256 * 1024;

/// Spreadsheets pad their rows with empty fields.
const MAX_FIELDS_A_CELL: usize = 5;

pub fn read(source: &str, options: &ExtractOptions) -> Result<Extracted, ExtractError> {
    let source = clean_lines(source);
    // Excel takes a first line such as `sep=;` for the delimiter.
    let (delimiter, body) = match source.as_bytes() {
        [b's', b'e', b'p', b'=', delimiter, b'\n', body @ ..] => (*delimiter, body),
        body => (DELIMITERS.into_iter().max_by_key(|&delimiter| evenness(body, delimiter)).unwrap_or(b','), body),
    };
    // Empty fields add no cells, but the parser holds a whole row of them at once.
    check_cells(memchr::memchr_iter(delimiter, body).count() / MAX_FIELDS_A_CELL)?;
    let mut grid = Grid::default();
    let mut reader = reader(body, delimiter);
    let mut record = csv::ByteRecord::new();
    let mut row = 0;
    while reader.read_byte_record(&mut record).map_err(|error| ExtractError::Unreadable(error.to_string()))? {
        for (field, column) in record.iter().zip(0..) {
            grid.push(row, column, &String::from_utf8_lossy(field))?;
        }
        row += 1;
    }
    let mut book = Book::new(None, options);
    book.add("", grid)?;
    Ok(book.finish())
}

fn reader(body: &[u8], delimiter: u8) -> Reader<&[u8]> {
    ReaderBuilder::new().has_headers(false).flexible(true).delimiter(delimiter).from_reader(body)
}

/// How many of the first rows `delimiter` splits into the same number of fields.
fn evenness(body: &[u8], delimiter: u8) -> usize {
    let mut rows_by_width = BTreeMap::new();
    for record in
        reader(&body[..body.len().min(SAMPLE_BYTES)], delimiter).into_byte_records().take(SAMPLE_ROWS).flatten()
    {
        *rows_by_width.entry(record.len()).or_insert(0) += 1;
    }
    let split_rows = rows_by_width.range(2..).map(|(_, &rows)| rows).max().unwrap_or(0);
    // A delimiter that splits one row of many is just a character in a file of one column.
    if split_rows * 3 > rows_by_width.values().sum() { split_rows + 1 } else { usize::from(delimiter == b',') }
}
