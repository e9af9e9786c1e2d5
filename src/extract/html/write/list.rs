//! Bulleted, numbered and definition lists.

use super::Writer;
use super::escape::Place;
use super::inline::{Gap, STRONG};
use crate::extract::html::dom::Node;

/// CommonMark reads at most nine digits as an item's number.
const MAX_NUMBER: u32 = 999_999_999;

/// Where the last list ended, and the character of its markers.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct ListEnd {
    offset: usize,
    sign: char,
}

fn is_list(node: Node<'_>) -> bool {
    matches!(node.tag(), "ul" | "ol" | "menu" | "dir")
}

/// Whether every item opens with a heading. Such a list lays out sections or cards, and its bullets are not shown.
fn holds_sections(list: Node<'_>) -> bool {
    let opens_with_heading = |item: Node<'_>| {
        let is_start = |node: &Node<'_>| {
            node.heading_level().is_some() || node.as_text().is_some_and(|text| !text.trim().is_empty())
        };
        item.descendants().find(is_start).is_none_or(Node::is_element)
    };
    list.has_text()
        && list.children().filter(|child| child.is_element()).all(opens_with_heading)
        && list.children().any(Node::is_element)
}

impl<'a> Writer<'a, '_> {
    pub(super) fn list(&mut self, list: Node<'a>) {
        if list.tag() == "ul" && holds_sections(list) {
            return self.block(list);
        }
        let stated = |node: Node<'_>, name| node.attr(name).and_then(|number| number.trim().parse::<u32>().ok());
        let mut number = (list.tag() == "ol").then(|| stated(list, "start").unwrap_or(1));
        let follows_text = !self.inline.is_empty() || self.paragraph_end == self.blocks.len();
        self.end_block();

        // Two lists in a row stay two only if their markers differ.
        let (usual, other) = if number.is_some() { ('.', ')') } else { ('-', '*') };
        let start = self.blocks.len();
        let is_second = self.list_end == ListEnd { offset: start, sign: usual } && !self.blocks.is_at_start();
        let sign = if is_second { other } else { usual };
        let in_item = self.item_depth > 0 && !self.blocks.is_at_start();
        if in_item && follows_text && number.is_none_or(|number| number == 1) {
            self.blocks.set_tight(true);
        }

        let mut children = list.children().peekable();
        while let Some(item) = children.next() {
            if !item.is_element() || self.notes.is_definition(item) {
                self.node(item);
                continue;
            }
            number = number.map(|next| stated(item, "value").unwrap_or(next).min(MAX_NUMBER));
            let marker = number.map_or_else(|| format!("{sign} "), |number| format!("{number}{sign} "));
            // Old pages put a sublist beside its item, not in it.
            let mut parts = vec![item];
            while let Some(part) = children.next_if(|next| next.tag() != "li" && (is_list(*next) || !next.is_block())) {
                parts.push(part);
            }
            if self.item(marker, &parts) {
                number = number.map(|number| number + 1);
            }
        }
        self.end_block();
        if self.blocks.len() > start {
            self.list_end = ListEnd { offset: self.blocks.len(), sign };
            self.blocks.set_tight(false);
        } else if in_item {
            self.blocks.set_tight(false);
        }
    }

    /// Returns whether the item had anything in it.
    fn item(&mut self, marker: String, parts: &[Node<'a>]) -> bool {
        self.end_block();
        let start = self.blocks.len();
        if self.place != Place::Paragraph {
            if parts[0].has_text() && self.place == Place::Cell {
                self.inline.text(if marker.len() == 2 { "• " } else { &marker }, &self.style);
                self.is_after_marker = true;
            }
            parts.iter().for_each(|part| self.node(*part));
            self.is_after_marker = false;
            self.inline.gap(Gap::Break);
            return true;
        }
        let (width, blank_lines) = (marker.len(), self.blocks.blank_lines() + self.blocks.blank_lines_due());
        self.blocks.open_item(marker, width);
        self.item_depth += 1;
        parts.iter().for_each(|part| self.node(*part));
        self.end_block();
        self.item_depth -= 1;
        self.blocks.close();
        let is_written = self.blocks.len() > start;
        if is_written {
            self.blocks.set_tight(self.blocks.blank_lines() == blank_lines);
            self.paragraph_end = 0;
        }
        is_written
    }

    /// CommonMark has no definition lists: a term is a bold line above its definition.
    pub(super) fn term(&mut self, term: Node<'a>) {
        let is_signature = term.has_class("sig") || term.children().any(|child| child.has_class("descname"));
        self.end_block();
        self.styled(term, |style| (style.marks, style.is_code) = (style.marks | STRONG, is_signature));
        self.end_block();
    }
}
