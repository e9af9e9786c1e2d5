//! Grid tables, simple tables, and those that a directive makes of a list or of CSV.

use super::directives::Directive;
use super::{Reader, dedented, hanging};

/// Each line is cut at each column, so a table that is wider still is kept as a listing.
const MAX_COLUMNS: usize = 64;

#[derive(Default)]
struct Cell {
    lines: Vec<String>,
    columns: usize,
    rows: usize,
}

impl Cell {
    fn of<'a>(lines: impl IntoIterator<Item = &'a str>) -> Self {
        Self { lines: lines.into_iter().map(String::from).collect(), columns: 1, rows: 1 }
    }
}

impl Reader<'_> {
    /// Reads the table that `lines` start with, if they do, and returns how many of them it has.
    pub(super) fn table(&mut self, lines: &[&str]) -> Option<usize> {
        let first = lines[0];
        let (rows, taken, has_header) = if first.starts_with("+-") && first.bytes().all(|byte| b"+-".contains(&byte)) {
            let taken = lines.iter().take_while(|line| line.starts_with(['+', '|'])).count();
            (grid(&lines[..taken]), taken, lines[..taken].iter().any(|line| line.starts_with("+=")))
        } else if is_border(first, b'=') && first.contains(' ') {
            let is_end =
                |at: &usize| is_border(lines[*at], b'=') && lines.get(at + 1).is_none_or(|next| next.is_empty());
            let taken = (1..lines.len()).find(is_end).map_or(lines.len(), |last| last + 1);
            (simple(&lines[..taken]), taken, lines[..taken].iter().filter(|line| is_border(line, b'=')).count() > 2)
        } else {
            return None;
        };
        match rows {
            Some(rows) => self.write_table(&rows, has_header),
            None => self.html.code("", &lines[..taken]),
        }
        Some(taken)
    }

    pub(super) fn listed_table(&mut self, kind: &str, directive: &Directive) {
        let rows: Vec<Vec<Cell>> = if kind == "list-table" {
            items(directive.content).iter().map(|row| items(row).into_iter().map(Cell::of).collect()).collect()
        } else {
            let source = [&[directive.option("header").unwrap_or_default()], directive.content].concat().join("\n");
            let delimiter = directive.option("delim").filter(|it| it.len() == 1).map_or(b',', |it| it.as_bytes()[0]);
            // The format allows a space between a comma and a quote.
            let source = source.replace(", \"", ",\"");
            let mut reader = csv::ReaderBuilder::new();
            let records = reader
                .has_headers(false)
                .flexible(true)
                .delimiter(delimiter)
                .from_reader(source.as_bytes())
                .into_records();
            records
                .flatten()
                .map(|row| row.iter().map(|field| Cell::of(field.lines().map(str::trim))).collect())
                .collect()
        };
        let has_header =
            directive.option("header-rows").is_some_and(|it| it != "0") || directive.option("header").is_some();
        self.write_table(&rows, has_header);
    }

    fn write_table(&mut self, rows: &[Vec<Cell>], has_header: bool) {
        // An empty head tells the converter that this is data, whatever the cells hold.
        self.html.push(&[if has_header { "<table>" } else { "<table><tr><th></th></tr>" }]);
        for (number, row) in rows.iter().enumerate() {
            self.html.push(&["<tr>"]);
            for Cell { lines, columns, rows } in row {
                let tag = if number == 0 && has_header { "th" } else { "td" };
                let lines: Vec<&str> = lines.iter().map(|line| line.trim_end()).collect();
                self.wrapped(&format!("<{tag} colspan={columns} rowspan={rows}>"), &dedented(&lines, usize::MAX), "");
            }
        }
        self.html.push(&["</table>"]);
    }
}

fn is_border(line: &str, mark: u8) -> bool {
    line.as_bytes().first() == Some(&mark) && line.bytes().all(|byte| byte == mark || byte == b' ')
}

/// The lines of each item of a bulleted list.
fn items<'a>(lines: &[&'a str]) -> Vec<Vec<&'a str>> {
    let starts = (0..lines.len()).filter(|&at| lines[at].starts_with(['*', '-', '+']));
    starts.map(|at| hanging(&lines[at..], lines[at].len() - lines[at][1..].trim_start().len())).collect()
}

/// One entry for each column on the screen, where an ideograph takes two.
fn columns_of(line: &str) -> Vec<char> {
    let is_wide = |c: char| matches!(c, '\u{1100}'..='\u{115F}' | '\u{2E80}'..='\u{A4CF}' | '\u{AC00}'..='\u{D7A3}' | '\u{FF01}'..='\u{FF60}');
    line.chars().flat_map(|c| [Some(c), is_wide(c).then_some('\0')]).flatten().collect()
}

fn cut(line: &[char], from: usize, to: usize) -> String {
    line.iter().take(to).skip(from).filter(|&&c| c != '\0').collect()
}

fn grid(lines: &[&str]) -> Option<Vec<Vec<Cell>>> {
    let lines: Vec<Vec<char>> = lines.iter().map(|line| columns_of(line)).collect();
    let width = lines[0].len();
    if lines.len() < 3 || lines.iter().any(|line| line.len() != width) {
        return None;
    }
    let is_rule = |c: char| c == '-' || c == '=';
    let is_corner = |line: &[char], at: usize| {
        line[at] == '+'
            && (line[at + 1..].starts_with(&['-', '-'])
                || at > 1 && is_rule(line[at - 1]) && is_rule(line[at - 2])
                || at == 0)
    };
    let xs: Vec<usize> =
        (0..width).filter(|&at| lines[0][at] == '+' || lines.iter().any(|line| is_corner(line, at))).collect();
    let ys: Vec<usize> = (0..lines.len()).filter(|&at| xs.iter().any(|&x| is_corner(&lines[at], x))).collect();
    if !(2..=MAX_COLUMNS).contains(&xs.len()) {
        return None;
    }
    let mut rows = Vec::new();
    // For each column, the row up to which a cell from above covers it.
    let mut covered = vec![0; xs.len()];
    for row in 0..ys.len().checked_sub(1)? {
        let (mut cells, mut column) = (Vec::new(), 0);
        while column + 1 < xs.len() {
            if covered[column] > row {
                column += 1;
                continue;
            }
            let is_wall = |at: &usize| lines[ys[row] + 1..ys[row + 1]].iter().all(|line| line[xs[*at]] == '|');
            let right = (column + 1..xs.len()).find(is_wall)?;
            let bottom = (row + 1..ys.len())
                .find(|&at| is_rule(lines[ys[at]][xs[column] + 1]) && lines[ys[at]][xs[column]] == '+')?;
            let text = lines[ys[row] + 1..ys[bottom]].iter().map(|line| cut(line, xs[column] + 1, xs[right]));
            if covered[column..right].iter().any(|&end| end > row) {
                return None;
            }
            cells.push(Cell { lines: text.collect(), columns: right - column, rows: bottom - row });
            covered[column..right].fill(bottom);
            column = right;
        }
        rows.push(cells);
    }
    Some(rows)
}

fn simple(lines: &[&str]) -> Option<Vec<Vec<Cell>>> {
    let starts_of = |border: &str| -> Vec<usize> {
        (0..border.len())
            .filter(|&at| border.as_bytes()[at] != b' ' && (at == 0 || border.as_bytes()[at - 1] == b' '))
            .collect()
    };
    let starts = Some(starts_of(lines[0])).filter(|starts| starts.len() <= MAX_COLUMNS)?;
    let mut rows: Vec<Vec<Cell>> = Vec::new();
    let mut follows_border = true;
    for (at, text) in lines.iter().enumerate() {
        if is_border(text, b'=') || is_border(text, b'-') && text.len() > 2 {
            follows_border = true;
            continue;
        }
        // A line of dashes below a row shows which of its columns are joined.
        let joined =
            lines.get(at + 1).filter(|next| is_border(next, b'-') && next.len() > 2).map(|next| starts_of(next));
        let own = joined.as_ref().filter(|own| own.iter().all(|start| starts.contains(start))).unwrap_or(&starts);
        let line = columns_of(text);
        let ends = own[1..].iter().copied().chain([usize::MAX]);
        let span = |(&from, to): (&usize, usize)| {
            (cut(&line, from, to), starts.iter().filter(|it| (from..to).contains(it)).count())
        };
        let cells: Vec<(String, usize)> = own.iter().zip(ends).map(span).collect();
        match rows.last_mut().filter(|_| !follows_border && cells[0].0.trim().is_empty()) {
            Some(row) => row.iter_mut().zip(cells).for_each(|(cell, (text, _))| cell.lines.push(text)),
            None => rows
                .push(cells.into_iter().map(|(text, columns)| Cell { lines: vec![text], columns, rows: 1 }).collect()),
        }
        follows_border = false;
    }
    Some(rows)
}
