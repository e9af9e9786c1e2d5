//! Words that touch in the markup and that a style sets apart on screen.

use crate::extract::html::dom::Node;

/// Whether the element lays its children out as separate boxes.
pub fn spreads_children(node: Node<'_>) -> bool {
    node.classes().any(|class| matches!(class, "flex" | "inline-flex" | "d-flex" | "d-inline-flex" | "grid"))
        || node.style("display").is_some_and(|value| value.contains("flex") || value.contains("grid"))
}

/// Whether the element keeps a distance from its neighbours.
pub fn stands_apart(node: Node<'_>) -> bool {
    let is_margin = |class: &str| {
        matches!(class.as_bytes(), [b'm', b'l' | b'r' | b's' | b'e' | b'x', b'-', b'1'..=b'9' | b'a', ..])
    };
    let is_badge = |class: &str| {
        matches!(class, "badge" | "chip" | "pill" | "mlabel" | "classifier" | "block" | "d-block" | "http-verb")
    };
    let has_margin = |side| node.style(side).is_some_and(|width| !width.starts_with(['0', '-']));
    node.classes().any(|class| is_badge(class) || is_margin(class))
        || node.attr("style").is_some()
            && (node.style("display") == Some("block") || has_margin("margin-left") || has_margin("margin-right"))
}
