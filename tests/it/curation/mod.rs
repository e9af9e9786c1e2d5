//! What a crawl keeps, changes and flags.

mod copies;
mod pii;
mod quality;
mod template;
mod variants;

use crate::support::{Reply, html, prose};

/// Paragraphs that differ for each `topic`.
fn paragraphs(topic: &str, count: usize) -> String {
    (0..count).map(|number| format!("<p>{}</p>", prose(&format!("{topic} {number}"), 4))).collect()
}

fn page(title: &str, body: &str, links: &[&str]) -> Reply {
    Reply::html(html(title, body, links))
}
