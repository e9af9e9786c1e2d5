//! A table of either kind, how its cells are filled, and how it goes on from one page to the next.

use std::ops::Range;

use super::hyphens::Vocabulary;
use super::page::{Line, Page, Word};
use crate::extract::document::is_figure;
use crate::extract::document::markup::Cell;

/// A page has room for no more, at any size that can be read.
pub const MAX_COLUMNS: usize = 40;
pub const MAX_ROWS: usize = 150;

pub struct Table {
    pub rows: Vec<Vec<Cell>>,
    pub across: Range<f32>,
    pub down: Range<f32>,
}

impl Table {
    /// Whether these are the labels of a chart: figures that fall in even steps, with little beside them.
    pub fn is_chart(&self) -> bool {
        let number =
            |cell: &Cell| cell.line.text().replace([',', '%', '$', ' '], "").replace('−', "-").parse::<f32>().ok();
        let ticks: Vec<f32> = self.rows.iter().filter_map(|row| number(row.first()?)).collect();
        let is_even =
            |run: &[f32]| run[0] > run[1] && (run[0] - 2.0 * run[1] + run[2]).abs() < 0.01 * (run[0] - run[1]);
        let inner = self
            .rows
            .iter()
            .flat_map(|row| row.iter().filter(|cell| number(cell).is_none_or(|it| !ticks.contains(&it))));
        let (filled, all) =
            inner.fold((0, 0), |(filled, all), cell| (filled + usize::from(!cell.line.is_blank()), all + 1));
        ticks.windows(3).filter(|run| is_even(run)).count() >= 2.max(ticks.len() / 3) && filled * 2 <= all
    }

    /// Takes the rows of `next`, which opens the following page, if it is the rest of this table.
    pub fn continue_with(&mut self, next: &mut Self) -> bool {
        let texts = |row: &Vec<Cell>| row.iter().map(|cell| cell.line.text()).collect::<Vec<_>>();
        let repeated = self.rows.iter().zip(&next.rows).take(5).take_while(|(a, b)| texts(a) == texts(b)).count();
        let (Some(header), Some(last), Some(first)) = (self.rows.first(), self.rows.last(), next.rows.first()) else {
            return false;
        };
        let columns = |row: &[Cell]| row.iter().map(|cell| cell.columns).sum::<usize>();
        let has_figures = |row: &Vec<Cell>| texts(row).iter().any(|text| is_figure(text));
        let is_bold = |row: &[Cell]| row.iter().all(|cell| cell.line.is_bold());
        let has_own_header = is_bold(first) && !is_bold(last) || has_figures(last) && !has_figures(first);
        let widths = (self.across.end - self.across.start) / (next.across.end - next.across.start);
        let continues =
            columns(header) == columns(first) && (repeated > 0 || !has_own_header && (0.8..1.25).contains(&widths));
        if continues {
            self.rows.extend(next.rows.drain(repeated..));
        }
        continues
    }
}

/// Writes the words of a page into cells.
pub struct Filler<'a> {
    pub page: &'a Page,
    pub words: &'a Vocabulary,
}

impl Filler<'_> {
    pub fn fill(&self, cell: &mut Cell, line: &Line, words: &[Word]) {
        cell.line.wrap(line.text_of(&words[0]), |before, after| self.words.is_broken_word(before, after));
        self.page.write(line, words, &mut cell.line);
    }
}

/// The runs of words in `line` that could each be a cell. Dots that lead the eye count as a gap.
pub fn pieces(line: &Line) -> Vec<&[Word]> {
    let has_leaders = line.has_leaders();
    let is_dots = |word: &Word| has_leaders && line.text_of(word).bytes().all(|byte| byte == b'.');
    let is_close = |a: &Word, b: &Word| {
        let gap = (b.left - a.right) / line.size;
        let are_figures =
            || is_figure(line.text_of(a)) && is_figure(line.text_of(b)) && !line.text_of(a).ends_with(',');
        // A bullet or a currency sign is set well apart from what it belongs to.
        let is_mark = matches!(line.text_of(a), "•" | "▪" | "◦" | "$" | "€" | "£") && gap < 6.0;
        is_dots(a) == is_dots(b) && (gap < 0.5 || gap < super::rows::MIN_GUTTER && !are_figures() || is_mark)
    };
    line.words.chunk_by(is_close).filter(|words| !is_dots(&words[0])).collect()
}

pub fn span(words: &[Word]) -> Range<f32> {
    words[0].left..words[words.len() - 1].right
}
