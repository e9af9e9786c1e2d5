//! Removes furniture that has no telling name, by its shape. Each function returns what it removed.

use std::collections::HashSet;

use super::measure::Measures;
use crate::extract::html::dom::Node;
use crate::extract::html::write::is_code_block;

/// Content with more links than this is a listing or an index: its links are what it is for.
const INDEX_LINK_DENSITY: f32 = 0.4;
/// A block with more links than this is navigation. Amid the core's paragraphs the higher bar holds.
const MENU_LINK_DENSITY: f32 = 0.5;
const INNER_MENU_LINK_DENSITY: f32 = 0.7;
/// A block of links with more than this share of the content's text is kept.
const MAX_MENU_SHARE: f32 = 0.3;
/// A cell with this share of the content's prose is the page's main column.
const MAIN_COLUMN_SHARE: f32 = 0.6;
/// Shorter paragraphs repeat for good reasons.
const REPEAT_BYTES: f32 = 60.0;
/// Paragraphs that agree this far are taken for the same.
const COMPARED_BYTES: usize = 2000;
/// A story has more text than this, and a teaser for one has less.
const STORY_BYTES: f32 = 700.0;
const MIN_TEASERS: usize = 3;

fn remove<'a>(nodes: impl Iterator<Item = Node<'a>>) -> Vec<Node<'a>> {
    nodes.inspect(|node| node.remove()).collect()
}

/// Bars of links above the first heading or sentence, and below the last: how hand-written pages link to each other.
pub fn edges<'a>(root: Node<'a>, measures: &Measures) -> Vec<Node<'a>> {
    let is_sentence = |node: Node<'a>| {
        let inner: f32 = node.children().map(|child| measures.get(child).prose).sum();
        measures.get(node).prose > inner + 1.0 && measures.get(node).link_density() < MENU_LINK_DENSITY
    };
    let mut content = root.descendants().filter(|node| node.heading_level().is_some() || is_sentence(*node));
    let Some(first) = content.next().filter(|_| !is_sentence(root)) else { return Vec::new() };
    let last_end = content.fold(first.end(), |end, node| end.max(node.end()));
    let is_bar = |node: &Node<'a>| {
        let amount = measures.get(*node);
        let is_above = node.end() <= first.index() && node.is_block();
        // A list at the end is most often a section's contents.
        let is_below = node.index() >= last_end
            && matches!(node.tag(), "div" | "p" | "table" | "center")
            && !node.descendants().any(|inner| matches!(inner.tag(), "li" | "dt" | "th"))
            && node.descendants().filter(|inner| inner.tag() == "a").nth(1).is_some();
        (is_above || is_below)
            && amount.link_density() > if is_above { MENU_LINK_DENSITY } else { INNER_MENU_LINK_DENSITY }
            && amount.text < MAX_MENU_SHARE * measures.get(root).text
    };
    let is_closed = |node: Node<'a>| {
        let is_list = matches!(node.tag(), "ul" | "ol" | "dl" | "table") && node.index() >= last_end;
        is_list || node.index() >= first.index() && node.end() <= last_end && measures.get(node).prose == 0.0
    };
    let outside = |node: &Node<'a>| node.end() <= first.index() || node.index() >= last_end;
    remove(root.descendants_outside(is_closed).filter(outside).filter(is_bar))
}

/// The menu column of a page that is laid out as a table.
pub fn side_columns<'a>(root: Node<'a>, measures: &Measures) -> Vec<Node<'a>> {
    let is_main_column = |cell: Node<'a>| measures.get(cell).prose > MAIN_COLUMN_SHARE * measures.get(root).prose;
    let is_menu = |cell: &Node<'a>| {
        let mut links = cell.descendants().filter(|node| node.tag() == "a");
        !is_main_column(*cell) && measures.get(*cell).link_density() > MENU_LINK_DENSITY && links.nth(2).is_some()
    };
    let rows = root.descendants().filter(|node| node.tag() == "tr" && node.children().any(is_main_column));
    remove(rows.flat_map(Node::children).filter(is_menu))
}

/// Teasers, tag clouds and lists of further articles.
pub fn link_boxes<'a>(root: Node<'a>, core: Node<'a>, measures: &Measures) -> Vec<Node<'a>> {
    let whole = measures.get(root);
    if whole.link_density() > INDEX_LINK_DENSITY {
        return Vec::new();
    }
    let is_box = |node: &Node<'a>| {
        let limit = match node.tag() {
            "div" if core.contains(*node) => INNER_MENU_LINK_DENSITY,
            "div" | "ul" | "ol" | "section" if !core.contains(*node) => MENU_LINK_DENSITY,
            _ => return false,
        };
        let amount = measures.get(*node);
        amount.link_density() > limit && amount.text < MAX_MENU_SHARE * whole.text && !node.contains(core)
    };
    let is_closed = |node: Node<'a>| is_code_block(node) || matches!(node.tag(), "table" | "p" | "dl" | "ul" | "ol");
    remove(root.descendants_outside(is_closed).filter(is_box))
}

/// Rows of cards, each under a heading that links to another page, after the element that holds the title and the core.
pub fn teasers<'a>(root: Node<'a>, core: Node<'a>, measures: &Measures) -> Vec<Node<'a>> {
    let title = root.descendants().take_while(|node| node.index() < core.end()).find(|node| node.tag() == "h1");
    let story =
        [core].into_iter().chain(core.ancestors()).find(|outer| title.is_some_and(|title| outer.contains(title)));
    let Some(story) = story.filter(|_| measures.get(core).prose > STORY_BYTES) else { return Vec::new() };
    let is_card = |card: &Node<'a>| {
        let mut heading = card.descendants().take(30).filter(|node| node.heading_level().is_some());
        heading.next().is_some_and(|heading| measures.get(heading).link_density() > INNER_MENU_LINK_DENSITY)
            && measures.get(*card).text < STORY_BYTES
    };
    let is_row = |node: &Node<'a>| {
        let cards = node.children().filter(is_card).map(|card| measures.get(card).text);
        let (count, text) = cards.fold((0, 0.0), |(count, text), card| (count + 1, text + card));
        count >= MIN_TEASERS && text > INNER_MENU_LINK_DENSITY * measures.get(*node).text
    };
    let later = root.descendants_outside(|node| node == story || measures.get(node).linked == 0.0);
    remove(later.filter(|node| node.index() >= story.end() && measures.get(*node).linked > 0.0).filter(is_row))
}

/// Second copies of paragraphs, which carousels and layouts for two screen sizes make.
pub fn repeats<'a>(root: Node<'a>, measures: &Measures) -> Vec<Node<'a>> {
    let is_paragraph = |node: Node<'a>| node.is_block() && !node.descendants().any(Node::is_block);
    let is_structure = |node: Node<'a>| is_code_block(node) || matches!(node.tag(), "table" | "dl");
    let is_long = |node: Node<'a>| measures.get(node).text > REPEAT_BYTES;
    let mut seen = HashSet::new();
    let nodes = root.descendants_outside(|node| !is_long(node) || is_structure(node) || is_paragraph(node));
    let paragraphs = nodes.filter(|node| is_long(*node) && !is_structure(*node) && is_paragraph(*node));
    remove(paragraphs.filter(|node| !seen.insert(node.line(COMPARED_BYTES))))
}
