//! Finds a page's core: the element that directly holds its best run of paragraphs.

use super::measure::Measures;
use super::names::{Hint, hint, is_article_body, is_main};
use crate::extract::html::dom::Node;
use crate::extract::html::write::is_code_block;

/// How much prose counts under each kind of name. A name can mislead, so none makes it count for nothing.
const IN_FURNITURE: f32 = 0.15;
const IN_SUSPECT: f32 = 0.8;
const IN_MAIN: f32 = 2.0;
const IN_ARTICLE_BODY: f32 = 1.5;
/// Prose counts this much for the ancestor beyond each branching, or `body` would always win.
const PAST_BRANCHING: f32 = 0.5;
/// A footer with more prose than this was left open, and holds the page.
const MAX_THEME_PROSE: f32 = 2500.0;

pub fn find<'a>(body: Node<'a>, measures: &Measures, keeps_comments: bool) -> Node<'a> {
    let main = body.descendants().find(|node| is_main(*node) && node.has_text());
    let mut search = Search { measures, keeps_comments, best: (0.0, main.unwrap_or(body)) };
    search.visit(body, 1.0);
    let (mut best, title) = (search.best.1, body.descendants().find(|node| node.tag() == "h1" && node.has_text()));
    // A short page is its own few lines, though its footer has more words.
    let own_lines = main.or_else(|| title?.parent());
    let is_theme = |outer: Node<'_>| {
        let is_footer = |name: &str| name.to_ascii_lowercase().contains("footer");
        let is_named =
            matches!(outer.tag(), "footer" | "nav" | "aside") || hint(outer, |name| !is_footer(name)).is_some();
        is_named && measures.get(outer).prose < MAX_THEME_PROSE && own_lines.is_some_and(|own| !outer.contains(own))
    };
    if [best].into_iter().chain(best.ancestors()).any(is_theme) {
        best = own_lines.unwrap_or(best);
    }
    [best].into_iter().chain(best.ancestors()).find(|node| !is_text_structure(*node)).unwrap_or(body)
}

struct Search<'a, 'm> {
    measures: &'m Measures,
    keeps_comments: bool,
    best: (f32, Node<'a>),
}

impl<'a> Search<'a, '_> {
    /// Returns what `node` adds to its parent's score.
    fn visit(&mut self, node: Node<'a>, outer_trust: f32) -> f32 {
        let (measures, prose) = (self.measures, self.measures.get(node).prose);
        if is_code_block(node) {
            return prose;
        }
        let own_trust = match hint(node, |_| false).filter(|_| node.tag() != "body") {
            Some((Hint::Comments, _)) if self.keeps_comments => 1.0,
            Some((Hint::Furniture | Hint::Comments, _)) => IN_FURNITURE,
            Some((Hint::Suspect, _)) => IN_SUSPECT,
            None => 1.0,
        };
        let trust = if is_main(node) { IN_MAIN } else { outer_trust * own_trust };
        let trust = if is_article_body(node) { trust * IN_ARTICLE_BODY } else { trust };
        let (mut score, mut direct, mut branches) = (0.0, prose, 0);
        for child in node.children().filter(|child| measures.get(*child).prose > 0.0) {
            direct -= measures.get(child).prose;
            score += self.visit(child, trust);
            branches += 1;
        }
        score += direct.max(0.0);
        if score * trust > self.best.0 {
            self.best = (score * trust, node);
        }
        score * own_trust * if branches > 1 { PAST_BRANCHING } else { 1.0 }
    }
}

/// A paragraph, list or table is part of a text, and never all of it.
fn is_text_structure(node: Node<'_>) -> bool {
    matches!(node.tag(), "p" | "ul" | "ol" | "li" | "dl" | "dd" | "blockquote" | "table" | "tbody" | "tr")
}
