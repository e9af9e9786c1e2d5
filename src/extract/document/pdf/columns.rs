//! The columns of a page: empty strips down it that part texts, as opposed to those between the columns of a table.

use std::ops::Range;

use super::budget::Budget;
use super::page::{Line, Rule};
use super::table::Table;
use crate::extract::ExtractError;
use crate::extract::document::is_figure;

/// In ems of the text.
const MIN_GUTTER: f32 = 0.8;

/// In ems. The cells of one row lie no further apart in height, even where each column has a spacing of its own.
const LEVEL: f32 = 0.3;

/// Columns within columns, and below them, go no deeper.
const MAX_DEPTH: usize = 16;

/// A wider table has no more, and each is followed down the page.
const MAX_OPEN_GUTTERS: usize = 48;

/// A line of running text has at least this many bytes, and a cell of a table seldom has.
const MIN_PROSE_BYTES: usize = 24;

/// What a page consists of.
pub enum Part {
    Text(Line),
    Table(Table),
}

impl Part {
    fn across(&self) -> Range<f32> {
        match self {
            Self::Text(line) => line.left()..line.right(),
            Self::Table(table) => table.across.clone(),
        }
    }

    pub fn down(&self) -> Range<f32> {
        match self {
            Self::Text(line) => line.baseline - 0.65 * line.size..line.baseline,
            Self::Table(table) => table.down.clone(),
        }
    }

    fn line(&self) -> Option<&Line> {
        if let Self::Text(line) = self { Some(line) } else { None }
    }
}

/// Parts that overlap in height.
struct Band {
    parts: Range<usize>,
    down: Range<f32>,
    /// The stretches that they cover, from the left.
    covered: Vec<Range<f32>>,
}

pub struct Divider<'a> {
    pub em: f32,
    pub horizontals: &'a [Rule],
    pub budget: &'a mut Budget,
    /// Each reads from top to bottom, and they are in reading order.
    pub regions: Vec<Vec<Part>>,
}

impl Divider<'_> {
    pub fn divide(&mut self, mut parts: Vec<Part>, depth: usize) -> Result<(), ExtractError> {
        parts.sort_by(|a, b| a.down().start.total_cmp(&b.down().start));
        let gutter = if depth < MAX_DEPTH { self.tallest_gutter(&parts)? } else { None };
        let Some((at, beside)) = gutter else {
            self.regions.extend((!parts.is_empty()).then_some(parts));
            return Ok(());
        };
        let below = parts.split_off(beside.end);
        let beside = parts.split_off(beside.start);
        let leftward = beside.iter().filter_map(Part::line).filter(|line| line.is_right_to_left).count();
        let is_right_first = leftward * 2 > beside.len();
        let (first, second) = beside.into_iter().partition(|part| (part.across().start < at) != is_right_first);
        [parts, first, second, below].into_iter().try_for_each(|parts| self.divide(parts, depth + 1))
    }

    /// Where it is across the page, and the parts that lie beside it.
    fn tallest_gutter(&mut self, parts: &[Part]) -> Result<Option<(f32, Range<usize>)>, ExtractError> {
        let bands = self.bands(parts);
        let mut strips = self.strips(&bands);
        strips.sort_by_key(|(_, down)| std::cmp::Reverse(down.len()));
        for (across, down) in strips {
            let at = across.start.midpoint(across.end);
            let bands = self.trimmed(&bands[down], at);
            let beside = bands[0].parts.start..bands[bands.len() - 1].parts.end;
            self.budget.spend(beside.len() * 2)?;
            if self.parts_texts(&parts[beside.clone()], at) {
                return Ok(Some((at, beside)));
            }
        }
        Ok(None)
    }

    fn bands(&self, parts: &[Part]) -> Vec<Band> {
        let mut bands: Vec<Band> = Vec::new();
        for (index, part) in parts.iter().enumerate() {
            match bands.last_mut().filter(|band| part.down().start < band.down.end) {
                Some(band) => {
                    (band.parts.end, band.down.end) = (index + 1, band.down.end.max(part.down().end));
                    band.covered.push(part.across());
                }
                None => bands.push(Band { parts: index..index + 1, down: part.down(), covered: vec![part.across()] }),
            }
        }
        for band in &mut bands {
            band.covered.sort_by(|a, b| a.start.total_cmp(&b.start));
            band.covered.dedup_by(|next, kept| {
                let touches = next.start - kept.end < MIN_GUTTER * self.em;
                kept.end = if touches { kept.end.max(next.end) } else { kept.end };
                touches
            });
        }
        bands
    }

    /// Each gap within a band, followed up and down for as long as it stays wide enough.
    fn strips(&self, bands: &[Band]) -> Vec<(Range<f32>, Range<usize>)> {
        let narrowed = |strip: &Range<f32>, band: &Band| {
            let first = band.covered.partition_point(|it| it.end <= strip.start);
            let inside = band.covered[first..].iter().take_while(|it| it.start < strip.end);
            let starts = [strip.start].into_iter().chain(inside.clone().map(|it| it.end));
            let free = starts.zip(inside.map(|it| it.start).chain([strip.end])).map(|(start, end)| start..end);
            let widest = free.max_by(|a, b| (a.end - a.start).total_cmp(&(b.end - b.start)));
            widest.filter(|it| it.end - it.start >= MIN_GUTTER * self.em)
        };
        let (mut open, mut closed): (Vec<(Range<f32>, Range<usize>)>, _) = (Vec::new(), Vec::new());
        for (index, band) in bands.iter().enumerate() {
            for (across, down) in std::mem::take(&mut open) {
                match narrowed(&across, band) {
                    Some(across) => open.push((across, down.start..index + 1)),
                    None => closed.push((across, down)),
                }
            }
            for mut gap in band.covered.windows(2).map(|pair| pair[0].end..pair[1].start) {
                if open.len() < MAX_OPEN_GUTTERS && !open.iter().any(|it| it.0.start < gap.end && gap.start < it.0.end)
                {
                    let above = bands[..index].iter().rev().take(100);
                    let above = above.map_while(|band| narrowed(&gap, band).map(|narrower| gap = narrower)).count();
                    open.push((gap, index - above..index + 1));
                }
            }
        }
        closed.extend(open);
        closed
    }

    /// Without the lines that stand apart above or below the columns, such as a date or the next heading.
    fn trimmed<'b>(&self, mut bands: &'b [Band], at: f32) -> &'b [Band] {
        let is_apart = |pair: &[Band]| pair[1].down.start - pair[0].down.end > 1.5 * self.em;
        let is_left = |band: &&Band| band.covered[band.covered.len() - 1].end < at;
        let is_right = |band: &&Band| band.covered[0].start > at;
        let head = bands.iter().take_while(|band| is_left(band) || is_right(band)).count().min(3);
        if let Some(cut) = bands.windows(2).take(head).rposition(is_apart) {
            bands = &bands[cut + 1..];
        }
        let tail = bands.iter().rev().take_while(is_left).count().min(3);
        let first = bands.len().saturating_sub(tail + 1);
        bands[first..].windows(2).position(is_apart).map_or(bands, |cut| &bands[..=first + cut])
    }

    /// Whether the two sides of the strip at `at` are read one after the other.
    fn parts_texts(&self, parts: &[Part], at: f32) -> bool {
        let (left, right): (Vec<&Part>, Vec<&Part>) = parts.iter().partition(|part| part.across().start < at);
        if left.is_empty() || right.is_empty() {
            return false;
        }
        if parts.iter().any(|part| part.line().is_none()) {
            return true;
        }
        let (left, right) = (Side::of(&left), Side::of(&right));
        // Figures alone mean nothing without the labels to their left.
        if right.count(|line| is_figure(&line.text)) * 4 >= right.lines.len() * 3 && !left.runs_on() {
            return false;
        }
        let (fewer, more) = if left.rows.len() < right.rows.len() { (&left, &right) } else { (&right, &left) };
        let mut drawn: Vec<(u32, bool)> =
            parts.iter().filter_map(Part::line).map(|it| (it.order, it.left() > at)).collect();
        drawn.sort_unstable();
        let switches = drawn.windows(2).filter(|pair| pair[0].1 != pair[1].1).count();
        if switches > 2.max(fewer.rows.len() / 6) {
            // Only the text itself can show that rows drawn across the page are not those of a table.
            let down = parts[0].down().end..parts[parts.len() - 1].down().start;
            let rules = self.horizontals.iter().filter(|it| down.contains(&it.at) && (it.from..it.to).contains(&at));
            let widths = left.width() / right.width();
            return left.runs_on() && right.runs_on() && (0.7..1.43).contains(&widths) && rules.count() == 0;
        }
        let is_level = |row: &&f32| {
            more.rows
                .get(more.rows.partition_point(|it| *it < **row - LEVEL * self.em))
                .is_some_and(|it| *it < **row + LEVEL * self.em)
        };
        let are_rows = fewer.rows.iter().filter(is_level).count() * 10 >= fewer.rows.len() * 8;
        // An index fills its columns with short lines, which are level by chance.
        let is_index = fewer.rows.len() >= 25 && !left.has_figures() && !right.has_figures();
        !are_rows || fewer.is_prose() && (more.is_prose() || fewer.runs_on()) || is_index
    }
}

/// The text on one side of a strip.
struct Side<'a> {
    lines: Vec<&'a Line>,
    /// Its different baselines, from the top.
    rows: Vec<f32>,
}

impl<'a> Side<'a> {
    fn of(parts: &[&'a Part]) -> Self {
        let lines: Vec<&Line> = parts.iter().filter_map(|part| part.line()).collect();
        let mut rows: Vec<f32> = lines.iter().map(|line| line.baseline).collect();
        rows.sort_by(f32::total_cmp);
        rows.dedup_by(|next, kept| *next - *kept < 1.5);
        Self { lines, rows }
    }

    fn count(&self, holds: impl Fn(&Line) -> bool) -> usize {
        self.lines.iter().filter(|line| holds(line)).count()
    }

    fn width(&self) -> f32 {
        self.lines.iter().map(|line| line.right() - line.left()).fold(1.0, f32::max)
    }

    fn has_figures(&self) -> bool {
        self.count(|line| is_figure(&line.text)) * 3 > self.lines.len()
    }

    fn is_prose(&self) -> bool {
        let long = self.count(|line| line.text.len() >= MIN_PROSE_BYTES);
        long >= 2 && long * 5 >= self.rows.len() * 2
    }

    /// Whether its sentences run on from one full line to the next.
    fn runs_on(&self) -> bool {
        let width = self.width();
        let full = self.count(|line| line.right() - line.left() > 0.8 * width);
        let continued = self.count(|line| line.text.starts_with(|c: char| c.is_alphabetic() && !c.is_uppercase()));
        self.is_prose() && full >= 3 && full * 2 >= self.rows.len() && continued * 5 >= self.rows.len() * 2
    }
}
