//! Divides a page into blocks, the units that are kept or dropped: a paragraph, a heading, or a whole list or table.

use std::ops::Range;

use crate::extract::html::content::measure::weight;
use crate::extract::html::dom::Node;
use crate::extract::html::write::is_code_block;

/// How much of a block's text is read for its words and punctuation.
const OPENING_BYTES: usize = 160;

pub struct Block<'a> {
    /// The element that holds its text. It may hold other blocks too.
    pub owner: Node<'a>,
    /// The indexes of its nodes, from its first text to its last.
    pub nodes: Range<usize>,
    /// Whether it is a whole list, table or code block.
    pub is_whole: bool,
    /// Whether the rules took it for content.
    pub is_proposed: bool,
    /// The start of its text.
    pub opening: String,
    pub last_character: char,
    /// Its text, and the parts that are in links and in emphasis, in bytes without white space.
    pub text: f32,
    pub linked: f32,
    pub emphasized: f32,
    pub links: f32,
    pub lines: f32,
    /// What stands between it and the block before it.
    pub follows: Between,
}

/// How many there are of some things that have no text.
#[derive(Clone, Copy, Default)]
pub struct Between {
    pub images: f32,
    pub fields: f32,
    pub rules: f32,
}

/// The blocks of `body`, in order. `is_proposed` tells by node index what the rules kept, and what they removed has
/// been restored. Within a line, list or table, the rules' word is final, so such parts are removed again.
pub fn divide<'a>(body: Node<'a>, is_proposed: &[bool], was_removed: &[bool]) -> Vec<Block<'a>> {
    let mut divider =
        Divider { blocks: Vec::new(), is_open: false, between: Between::default(), is_proposed, was_removed };
    divider.visit(body, Context { owner: body, is_whole: false, in_link: false, in_emphasis: false });
    divider.blocks
}

#[derive(Clone, Copy)]
struct Context<'a> {
    owner: Node<'a>,
    is_whole: bool,
    in_link: bool,
    in_emphasis: bool,
}

struct Divider<'a, 'p> {
    blocks: Vec<Block<'a>>,
    /// Whether the next text goes on with the last block.
    is_open: bool,
    between: Between,
    is_proposed: &'p [bool],
    was_removed: &'p [bool],
}

impl<'a> Divider<'a, '_> {
    fn visit(&mut self, parent: Node<'a>, outer: Context<'a>) {
        for node in parent.children().filter(|node| !node.is_white_space()) {
            if let Some(text) = node.as_text() {
                self.add(node, text, outer);
                continue;
            }
            let is_block = node.is_block();
            let is_inline = || !is_block && !node.descendants().take(8).any(Node::is_block);
            if self.was_removed[node.index()] && (outer.is_whole || is_inline()) {
                node.remove();
                continue;
            }
            match node.tag() {
                "img" => self.between.images += 1.0,
                "input" => self.between.fields += 1.0,
                "hr" => self.between.rules += 1.0,
                _ => {}
            }
            let mut inner = outer;
            let is_whole = !outer.is_whole && (is_block || node.tag() == "code") && is_whole(node);
            let breaks = is_whole || is_block && !outer.is_whole;
            if breaks {
                (inner.owner, inner.is_whole, self.is_open) = (node, is_whole, false);
            }
            let is_link = node.tag() == "a" && node.attr("href").is_some();
            inner.in_link |= is_link;
            inner.in_emphasis |= matches!(node.tag(), "b" | "strong" | "i" | "em" | "small");
            self.visit(node, inner);
            if let Some(block) = self.blocks.last_mut().filter(|_| self.is_open) {
                block.links += f32::from(is_link);
                block.lines += f32::from(matches!(node.tag(), "br" | "li" | "tr" | "dt"));
            }
            self.is_open &= !breaks;
        }
    }

    fn add(&mut self, node: Node<'a>, text: &str, context: Context<'a>) {
        if !std::mem::replace(&mut self.is_open, true) {
            self.blocks.push(Block {
                owner: context.owner,
                nodes: node.index()..node.end(),
                is_whole: context.is_whole,
                is_proposed: false,
                opening: String::new(),
                last_character: ' ',
                text: 0.0,
                linked: 0.0,
                emphasized: 0.0,
                links: 0.0,
                lines: 0.0,
                follows: std::mem::take(&mut self.between),
            });
        }
        let Some(block) = self.blocks.last_mut() else { return };
        let (text, amount) = (text.trim(), weight(text));
        if block.opening.len() < OPENING_BYTES {
            block.opening.extend([&text[..text.floor_char_boundary(OPENING_BYTES - block.opening.len())], " "]);
        }
        block.nodes.end = node.end();
        block.is_proposed |= self.is_proposed[node.index()];
        block.last_character = text.chars().next_back().unwrap_or(' ');
        block.text += amount;
        block.linked += if context.in_link { amount } else { 0.0 };
        block.emphasized += if context.in_emphasis { amount } else { 0.0 };
    }
}

/// Whether `node` is code, or a list or table that is no frame for parts of the page. Half of one would mislead.
fn is_whole(node: Node<'_>) -> bool {
    let inner = || node.descendants_outside(is_code_block);
    let is_frame =
        |inner: Node<'_>| matches!(inner.tag(), "article" | "form" | "table") || inner.heading_level().is_some();
    let is_box =
        |inner: Node<'_>| inner.tag() == "div" && inner.children().filter(|child| child.is_block()).nth(1).is_some();
    match node.tag() {
        "ul" | "ol" | "dl" => !inner().any(|inner| is_frame(inner) || is_box(inner)),
        "table" => {
            let has_headers = || inner().any(|inner| inner.tag() == "th");
            let is_long = |inner: Node<'_>| inner.as_text().is_some_and(|text| text.trim_ascii().len() > 300);
            !inner().any(is_frame) && (has_headers() || !inner().any(|inner| is_box(inner) || is_long(inner)))
        }
        _ => is_code_block(node),
    }
}
