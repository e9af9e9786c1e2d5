//! Finds the content of a page whose layout is not known: from its core outwards, as far as prose keeps coming.

use super::furniture::{self, Kind};
use super::measure::Measures;
use super::names::{is_article_body, is_main};
use super::{core, trim};
use crate::extract::Mode;
use crate::extract::html::dom::Node;
use crate::extract::html::metadata::Head;

/// An ancestor joins the content if it adds this share to its worth.
const GAIN: f32 = 0.15;
/// In a manual, whatever adds any prose belongs to it.
const GAIN_IN_MANUAL: f32 = 0.0;
/// The share needed to go beyond what the page itself marks as its main part or its article.
const GAIN_PAST_MARK: f32 = 1.0;
/// What a byte of link text takes from the worth of a byte of prose.
const LINK_COST: f32 = 0.7;
/// Less worth than a paragraph or two is no evidence of where the content ends.
const LEAST_WORTH: f32 = 400.0;
/// A page with this share of code is a manual or a tutorial.
const MANUAL_CODE_SHARE: f32 = 0.05;

pub fn find<'a>(body: Node<'a>, head: &Head<'_>, mode: Mode) -> Vec<Node<'a>> {
    let whole = Measures::of(body);
    let keeps_comments = mode == Mode::Generic || mode != Mode::Article && is_thread(body, head);
    let core = core::find(body, &whole, keeps_comments);
    let has_code = whole.get(core).code > MANUAL_CODE_SHARE * whole.get(core).text;
    let is_manual = mode == Mode::Docs || mode == Mode::Auto && (has_code || !head.is_promoted());
    let kind = Kind { is_manual, keeps_comments };
    let mut removed = furniture::remove(body, core, &whole, kind);

    let mut root = body;
    if mode != Mode::Generic {
        let measures = Measures::of(body);
        root = widen(core, &measures, kind);
        removed.extend(trim::edges(root, &measures));
        removed.extend(trim::side_columns(root, &measures));
        if !is_manual {
            removed.extend(trim::link_boxes(root, core, &measures));
            removed.extend(trim::repeats(root, &measures));
        }
    }
    if !root.has_text() {
        removed.into_iter().for_each(Node::restore);
        return vec![body];
    }
    title_before(root, body).into_iter().chain([root]).collect()
}

fn is_thread(body: Node<'_>, head: &Head<'_>) -> bool {
    let stated = body.ancestors().chain(body.source_nodes()).filter_map(|node| node.attr("itemtype"));
    head.types().chain(stated).any(|name| name.ends_with("DiscussionForumPosting") || name.ends_with("QAPage"))
}

/// The ancestor of `core` that adds the most prose for the fewest links.
fn widen<'a>(core: Node<'a>, measures: &Measures, kind: Kind) -> Node<'a> {
    let mut best = core;
    let worth = |node: Node<'a>| measures.get(node).prose - LINK_COST * measures.get(node).linked;
    let mut gain = if kind.is_manual { GAIN_IN_MANUAL } else { GAIN };
    for node in [core].into_iter().chain(core.ancestors()).take_while(|node| node.tag() != "html") {
        let is_marked = is_main(node) || !kind.keeps_comments && (node.tag() == "article" || is_article_body(node));
        let is_whole_manual = kind.is_manual && is_marked && gain < GAIN_PAST_MARK;
        let is_too_little = measures.get(best).prose < LEAST_WORTH && !is_main(best);
        if worth(node) > worth(best) + gain * worth(best).abs() || is_too_little || is_whole_manual {
            best = node;
        }
        if is_marked {
            gain = GAIN_PAST_MARK;
        }
    }
    best
}

/// The page's heading, when it stands above the content and not in it.
fn title_before<'a>(root: Node<'a>, body: Node<'a>) -> Option<Node<'a>> {
    let titles = body.descendants().take_while(|node| node.index() < root.end()).filter(|node| node.tag() == "h1");
    titles.filter(|title| title.has_text()).last().filter(|title| !root.contains(*title) && !title.contains(root))
}
