//! The signals that are weighed for each block: its own text, its neighbours, the boxes around it, and the page.
//!
//! The fitted weights refer to signals by position. After any change here, run `scripts/fit_blocks.py`.

use std::ops::Range;

use foldhash::{HashMap, HashMapExt};

use super::blocks::{Between, Block};
use super::places::{COMMENTS, Holder, ROLES};
use super::{Proposal, lexicon};
use crate::extract::html::write::is_code_block;

/// How many boxes around a block are described, from the innermost.
const BOXES: usize = 3;
/// A page with no title has this for the distance from it.
const UNKNOWN: f32 = -1e6;

/// Sums over any run of blocks.
struct Sums(Vec<f64>);

impl Sums {
    fn of(values: impl Iterator<Item = f32>) -> Self {
        let running = values.scan(0.0, |sum, value| {
            *sum += f64::from(value);
            Some(*sum)
        });
        Self([0.0].into_iter().chain(running).collect())
    }

    fn over(&self, blocks: &Range<usize>) -> f32 {
        (self.0[blocks.end] - self.0[blocks.start]) as f32
    }
}

/// What is known of a page's blocks.
pub struct Signals {
    /// One row for each block, end to end.
    values: Vec<f32>,
    /// For each block, the first one that is set in the same way.
    pub peers: Vec<usize>,
    /// For each block, the share of links in the innermost box that it shares with others.
    pub box_link_densities: Vec<f32>,
    /// For each block, the first one that begins with the same text.
    pub originals: Vec<usize>,
    /// The block that is the page's heading.
    pub title: Option<usize>,
    /// The blocks of the core.
    pub core: Range<usize>,
}

impl Signals {
    pub fn rows(&self) -> impl Iterator<Item = &[f32]> {
        self.values.chunks((self.values.len() / self.peers.len().max(1)).max(1))
    }
}

/// How much of a block is sentences: none of a label or a link.
pub fn prose(block: &Block<'_>) -> f32 {
    let unlinked = block.text - block.linked;
    unlinked * ((unlinked - 25.0) / 55.0).clamp(0.0, 1.0) * unlinked / block.text.max(1.0)
}

pub fn is_heading(block: &Block<'_>) -> bool {
    block.owner.heading_level().is_some()
}

pub fn link_density(block: &Block<'_>) -> f32 {
    block.linked / block.text.max(1.0)
}

pub fn read(proposal: &Proposal<'_, '_>, blocks: &[Block<'_>], holders: &[Holder<'_>], owners: &[usize]) -> Signals {
    let sums = |value: &dyn Fn(&Block<'_>) -> f32| Sums::of(blocks.iter().map(value));
    let (text, linked, sentences) = (sums(&|block| block.text), sums(&|block| block.linked), sums(&prose));
    let proposed = sums(&|block| if block.is_proposed { block.text } else { 0.0 });
    let teasers = sums(&|block| f32::from(is_heading(block) && link_density(block) > 0.5));
    let (images, fields) = (sums(&|block| block.follows.images), sums(&|block| block.follows.fields));
    let topical = Sums::of(lexicon::topicality(proposal.title, blocks));
    let all = 0..blocks.len();
    let start_of = |node: usize| blocks.partition_point(|block| block.nodes.start < node);
    let core = start_of(proposal.core.index())..start_of(proposal.core.end());
    let (page_prose, page_proposed) = (sentences.over(&all).max(1.0), proposed.over(&all).max(1.0));
    let core_depth = holders.iter().map(|holder| holder.fork).fold(0.0, f32::max);
    let between =
        |sums: &Sums, from: usize, to: usize| if from <= to { sums.over(&(from..to)) } else { -sums.over(&(to..from)) };

    let is_in_title = |block: &Block<'_>| block.text > 8.0 && proposal.title.contains(block.opening.trim_end());
    let is_h1 = |block: &Block<'_>| block.owner.tag() == "h1";
    let title = (blocks.iter().position(|block| is_h1(block) && is_in_title(block)))
        .or_else(|| blocks.iter().position(|block| is_heading(block) && is_in_title(block)))
        .or_else(|| blocks[..core.end].iter().rposition(is_h1));

    // Siblings that look alike are cards, posts or the parts of one text.
    let mut alike: HashMap<(usize, u64), f32> = HashMap::with_capacity(holders.len());
    holders.iter().for_each(|holder| *alike.entry((holder.parent, holder.look)).or_default() += 1.0);
    let setting = |owner: usize| {
        let parent = &holders[holders[owner].parent];
        (holders[owner].look, parent.look, holders[parent.parent].look)
    };
    let (mut settings, mut copies) = (HashMap::with_capacity(blocks.len()), HashMap::with_capacity(blocks.len()));
    for (index, (block, &owner)) in blocks.iter().zip(owners).enumerate() {
        let (_, [count, amount, links, in_core]) = settings.entry(setting(owner)).or_insert((index, [0.0; 4]));
        (*count, *amount, *links) = (*count + 1.0, *amount + block.text, *links + block.linked);
        *in_core += if core.contains(&index) { block.text } else { 0.0 };
        copies.entry(&*block.opening).or_insert((index, 0.0)).1 += 1.0;
    }
    let in_comments = blocks.iter().zip(owners).filter(|(_, owner)| holders[**owner].roles & COMMENTS != 0);
    let page = [
        page_prose,
        page_proposed,
        sentences.over(&core) / page_prose,
        linked.over(&core) / text.over(&core).max(1.0),
        in_comments.map(|(block, _)| prose(block)).sum::<f32>() / page_prose,
        f32::from(proposal.kind.is_manual),
        f32::from(proposal.kind.keeps_comments),
        f32::from(proposal.is_article),
        f32::from(proposal.is_product),
    ];

    let (peers, box_link_densities, originals) = Default::default();
    let values = Vec::with_capacity(100 * blocks.len());
    let mut signals = Signals { values, peers, box_link_densities, originals, title, core: core.clone() };
    let (mut heading, mut boxes_of) = (None, Vec::<[usize; BOXES]>::with_capacity(holders.len()));
    for holder in holders {
        let outer = boxes_of.get(holder.parent).copied().unwrap_or_default();
        let is_wider = holders[holder.parent].blocks != holder.blocks;
        // The outermost of the elements that hold the same blocks is the one that has siblings.
        boxes_of.push(if is_wider { [boxes_of.len(), outer[0], outer[1]] } else { outer });
    }
    for (index, (block, &owner)) in blocks.iter().zip(owners).enumerate() {
        let (holder, row) = (&holders[owner], &mut signals.values);
        heading = if is_heading(block) { Some(index) } else { heading };
        own_signals(block, row);
        let (first_copy, copies) = copies[&*block.opening];
        row.extend([f32::from(is_in_title(block)), copies, f32::from(first_copy < index)]);

        let from_core = if index < core.start { core.start } else { core.end.min(index) };
        row.extend([f32::from(core.contains(&index)), f32::from(proposal.root.contains(block.owner))]);
        row.extend([between(&text, from_core, index), between(&sentences, from_core, index)]);
        row.extend([&text, &sentences].map(|sums| title.map_or(UNKNOWN, |title| between(sums, title, index))));
        row.extend([proposed.over(&(0..index)) / page_proposed, proposed.over(&(index + 1..all.end))]);
        row.extend([core_depth - holder.fork, holder.depth - holder.fork]);
        row.extend((0..3).map(|bit| f32::from(holder.roles >> bit & 1)));
        row.extend((1..ROLES).map(|bit| f32::from(holder.branch_roles >> bit & 1)));
        row.push(holder.hinted.map_or(-1.0, |hinted| sentences.over(&holders[hinted].blocks) / page_prose));

        let (peer, [count, amount, links, in_core]) = settings[&setting(owner)];
        row.extend([count, amount / count, amount / page_proposed, links / amount.max(1.0), in_core / amount.max(1.0)]);
        for other in [index.checked_sub(1), Some(index + 1), heading] {
            let other = other.and_then(|other| blocks.get(other));
            row.extend(other.map_or([-1.0; 3], |other| [other.text, link_density(other), kind(other)]));
        }
        let is_alone = holders[boxes_of[owner][0]].blocks.len() == 1;
        let boxes = boxes_of[if is_alone { holders[boxes_of[owner][0]].parent } else { owner }].map(|at| &holders[at]);
        for outer in boxes {
            let (range, amount) = (&outer.blocks, text.over(&outer.blocks).max(1.0));
            row.extend([amount, amount / range.len() as f32, linked.over(range) / amount]);
            row.extend([sentences.over(range) / page_prose, teasers.over(range), alike[&(outer.parent, outer.look)]]);
        }
        row.extend(page);
        let Between { images: pictures, rules, .. } = block.follows;
        let (inner, section) = (&boxes[0].blocks, heading.unwrap_or(0)..index + 1);
        row.extend([pictures, rules, images.over(inner) / inner.len() as f32]);
        row.push(fields.over(&(index.saturating_sub(1)..all.end.min(index + 4))));
        let ranges = [&(index..index + 1), inner, &boxes[1].blocks, &section];
        row.extend(ranges.map(|range| topical.over(range) / range.len() as f32));
        row.extend([between(&sentences, index + 1, core.end), section.len() as f32]);
        signals.box_link_densities.push(linked.over(&boxes[0].blocks) / text.over(&boxes[0].blocks).max(1.0));
        signals.originals.push(first_copy);
        signals.peers.push(peer);
    }
    signals
}

fn own_signals(block: &Block<'_>, row: &mut Vec<f32>) {
    let (mut digits, mut capitals, mut stops) = (0, 0, 0);
    for byte in block.opening.bytes() {
        digits += u16::from(byte.is_ascii_digit());
        capitals += u16::from(byte.is_ascii_uppercase());
        stops += u16::from(matches!(byte, b'.' | b','));
    }
    let ending = match block.last_character {
        '.' | '。' | '"' | '”' | '“' if !block.opening.ends_with("... ") => 4.0,
        '!' | '?' => 3.0,
        ':' => 2.0,
        '.' | '…' | ']' | '»' | '→' => 0.0,
        _ => 1.0,
    };
    row.extend([f32::from(block.is_proposed), block.text, link_density(block), block.links, block.lines, kind(block)]);
    row.extend([block.emphasized / block.text.max(1.0), ending, f32::from(block.owner.classes().next().is_some())]);
    row.extend([digits, capitals, stops].map(|count| f32::from(count) / block.opening.len() as f32));
    row.push(f32::from(block.opening.contains(['©', '|', '@', '€', '$', '£'])));
}

/// A number for the owner's tag, such that like kinds are neighbours.
fn kind(block: &Block<'_>) -> f32 {
    match block.owner.tag() {
        _ if block.is_whole && is_code_block(block.owner) => 0.0,
        "table" => 1.0,
        "ul" | "ol" | "dl" => 2.0,
        "p" | "blockquote" => 3.0,
        "li" | "dd" | "dt" | "td" | "th" | "summary" => 4.0,
        "figcaption" | "figure" => 6.0,
        _ => block.owner.heading_level().map_or(5.0, |level| 13.0 - f32::from(level)),
    }
}
