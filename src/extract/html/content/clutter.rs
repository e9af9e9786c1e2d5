//! What is content on no page: scripts, controls, permalink marks, line numbers and text that is never shown.

use std::collections::HashMap;

use super::controls::{COLLAPSED_BYTES, is_folded, is_hidden, is_telling};
use crate::extract::html::dom::{Node, is_blank};
use crate::extract::html::write::{has_image_source, is_code_block, is_formula, is_gutter, video_source};

/// `panels` are the tab panels, which count as shown.
pub fn remove(body: Node<'_>, panels: &HashMap<usize, String>) {
    let is_closed = |node: Node<'_>| is_code_block(node) || is_formula(node) || matches!(node.tag(), "svg" | "video");
    let mut fallbacks = Vec::new();
    for node in body.descendants_outside(is_closed).filter(|node| node.is_element()) {
        let is_shown = || panels.contains_key(&node.index()) || is_folded(node);
        if is_clutter(node) || is_hidden(node) && !is_shown() || is_second_theme(node) {
            node.remove();
        } else if node.tag() == "noscript" && !is_only_image(node) {
            fallbacks.push(node);
        } else if matches!(node.tag(), "svg" | "video" | "iframe") {
            node.children().for_each(Node::remove);
        }
    }
    // Some forums and shops put the whole page in `noscript`. Elsewhere it only asks for JavaScript.
    if !fallbacks.is_empty() {
        fallbacks.iter().for_each(|node| node.remove());
        let enough = text_bytes(body).max(COLLAPSED_BYTES);
        fallbacks.into_iter().filter(|node| text_bytes(*node) > enough).for_each(Node::restore);
    }
}

fn text_bytes(node: Node<'_>) -> usize {
    node.texts().map(|text| text.trim_ascii().len()).sum()
}

fn is_clutter(node: Node<'_>) -> bool {
    match node.tag() {
        "script" => !node.attr("type").is_some_and(|kind| kind.starts_with("math/tex")),
        "template" => node.attr("shadowrootmode").is_none(),
        "svg" => !is_all_of_cell(node),
        "iframe" | "video" => video_source(node).is_none(),
        "style" | "canvas" | "embed" | "audio" | "select" | "textarea" | "datalist" | "title" | "noembed"
        | "noframes" | "rp" | "rt" | "map" | "dialog" => true,
        "button" => !is_telling(node),
        "mjx-container" => false,
        "a" if is_permalink(node) => true,
        _ => node.classes().any(is_clutter_class) || is_spoken(node) && !is_all_of_cell(node) || is_gutter(node),
    }
}

#[rustfmt::skip]
fn is_clutter_class(class: &str) -> bool {
    matches!(
        class,
        "skip-link" | "copybutton" | "copy-button"
            // MathJax 2 keeps the TeX in a script beside these.
            | "MathJax" | "MathJax_Preview" | "MathJax_Display" | "MathJax_SVG" | "MathJax_CHTML"
    )
}

/// Whether the element's text is there for screen readers, or names a glyph of an icon font.
#[rustfmt::skip]
fn is_spoken(node: Node<'_>) -> bool {
    node.classes().any(|class| matches!(
        class,
        "sr-only" | "visually-hidden" | "visuallyhidden" | "screen-reader-text" | "screen-reader-only"
            | "material-icons" | "material-symbols-outlined"
    ))
}

/// Whether `node` is in a table cell that shows no words. An icon's label is then all that the cell says.
fn is_all_of_cell(node: Node<'_>) -> bool {
    let is_cell = |outer: &Node<'_>| matches!(outer.tag(), "td" | "th") || outer.role() == "cell";
    let cell = node.ancestors().take(4).find(is_cell).filter(|cell| cell.end() < cell.index() + 60);
    cell.is_some_and(|cell| {
        let mut shown = cell.descendants_outside(|inner| inner.tag() == "svg" || is_spoken(inner));
        shown.all(|inner| inner.as_text().is_none_or(|text| text.chars().all(is_blank)))
    })
}

/// A link into the page that shows only a sign.
fn is_permalink(link: Node<'_>) -> bool {
    let is_sign =
        |character: char| is_blank(character) || "¶§#🔗⚓∞¤\u{f08e}\u{fe0e}\u{fe0f}\u{f0c1}".contains(character);
    let follows_title = || link.source_previous().and_then(Node::as_text).is_some_and(|text| !text.trim().is_empty());
    link.has_class("headerlink") && follows_title()
        || link.attr("href").is_some_and(|href| href.contains('#'))
            && link.descendants().all(|node| match node.as_text() {
                Some(text) => text.chars().all(is_sign),
                None => !matches!(node.tag(), "img" | "code"),
            })
}

/// Whether `node` repeats the code before it in the colours of another theme.
fn is_second_theme(node: Node<'_>) -> bool {
    fn code(node: Node<'_>) -> impl Iterator<Item = &str> {
        node.descendants_outside(|inner| matches!(inner.tag(), "button" | "svg" | "style")).filter_map(Node::as_text)
    }
    let is_themed = |node: Node<'_>| {
        let mut names = node.classes().chain(node.attr("data-theme"));
        names.any(|name| name.contains("dark") || name.contains("light") && !name.contains("highlight"))
    };
    let looks = |node: Node<'_>| (node.attr("class").map(str::to_owned), node.attr("data-theme").map(str::to_owned));
    let has_code = || node.source_nodes().take(12).any(|inner| matches!(inner.tag(), "pre" | "code"));
    let Some(first) =
        matches!(node.tag(), "pre" | "div" | "code" | "figure").then(|| node.previous_element()).flatten()
    else {
        return false;
    };
    first.tag() == node.tag()
        && !first.is_removed()
        && has_code()
        && (is_themed(first) || is_themed(node))
        && looks(first) != looks(node)
        && code(first).flat_map(str::bytes).eq(code(node).flat_map(str::bytes))
}

/// Whether a `noscript` holds the picture that a script would load, and the page has no other copy of it.
fn is_only_image(fallback: Node<'_>) -> bool {
    let is_picture = |node: Node<'_>| node.tag() == "img" && has_image_source(node);
    let neighbours = fallback.previous_element().into_iter().chain(fallback.next_siblings().take(2));
    let mut near = neighbours.filter(|node| node.tag() != "noscript").flat_map(|node| node.source_nodes().take(12));
    let is_described = |image: Node<'_>| image.attr("alt").is_some() && !is_hidden(image);
    !fallback.has_text()
        && fallback.descendants().any(|node| is_picture(node) && is_described(node))
        && !near.any(is_picture)
}
