//! The chance that each block is content. `scripts/fit_blocks.py` adds the same signals of words in the same order.

use super::model::{MODEL, Row};
use super::signals::is_heading;
use super::{Page, lexicon};

/// A long block outweighs a short one in its group only up to this length.
const MAX_WEIGHT: f32 = 300.0;
/// How far a block's chance moves towards that of its section, and again towards that of its peers.
const PULL: f32 = 0.15;
/// Words whose weights add up to less than this are a sign of furniture.
const TELLING_WEIGHT: f32 = -0.15;

#[derive(Clone, Copy)]
pub struct Rating {
    pub chance: f32,
    /// Whether its words, or the names around it, are those of furniture.
    pub has_telling_words: bool,
}

pub fn rate(page: &Page<'_>) -> Vec<Rating> {
    let (model, Page { blocks, holders, owners, signals }) = (&*MODEL, page);
    // The sum and the least of the weights of the names along each holder's branch.
    let mut names: Vec<[f32; 2]> = Vec::with_capacity(holders.len());
    for holder in holders {
        let mut own = 0.0;
        lexicon::each_name(holder, |name| own += model.names.get(name).unwrap_or(&0.0));
        let [sum, least] = names.get(holder.parent).copied().unwrap_or_default();
        names.push([sum + own, least.min(own)]);
    }
    let (mut ratings, mut sections) = (Vec::with_capacity(blocks.len()), Vec::with_capacity(blocks.len()));
    let (mut row, mut section, mut heading_words): (Row, _, _) = ([0.0; _], 0, 0.0);
    for (index, (block, signals)) in blocks.iter().zip(signals.rows()).enumerate() {
        let ([sum, least], mut words) = (names[owners[index]], 0.0);
        lexicon::each_word(block, |word| words += model.words.get(word).unwrap_or(&0.0));
        if index == 0 || is_heading(block) {
            (section, heading_words) = (index, words);
        }
        row[..signals.len()].copy_from_slice(signals);
        row[signals.len()..][..4].copy_from_slice(&[sum, least, words, heading_words]);
        ratings.push(Rating { chance: model.judge(&row), has_telling_words: least.min(words) < TELLING_WEIGHT });
        sections.push(section);
    }
    let means = [&sections, &signals.peers].map(|groups| group_means(page, &ratings, groups));
    for (index, rating) in ratings.iter_mut().enumerate() {
        rating.chance += PULL * (means[0][index] + means[1][index] - 2.0 * rating.chance);
    }
    ratings
}

/// For each block, the mean chance of its group. A group is named by its first block.
fn group_means(page: &Page<'_>, ratings: &[Rating], groups: &[usize]) -> Vec<f32> {
    let mut sums = vec![(0.0, 0.0); groups.len()];
    for ((block, rating), &group) in page.blocks.iter().zip(ratings).zip(groups) {
        let weight = block.text.clamp(1.0, MAX_WEIGHT);
        sums[group] = (sums[group].0 + weight * rating.chance, sums[group].1 + weight);
    }
    groups.iter().map(|&group| sums[group].0 / sums[group].1).collect()
}
