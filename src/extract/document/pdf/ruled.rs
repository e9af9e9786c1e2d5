//! Tables whose cells are drawn: the grids that the straight lines of a page form.

use std::ops::Range;

use super::budget::Budget;
use super::drawing::TOLERANCE;
use super::page::{Line, Rule};
use super::table::{Filler, MAX_COLUMNS, MAX_ROWS, Table};
use super::{rows, unruled};
use crate::extract::ExtractError;
use crate::extract::document::is_figure;
use crate::extract::document::markup::Cell;

/// Moves the `pieces` of text that lie in a grid into its table.
pub fn take_tables(filler: &Filler, pieces: &mut Vec<Line>, budget: &mut Budget) -> Result<Vec<Table>, ExtractError> {
    let page = filler.page;
    let mut groups = Vec::new();
    connected(&mut page.verticals.clone(), &page.horizontals, 3, &mut groups);
    let mut tables = Vec::new();
    for verticals in groups.into_iter().take(MAX_ROWS) {
        let Some(grid) = Grid::new(&verticals, &page.horizontals) else { continue };
        budget.spend(pieces.len() + grid.owners.len() * 8)?;
        let mut inside: Vec<Line> = pieces.iter().filter(|line| grid.row_of(line).is_some()).cloned().collect();
        let lines: Vec<Line> = rows::level(&mut inside).into_iter().map(rows::join).collect();
        budget.spend(lines.len() * (lines.len() + grid.owners.len()))?;
        let Some(table) = grid.completed(verticals, &page.horizontals, &lines).and_then(|it| it.fill(filler, &lines))
        else {
            continue;
        };
        if table.is_chart() || grid.is_only_a_head(pieces, &page.verticals) {
            continue;
        }
        pieces.retain(|line| grid.row_of(line).is_none());
        tables.push(table);
    }
    Ok(tables)
}

/// Groups the rules down that overlap in height and are tied by rules across. Each such step can allow the other.
fn connected(verticals: &mut [Rule], horizontals: &[Rule], steps: usize, groups: &mut Vec<Vec<Rule>>) {
    verticals.sort_by(|a, b| a.from.total_cmp(&b.from));
    let mut bottom = f32::MIN;
    let bands = verticals.chunk_by_mut(|above, next| {
        bottom = bottom.max(above.to);
        next.from <= bottom + TOLERANCE
    });
    for band in bands {
        let (top, bottom) = extent(band.iter().flat_map(|rule| [rule.from, rule.to]));
        let ties: Vec<&Rule> =
            horizontals.iter().filter(|it| (top - TOLERANCE..=bottom + TOLERANCE).contains(&it.at)).collect();
        band.sort_by(|a, b| a.at.total_cmp(&b.at));
        let is_tied = |a: &Rule, b: &Rule| {
            ties.len() < 2
                || b.at - a.at < 2.0 * TOLERANCE
                || ties.iter().any(|it| it.from < a.at + 2.0 * TOLERANCE && it.to > b.at - 2.0 * TOLERANCE)
        };
        // A frame around the table and its caption touches none of its rules.
        let is_inside = |at: f32| (top + 2.0 * TOLERANCE..bottom - 2.0 * TOLERANCE).contains(&at);
        let is_free = |side: &Rule| {
            !ties.iter().any(|it| is_inside(it.at) && (it.from - TOLERANCE..it.to + TOLERANCE).contains(&side.at))
        };
        if let [left, inner @ .., right] = &mut *band
            && steps > 0
            && inner.len() >= 3
            && is_free(left)
            && is_free(right)
            && inner.iter().all(|rule| is_inside(rule.from) && is_inside(rule.to))
        {
            connected(inner, horizontals, steps - 1, groups);
            continue;
        }
        let count = band.len();
        for part in band.chunk_by_mut(is_tied) {
            if part.len() == count || steps == 0 {
                groups.push(part.to_vec());
            } else {
                connected(part, horizontals, steps - 1, groups);
            }
        }
    }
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
        if !(3..=MAX_COLUMNS).contains(&columns.len()) || !(2..=MAX_ROWS).contains(&rows.len()) {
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

    /// Whether rows of figures go on right below it without rules, so that its alignment shows the table better.
    fn is_only_a_head(&self, pieces: &[Line], verticals: &[Rule]) -> bool {
        let (bottom, across) = (self.rows[self.rows.len() - 1], self.columns[0]..self.columns[self.columns.len() - 1]);
        let below = pieces
            .iter()
            .filter(|it| (bottom + 2.0..bottom + 3.0 * it.size).contains(&it.baseline) && across.contains(&it.left()));
        let is_ruled = |line: &Line| {
            verticals.iter().any(|it| (it.from..it.to).contains(&line.baseline) && across.contains(&it.at))
        };
        self.rows.len() <= 5
            && below.take(2 * MAX_COLUMNS).filter(|it| is_figure(&it.text) && !is_ruled(it)).count()
                >= self.columns.len().max(4)
    }

    /// The grid with the rules that its `lines` imply.
    fn completed(&self, mut verticals: Vec<Rule>, horizontals: &[Rule], lines: &[Line]) -> Option<Self> {
        let width = self.columns.len() - 1;
        let mut horizontals = horizontals.to_vec();
        for band in lines.chunk_by(|a, b| self.row_of(a) == self.row_of(b)) {
            let Some(row) = self.row_of(&band[0]) else { continue };
            // A cell that is merged with one above or below stays whole.
            let is_own = |column: &usize| {
                let owner = self.owners[row * width + column];
                owner.0 == row && self.owners.get((row + 1) * width + column) != Some(&owner)
            };
            for at in unruled::rows(band, &self.columns, self.rows.len() - 1, row == 0) {
                let rule = |column: usize| Rule { at, from: self.columns[column], to: self.columns[column + 1] };
                horizontals.extend((0..width).filter(is_own).map(rule));
            }
        }
        verticals.extend(unruled::columns(lines, &self.columns, &self.rows));
        Self::new(&verticals, &horizontals).filter(|grid| grid.rows.len() > 2)
    }

    fn fill(&self, filler: &Filler, lines: &[Line]) -> Option<Table> {
        let width = self.columns.len() - 1;
        let mut cells: Vec<Cell> = self.owners.iter().map(|_| Cell::default()).collect();
        for (slot, &(row, column)) in self.owners.iter().enumerate() {
            let cell = &mut cells[row * width + column];
            cell.rows = cell.rows.max(slot / width - row + 1);
            cell.columns = cell.columns.max((slot % width).saturating_sub(column) + 1);
        }
        for line in lines {
            let row = interval(&self.rows, line.baseline - line.size / 4.0).unwrap_or(0);
            let owner = |left: f32, right: f32| {
                self.owners[row * width + interval(&self.columns, left.midpoint(right)).unwrap_or(0)]
            };
            for words in line.words.chunk_by(|a, b| owner(a.left, a.right) == owner(b.left, b.right)) {
                let (row, column) = owner(words[0].left, words[0].right);
                filler.fill(&mut cells[row * width + column], line, words);
            }
        }
        // Boxes and arrows also make grids, but leave most of them empty.
        let (real, filled) =
            (cells.iter().filter(|it| it.rows > 0).count(), cells.iter().filter(|it| !it.line.is_blank()).count());
        if filled < 4 || filled * 3 < real || real * 3 < cells.len() {
            return None;
        }
        let mut cells = cells.into_iter();
        let rows = self.rows[1..].iter().map(|_| cells.by_ref().take(width).filter(|cell| cell.rows > 0).collect());
        let (across, down) = (self.columns[0]..self.columns[width], self.rows[0]..self.rows[self.rows.len() - 1]);
        Some(Table { rows: rows.collect(), across, down })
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
