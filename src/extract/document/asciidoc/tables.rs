//! Tables, whose cells follow each other in any layout and fill the columns in turn.

use std::sync::LazyLock;

use regex::Regex;

use super::Reader;
use super::attributes::BlockAttributes;
use crate::base::pattern;

/// What may stand before a cell's bar: its spans or repeats, its alignment and its style.
static SPECIFIER: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"(?:\A|\s)(?:([0-9]{1,2})?(?:\.([0-9]{1,3}))?([+*]))?[<^>]?(?:\.[<^>])?[adehlms]?\z"));

const MAX_COLUMNS: usize = 100;

#[derive(Clone)]
struct Cell {
    text: String,
    columns: usize,
    rows: usize,
}

impl Reader {
    pub(super) fn table(&mut self, opener: &str, lines: &[&str], own: &BlockAttributes) {
        let lines: Vec<&str> = lines.iter().copied().filter(|line| !super::is_comment(line)).collect();
        let separator = if own.named("format") == Some("csv") { b',' } else { opener.as_bytes()[0] };
        let read = |lines: &[&str]| match separator {
            b'|' | b'!' => barred(&lines.join("\n"), separator.into()),
            _ => delimited(&lines.join("\n"), separator),
        };
        let first = lines.iter().position(|line| !line.is_empty()).map_or(&[][..], |at| &lines[at..=at]);
        let in_first_line: usize = read(first).iter().map(|cell| cell.columns).sum();
        let width = own.named("cols").map_or(in_first_line, column_count).clamp(1, MAX_COLUMNS);
        let is_implied =
            !first.is_empty() && !lines[0].is_empty() && lines.get(1) == Some(&"") && in_first_line == width;
        let has_header = own.has_option("header") || is_implied && !own.has_option("noheader");

        // An empty head tells the converter that this is data, whatever the cells hold.
        self.html.push(&[if has_header { "<table><tr>" } else { "<table><tr><th></th><tr>" }]);
        // For each column, the row up to which it is filled.
        let (mut filled, mut row) = (vec![0; width], 0);
        for Cell { text, columns, rows } in read(&lines) {
            while filled.iter().all(|&end| end > row) {
                row += 1;
                self.html.push(&["<tr>"]);
            }
            filled.iter_mut().filter(|end| **end <= row).take(columns).for_each(|end| *end = row + rows);
            let tag = if row == 0 && has_header { "th" } else { "td" };
            let open = format!("<{tag} colspan={columns} rowspan={rows}>");
            if text.contains('\n') {
                self.html.push(&[&open]);
                self.blocks(&text.lines().collect::<Vec<_>>());
            } else {
                self.line(&open, &text, "");
            }
        }
        self.html.push(&["</table>"]);
    }
}

/// The number of columns in a list such as `1,2a,3*`.
fn column_count(list: &str) -> usize {
    let repeats =
        |column: &str| column.split_once('*').and_then(|(count, _)| count.trim().parse::<u8>().ok()).unwrap_or(1);
    list.trim().parse().unwrap_or_else(|_| list.split([',', ';']).map(|column| usize::from(repeats(column))).sum())
}

fn barred(source: &str, bar: char) -> Vec<Cell> {
    let source = source.replace(&format!("\\{bar}"), "\0");
    let pieces: Vec<&str> = source.split(bar).collect();
    let mut cells = Vec::new();
    let (mut columns, mut rows, mut repeats) = (1, 1, 0);
    for (at, piece) in pieces.iter().enumerate() {
        // A lone letter between two bars is a cell's text and not the next one's style.
        let found = SPECIFIER
            .captures(piece)
            .filter(|it| at + 1 < pieces.len() && (at == 0 || it[0].starts_with(char::is_whitespace)));
        let found =
            found.filter(|it| at == 0 || it[0].len() < piece.len() || it[0].len() != 2 || it[0].starts_with('\n'));
        let text =
            piece[..piece.len() - found.as_ref().map_or(0, |it| it[0].len())].trim().replace('\0', &bar.to_string());
        let copies = if text.len() > 100 { repeats.min(1) } else { repeats };
        cells.extend(std::iter::repeat_n(Cell { text, columns, rows }, copies));
        let number =
            |group| found.as_ref().and_then(|it| it.get(group)?.as_str().parse().ok()).unwrap_or(1usize).max(1);
        let is_repeat = found.as_ref().and_then(|it| it.get(3)).is_some_and(|sign| sign.as_str() == "*");
        (columns, rows, repeats) = if is_repeat { (1, 1, number(1).min(16)) } else { (number(1), number(2), 1) };
    }
    cells
}

fn delimited(source: &str, separator: u8) -> Vec<Cell> {
    let mut reader = csv::ReaderBuilder::new();
    let records =
        reader.has_headers(false).flexible(true).delimiter(separator).from_reader(source.as_bytes()).into_records();
    let cell = |field: &str| Cell { text: field.trim().to_owned(), columns: 1, rows: 1 };
    records.flatten().flat_map(|record| record.iter().map(cell).collect::<Vec<_>>()).collect()
}
