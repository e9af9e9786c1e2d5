//! Notes, warnings and other boxes that are set off from the text, and the titles of boxes.

use crate::extract::html::dom::Node;

#[rustfmt::skip]
pub fn is_callout(node: Node<'_>) -> bool {
    let is_named = |class: &str| matches!(
        class,
        "admonition" | "admonitionblock" | "theme-admonition" | "callout" | "nextra-callout" | "custom-block"
            | "markdown-alert" | "starlight-aside" | "notecard" | "alert" | "hint" | "note" | "tip" | "warning"
            | "caution" | "important"
    );
    matches!(node.tag(), "div" | "aside" | "section") && node.classes().any(is_named)
}

/// Whether `node` is the title of a callout, a tab or a code block.
#[rustfmt::skip]
pub fn is_title(node: Node<'_>) -> bool {
    node.classes().any(|class| {
        matches!(
            class,
            "admonition-title" | "custom-block-title" | "markdown-alert-title" | "starlight-aside__title"
                | "callout-title" | "alert-heading" | "sd-tab-label" | "tab-label" | "rubric" | "topic-title"
                | "sidebar-title"
        ) || class.starts_with("admonitionHeading") || class.starts_with("codeBlockTitle")
    })
}

/// The title of a callout that shows its kind only by colour or icon.
pub fn implied_title(callout: Node<'_>) -> Option<&str> {
    let icon = || callout.descendants().take(12).find(|node| node.tag() == "i")?.attr("title");
    callout.attr("data-callout-type").or_else(|| callout.has_class("admonitionblock").then(icon)?)
}
