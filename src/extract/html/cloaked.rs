//! Undoes Cloudflare's masking of addresses. It masks anything shaped like `name@host`, versions of packages included,
//! and leaves it to a script to show the original.

use scraper::node::Text;
use scraper::{Html, Node};

/// Replaces each masked element with its text.
pub fn reveal(html: &mut Html) {
    let masked = html.tree.nodes().filter_map(|node| {
        let text = decode(node.value().as_element()?.attr("data-cfemail")?)?;
        Some((node.id(), text))
    });
    for (id, text) in masked.collect::<Vec<_>>() {
        let Some(mut node) = html.tree.get_mut(id) else { continue };
        while let Some(mut child) = node.first_child() {
            child.detach();
        }
        *node.value() = Node::Text(Text { text: text.into() });
    }
}

/// The address that a masked link leads to.
pub fn address(href: &str) -> Option<String> {
    decode(href.split_once("/cdn-cgi/l/email-protection#")?.1)
}

/// The first byte is a key, with which each of the others is combined.
fn decode(hex: &str) -> Option<String> {
    let bytes = hex::decode(hex).ok()?;
    let (key, masked) = bytes.split_first()?;
    String::from_utf8(masked.iter().map(|byte| byte ^ key).collect()).ok()
}
