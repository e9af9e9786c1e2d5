//! HTML to Markdown.

mod code;
mod content;
mod generators;
mod limits;
mod metadata;
mod options;
mod platforms;
mod structure;
mod tables;
mod text;
mod visible;

use std::path::Path;

use sitemill::{ExtractError, ExtractOptions, Extracted, RawDocument};
use url::Url;

fn try_page(html: &str) -> Result<Extracted, ExtractError> {
    let url = Url::parse("https://site.test/docs/page").unwrap();
    let source =
        RawDocument { bytes: html.as_bytes(), url: Some(&url), content_type: Some("text/html; charset=utf-8") };
    sitemill::extract(source, &ExtractOptions::default())
}

fn page(html: &str) -> Extracted {
    try_page(html).unwrap()
}

/// The Markdown of a page whose main part is `fragment`.
fn markdown(fragment: &str) -> String {
    page(&format!("<!doctype html><main>{fragment}</main>")).markdown
}

#[track_caller]
fn assert_converts(cases: &[(&str, &str)]) {
    for (html, expected) in cases {
        assert_eq!(markdown(html), *expected, "from {html}");
    }
}

/// A field that the crawler uses and the public API does not show.
fn field(html: &str, name: &str) -> serde_json::Value {
    serde_json::to_value(page(html)).unwrap()[name].take()
}

fn fixture(path: &str) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(path)).unwrap()
}
