//! Finds the content of a page whose layout is not known: from its core outwards, as far as prose keeps coming.

use super::furniture::{self, Kind};
use super::measure::Measures;
use super::names::{Hint, hint, is_article_body, is_main};
use super::scoring::Proposal;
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
/// Teasers with this many times the text of the core may be what the page is for.
const LISTING_SIZE: f32 = 1.25;
/// Blogs, shops and magazines load more scripts than this.
const PLAIN_SCRIPTS: usize = 2;
/// A page with this share of code is a manual or a tutorial.
const MANUAL_CODE_SHARE: f32 = 0.05;

/// What the rules take for the content. Nothing if they would leave no text.
pub fn propose<'a, 'h>(body: Node<'a>, head: &'h Head<'_>, mode: Mode) -> Option<Proposal<'a, 'h>> {
    let whole = Measures::of(body);
    let keeps_comments = mode == Mode::Generic || mode != Mode::Article && is_thread(body, head, &whole);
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
        if mode != Mode::Docs && !has_code && !keeps_comments {
            // Rows that outweigh the story may be a listing under its introduction, so the scoring has its say on them.
            let is_large = |row: &Node<'_>| measures.get(*row).text > LISTING_SIZE * measures.get(core).text;
            removed.extend(trim::teasers(root, core, &measures).into_iter().filter(is_large));
        }
        if !is_manual {
            removed.extend(trim::link_boxes(root, core, &measures));
            removed.extend(trim::repeats(root, &measures));
        }
    }
    if !root.has_text() {
        removed.into_iter().for_each(Node::restore);
        return None;
    }
    let is_a = |kinds: &[&str]| head.types().any(|name| kinds.iter().any(|kind| name.ends_with(kind)));
    let (is_article, is_product) = (is_a(&["Article", "article", "BlogPosting"]), is_a(&["Product", "product"]));
    let (heading, title) = (title_before(root, body), head.title_element());
    let is_plain = || {
        let scripts = body.parent().into_iter().flat_map(Node::source_nodes).filter(|node| node.tag() == "script");
        !head.is_promoted()
            && head.generator().is_empty()
            && scripts.filter(|it| it.attr("src").is_some()).count() <= PLAIN_SCRIPTS
    };
    let is_reference = mode == Mode::Docs || is_manual && !keeps_comments && (has_code && !is_article || is_plain());
    Some(Proposal { body, core, root, heading, removed, kind, is_reference, title, is_article, is_product })
}

/// Whether the page is a discussion: it says so, or it has comments and next to no text for them to be about.
fn is_thread(body: Node<'_>, head: &Head<'_>, measures: &Measures) -> bool {
    let stated = body.ancestors().chain(body.source_nodes()).filter_map(|node| node.attr("itemtype"));
    if head.types().chain(stated).any(|name| name.ends_with("DiscussionForumPosting") || name.ends_with("QAPage")) {
        return true;
    }
    let is_named = |node: Node<'_>| matches!(hint(node, |_| false), Some((Hint::Furniture | Hint::Comments, _)));
    let has_prose = |node: Node<'_>| measures.get(node).prose > 0.0;
    let (mut comments, mut rest) = (0.0, measures.get(body).prose);
    for node in body.descendants_outside(|node| !has_prose(node) || is_named(node)).filter(|node| has_prose(*node)) {
        match hint(node, |_| false) {
            Some((Hint::Comments, _)) => comments += measures.get(node).prose,
            Some((Hint::Furniture, _)) => rest -= measures.get(node).prose.min(LEAST_WORTH),
            _ => {}
        }
    }
    rest -= comments;
    rest < LEAST_WORTH && comments > 2.0 * rest.max(LEAST_WORTH / 4.0)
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
