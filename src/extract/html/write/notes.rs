//! Footnotes: pairs each mark in the text with its note.

use std::collections::{HashMap, HashSet};
use std::sync::LazyLock;

use crate::extract::html::dom::Node;
use crate::extract::html::selectors::SelectorSet;

static MARKS: LazyLock<SelectorSet> = LazyLock::new(|| {
    SelectorSet::new(["[role=doc-noteref], [data-footnote-ref], a.footnote-ref, a.footnote-reference, a.footnote, \
         .footnote-ref > a, .footnote-reference > a, sup.reference > a, sup[id^=fnref] > a"])
});

/// What a note repeats of its mark: its number, and links back.
static BACKLINKS: LazyLock<SelectorSet> = LazyLock::new(|| {
    SelectorSet::new(["[role=doc-backlink], [data-footnote-backref], .footnote-backref, .footnote-back, .backrefs, \
         .reversefootnote, .mw-cite-backlink, .footnote-definition-label, .footnote > span.label, a[href^='#fr-'], \
         a[href^='#fnref']"])
});

/// The label of each mark and of each note, by node index.
#[derive(Default)]
pub struct Notes {
    marks: HashMap<usize, String>,
    definitions: HashMap<usize, String>,
}

impl Notes {
    /// Also removes the notes' links back to the text.
    pub fn find(roots: &[Node<'_>]) -> Self {
        let nodes = || roots.iter().flat_map(|root| root.descendants());
        let is_local = |node: &Node<'_>| node.tag() == "a" && node.attr("href").is_some_and(|to| to.starts_with('#'));
        let is_raised = |node: &Node<'_>| {
            node.classes().any(|class| class.starts_with("footnote"))
                || node.role() == "doc-noteref"
                || node.parent().is_some_and(|parent| parent.tag() == "sup")
        };
        let marks: Vec<_> = nodes().filter(|node| is_local(node) && is_raised(node) && MARKS.matches(*node)).collect();
        let mut notes = Self::default();
        if marks.is_empty() {
            return notes;
        }
        let blocks = nodes().filter(|node| matches!(node.tag(), "li" | "aside" | "div" | "p"));
        let targets: HashMap<&str, Node<'_>> = blocks.filter_map(|node| Some((node.attr("id")?, node))).collect();
        // A table is also read on its own, where a mark serves better as a link. Its note then stays plain text.
        let in_cell = |mark: &&Node<'_>| mark.ancestors().take(4).any(|node| matches!(node.tag(), "td" | "th"));
        let linked: HashSet<_> = marks.iter().filter(in_cell).map(|mark| mark.attr("href")).collect();
        let mut taken = HashSet::new();
        for mark in marks.into_iter().filter(|mark| !linked.contains(&mark.attr("href"))) {
            let note = mark.attr("href").and_then(|href| targets.get(&href[1..]));
            let Some(note) = note.filter(|note| !note.contains(mark)) else { continue };
            let number = notes.definitions.len() + 1;
            let label = notes.definitions.entry(note.index()).or_insert_with(|| {
                let mut label: String = mark.line(20).chars().filter(|c| c.is_alphanumeric()).collect();
                if label.is_empty() || !taken.insert(label.to_lowercase()) {
                    label = format!("note-{number}");
                }
                let is_mark =
                    |id: &str| [mark].into_iter().chain(mark.parent()).any(|node| node.attr("id") == Some(id));
                let links_back = |node: &Node<'_>| {
                    BACKLINKS.matches(*node)
                        || node.attr("href").and_then(|to| to.strip_prefix('#')).is_some_and(is_mark)
                };
                note.descendants().filter(links_back).for_each(Node::remove);
                label
            });
            notes.marks.insert(mark.index(), label.clone());
        }
        notes
    }

    pub fn mark(&self, node: Node<'_>) -> Option<&str> {
        self.marks.get(&node.index()).map(String::as_str)
    }

    pub fn definition(&self, node: Node<'_>) -> Option<&str> {
        self.definitions.get(&node.index()).map(String::as_str)
    }

    pub fn is_definition(&self, node: Node<'_>) -> bool {
        self.definition(node).is_some()
    }
}
