//! Weighs each block of a page on many signals at once, with weights that were fitted to labelled pages. What the
//! rules propose is one of those signals.

mod blocks;
mod chances;
mod export;
mod lexicon;
mod model;
mod places;
mod prune;
mod shapes;
mod signals;
mod verdicts;

use self::blocks::Block;
use self::places::Holder;
use self::signals::Signals;
use super::furniture::Kind;
use crate::extract::html::dom::Node;

/// Each block takes half a kilobyte of signals. A page with more is a dump of data, on which the rules decide alone.
const MAX_BLOCKS: usize = 20_000;

/// What the rules take for the content of a page.
pub struct Proposal<'a, 'h> {
    pub body: Node<'a>,
    pub core: Node<'a>,
    pub root: Node<'a>,
    /// The page's heading, if it stands above `root`.
    pub heading: Option<Node<'a>>,
    /// What the rules removed from the tree.
    pub removed: Vec<Node<'a>>,
    pub kind: Kind,
    /// Whether the page is like those that the rules get right: the user or its platform says that it is
    /// documentation, or it has much code, or it is plain HTML. Blocks are then only added.
    pub is_reference: bool,
    /// What the page's head says.
    pub title: &'h str,
    pub is_article: bool,
    pub is_product: bool,
}

struct Page<'a> {
    blocks: Vec<Block<'a>>,
    holders: Vec<Holder<'a>>,
    /// The holder of each block.
    owners: Vec<usize>,
    signals: Signals,
}

impl<'a> Page<'a> {
    fn holder(&self, block: usize) -> &Holder<'a> {
        &self.holders[self.owners[block]]
    }
}

impl<'a> Proposal<'a, '_> {
    pub fn roots(&self) -> Vec<Node<'a>> {
        self.heading.into_iter().chain([self.root]).collect()
    }

    /// The subtrees that are content, and whether much that looks like content was left out of them.
    pub fn revise(&self) -> (Vec<Node<'a>>, bool) {
        let is_proposed = self.proposed_nodes();
        let mut is_doubtful = false;
        if let Some(page) = self.page(&is_proposed) {
            let verdicts = verdicts::decide(&page, self, &chances::rate(&page));
            let kept = verdicts.kept;
            is_doubtful = verdicts.is_doubtful;
            let differs = page.blocks.iter().zip(&kept).any(|(block, is_kept)| block.is_proposed != *is_kept);
            if differs && kept.contains(&true) {
                return (prune::apply(self.body, self.root, &page.blocks, &kept, &is_proposed), is_doubtful);
            }
        }
        self.removed.iter().for_each(|node| node.remove());
        (self.roots(), is_doubtful)
    }

    /// The page's blocks with their signals, for fitting the weights.
    pub fn export(&self) -> Option<serde_json::Value> {
        self.page(&self.proposed_nodes()).map(|page| export::to_json(&page))
    }

    fn proposed_nodes(&self) -> Vec<bool> {
        let mut is_proposed = vec![false; self.body.end()];
        for root in self.roots() {
            [root].into_iter().chain(root.descendants()).for_each(|node| is_proposed[node.index()] = true);
        }
        is_proposed
    }

    /// Restores what the rules removed, so that all of the page is judged.
    fn page(&self, is_proposed: &[bool]) -> Option<Page<'a>> {
        let mut was_removed = vec![false; self.body.end()];
        for node in &self.removed {
            node.restore();
            was_removed[node.index()] = true;
        }
        let blocks =
            Some(blocks::divide(self.body, is_proposed, &was_removed)).filter(|all| all.len() <= MAX_BLOCKS)?;
        let (holders, owners) = places::find(self.body, self.core, &blocks);
        let signals = signals::read(self, &blocks, &holders, &owners);
        Some(Page { blocks, holders, owners, signals })
    }
}
