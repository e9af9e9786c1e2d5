//! Finds the content of a page whose layout is not known.

use crate::extract::Mode;
use crate::extract::html::dom::Node;

pub fn find(body: Node<'_>, mode: Mode) -> Vec<Node<'_>> {
    let main = body.descendants().find(|node| (node.tag() == "main" || node.role() == "main") && node.has_text());
    let root = main.filter(|_| mode != Mode::Generic).unwrap_or(body);
    let is_furniture = |node: &Node<'_>| match node.tag() {
        "nav" | "footer" => true,
        "header" | "aside" => root == body,
        _ => false,
    };
    let furniture: Vec<_> = root.descendants().filter(is_furniture).collect();
    furniture.iter().for_each(|node| node.remove());
    if !root.has_text() {
        furniture.into_iter().for_each(Node::restore);
    }
    vec![root]
}
