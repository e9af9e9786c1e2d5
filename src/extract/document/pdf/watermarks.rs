//! Stamps such as DRAFT: large text that is set aslant, lies over other text, or stands in one place on most pages.

use std::collections::HashMap;

use super::page::{Line, Page};

/// How many times as large as the text a stamp is, at the least.
const MIN_SCALE: f32 = 2.4;

/// A page has no more large lines, unless it is a poster.
const MAX_STAMPS: usize = 20;

pub fn remove(pages: &mut [Page], body_size: f32) {
    let is_large = |line: &Line| line.size >= MIN_SCALE * body_size && line.text.chars().nth(2).is_some();
    let key = |line: &Line| (line.text.clone(), line.baseline as i32);
    let mut counts: HashMap<(String, i32), usize> = HashMap::new();
    for line in pages.iter().flat_map(|page| &page.lines).filter(|line| is_large(line) || line.is_aslant()) {
        *counts.entry(key(line)).or_default() += 1;
    }
    let quorum = (pages.len() * 2 / 3).max(2);
    for page in pages {
        let lies_over = |stamp: &Line| {
            let covered = page.lines.iter().filter(|line| {
                line.size * 2.0 < stamp.size
                    && line.along == stamp.along
                    && (stamp.baseline - 0.6 * stamp.size..stamp.baseline).contains(&line.baseline)
                    && line.left().max(stamp.left()) + stamp.size < line.right().min(stamp.right())
            });
            covered.count() > 0
        };
        let is_stamp = |line: &Line| {
            // The title of a run of slides repeats too, but at the top.
            let is_repeated = counts[&key(line)] >= quorum && (line.is_aslant() || line.baseline > 0.25 * page.height);
            is_repeated || is_large(line) && (line.is_aslant() || lies_over(line))
        };
        let candidates = page.lines.iter().enumerate().filter(|(_, line)| is_large(line) || line.is_aslant());
        let stamps: Vec<usize> = candidates.take(MAX_STAMPS).filter(|it| is_stamp(it.1)).map(|it| it.0).collect();
        stamps.into_iter().rev().for_each(|index| _ = page.lines.remove(index));
    }
}
