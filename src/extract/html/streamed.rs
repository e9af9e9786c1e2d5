//! Puts the late parts of a streamed page where they belong. React sends what was slow to render, such as highlighted
//! code, in hidden elements at the end, and leaves it to a script to move them.

use std::collections::HashMap;

use ego_tree::{NodeId, Tree};
use scraper::{Html, Node};

/// Whether a comment is one of those that React puts around a part's stand-in.
pub fn is_boundary(comment: &str) -> bool {
    matches!(comment, "$" | "$?" | "$!" | "/$")
}

/// Moves the children of each `<div hidden id="S:n">` to `<template id="B:n">` or `"P:n"`.
pub fn assemble(html: &mut Html) {
    let (mut places, mut parts) = (HashMap::new(), Vec::new());
    for node in html.tree.root().descendants() {
        let Some(element) = node.value().as_element().filter(|it| matches!(it.name(), "template" | "div")) else {
            continue;
        };
        match (element.name(), element.id().and_then(|id| id.split_once(':'))) {
            ("template", Some(("B" | "P", number))) => _ = places.insert(number.to_owned(), node.id()),
            // A part follows its place, which rules out moving an element into itself.
            ("div", Some(("S", number))) => parts.extend(places.remove(number).map(|place| (place, node.id()))),
            _ => {}
        }
    }
    for (place, part) in parts {
        fill(&mut html.tree, place, part);
    }
}

fn fill(tree: &mut Tree<Node>, place: NodeId, part: NodeId) -> Option<()> {
    let comment = |node: &Node| node.as_comment().map(|comment| comment.to_string());
    // The place may have gone with the stand-in of another.
    tree.get(place)?.parent()?;
    let mut open =
        usize::from(tree.get(place)?.prev_sibling().is_some_and(|mark| comment(mark.value()).as_deref() == Some("$?")));
    while let Some(next) = tree.get(place)?.next_sibling().filter(|next| open > 0 && next.id() != part) {
        match comment(next.value()).as_deref() {
            Some("/$") => open -= 1,
            Some(_) => open += 1,
            None => {}
        }
        let stand_in = next.id();
        tree.get_mut(stand_in)?.detach();
    }
    while let Some(child) = tree.get(part)?.first_child().map(|child| child.id()).filter(|child| *child != place) {
        tree.get_mut(place)?.insert_id_before(child);
    }
    Some(())
}
