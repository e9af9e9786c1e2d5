//! The level of each heading, from how much it stands out and from its number.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::page::Line;

/// Higher for a heading that stands out more: by its size, else by a shorter number such as `2` beside `2.1`, else by
/// capitals.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rank {
    size: i32,
    depth: Reverse<usize>,
    is_in_capitals: bool,
}

impl Rank {
    pub fn of(line: &Line) -> Self {
        let number = line.text.split(' ').next().unwrap_or_default().trim_end_matches('.');
        let is_numbered =
            number.ends_with(|c: char| c.is_ascii_digit()) && number.split('.').all(|part| part.len() <= 2);
        let depth = if is_numbered { number.split('.').count() } else { 1 };
        let is_in_capitals = !is_numbered && line.text.len() > 8 && !line.text.contains(char::is_lowercase);
        Self { size: line.size.min(1000.0).round() as i32, depth: Reverse(depth), is_in_capitals }
    }
}

/// A heading lies one level below the last one that outranks it, so that no level is skipped.
pub struct Outline {
    /// The ranks that make a level.
    ranks: BTreeSet<Rank>,
    open: Vec<Rank>,
}

impl Outline {
    /// Each heading comes with whether it is on a title page, whose many sizes make one level between them.
    pub fn new(headings: impl Iterator<Item = (Rank, bool)>) -> Self {
        let (front, rest): (Vec<_>, Vec<_>) = headings.partition(|&(_, on_title_page)| on_title_page);
        Self {
            ranks: rest.into_iter().chain(front.into_iter().max()).map(|(rank, _)| rank).collect(),
            open: Vec::new(),
        }
    }

    /// Headings must be given in order.
    pub fn level(&mut self, rank: Rank) -> usize {
        self.open.retain(|outer| *outer > rank);
        let is_outranked = self.ranks.last().is_some_and(|highest| *highest > rank);
        let level = (self.open.len() + 1).max(1 + usize::from(is_outranked));
        self.open.extend(self.ranks.get(&rank));
        level
    }
}
