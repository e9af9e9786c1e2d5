//! Running heads, footers and page numbers: lines that stand apart at one height on many pages, and repeat there.

use std::collections::HashMap;

use super::page::{Line, Page, UPRIGHT};
use super::table::pieces;

/// The share of a page's height, at the top and at the bottom, in which they are looked for.
const MARGIN: f32 = 0.16;

/// In ems. Lines of one block are closer.
const MIN_CLEARANCE: f32 = 1.7;

/// In ems, for a table with well padded cells.
const MAX_ROW_PITCH: f32 = 3.2;

/// Running heads are no larger than the text, while a slide's title or a chapter's is.
const MAX_RELATIVE_SIZE: f32 = 1.15;

/// What a margin line has in common with others.
#[derive(PartialEq, Eq, Hash)]
enum Likeness {
    Wording(String),
    /// A number that rises with the pages: its distance from the page's index.
    Count(i64),
}

struct Candidate {
    page: usize,
    line: usize,
    likenesses: Vec<Likeness>,
}

pub fn remove_running_heads(pages: &mut [Page], body_size: f32) {
    let max_size = body_size * MAX_RELATIVE_SIZE;
    let mut by_height: HashMap<i32, Vec<Candidate>> = HashMap::new();
    for (page, content) in pages.iter().enumerate() {
        for (line, text) in margin_lines(content).filter(|(_, text)| text.size <= max_size) {
            let candidate = Candidate { page, line, likenesses: likenesses(text, page) };
            by_height.entry((text.baseline / 2.0).round() as i32).or_default().push(candidate);
        }
    }
    let quorum = (pages.len() / 5).clamp(2, 8);
    for candidates in by_height.values().filter(|candidates| candidates.len() >= quorum) {
        // The first page that has each, and whether another has it too.
        let mut seen: HashMap<&Likeness, (usize, bool)> = HashMap::new();
        for candidate in candidates {
            for likeness in &candidate.likenesses {
                let (first, repeats) = seen.entry(likeness).or_insert((candidate.page, false));
                *repeats |= *first != candidate.page;
            }
        }
        let repeating = candidates.iter().filter(|it| it.likenesses.iter().any(|likeness| seen[likeness].1)).count();
        if repeating * 3 >= candidates.len() * 2 {
            candidates.iter().for_each(|it| pages[it.page].lines[it.line].words.clear());
        }
    }
    pages.iter_mut().for_each(|page| page.lines.retain(|line| !line.words.is_empty()));
}

/// The outermost lines, if they are few and clear of the rest.
fn margin_lines(page: &Page) -> impl Iterator<Item = (usize, &Line)> {
    let mut order: Vec<(usize, &Line)> = page.lines.iter().enumerate().filter(|it| it.1.along == UPRIGHT).collect();
    order.sort_by(|a, b| a.1.baseline.total_cmp(&b.1.baseline));
    let is_joined =
        |a: &(usize, &Line), b: &(usize, &Line)| b.1.baseline - a.1.baseline < MIN_CLEARANCE * a.1.size.min(b.1.size);
    let mut blocks = order.chunk_by(is_joined);
    let (top, bottom) = (blocks.next(), blocks.next_back());
    // A page that has nothing else has no more than a line or two of them.
    let most = if bottom.is_some() { 4 } else { 2 };
    let top = top.filter(|it| it.len() <= most && !adjoins_table(&order, it.len()));
    let bottom = bottom.filter(|it| it.len() <= 4 && !adjoins_table(&order, order.len() - it.len()));
    let outermost: Vec<_> = top.into_iter().chain(bottom).flatten().copied().collect();
    outermost.into_iter().filter(|(_, line)| !(MARGIN..1.0 - MARGIN).contains(&(line.baseline / page.height)))
}

/// Whether the lines on either side of `cut` are rows of one table, whose header may well repeat on each page.
fn adjoins_table(order: &[(usize, &Line)], cut: usize) -> bool {
    let (above, below) = order.split_at(cut);
    let (Some((_, upper)), Some((_, lower))) = (above.last(), below.first()) else { return false };
    let cells = |row: &Line| {
        let level = order.iter().filter(|(_, line)| (line.baseline - row.baseline).abs() < 2.0);
        level.map(|(_, line)| pieces(line).len()).sum::<usize>()
    };
    lower.baseline - upper.baseline < MAX_ROW_PITCH * upper.size && cells(upper) > 1 && cells(upper) == cells(lower)
}

fn likenesses(line: &Line, page: usize) -> Vec<Likeness> {
    let ends = [line.text.split(' ').next(), line.text.rsplit(' ').next()];
    let numbers = ends.into_iter().filter_map(|word| word?.parse::<i32>().ok());
    let wording = line.text.replace(char::is_numeric, "");
    numbers.map(|number| Likeness::Count(i64::from(number) - page as i64)).chain([Likeness::Wording(wording)]).collect()
}
