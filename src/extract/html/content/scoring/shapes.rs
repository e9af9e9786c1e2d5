//! Shapes of content that are kept whatever their chance. Labelled pages have too few of them to teach the model, or
//! have them labelled as furniture, and a reader would miss them.

use super::places::{ARTICLE, BUTTON, COMMENTS, FURNITURE, NAMED, SIGNS_OF_FURNITURE, SUSPECT};
use super::signals::{is_heading, link_density, prose};
use super::{Page, Proposal};
use crate::extract::html::content::furniture::is_form;
use crate::extract::html::content::names::{hint, is_main};
use crate::extract::html::dom::Node;
use crate::extract::html::write::{is_callout, is_code_block};

/// A section with more links than this is a box of teasers.
const SECTION_LINK_DENSITY: f32 = 0.25;
/// More blocks than this between the title and the core are no opening, but another part of the page.
const MAX_OPENING_BLOCKS: usize = 12;

pub fn mend(page: &Page<'_>, proposal: &Proposal<'_, '_>, kept: &mut [bool]) {
    for (index, is_kept) in kept.iter_mut().enumerate() {
        *is_kept = *is_kept || is_sure(page, proposal, index);
    }
    if let Some(first) = page.blocks.iter().position(|block| block.is_proposed && block.owner.tag() == "h1") {
        kept[first] |= page.blocks[first].linked == 0.0;
    }
    keep_opening(page, proposal, kept);
    keep_named_sections(page, proposal, kept);
    keep_what_headings_announce(page, proposal, kept);
    keep_lists(page, proposal, kept);
    keep_headings(page, kept);
}

/// Whether the rules proposed the block, and it is the title, code, a table of data, a callout, a quote, a caption
/// or a post of a thread. In a manual, so is all that the rules proposed.
fn is_sure(page: &Page<'_>, proposal: &Proposal<'_, '_>, index: usize) -> bool {
    let (block, roles) = (&page.blocks[index], page.holder(index).branch_roles);
    let is_plain = roles & SIGNS_OF_FURNITURE & !BUTTON == 0;
    let is_data = || block.owner.tag() == "table" && block.owner.descendants().any(|cell| cell.tag() == "th");
    let is_set_off = |outer: Node<'_>| {
        let is_credit = || ["©", "Foto", "Photo", "Bild:", "Image:"].iter().any(|sign| block.opening.contains(sign));
        is_callout(outer)
            || outer.tag() == "blockquote"
            || outer.tag() == "figcaption" && prose(block) > 0.0 && !is_credit()
    };
    let is_in_callout = || [block.owner].into_iter().chain(block.owner.ancestors().take(2)).any(is_set_off);
    block.is_proposed
        && (page.signals.title == Some(index)
            || block.is_whole && is_code_block(block.owner)
            || is_plain
                && link_density(block) < 0.5
                && (is_data() || proposal.core.contains(block.owner) && is_in_callout())
            || proposal.is_reference
            || proposal.kind.keeps_comments && roles & SIGNS_OF_FURNITURE & !COMMENTS == 0 && prose(block) > 0.0)
}

/// Paragraphs between the title and the core are an article's lead or a thread's question. Those that are set like
/// the core's, within its article, are further parts of it.
fn keep_opening(page: &Page<'_>, proposal: &Proposal<'_, '_>, kept: &mut [bool]) {
    let core = &page.signals.core;
    let is_paragraph = |index: usize| {
        let block = &page.blocks[index];
        block.owner.tag() == "p"
            && prose(block) > 0.8 * block.text
            && page.holder(index).branch_roles & (SIGNS_OF_FURNITURE | ARTICLE) == 0
            && page.signals.box_link_densities[index] < SECTION_LINK_DENSITY
            && page.signals.originals[index] == index
    };
    let opening = page.signals.title.map(|title| title..core.start).filter(|range| range.len() <= MAX_OPENING_BLOCKS);
    let mut is_like_core = vec![false; kept.len()];
    let has_class = |node: Node<'_>| node.classes().next().is_some();
    for index in core.clone().filter(|&index| kept[index] && is_paragraph(index)) {
        is_like_core[page.signals.peers[index]] |= page.blocks[index].owner.parent().is_some_and(has_class);
    }
    let article = proposal.core.ancestors().find(|outer| outer.tag() == "article");
    for index in (0..kept.len()).filter(|&index| is_paragraph(index)) {
        let is_in_article = article.is_some_and(|article| article.contains(page.blocks[index].owner));
        kept[index] |= opening.as_ref().is_some_and(|opening| opening.contains(&index))
            || is_in_article && is_like_core[page.signals.peers[index]];
    }
}

/// A section on cookies or paging has an id that furniture has too. A name alone removes no heading with prose under
/// it: the section must also have a form or many links, or stand apart from the text.
fn keep_named_sections(page: &Page<'_>, proposal: &Proposal<'_, '_>, kept: &mut [bool]) {
    let main = proposal.core.ancestors().find(|outer| is_main(*outer)).unwrap_or(proposal.root);
    let last_prose = (0..kept.len()).rfind(|&index| kept[index] && prose(&page.blocks[index]) > 0.0).unwrap_or(0);
    for (place, holder) in page.holders.iter().enumerate().filter(|(place, holder)| holder.hinted == Some(*place)) {
        let (node, blocks) = (holder.node, &page.blocks[holder.blocks.clone()]);
        let is_only_named = holder.branch_roles & SIGNS_OF_FURNITURE & !NAMED == 0 && node.role().is_empty();
        let Some((heading, rest)) = blocks.split_first().filter(|(first, _)| is_only_named && is_heading(first)) else {
            continue;
        };
        let (text, linked) = blocks.iter().fold((0.0, 0.0), |sums, block| (sums.0 + block.text, sums.1 + block.linked));
        let is_section = heading.linked == 0.0
            && rest.iter().any(|block| prose(block) > 0.0 || is_code_block(block.owner))
            && linked < SECTION_LINK_DENSITY * text
            && (main.contains(node) || proposal.root.contains(node));
        let is_named_by_id = || hint(node, |name| Some(name) == node.attr("id")).is_none();
        let is_amid_text = proposal.core.contains(node) && holder.blocks.end <= last_prose;
        let is_aside = holder.branch_roles & (FURNITURE | SUSPECT) == 0 && !proposal.is_reference;
        if is_section && (is_amid_text || !is_aside && is_named_by_id()) && !is_form(node) {
            for index in holder.blocks.clone() {
                let inner = page.holder(index);
                kept[index] |= inner.hinted == Some(place)
                    && inner.branch_roles & SIGNS_OF_FURNITURE == holder.branch_roles & SIGNS_OF_FURNITURE;
            }
        }
    }
}

/// Cards or links that are all there is under a heading of the text, with more of the text after them, are what that
/// section says.
fn keep_what_headings_announce(page: &Page<'_>, proposal: &Proposal<'_, '_>, kept: &mut [bool]) {
    let is_of_text = |index: usize| page.blocks[index].owner.parent() == Some(proposal.core);
    let is_paragraph = |index: &usize| is_of_text(*index) && kept[*index] && prose(&page.blocks[*index]) > 0.0;
    let mut paragraphs = page.signals.core.clone().filter(is_paragraph);
    let (Some(first), Some(last)) = (paragraphs.next(), paragraphs.next_back()) else { return };
    let headings: Vec<_> =
        (first..last).filter(|&index| is_of_text(index) && is_heading(&page.blocks[index])).collect();
    for &[heading, next] in headings.array_windows() {
        let is_plain = |index: usize| page.holder(index).branch_roles & SIGNS_OF_FURNITURE == 0;
        let has_paragraph = (heading + 1..next).any(|index| is_of_text(index) && !page.blocks[index].is_whole);
        if !has_paragraph && page.blocks[heading].linked == 0.0 && (heading..next).all(is_plain) {
            kept[heading..=next].fill(true);
        }
    }
}

/// A list of links is content where the text introduces it, and anywhere in the text of a plain page.
fn keep_lists(page: &Page<'_>, proposal: &Proposal<'_, '_>, kept: &mut [bool]) {
    for index in (1..kept.len()).filter(|&index| page.blocks[index].is_whole && page.blocks[index].is_proposed) {
        let (above, list) = (&page.blocks[index - 1], &page.blocks[index]);
        let is_beside_text = kept[index - 1] && above.owner.parent() == list.owner.parent();
        let is_in_plain_text = proposal.kind.is_manual && (is_beside_text || proposal.core.contains(list.owner));
        let is_introduced = is_beside_text && above.last_character == ':' && prose(above) > 0.0;
        kept[index] |= page.holder(index).branch_roles & SIGNS_OF_FURNITURE == 0 && (is_in_plain_text || is_introduced);
    }
}

/// A heading stays with the text under it.
fn keep_headings(page: &Page<'_>, kept: &mut [bool]) {
    for index in (1..kept.len()).rev() {
        let (heading, next) = (&page.blocks[index - 1], &page.blocks[index]);
        let is_near = || heading.owner.ancestors().take(2).any(|outer| outer.contains(next.owner));
        let is_plain = heading.is_proposed || page.holder(index - 1).hinted == page.holder(index).hinted;
        if is_heading(heading) && kept[index] && is_plain && page.signals.title != Some(index) && is_near() {
            kept[index - 1] |= heading.is_proposed || !next.is_proposed && !is_heading(next);
        }
    }
}
