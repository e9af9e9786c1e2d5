//! From each block's chance to what is kept. A lost paragraph costs more than a kept menu, so what the rules proposed
//! stays unless something shows it to be furniture.

use super::chances::Rating;
use super::places::{COMMENTS, FOOTER, FURNITURE, MAIN, NAV, SIGNS_OF_FURNITURE, SUSPECT};
use super::signals::{link_density, prose};
use super::{Page, Proposal, shapes};

/// What the rules left out is taken in at this share of the bar.
const TO_ADD: f32 = 0.9;
/// What the rules proposed, and something marks as furniture, is kept at this multiple of the bar.
const MARKED: f32 = 1.1;
/// The same for a label, which says less than a sentence.
const MARKED_LABEL: f32 = 1.25;
/// What the rules proposed, and nothing marks as furniture, is kept at this share of the bar.
const UNMARKED: f32 = 0.6;
/// A block or a box with more links than this may be navigation.
const LINK_DENSITY: f32 = 0.3;
/// The prose of a short sentence.
const LEAST_SENTENCE: f32 = 15.0;
/// With less prose than this, a page gives the model nothing to compare its blocks with.
const LEAST_PROSE: f32 = 300.0;
/// The sum of the expected share of content lost and the expected shortfall of F1, above which extraction is doubtful.
/// One in twenty well extracted pages is above it.
const DOUBT: f32 = 0.3;
/// Less lost text than a few sentences is not worth a review.
const LEAST_LOSS: f32 = 150.0;
/// Whatever the model says, it is doubtful to leave out this much prose, when that is more than is kept.
const MUCH_PROSE: f32 = 1200.0;

pub struct Verdicts {
    pub kept: Vec<bool>,
    /// Whether much that looks like content was left out.
    pub is_doubtful: bool,
}

pub fn decide(page: &Page<'_>, proposal: &Proposal<'_, '_>, ratings: &[Rating]) -> Verdicts {
    let best_f1 = best_expected_f1(page, ratings);
    // A block raises the expected F1 if its chance is over half of that F1.
    let bar = best_f1 / 2.0;
    let is_slight = page.blocks.iter().filter(|block| block.is_proposed).map(prose).sum::<f32>() < LEAST_PROSE;
    let has_main = page.signals.title.is_some_and(|title| page.holder(title).roles & MAIN != 0);
    let theme_roles = NAV | FOOTER | if proposal.is_reference { FURNITURE } else { 0 };
    // On a short page, the theme is the likeliest text for want of any other.
    let is_outside_main = |index: usize, is_marked: bool| {
        let holder = page.holder(index);
        let is_theme = holder.branch_roles & theme_roles != 0 || is_slight && is_marked && has_main;
        is_theme && holder.roles & MAIN == 0
    };
    let is_kept = |(index, Rating { chance, has_telling_words }): (usize, &Rating)| {
        let block = &page.blocks[index];
        // Page builders call every box a widget, so a suspect name is no mark.
        let is_marked = *has_telling_words
            || page.holder(index).branch_roles & SIGNS_OF_FURNITURE & !SUSPECT != 0
            || link_density(block).max(page.signals.box_link_densities[index]) > LINK_DENSITY;
        match (block.is_proposed, is_marked) {
            (false, _) => *chance > TO_ADD * bar && !is_outside_main(index, is_marked),
            (true, _) if is_slight => true,
            (true, true) if prose(block) < LEAST_SENTENCE => *chance > MARKED_LABEL * bar,
            (true, true) => *chance > MARKED * bar,
            (true, false) => *chance > UNMARKED * bar,
        }
    };
    let mut kept: Vec<bool> = ratings.iter().enumerate().map(is_kept).collect();
    drop_stray_additions(page, &mut kept);
    shapes::mend(page, proposal, &mut kept);
    Verdicts { is_doubtful: is_doubtful(page, ratings, &kept, best_f1), kept }
}

/// What the rules left out comes back as a passage or a row of cards, never as a stray label or link, or a second copy.
fn drop_stray_additions(page: &Page<'_>, kept: &mut [bool]) {
    let is_added = |index: usize| kept[index] && !page.blocks[index].is_proposed;
    let indexes: Vec<_> = (0..kept.len()).collect();
    let mut strays = Vec::new();
    for run in indexes.chunk_by(|one, next| is_added(*one) && is_added(*next)).filter(|run| is_added(run[0])) {
        let says_something = |index: &usize| {
            let block = &page.blocks[*index];
            prose(block) > LEAST_SENTENCE
                || block.is_whole && link_density(block) < LINK_DENSITY
                || page.signals.title == Some(*index)
        };
        let is_passage = run.len() > 2 || run.iter().any(says_something);
        let is_repeat = |index: usize| {
            let first = page.signals.originals[index];
            first < index && kept[first] && prose(&page.blocks[index]) > LEAST_SENTENCE
        };
        strays.extend(run.iter().filter(|index| !is_passage || is_repeat(**index)));
    }
    strays.into_iter().for_each(|index: usize| kept[index] = false);
}

/// The F1 of text that can be expected from keeping the likeliest blocks, as many as serve it best.
fn best_expected_f1(page: &Page<'_>, ratings: &[Rating]) -> f32 {
    let mut blocks: Vec<_> =
        page.blocks.iter().zip(ratings).map(|(block, rating)| (rating.chance, block.text)).collect();
    blocks.sort_by(|one, other| other.0.total_cmp(&one.0));
    let content: f32 = blocks.iter().map(|(chance, text)| chance * text).sum();
    let (mut right, mut all) = (0.0, 0.0);
    let scores = blocks.iter().map(|(chance, text)| {
        (right, all) = (right + chance * text, all + text);
        2.0 * right / (all + content).max(1.0)
    });
    scores.fold(0.0, f32::max)
}

fn is_doubtful(page: &Page<'_>, ratings: &[Rating], kept: &[bool], best_f1: f32) -> bool {
    let (mut content, mut lost, mut kept_text, mut lost_prose, mut lost_comments) = (0.0, 0.0, 0.0, 0.0, 0.0);
    for (index, block) in page.blocks.iter().enumerate() {
        let (expected, roles) = (ratings[index].chance * block.text, page.holder(index).branch_roles);
        content += expected;
        if kept[index] {
            kept_text += block.text;
        } else if roles & (NAV | FOOTER) == 0 {
            lost += expected;
            *(if roles & COMMENTS == 0 { &mut lost_prose } else { &mut lost_comments }) += prose(block);
        }
    }
    // Comments are what a page says only if it says little else.
    lost_prose += if kept_text < MUCH_PROSE { lost_comments } else { 0.0 };
    lost > LEAST_LOSS && lost / content + 1.0 - best_f1 > DOUBT || lost_prose > MUCH_PROSE.max(kept_text)
}
