//! Finds a page's main content: by the user's selectors, by its docs platform, or by its structure and text.

mod clutter;
mod core;
mod furniture;
mod general;
mod measure;
mod names;
mod platforms;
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
    let mut content = Content { roots: Vec::new(), platform: platform.map(Platform::name), tab_labels: HashMap::new() };
    outermost(root, &options.remove_selectors).into_iter().for_each(Node::remove);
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
    content.roots = roots.unwrap_or_else(|| general::find(body, head, mode));
    content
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
