//! Makes a stretch of a page valid Markdown alone, by reopening and closing what its ends cut through: lists, quotes,
//! fences and tables.

use std::ops::Range;

use super::page::{Page, Point};
use crate::markdown::{Block, Container, Kind, Row};

/// What every part of a block repeats must be short: a wider indent, fence or blank header is not reproduced.
const MAX_FRAME: usize = 256;

/// The Markdown of the text from `start` to `end`, and the bytes of the page's Markdown that it holds.
pub(super) fn frame(page: &Page<'_>, start: Point, end: Point) -> (String, Range<usize>) {
    let (mut markdown, from) = opening(page, start);
    let (closing, to) = closing(page, end);
    let source = from..to.max(from);
    let mut body = &page.markdown[source.clone()];
    let in_prose = matches!(page.layout.blocks[start.block].kind, Kind::Prose | Kind::Heading(_));
    if in_prose
        && !page.is_block_start(start)
        && !page.layout.opens_markup(start.text)
        && let Some(at) = block_marker(body)
    {
        markdown.push_str(&body[..at]);
        markdown.push('\\');
        body = &body[at..];
    }
    markdown.push_str(body);
    markdown.push_str(&closing);
    (markdown, source)
}

/// Where a character stands that was text in the middle of a line, and would begin a block at the start of one.
fn block_marker(text: &str) -> Option<usize> {
    let digits = text.bytes().take(10).take_while(u8::is_ascii_digit).count();
    match text.as_bytes()[digits..] {
        [b'#' | b'>' | b'-' | b'+' | b'*' | b'_' | b'~' | b'`' | b'<', ..] if digits == 0 => Some(0),
        [b'.' | b')'] | [b'.' | b')', b' ' | b'\t' | b'\n', ..] if digits > 0 => Some(digits),
        _ => None,
    }
}

fn opening(page: &Page<'_>, start: Point) -> (String, usize) {
    let block = &page.layout.blocks[start.block];
    if start.block == 0 && page.is_block_start(start) {
        return (String::new(), 0);
    }
    if page.is_block_start(start) {
        let (container, at) = outer_start(page, block);
        return (margin(page, container, at, true), at);
    }
    let first = margin(page, block.container, block.source.start, true);
    let next = || margin(page, block.container, block.source.start, false);
    let at = page.layout.source_from(page.markdown, start.text);
    match &block.kind {
        Kind::Code { fenced: true, language } => {
            let language = language.as_deref().filter(|name| name.len() <= MAX_FRAME).unwrap_or_default();
            (format!("{first}{}{language}\n{}", fence(page, block), next()), at)
        }
        Kind::Table(rows) => {
            let row = &rows[row_at(rows, start.text)];
            let header = match page.repeated_header(start) {
                Some(_) => page.markdown[rows[0].source..rows[1].source].to_owned(),
                None => format!("{}\n{1}{2}\n{1}", row_of(" |", row), next(), row_of(" --- |", row)),
            };
            if start.text == row.text {
                return (first + &header, row.source);
            }
            let column = row.cells.partition_point(|cell| cell.start <= start.text).saturating_sub(1);
            (format!("{first}{header}|{} ", " |".repeat(column.min(MAX_FRAME))), at)
        }
        _ => (first, at),
    }
}

fn closing(page: &Page<'_>, end: Point) -> (String, usize) {
    let Some(block) = page.layout.blocks.get(end.block) else {
        return (String::new(), page.markdown.trim_end().len());
    };
    if page.is_block_start(end) {
        let floor = page.layout.source_until(page.markdown, page.layout.blocks[end.block - 1].text.end);
        return (String::new(), before_margin(page.markdown, floor, outer_start(page, block).1));
    }
    let next = || margin(page, block.container, block.source.start, false);
    let text_end = page.layout.source_until(page.markdown, end.text);
    let at = page.layout.source_from(page.markdown, end.text);
    match &block.kind {
        Kind::Code { fenced: true, .. } => {
            let line_break = if page.markdown[..text_end].ends_with('\n') { "" } else { "\n" };
            (format!("{line_break}{}{}", next(), fence(page, block)), text_end)
        }
        Kind::Code { fenced: false, .. } => (String::new(), text_end),
        Kind::Table(rows) => {
            let number = row_at(rows, end.text);
            let row = &rows[number];
            if end.text == row.text {
                return (String::new(), before_margin(page.markdown, block.source.start, row.source));
            }
            let column = row.cells.partition_point(|cell| cell.start < end.text);
            let between_cells = row.cells.get(column).is_some_and(|cell| cell.start == end.text);
            let mut rest = " |".repeat((row.cells.len() - column).min(MAX_FRAME) + usize::from(!between_cells));
            if number == 0 {
                rest = format!("{rest}\n{}{}", next(), row_of(" --- |", row));
            }
            (rest, page.markdown[..at].trim_end().len())
        }
        Kind::Prose | Kind::Heading(_) => {
            let words_end = page.layout.text[..end.text].trim_end().len().max(block.text.start);
            let floor = page.layout.source_until(page.markdown, words_end);
            let to = before_margin(page.markdown, floor, at);
            let hard_break = to > floor && page.markdown[to - 1..].starts_with("\\\n");
            (String::new(), to - usize::from(hard_break))
        }
    }
}

/// Where a block begins, with the markers of the containers that begin with it, and the container around those.
fn outer_start(page: &Page<'_>, block: &Block) -> (Option<usize>, usize) {
    match block.opens.map(|index| &page.layout.containers[index]) {
        Some(opened) => (opened.parent, opened.marker.start),
        None => (block.container, block.source.start),
    }
}

/// Moves back from `at` over blank lines and the margins of quotes, but not past `floor`.
fn before_margin(markdown: &str, floor: usize, at: usize) -> usize {
    let gap = markdown.get(floor..at).unwrap_or_default();
    let content = gap.trim_end_matches([' ', '\t', '\r', '\n', '>']).len();
    let line_end = gap[content..].find('\n').map_or(gap.len(), |found| content + found);
    at - gap.len() + gap[..line_end].trim_end().len()
}

/// What stands before offset `at` on a line within `container`. On a chunk's `first` line, list items have their
/// markers, which opens them again with the indent that the later lines have.
fn margin(page: &Page<'_>, container: Option<usize>, at: usize, first: bool) -> String {
    let container_at = |index: usize| &page.layout.containers[index];
    let chain: Vec<&Container> =
        std::iter::successors(container.map(container_at), |inner| inner.parent.map(container_at)).collect();
    let mut margin = String::new();
    let pad = |margin: &mut String, at: usize| {
        let least = usize::from(!margin.is_empty() && !margin.ends_with('>'));
        let width = column(page.markdown, at).saturating_sub(margin.len()).max(if first { least } else { 0 });
        margin.extend(std::iter::repeat_n(' ', width));
    };
    for container in chain.into_iter().rev() {
        let marker = &page.markdown[container.marker.clone()];
        if first || marker == ">" {
            pad(&mut margin, container.marker.start);
            margin.push_str(marker);
        }
    }
    pad(&mut margin, at);
    margin
}

/// The column of an offset, with tab stops every four.
fn column(markdown: &str, at: usize) -> usize {
    let window = &markdown.as_bytes()[at.saturating_sub(MAX_FRAME)..at];
    let line = match memchr::memrchr(b'\n', window) {
        Some(newline) => &window[newline + 1..],
        None if at < MAX_FRAME => window,
        None => return 0,
    };
    let is_margin = |byte: &&u8| b" \t>-+*.)0123456789".contains(byte);
    line.iter()
        .take_while(is_margin)
        .fold(0, |column, &byte| if byte == b'\t' { column / 4 * 4 + 4 } else { column + 1 })
}

fn fence<'a>(page: &Page<'a>, block: &Block) -> &'a str {
    let source = page.markdown[block.source.clone()].trim_start();
    &source[..source.bytes().take(MAX_FRAME).take_while(|&byte| byte == source.as_bytes()[0]).count()]
}

fn row_at(rows: &[Row], text: usize) -> usize {
    rows.partition_point(|row| row.text <= text).saturating_sub(1)
}

/// A row as wide as `like`, of one repeated cell.
fn row_of(cell: &str, like: &Row) -> String {
    format!("|{}", cell.repeat(like.cells.len().min(MAX_FRAME)))
}
