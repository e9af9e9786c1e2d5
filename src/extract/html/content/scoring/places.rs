//! Where each block stands: what the elements around it are, and which blocks they hold.

use std::hash::BuildHasher;
use std::ops::Range;

use foldhash::fast::FixedState;

use super::blocks::Block;
use crate::extract::html::content::names::{Hint, hint, is_article_body, is_main};
use crate::extract::html::dom::Node;

/// How many things an element around a block can be. Each has a bit, in the order of `roles_of`.
pub const ROLES: usize = 16;
pub const MAIN: u16 = 1;
pub const ARTICLE: u16 = 1 << 1;
pub const NAV: u16 = 1 << 3;
pub const FOOTER: u16 = 1 << 4;
const ASIDE: u16 = 1 << 5;
const FORM: u16 = 1 << 7;
pub const BUTTON: u16 = 1 << 11;
pub const FURNITURE: u16 = 1 << 12;
pub const SUSPECT: u16 = 1 << 13;
pub const COMMENTS: u16 = 1 << 14;
/// The roles that a class or an id can give.
pub const NAMED: u16 = FURNITURE | SUSPECT | COMMENTS;
pub const SIGNS_OF_FURNITURE: u16 = NAV | FOOTER | ASIDE | FORM | BUTTON | NAMED;

/// An element that holds some block's text.
pub struct Holder<'a> {
    pub node: Node<'a>,
    /// The holder around it. The body is its own.
    pub parent: usize,
    pub blocks: Range<usize>,
    pub depth: f32,
    /// The depth of the innermost element that holds both it and the core.
    pub fork: f32,
    /// The roles of it and of the holders around it, and the same without those that hold the core.
    pub roles: u16,
    pub branch_roles: u16,
    /// The outermost element of its branch that has a name of furniture.
    pub hinted: Option<usize>,
    /// The same for elements with the same tag and first class.
    pub look: u64,
}

/// The holders in document order, and the index of each block's owner among them.
pub fn find<'a>(body: Node<'a>, core: Node<'a>, blocks: &[Block<'a>]) -> (Vec<Holder<'a>>, Vec<usize>) {
    let (roles, branch_roles, look) = (0, 0, 0);
    let top =
        Holder { node: body, parent: 0, blocks: 0..0, depth: 0.0, fork: 0.0, roles, branch_roles, hinted: None, look };
    let (mut holders, mut owners, mut current, mut path) = (vec![top], Vec::with_capacity(blocks.len()), 0, Vec::new());
    for (index, block) in blocks.iter().enumerate() {
        while !holders[current].node.contains(block.owner) {
            holders[current].blocks.end = index;
            current = holders[current].parent;
        }
        let known = holders[current].node;
        path.extend([block.owner].into_iter().chain(block.owner.ancestors()).take_while(|node| *node != known));
        while let Some(node) = path.pop() {
            let (outer, own, holds_core) = (&holders[current], roles_of(node), node.contains(core));
            let is_hinted = !holds_core && own & NAMED != 0;
            let class = node.classes().next().unwrap_or_default().trim_end_matches(|last: char| last.is_ascii_digit());
            holders.push(Holder {
                node,
                parent: current,
                blocks: index..index,
                depth: outer.depth + 1.0,
                fork: if holds_core { outer.depth + 1.0 } else { outer.fork },
                roles: outer.roles | own,
                branch_roles: if holds_core { 0 } else { outer.branch_roles | own },
                hinted: outer.hinted.or(is_hinted.then_some(holders.len())),
                look: FixedState::default().hash_one((node.tag(), class)),
            });
            current = holders.len() - 1;
        }
        owners.push(current);
    }
    while current > 0 {
        holders[current].blocks.end = blocks.len();
        current = holders[current].parent;
    }
    holders[0].blocks.end = blocks.len();
    (holders, owners)
}

fn roles_of(node: Node<'_>) -> u16 {
    let (tag, hint) = (node.tag(), hint(node, |_| false).map(|(hint, _)| hint));
    let roles: [bool; ROLES] = [
        is_main(node),
        tag == "article",
        is_article_body(node),
        tag == "nav",
        tag == "footer",
        tag == "aside",
        tag == "header",
        tag == "form",
        tag == "li",
        tag == "figure",
        tag == "blockquote",
        matches!(tag, "button" | "label"),
        hint == Some(Hint::Furniture),
        hint == Some(Hint::Suspect),
        hint == Some(Hint::Comments),
        node.attr("hidden").is_some()
            || node.attr("aria-hidden") == Some("true")
            || node.style("display") == Some("none"),
    ];
    roles.iter().rev().fold(0, |bits, has_role| bits << 1 | u16::from(*has_role))
}
