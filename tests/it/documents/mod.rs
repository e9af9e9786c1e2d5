//! Sources that are not HTML.

mod build;
mod crawled;
mod docs_sources;
mod folders;
pub mod hostile;
mod ocr;
mod office;
mod open_formats;
mod pdf;
mod pdf_layout;
mod text;
mod word;
mod workbooks;

use sitemill::{ExtractError, Extracted, RawDocument};
use url::Url;

fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/fixtures/documents/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// Reads `bytes` as if they were served under `name` without a content type.
fn read(name: &str, bytes: impl AsRef<[u8]>) -> Result<Extracted, ExtractError> {
    let url = Url::parse("https://example.com/docs/files/").unwrap().join(name).unwrap();
    sitemill::extract(RawDocument { bytes: bytes.as_ref(), url: Some(&url), content_type: None }, &Default::default())
}

fn markdown(name: &str, bytes: impl AsRef<[u8]>) -> String {
    read(name, bytes).unwrap().markdown
}

#[track_caller]
fn assert_unreadable(result: Result<Extracted, ExtractError>, cause: &str) {
    assert!(matches!(&result, Err(ExtractError::Unreadable(message)) if message.contains(cause)), "{result:?}");
}

const PARTS_TABLE: &str =
    "| Part | Size | Stock |\n| --- | --- | --- |\n| Seal | 12 mm | 40 |\n| Valve \\| inlet | 20 mm | 7 |";
