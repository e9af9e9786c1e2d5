//! Finds a page's main content: by the user's selectors, by its docs platform, or by its structure and text.

mod clutter;
mod controls;
mod core;
mod furniture;
mod general;
mod measure;
mod names;
mod platforms;
mod scoring;
mod tabs;
mod trim;

use std::collections::HashMap;

use scraper::Selector;

use self::platforms::Platform;
use super::dom::Node;
use super::metadata::Head;
use super::write::Content;
use crate::extract::{ExtractOptions, Mode};

pub fn find<'a>(root: Node<'a>, head: &Head<'_>, options: &ExtractOptions) -> Content<'a> {
    let platform = Platform::recognize(root, head.generator());
    let mut content = Content {
        roots: Vec::new(),
        platform: platform.map(Platform::name),
        tab_labels: HashMap::new(),
        is_doubtful: false,
    };
    outermost(root, &options.remove_selectors).into_iter().for_each(Node::exclude);
    let Some(body) = root.children().find(|node| node.tag() == "body") else { return content };
    let kept = outermost(root, &options.keep_selectors);
    content.tab_labels = tabs::label_panels(body);
    if !kept.is_empty() {
        kept.iter().for_each(|node| clutter::remove(*node, &content.tab_labels));
        return Content { roots: kept, ..content };
    }
    clutter::remove(body, &content.tab_labels);
    let platform = platform.filter(|_| matches!(options.mode, Mode::Auto | Mode::Docs));
    let mode = if platform.is_some() { Mode::Docs } else { options.mode };
    let roots = platform.and_then(|platform| by_platform(root, platform));
    (content.roots, content.is_doubtful) = match roots {
        Some(roots) => {
            let is_doubtful = misses_content(body, &roots);
            (roots, is_doubtful)
        }
        None => match general::propose(body, head, mode) {
            Some(proposal) if mode == Mode::Generic => (proposal.roots(), false),
            Some(proposal) => proposal.revise(),
            None => (vec![body], false),
        },
    };
    content
}

/// The blocks of a page as the general extractor sees them, for fitting its weights.
pub fn export_blocks(root: Node<'_>, head: &Head<'_>) -> Option<serde_json::Value> {
    let body = root.children().find(|node| node.tag() == "body")?;
    clutter::remove(body, &tabs::label_panels(body));
    general::propose(body, head, Mode::Auto)?.export()
}

/// Whether a platform's layout gave little, while paragraphs that nothing names as furniture stand outside it.
fn misses_content(body: Node<'_>, roots: &[Node<'_>]) -> bool {
    /// Longer than the notices and footers that a theme adds.
    const MUCH_BYTES: usize = 1000;
    let bytes = |node: Node<'_>| node.texts().map(|text| text.trim_ascii().len()).sum::<usize>();
    let is_root = |node: Node<'_>| roots.binary_search_by_key(&node.index(), |root| root.index()).is_ok();
    let is_named = |node: Node<'_>| names::hint(node, |_| false).is_some_and(|(hint, _)| hint > names::Hint::Suspect);
    let is_closed = |node: Node<'_>| {
        let holds_root = roots.first().is_some_and(|root| node.contains(*root));
        is_root(node)
            || matches!(node.tag(), "p" | "a" | "ul" | "ol")
            || !holds_root && node.is_element() && is_named(node)
    };
    let paragraphs = body.descendants_outside(is_closed).filter(|node| node.tag() == "p" && !is_root(*node));
    let outside: usize = if is_root(body) { 0 } else { paragraphs.map(bytes).sum() };
    outside > MUCH_BYTES && outside > roots.iter().copied().map(bytes).sum()
}

fn by_platform(root: Node<'_>, platform: Platform) -> Option<Vec<Node<'_>>> {
    let roots = platform.content(root);
    let nodes = roots.iter().flat_map(|root| root.descendants());
    nodes.filter(|node| platform.is_furniture(*node)).for_each(Node::remove);
    roots.iter().any(|root| root.has_text()).then_some(roots)
}

/// The matches that are inside no other match.
fn outermost<'a>(root: Node<'a>, selectors: &[Selector]) -> Vec<Node<'a>> {
    let mut found: Vec<Node<'a>> = Vec::new();
    for node in root.descendants().take_while(|_| !selectors.is_empty()) {
        let is_inside = found.last().is_some_and(|outer| outer.contains(node));
        if !is_inside && selectors.iter().any(|selector| node.matches(selector)) {
            found.push(node);
        }
    }
    found
}
