//! Headings, and the fragment ids that link to them.

use percent_encoding::percent_decode_str;

use super::Writer;
use super::escape::Place;
use super::inline::STRONG;
use crate::extract::html::dom::{Node, is_blank};
use crate::markdown::HeadingId;

/// How many nodes before a heading may carry its id: DocBook wraps one in four `div`s.
const ID_REACH: usize = 12;

impl<'a> Writer<'a, '_> {
    pub(super) fn heading(&mut self, heading: Node<'a>, level: u8) {
        if self.place != Place::Paragraph {
            return self.label(heading);
        }
        self.end_block();
        self.place = Place::Heading;
        // rustdoc's headings are signatures.
        let is_code = heading.has_class("code-header");
        self.styled(heading, |style| (style.marks, style.is_code) = (style.marks & !STRONG, is_code));
        self.place = Place::Paragraph;
        let text = self.inline.plain();
        if text.is_empty() {
            return self.end_block();
        }
        let mut line = "#".repeat(level.into()) + " ";
        self.inline.take(Place::Heading, &mut line);
        self.blocks.push(&line);
        self.heading_ids.push(HeadingId { text, id: id(heading) });
    }
}

/// 1 to 6 for a heading, also one that only its role or Doxygen's class makes one.
pub fn level(node: Node<'_>) -> Option<u8> {
    let stated = || node.attr("aria-level")?.parse().ok().filter(|level| (1..=6).contains(level));
    let is_title = node.has_class("title") && node.parent().is_some_and(|parent| parent.has_class("headertitle"));
    node.heading_level().or(is_title.then_some(1)).or_else(|| stated().filter(|_| node.role() == "heading"))
}

/// The id that the page's own permalink uses, else the nearest one that leads to the heading.
fn id(heading: Node<'_>) -> Option<String> {
    fn own(node: Node<'_>) -> Option<&str> {
        node.attr("id").or_else(|| node.attr("name").filter(|_| node.tag() == "a")).filter(|id| !id.is_empty())
    }
    let earlier = std::iter::successors(heading.source_previous(), |node| node.source_previous());
    let is_silent = |node: &Node<'_>| {
        node.as_text().is_none_or(|text| text.chars().all(is_blank) || node.parent().is_some_and(Node::is_removed))
    };
    let leads_here = |node: &Node<'_>| match node.tag() {
        "a" | "span" => true,
        "section" | "div" | "article" | "header" => node.contains(heading),
        _ => false,
    };
    let before = || earlier.clone().take(ID_REACH).take_while(is_silent).filter(leads_here);
    let inside = || heading.source_nodes().filter_map(own);
    let permalink = heading.source_nodes().find_map(|node| node.attr("href")?.strip_prefix('#'));
    let permalink = permalink.map(|fragment| percent_decode_str(fragment).decode_utf8_lossy());
    let wrappers = || before().filter(|node| node.contains(heading)).filter_map(own);
    let anchors = || before().filter(|node| !node.contains(heading)).filter_map(own);
    let confirmed = inside().chain(before().filter_map(own)).find(|id| Some(*id) == permalink.as_deref());
    // DocBook gives index terms generated ids, which change from build to build.
    let stable = || inside().chain(wrappers()).chain(anchors()).find(|id| !id.starts_with("id-1."));
    confirmed.or_else(stable).or_else(|| inside().next()).map(str::to_owned)
}
