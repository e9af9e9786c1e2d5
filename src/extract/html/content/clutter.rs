//! What is content on no page: scripts, controls, permalink marks, line numbers and text that is never shown.

use std::collections::HashMap;

use crate::extract::html::dom::{Node, is_blank};
use crate::extract::html::write::{is_code_block, is_gutter};

/// Hidden text of this length is a collapsed section or a page that a script reveals, not a tooltip or a message.
const COLLAPSED_BYTES: usize = 400;

/// `panels` are the tab panels, which count as shown.
pub fn remove(body: Node<'_>, panels: &HashMap<usize, String>) {
    let is_closed = |node: Node<'_>| is_code_block(node) || is_formula(node);
    let mut fallbacks = Vec::new();
    for node in body.descendants_outside(is_closed).filter(|node| node.is_element()) {
        if is_clutter(node) || is_hidden(node) && !panels.contains_key(&node.index()) && !is_collapsed(node) {
            node.remove();
        } else if node.tag() == "noscript" {
            fallbacks.push(node);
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

fn is_formula(node: Node<'_>) -> bool {
    matches!(node.tag(), "math" | "mjx-container") || node.has_class("katex") || node.has_class("mwe-math-element")
}

fn is_clutter(node: Node<'_>) -> bool {
    match node.tag() {
        "script" => !node.attr("type").is_some_and(|kind| kind.starts_with("math/tex")),
        "template" => node.attr("shadowrootmode").is_none(),
        "style" | "svg" | "canvas" | "iframe" | "embed" | "audio" | "video" | "select" | "textarea" | "datalist"
        | "title" | "noembed" | "noframes" | "rp" | "rt" | "map" | "dialog" => true,
        "button" => !is_disclosure(node) && !is_in_sentence(node),
        "mjx-container" => false,
        "a" if is_permalink(node) => true,
        _ => node.classes().any(is_clutter_class) || is_gutter(node),
    }
}

#[rustfmt::skip]
fn is_clutter_class(class: &str) -> bool {
    matches!(
        class,
        "sr-only" | "visually-hidden" | "visuallyhidden" | "screen-reader-text" | "screen-reader-only" | "skip-link"
            | "copybutton" | "copy-button" | "material-icons" | "material-symbols-outlined"
            // MathJax 2 keeps the TeX in a script beside these.
            | "MathJax" | "MathJax_Preview" | "MathJax_Display" | "MathJax_SVG" | "MathJax_CHTML"
    )
}

/// A button that is the title of an accordion's section.
fn is_disclosure(button: Node<'_>) -> bool {
    let siblings = button.parent().filter(|parent| parent.heading_level().is_some()).and_then(Node::few_children);
    let in_heading = siblings.is_some_and(|mut all| all.all(|node| node == button || node.is_white_space()));
    let opens_section = button.attr("aria-expanded").is_some() && button.attr("aria-haspopup").is_none();
    in_heading
        || button.descendants().any(|node| node.heading_level().is_some())
        || opens_section && button.line(80).split(' ').count() > 2
        || button.classes().any(|class| class.starts_with("accordion"))
}

/// "Press <button>Save</button> to go on" needs its button.
fn is_in_sentence(node: Node<'_>) -> bool {
    let goes_on = node.next_siblings().next().and_then(Node::as_text).is_some_and(|text| !text.trim().is_empty());
    goes_on && node.parent().is_some_and(|parent| matches!(parent.tag(), "p" | "li" | "td" | "dd"))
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

fn is_hidden(node: Node<'_>) -> bool {
    node.attrs().any(|(name, value)| match name {
        "hidden" => value != "until-found",
        "style" => value.split(';').filter_map(|rule| rule.split_once(':')).any(|(property, value)| {
            matches!(property.trim(), "display" | "visibility")
                && (value.trim_start().starts_with("none") || value.trim_start().starts_with("hidden"))
        }),
        _ => false,
    })
}

fn is_collapsed(node: Node<'_>) -> bool {
    let is_named = |name: &str| {
        name.split(['-', '_']).any(|word| matches!(word, "accordion" | "collapse" | "answer" | "panel" | "tab" | "faq"))
    };
    let mut bytes = 0;
    let is_long = |inner: Node<'_>| {
        bytes += inner.as_text().map_or(0, |text| text.trim_ascii().len());
        bytes > COLLAPSED_BYTES || inner.tag() == "pre"
    };
    node.role() == "region"
        || node.tag() == "pre"
        || node.classes().any(is_named)
        || node.is_block() && node.descendants_outside(|inner| matches!(inner.tag(), "script" | "style")).any(is_long)
}
