//! Tables whose cells are drawn: the straight lines of a page, and the grids that they form.

use std::ops::Range;

use hayro_font::kurbo::{Affine, Point, Rect};

use super::page::{Line, Page, Rule};
use crate::extract::document::markup::Cell;

/// In points. Rules this close are one rule, and a filled box this thin is a rule.
const TOLERANCE: f32 = 3.0;

/// A page with more is a chart or a map.
const MAX_RULES: usize = 4000;

/// A page has room for no more, at any size that can be read.
const MAX_COLUMNS: usize = 40;
const MAX_ROWS: usize = 150;

/// Collects the straight lines of a page.
#[derive(Default)]
pub struct Drawing {
    pen: Point,
    /// The edges of the path that has yet to be painted, and the box around its current part.
    edges: Vec<(Point, Point)>,
    boxes: Vec<Rect>,
    horizontals: Vec<Rule>,
    verticals: Vec<Rule>,
}

impl Drawing {
    pub fn take(&mut self, operator: &[u8], [x, y, width, height, ..]: [f64; 6], matrix: Affine) {
        let point = matrix * Point::new(x, y);
        match operator {
            _ if self.edges.len() + self.boxes.len() + self.horizontals.len() + self.verticals.len() > MAX_RULES => {}
            b"m" => {
                self.pen = point;
                self.boxes.push(Rect::from_points(point, point));
            }
            b"l" => {
                self.edges.push((std::mem::replace(&mut self.pen, point), point));
                self.boxes.last_mut().into_iter().for_each(|bounds| *bounds = bounds.union_pt(point));
            }
            b"re" => {
                let bounds = Rect::from_points(point, matrix * Point::new(x + width, y + height));
                let Rect { x0, y0, x1, y1 } = bounds;
                let corners = [(x0, y0), (x1, y0), (x1, y1), (x0, y1), (x0, y0)].map(Point::from);
                self.edges.extend(corners.windows(2).map(|pair| (pair[0], pair[1])));
                self.boxes.push(bounds);
            }
            b"S" | b"s" | b"B" | b"B*" | b"b" | b"b*" => {
                self.boxes.clear();
                std::mem::take(&mut self.edges)
                    .into_iter()
                    .for_each(|(from, to)| self.add(Rect::from_points(from, to)));
            }
            b"f" | b"F" | b"f*" => {
                self.edges.clear();
                std::mem::take(&mut self.boxes).into_iter().for_each(|bounds| self.add(bounds));
            }
            b"n" => (self.edges, self.boxes) = Default::default(),
            _ => {}
        }
    }

    fn add(&mut self, bounds: Rect) {
        let [x0, y0, x1, y1] = [bounds.x0, bounds.y0, bounds.x1, bounds.y1].map(|value| value as f32);
        match (x1 - x0 <= TOLERANCE, y1 - y0 <= TOLERANCE) {
            (false, true) => self.horizontals.push(Rule { at: y0.midpoint(y1), from: x0, to: x1 }),
            (true, false) => self.verticals.push(Rule { at: x0.midpoint(x1), from: y0, to: y1 }),
            _ => {}
        }
    }

    /// The rules across and the rules down, or none if they cannot make a grid.
    pub fn finish(mut self) -> (Vec<Rule>, Vec<Rule>) {
        if self.horizontals.len() < 2 || self.verticals.is_empty() {
            return Default::default();
        }
        self.verticals.sort_by(|a, b| a.from.total_cmp(&b.from));
        (self.horizontals, self.verticals)
    }
}

pub struct Table {
    pub rows: Vec<Vec<Cell>>,
    /// Which of the page's lines it holds.
    pub lines: Vec<usize>,
}

pub fn tables(page: &Page) -> Vec<Table> {
    let mut bottom = f32::MIN;
    let bands = page.verticals.chunk_by(|above, next| {
        bottom = bottom.max(above.to);
        next.from <= bottom + TOLERANCE
    });
    bands.take(MAX_ROWS).filter_map(|band| Grid::new(band, &page.horizontals)?.fill(page)).collect()
}

struct Grid {
    columns: Vec<f32>,
    rows: Vec<f32>,
    /// For each slot, row by row, the slot at the top left of its cell.
    owners: Vec<(usize, usize)>,
}

impl Grid {
    /// `verticals` overlap or touch in height.
    fn new(verticals: &[Rule], horizontals: &[Rule]) -> Option<Self> {
        let (top, bottom) = extent(verticals.iter().flat_map(|rule| [rule.from, rule.to]));
        let (left, right) = extent(verticals.iter().map(|rule| rule.at));
        let crosses = |rule: &&Rule| rule.from <= right + TOLERANCE && rule.to >= left - TOLERANCE;
        let near = top - TOLERANCE..=bottom + TOLERANCE;
        let horizontals: Vec<Rule> =
            horizontals.iter().filter(crosses).filter(|it| near.contains(&it.at)).copied().collect();
        // Outer borders may be left undrawn.
        let (start, end) = extent(horizontals.iter().flat_map(|rule| [rule.from, rule.to]).chain([left, right]));
        let columns = positions(verticals.iter().map(|rule| rule.at).chain([start, end]));
        let rows = positions(horizontals.iter().map(|rule| rule.at).chain([top, bottom]));
        if !(3..=MAX_COLUMNS).contains(&columns.len()) || !(3..=MAX_ROWS).contains(&rows.len()) {
            return None;
        }
        let width = columns.len() - 1;
        let (walls, floors) = (drawn(verticals, &columns, &rows), drawn(&horizontals, &rows, &columns));
        let mut owners: Vec<(usize, usize)> = Vec::new();
        for (row, column) in (0..rows.len() - 1).flat_map(|row| (0..width).map(move |column| (row, column))) {
            let above = row.checked_sub(1).map(|row| owners[row * width + column]);
            owners.push(match above {
                _ if column > 0 && !walls[column][row] => owners[row * width + column - 1],
                Some(owner) if !floors[row][column] && owner.1 == column => owner,
                _ => (row, column),
            });
        }
        Some(Self { columns, rows, owners })
    }

    fn fill(&self, page: &Page) -> Option<Table> {
        let width = self.columns.len() - 1;
        let mut cells: Vec<Cell> = self.owners.iter().map(|_| Cell::default()).collect();
        for (slot, &(row, column)) in self.owners.iter().enumerate() {
            let cell = &mut cells[row * width + column];
            cell.rows = cell.rows.max(slot / width - row + 1);
            cell.columns = cell.columns.max((slot % width).saturating_sub(column) + 1);
        }
        let mut lines = Vec::new();
        for (index, line) in page.lines.iter().enumerate() {
            let Some(row) = self.row_of(line) else { continue };
            let owner = |left: f32, right: f32| {
                self.owners[row * width + interval(&self.columns, left.midpoint(right)).unwrap_or(0)]
            };
            for words in line.words.chunk_by(|a, b| owner(a.left, a.right) == owner(b.left, b.right)) {
                let (row, column) = owner(words[0].left, words[0].right);
                let text = &mut cells[row * width + column].line;
                text.wrap(line.text_of(&words[0]), |_| true);
                page.write(line, words, text);
            }
            lines.push(index);
        }
        // Boxes and arrows also make grids, but leave most of them empty.
        let (real, filled) =
            (cells.iter().filter(|it| it.rows > 0).count(), cells.iter().filter(|it| !it.line.is_blank()).count());
        if filled < 4 || filled * 3 < real || real * 3 < cells.len() {
            return None;
        }
        let mut cells = cells.into_iter();
        let rows = self.rows[1..].iter().map(|_| cells.by_ref().take(width).filter(|cell| cell.rows > 0).collect());
        Some(Table { rows: rows.collect(), lines })
    }

    fn row_of(&self, line: &Line) -> Option<usize> {
        let across = self.columns[0] - TOLERANCE..self.columns[self.columns.len() - 1] + line.size;
        interval(&self.rows, line.baseline - line.size / 4.0)
            .filter(|_| across.contains(&line.left()) && across.contains(&line.right()))
    }
}

fn extent(values: impl Iterator<Item = f32>) -> (f32, f32) {
    values.fold((f32::MAX, f32::MIN), |(low, high), value| (low.min(value), high.max(value)))
}

fn positions(values: impl Iterator<Item = f32>) -> Vec<f32> {
    let mut sorted: Vec<f32> = values.collect();
    sorted.sort_by(f32::total_cmp);
    sorted.dedup_by(|next, kept| *next - *kept <= 2.0 * TOLERANCE);
    sorted
}

/// Which of the spaces between `edges` holds `value`. The last takes what lies a little past it.
fn interval(edges: &[f32], value: f32) -> Option<usize> {
    let after = edges.partition_point(|&edge| edge <= value);
    (after > 0 && value < edges[edges.len() - 1] + 1.0).then(|| (after - 1).min(edges.len() - 2))
}

/// For each of the `edges` on which `rules` lie, whether one is drawn along each space between the `crossings`.
fn drawn(rules: &[Rule], edges: &[f32], crossings: &[f32]) -> Vec<Vec<bool>> {
    let mut drawn = vec![vec![false; crossings.len() - 1]; edges.len()];
    for rule in rules {
        let edge = edges.partition_point(|&edge| edge <= rule.at).saturating_sub(1);
        let span: Range<f32> = rule.from..rule.to;
        for (is_drawn, ends) in drawn[edge].iter_mut().zip(crossings.windows(2)) {
            *is_drawn |= span.contains(&ends[0].midpoint(ends[1]));
        }
    }
    drawn
}
