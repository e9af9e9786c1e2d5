//! A page's blocks as JSON, for the script that fits the weights.

use serde_json::{Value, json};

use super::signals::is_heading;
use super::{Page, lexicon};
use crate::extract::html::dom::Node;

pub fn to_json(page: &Page<'_>) -> Value {
    let Page { blocks, holders, owners, signals } = page;
    let word = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    let holders = holders.iter().map(|holder| {
        let mut names = Vec::new();
        lexicon::each_name(holder, |name| names.push(word(name)));
        json!({"parent": holder.parent, "names": names})
    });
    let blocks = blocks.iter().zip(signals.rows()).enumerate().map(|(index, (block, row))| {
        let mut words = Vec::new();
        lexicon::each_word(block, |found| words.push(word(found)));
        let gap = |node: Node<'_>| if node.is_block() || node.tag() == "br" { " " } else { "" };
        let nodes = block.owner.descendants().filter(|node| block.nodes.contains(&node.index()));
        let text: String = nodes.map(|node| node.as_text().unwrap_or(gap(node))).collect();
        json!({
            "text": text, "words": words, "signals": row, "owner": owners[index], "isHeading": is_heading(block),
            "peer": signals.peers[index],
        })
    });
    json!({"holders": Vec::from_iter(holders), "blocks": Vec::from_iter(blocks)})
}
