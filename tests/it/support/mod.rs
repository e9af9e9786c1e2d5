//! A loopback site and a runner for the binary.

#[cfg(feature = "aws")]
pub mod moto;
mod runner;
mod site;

use std::borrow::Borrow;

pub use runner::{Folder, Run, python, signal, sitemill};
pub use serde_json::{Value, json};
pub use site::{Reply, Request, Site};

/// Sentences that differ for each `topic`, so that no two pages look like copies.
pub fn prose(topic: &str, sentences: usize) -> String {
    const WORDS: [&str; 32] = [
        "river", "engine", "garden", "signal", "window", "market", "pencil", "harbour", "forest", "lantern", "bridge",
        "kettle", "meadow", "anchor", "violin", "ladder", "carries", "follows", "measures", "shelters", "turns",
        "joins", "quiet", "narrow", "bright", "steady", "the", "a", "beside", "under", "and", "with",
    ];
    let mut random = fastrand::Rng::with_seed(xxhash_rust::xxh3::xxh3_64(topic.as_bytes()));
    let mut sentence = || (0..13).map(|_| WORDS[random.usize(..WORDS.len())]).collect::<Vec<_>>().join(" ");
    (0..sentences).map(|_| format!("The {}.", sentence())).collect::<Vec<_>>().join(" ")
}

/// A whole page with `body` as its main content, and `links` in its menu.
pub fn html(title: &str, body: &str, links: &[impl AsRef<str>]) -> String {
    let menu: String = links.iter().map(|link| format!("<a href=\"{}\">link</a> ", link.as_ref())).collect();
    format!(
        "<!doctype html><html lang=en><head><title>{title}</title></head><body><nav>{menu}</nav>\
         <main><h1>{title}</h1>{body}</main></body></html>"
    )
}

/// The text of one field of each record.
pub fn column(records: &[Value], field: &str) -> Vec<String> {
    records
        .iter()
        .map(|record| record[field].as_str().unwrap_or_else(|| panic!("no {field} in {record}")).to_owned())
        .collect()
}

/// `input` with the fields of `more` laid over it.
pub fn merged(input: impl Borrow<Value>, more: Value) -> Value {
    let mut input = input.borrow().clone();
    input.as_object_mut().unwrap().extend(more.as_object().unwrap().clone());
    input
}

/// Every value of a state file. Most are compressed, so that a search of the file would not find a word in them.
pub fn unpacked_state(path: &std::path::Path) -> String {
    let (state, mut bytes) = (rusqlite::Connection::open(path).unwrap(), Vec::new());
    let mut tables = state.prepare("SELECT name FROM sqlite_schema WHERE sql LIKE 'CREATE TABLE%'").unwrap();
    for table in tables.query_map([], |row| row.get::<_, String>(0)).unwrap() {
        let mut select = state.prepare(&format!("SELECT * FROM {}", table.unwrap())).unwrap();
        let (columns, mut rows) = (select.column_count(), select.query([]).unwrap());
        while let Some(row) = rows.next().unwrap() {
            for value in (0..columns).filter_map(|column| row.get_ref_unwrap(column).as_bytes().ok()) {
                let unpacked = value.get(4..).and_then(|block| lz4_flex::decompress(block, 255 * block.len()).ok());
                bytes.extend([value, &unpacked.unwrap_or_default()].concat());
            }
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    use std::io::Write;
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn urlset(urls: &[String]) -> String {
    let entries: String = urls.iter().map(|url| format!("<url><loc>{url}</loc></url>")).collect();
    format!("<?xml version=\"1.0\"?><urlset xmlns=\"http://www.sitemaps.org/schemas/sitemap/0.9\">{entries}</urlset>")
}

pub const NO_LINKS: &[&str] = &[];
