//! Tells buttons that say something from those that only do something, and folded text from text that is never shown.

use crate::extract::html::dom::Node;

/// Hidden text of this length is a collapsed section or a page that a script reveals, not a tooltip or a message.
pub const COLLAPSED_BYTES: usize = 400;
/// A command is shorter than this.
const MAX_COMMAND_WORDS: usize = 6;

/// Whether a button's text is part of what the page says.
pub fn is_telling(button: Node<'_>) -> bool {
    if is_section_title(button) || is_in_sentence(button) {
        return true;
    }
    let label = button.line(120);
    let words = label.split(' ').count();
    let is_menu = button.attr("aria-haspopup").is_some_and(|kind| kind != "false") || button.role() == "combobox";
    if label.is_empty() || is_menu || button.attr("type") == Some("submit") && words < MAX_COMMAND_WORDS {
        return false;
    }
    let is_question = label.ends_with(['?', '？']);
    let has_parts = || button.texts().filter(|text| text.contains(char::is_alphanumeric)).nth(1).is_some();
    let is_cell = || button.ancestors().take(3).any(|outer| matches!(outer.tag(), "td" | "th" | "dt"));
    let is_reference =
        label.contains('/') || label.starts_with(|first: char| first.is_ascii_digit()) && label.len() > 2;
    let opens_section = button.attr("aria-expanded").is_some();
    let says_more = words >= MAX_COMMAND_WORDS
        || opens_section && (words > 2 || is_reference || has_folded_text(button))
        || button.descendants().any(|inner| matches!(inner.tag(), "p" | "code" | "li"))
        || has_parts()
        || is_cell();
    is_question || is_reference && has_parts() || says_more && (words >= MAX_COMMAND_WORDS || !is_command(&label))
}

#[rustfmt::skip]
fn is_command(label: &str) -> bool {
    let verb = label.split(|character: char| !character.is_alphabetic()).find(|word| !word.is_empty());
    let verb = verb.unwrap_or_default().to_lowercase();
    // A copy button often holds its next label too: "CopyCopied".
    verb.starts_with("copy") || matches!(
        &*verb,
        "copied" | "share" | "close" | "open" | "toggle" | "show" | "hide" | "expand" | "collapse" | "search" | "menu"
            | "try" | "send" | "run" | "edit" | "ask" | "load" | "view" | "see" | "read" | "more" | "next" | "previous"
            | "back" | "add" | "buy" | "like" | "reply" | "sign" | "log" | "subscribe" | "download" | "play" | "sort"
            | "filter" | "select" | "print" | "save" | "on" | "table"
    )
}

/// A button that is the title of an accordion's section.
fn is_section_title(button: Node<'_>) -> bool {
    let siblings = button.parent().filter(|parent| parent.heading_level().is_some()).and_then(Node::few_children);
    let in_heading = siblings.is_some_and(|mut all| all.all(|node| node == button || node.is_white_space()));
    in_heading
        || button.descendants().any(|node| node.heading_level().is_some())
        || button.classes().any(|class| class.starts_with("accordion"))
}

/// "Press <button>Save</button> to go on" needs its button.
fn is_in_sentence(node: Node<'_>) -> bool {
    let goes_on = node.next_siblings().next().and_then(Node::as_text).is_some_and(|text| !text.trim().is_empty());
    goes_on && node.parent().is_some_and(|parent| matches!(parent.tag(), "p" | "li" | "td" | "dd"))
}

fn has_folded_text(button: Node<'_>) -> bool {
    let panel = button.next_siblings().find(|next| next.is_element());
    panel.is_some_and(|panel| panel.descendants().take(8).any(|inner| inner.tag() == "p" && inner.has_text()))
}

pub fn is_hidden(node: Node<'_>) -> bool {
    node.attrs().any(|(name, value)| match name {
        "hidden" => value != "until-found",
        "style" => {
            node.style("display").is_some_and(|value| value.starts_with("none"))
                || node.style("visibility").is_some_and(|value| value.starts_with("hidden"))
        }
        _ => false,
    })
}

/// Whether a hidden element is one that the reader can unfold.
pub fn is_folded(node: Node<'_>) -> bool {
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
        || node.is_block() && follows_its_title(node)
}

/// Whether the element before a hidden one is a question, or holds a control that unfolds it.
fn follows_its_title(node: Node<'_>) -> bool {
    let Some(title) = node.previous_element().filter(|title| !title.is_removed() && title.end() < title.index() + 40)
    else {
        return false;
    };
    let unfolds = |control: Node<'_>| {
        let names_it = node.attr("id").is_some_and(|id| control.attr("aria-controls") == Some(id));
        (names_it || control.attr("aria-expanded").is_some()) && control.attr("aria-haspopup").is_none()
    };
    let is_menu = || node.descendants().any(|inner| matches!(inner.tag(), "input" | "nav")) || node.role() == "menu";
    let label = title.line(300);
    let is_title = label.ends_with(['?', '？']) || [title].into_iter().chain(title.descendants()).any(unfolds);
    !label.is_empty() && is_title && !is_menu()
}
