//! Puts the lines and tables of a page in reading order, whatever the order in which they were drawn.

use super::budget::Budget;
use super::columns::{Divider, Part};
use super::hyphens::Vocabulary;
use super::page::{Line, Page, Rule, UPRIGHT};
use super::table::Filler;
use super::{aligned, rows, ruled};
use crate::extract::ExtractError;

/// In ems. Lines that are further apart are in different blocks.
const MAX_LEADING: f32 = 1.7;

/// Takes the lines out of `page`. `em` is the size of the document's text.
pub fn arrange(page: &mut Page, em: f32, words: &Vocabulary, budget: &mut Budget) -> Result<Vec<Part>, ExtractError> {
    let along = main_direction(page);
    turn_rules(page, along);
    let (lines, turned): (Vec<Line>, Vec<Line>) = page.lines.drain(..).partition(|line| line.along == along);
    let mut pieces: Vec<Line> = lines.into_iter().flat_map(rows::split).collect();
    pieces.extend(turned.into_iter().map(|line| line.seen_along(along)));
    let filler = Filler { page, words };
    let tables = ruled::take_tables(&filler, &mut pieces, budget)?;

    // Outside a table, turned text is a label or a stamp in the margin, and part of no line beside it.
    let (pieces, turned): (Vec<Line>, Vec<Line>) = pieces.into_iter().partition(|line| line.along == along);
    let is_typewritten = pieces.iter().filter(|line| line.is_code()).count() * 10 >= pieces.len() * 9;
    let mut divider = Divider { em, horizontals: &page.horizontals, budget, regions: Vec::new() };
    divider.divide(pieces.into_iter().map(Part::Text).chain(tables.into_iter().map(Part::Table)).collect(), 0)?;
    let mut reader = Reader { filler, is_typewritten, parts: Vec::new() };
    for region in divider.regions {
        let mut pieces = Vec::new();
        for part in region {
            match part {
                Part::Text(line) => pieces.push(line),
                Part::Table(_) => {
                    reader.add(std::mem::take(&mut pieces), budget)?;
                    reader.parts.push(part);
                }
            }
        }
        reader.add(pieces, budget)?;
    }
    reader.parts.extend(turned.into_iter().map(Part::Text));
    Ok(reader.parts)
}

struct Reader<'a> {
    filler: Filler<'a>,
    is_typewritten: bool,
    parts: Vec<Part>,
}

impl Reader<'_> {
    /// Adds text that reads from top to bottom.
    fn add(&mut self, mut pieces: Vec<Line>, budget: &mut Budget) -> Result<(), ExtractError> {
        let groups = rows::level(&mut pieces);
        let lines: Vec<Line> = groups.iter().map(|group| rows::join(group)).collect();
        let (mut written, mut next) = (0, 0);
        while next < lines.len() {
            match aligned::table(&self.filler, &lines[written..], next - written, self.is_typewritten, budget)? {
                Some((table, taken)) if table.is_chart() => next = written + taken.end,
                Some((table, taken)) => {
                    self.add_text(&groups[written..written + taken.start]);
                    self.parts.push(Part::Table(table));
                    written += taken.end;
                    next = written;
                }
                None => next += 1,
            }
        }
        self.add_text(&groups[written..]);
        Ok(())
    }

    /// Where texts stand side by side within a block, as in a formula or a diagram, their drawing order is the best
    /// sign of how they are read.
    fn add_text(&mut self, groups: &[&[Line]]) {
        for block in groups.chunk_by(|a, b| b[0].baseline - a[0].baseline < MAX_LEADING * a[0].size.max(b[0].size)) {
            let is_apart =
                |pair: &[Line]| pair[0].order != pair[1].order && pair[1].left() - pair[0].right() > pair[0].size;
            let is_overlapped = |pair: &[&[Line]]| pair[1][0].baseline - pair[0][0].baseline < 0.8 * pair[0][0].size;
            if block.len() > 1
                && (block.iter().any(|row| row.windows(2).any(is_apart)) || block.windows(2).any(is_overlapped))
            {
                let mut drawn: Vec<Line> = block.iter().copied().flatten().cloned().collect();
                drawn.sort_by_key(|line| line.order);
                let lines = drawn.chunk_by(|a, b| a.order == b.order && a.left() < b.left());
                self.parts.extend(lines.map(|pieces| Part::Text(rows::join(pieces))));
            } else {
                self.parts.extend(block.iter().map(|row| Part::Text(rows::join(row))));
            }
        }
    }
}

/// The direction in which most of the page is written.
fn main_direction(page: &Page) -> [f32; 2] {
    let weight =
        |along: &[f32; 2]| page.lines.iter().filter(|it| it.along == *along).map(|it| it.text.len()).sum::<usize>();
    [[-1.0, 0.0], [0.0, 1.0], [0.0, -1.0], UPRIGHT].into_iter().max_by_key(weight).unwrap_or(UPRIGHT)
}

/// Gives the rules the coordinates of text that runs `along`.
fn turn_rules(page: &mut Page, [x, y]: [f32; 2]) {
    let scale = |rules: &mut [Rule], at: f32, span: f32| {
        for rule in rules {
            let (from, to) = (rule.from * span, rule.to * span);
            *rule = Rule { at: rule.at * at, from: from.min(to), to: from.max(to) };
        }
    };
    if x == 0.0 {
        std::mem::swap(&mut page.horizontals, &mut page.verticals);
    }
    scale(&mut page.horizontals, x - y, x + y);
    scale(&mut page.verticals, x + y, x - y);
}
