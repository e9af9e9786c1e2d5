//! Makes the tree agree with the verdicts on its blocks.

use super::blocks::Block;
use crate::extract::html::dom::Node;

/// Removes what is not kept, and returns the subtrees to write. `root` is the content by the rules, and `is_proposed`
/// tells by node index what they kept.
pub fn apply<'a>(
    body: Node<'a>,
    root: Node<'a>,
    blocks: &[Block<'a>],
    kept: &[bool],
    is_proposed: &[bool],
) -> Vec<Node<'a>> {
    // A line of text cannot be cut into several subtrees.
    let owners = blocks.iter().zip(kept).filter(|(block, is_kept)| **is_kept && block.owner.contains(root));
    let root = owners.map(|(block, _)| block.owner).min_by_key(|owner| owner.index()).unwrap_or(root);
    let kept_before = [0].into_iter().chain(kept.iter().scan(0, |count, is_kept| {
        *count += usize::from(*is_kept);
        Some(*count)
    }));
    let mut pruner = Pruner { blocks, kept_before: kept_before.collect(), is_proposed, root, roots: Vec::new() };
    if root == body {
        pruner.roots.push(body);
    }
    pruner.visit(body);
    pruner.roots
}

struct Pruner<'a, 'p> {
    blocks: &'p [Block<'a>],
    /// How many blocks before each one are kept.
    kept_before: Vec<usize>,
    is_proposed: &'p [bool],
    root: Node<'a>,
    roots: Vec<Node<'a>>,
}

impl<'a> Pruner<'a, '_> {
    /// How many blocks have text in `node`, and how many of them are kept.
    fn count(&self, node: Node<'a>) -> (usize, usize) {
        let first = self.blocks.partition_point(|block| block.nodes.end <= node.index());
        let end = self.blocks.partition_point(|block| block.nodes.start < node.end());
        (end - first, self.kept_before[end] - self.kept_before[first])
    }

    fn visit(&mut self, parent: Node<'a>) {
        let is_above_root = parent != self.root && parent.contains(self.root);
        let (in_parent, kept_in_parent) = self.count(parent);
        for node in parent.children().filter(|node| !node.is_white_space()) {
            let (all, kept) = self.count(node);
            // Pictures have no verdict of their own.
            let is_picture_kept =
                self.is_proposed[node.index()] || !self.is_proposed[parent.index()] && kept_in_parent == in_parent;
            if kept == 0 && (all > 0 || !is_picture_kept) && !node.contains(self.root) {
                node.remove();
                continue;
            }
            if is_above_root && (node == self.root || !node.contains(self.root)) {
                self.roots.push(node);
            }
            if all > 0 || node.contains(self.root) {
                self.visit(node);
            }
        }
    }
}
