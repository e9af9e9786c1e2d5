//! How much of the previous chunk a chunk repeats.

use super::breaks::{self, Rank};
use super::page::{Page, Point};
use crate::markdown::Kind;

/// Moves `start` back by at most `allowance`, within its section and not as far as the text offset `floor`.
///
/// It takes whole blocks and then whole sentences, and words only if not even one sentence fits.
pub(super) fn extend(page: &Page<'_>, start: Point, floor: usize, mut allowance: usize) -> Point {
    let mut reached = start;
    while allowance > 0 && page.takes_overlap(reached) {
        let index = page.block_before(reached);
        let block = &page.layout.blocks[index];
        if matches!(block.kind, Kind::Heading(_)) {
            break;
        }
        if block.text.start > floor {
            let size = page.measure(block.text.start..reached.text);
            if size <= allowance {
                (reached, allowance) = (page.block_start(index), allowance - size);
                continue;
            }
        }
        if matches!(block.kind, Kind::Prose) {
            let mut places = Vec::new();
            breaks::in_prose(page.layout, block.text.start.max(floor)..reached.text.min(block.text.end), &mut places);
            let earliest = |worst: Rank| {
                let (mut end, mut size) = (reached.text, 0);
                let starts = places.iter().rev().filter(|&&(_, rank)| rank >= worst).map(|&(at, _)| at);
                let fitting = starts.take_while(|&at| {
                    size += page.measure(at..std::mem::replace(&mut end, at));
                    size <= allowance
                });
                fitting.last()
            };
            let found = earliest(Rank::Sentence).or_else(|| (reached == start).then(|| earliest(Rank::Word))?);
            return found.map_or(reached, |text| Point { block: index, text });
        }
        break;
    }
    reached
}
