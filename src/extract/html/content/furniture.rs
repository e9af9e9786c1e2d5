//! Removes menus, footers, banners and the like, by name. A name can mislead, so what an element holds and where it
//! stands can overrule it.

use std::collections::HashSet;

use super::measure::Measures;
use super::names::{Hint, hint, is_main};
use crate::extract::html::dom::Node;
use crate::extract::html::write::{is_callout, is_code_block, is_title};

/// With the page's heading and this share of its prose, an element is content under any name.
const TITLED_SHARE: f32 = 0.15;
/// Likewise with this share of the prose of the main part.
const MAIN_SHARE: f32 = 0.5;
/// A suspect element stays if it has a sentence, and this share of its text is prose.
const SUSPECT_PROSE_SHARE: f32 = 0.3;
const SUSPECT_PROSE_BYTES: f32 = 60.0;
/// An `aside` amid the paragraphs with fewer links than this is a remark or a footnote.
const REMARK_LINK_DENSITY: f32 = 0.25;

/// What kind of page it is, as far as that changes what counts as content.
#[derive(Clone, Copy)]
pub struct Kind {
    /// Documentation or a plain page, where little is furniture and lists of links are content.
    pub is_manual: bool,
    /// A discussion, where the comments are the content.
    pub keeps_comments: bool,
}

/// Returns what it removed.
pub fn remove<'a>(body: Node<'a>, core: Node<'a>, measures: &Measures, kind: Kind) -> Vec<Node<'a>> {
    let main = body.descendants().find(|node| is_main(*node));
    let judge = Judge {
        measures,
        kind,
        core,
        main,
        title: main.unwrap_or(body).descendants().find(|node| node.tag() == "h1" && node.has_text()),
        page_prose: measures.get(body).prose,
        harmless: core.ancestors().chain([core]).filter(|node| node.tag() != "body").flat_map(Node::classes).collect(),
    };
    let is_closed =
        |node: Node<'a>| is_code_block(node) || node.heading_level().is_some() || matches!(node.tag(), "code" | "dt");
    let found = body.descendants_outside(is_closed).filter(|node| node.is_element() && judge.is_furniture(*node));
    found.inspect(|node| node.remove()).collect()
}

pub fn is_form(node: Node<'_>) -> bool {
    node.source_nodes().any(|inner| matches!(inner.tag(), "form" | "label" | "input" | "button" | "select"))
}

struct Judge<'a, 'm> {
    measures: &'m Measures,
    kind: Kind,
    core: Node<'a>,
    main: Option<Node<'a>>,
    title: Option<Node<'a>>,
    page_prose: f32,
    /// The classes around the core. Page builders call every block a widget, and forums every post a comment.
    harmless: HashSet<&'a str>,
}

impl<'a> Judge<'a, '_> {
    fn is_furniture(&self, node: Node<'a>) -> bool {
        let Some((hint, name)) = hint(node, |name| self.harmless.contains(name)) else { return false };
        let amount = self.measures.get(node);
        let holds = |inner: Option<Node<'a>>| inner.is_some_and(|inner| node.contains(inner));
        let is_remark = || self.core.contains(node) && amount.link_density() < REMARK_LINK_DENSITY;
        let fills = |main: Node<'a>| main.contains(node) && amount.prose > MAIN_SHARE * self.measures.get(main).prose;
        if node.contains(self.core)
            || holds(self.main)
            || is_code_block(node)
            || is_title(node)
            || self.is_in_text(node)
        {
            return false;
        }
        match hint {
            Hint::Comments => !self.kind.keeps_comments,
            _ if name == "aside" && (is_callout(node) || is_remark()) => false,
            _ if name == "footer" && node.parent().is_some_and(|parent| parent.tag() == "blockquote") => false,
            _ if self.main.is_some_and(fills) || amount.code > 0.0 && self.core.contains(node) => false,
            Hint::Suspect if self.kind.is_manual && self.core.tag() != "body" && is_remark() && !is_form(node) => false,
            Hint::Furniture => !(holds(self.title) && amount.prose > TITLED_SHARE * self.page_prose),
            Hint::Suspect => {
                let has_prose = amount.prose > (SUSPECT_PROSE_SHARE * amount.text).max(SUSPECT_PROSE_BYTES);
                !has_prose && amount.code == 0.0 && !holds(self.title) && !self.is_heading(node)
            }
        }
    }

    /// Words within a sentence, and the parts of a table, are content whatever they are called.
    fn is_in_text(&self, node: Node<'a>) -> bool {
        let is_sentence = |parent: Node<'a>| {
            let is_longer = self.measures.get(parent).text > 2.0 * self.measures.get(node).text;
            is_longer && matches!(parent.tag(), "p" | "li" | "dd" | "td")
        };
        matches!(node.tag(), "th" | "thead" | "code")
            || node.tag() == "table"
                && self.core.contains(node)
                && self.kind.is_manual
                && node.descendants().any(|cell| cell.tag() == "th")
            || node.tag() == "tr" && node.children().any(|cell| cell.tag() == "th")
            || !node.is_block() && node.parent().is_some_and(is_sentence)
    }

    /// Whether `node` is a heading, or mostly one.
    fn is_heading(&self, node: Node<'a>) -> bool {
        let heading = [node].into_iter().chain(node.descendants().take(20)).find(|near| near.heading_level().is_some());
        heading.is_some_and(|heading| 2.0 * self.measures.get(heading).text > self.measures.get(node).text)
    }
}
