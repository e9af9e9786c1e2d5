//! What any release stored opens whole in this one.

use std::io::Read;
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use crate::support::*;

/// The fixtures were fetched through a loopback proxy, so that they name no port.
const START: &str = "http://docs.example/";

/// The site of the fixtures.
fn proxy() -> Site {
    let proxy = Site::new();
    proxy.fallback(|request| match request.path.strip_prefix(START) {
        Some("") => Reply::page("home", &["/old", "/copy", "/gone"]),
        Some("old") => Reply::redirect("/a"),
        Some("a" | "copy") => Reply::page("a", NO_LINKS),
        _ => Reply::status(404),
    });
    proxy
}

fn crawl(out: &Folder, proxy: &Site) {
    let input =
        json!({"startUrls": [START], "proxy": proxy.url(""), "searchIndex": true, "embeddingsProvider": "Fake"});
    Run::of(out.crawl_command(input).env("SITEMILL_ALLOW_PRIVATE", "1")).exits(0);
}

fn fixture(version: u32) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/fixtures/state/version_{version}.db.gz"))
}

fn folder_of(version: u32) -> Folder {
    let packed =
        std::fs::read(fixture(version)).expect("a new version needs a fixture: run this test with UPDATE_FILES=1");
    let (out, mut unpacked) = (Folder::new(), Vec::new());
    flate2::read::GzDecoder::new(&packed[..]).read_to_end(&mut unpacked).unwrap();
    out.write("out/state.db", unpacked);
    out
}

fn format_version(out: &Folder) -> u32 {
    let state = rusqlite::Connection::open(out.out().join("state.db")).unwrap();
    state.query_row("PRAGMA user_version", [], |row| row.get(0)).unwrap()
}

#[test]
fn each_format_version_has_a_fixture_that_is_current_once_opened() {
    let current = Folder::new();
    crawl(&current, &proxy());
    let latest = format_version(&current);
    if std::env::var_os("UPDATE_FILES").is_some() && !fixture(latest).exists() {
        std::fs::write(fixture(latest), gzip(&std::fs::read(current.out().join("state.db")).unwrap())).unwrap();
    }
    for out in (1..=latest).map(folder_of) {
        for mode in ["keyword", "vector"] {
            out.run(&["search", "page home", "--mode", mode]).exits(0).says(START);
        }
        out.run(&["crawl", START, "--out", "out", "--offline"]).exits(0);
        out.assert_same(&current, &["pages", "chunks", "edges", "issues"]);
        assert_eq!(out.changes(), [""; 0]);
    }
}

#[test]
fn a_folder_of_the_first_release_refreshes_with_every_chunk_kept_and_nothing_embedded() {
    let (out, proxy) = (folder_of(1), proxy());
    crawl(&out, &proxy);
    let summary = out.summary();
    assert_eq!((&summary["run"], &summary["counts"]["chunks"], out.changes()), (&json!("refresh"), &json!(2), vec![]));
    assert_eq!(
        json!([summary["index"]["vectors"], summary["index"]["embedded"], summary["traffic"]["bodyBytes"]]),
        json!([2, 0, 0])
    );

    proxy.set(START, Reply::page("edited", &["/old", "/copy"]));
    crawl(&out, &proxy);
    assert_eq!((out.changes(), &out.summary()["index"]["embedded"]), (vec!["updated /".to_owned()], &json!(1)));
}

#[test]
fn a_folder_of_the_first_release_is_listed_and_says_that_it_has_no_job_or_history_yet() {
    let out = folder_of(1);
    out.run(&["list", "--json"]).exits(0).says(r#""sourceId":"docs.example","sourceType":"web""#);
    out.run(&["refresh"]).exits(2).says("has no stored job");
    out.run(&["changes"]).exits(0).says("lacks the changes up to");
    assert_eq!(format_version(&out), 1);
    crawl(&out, &proxy());
    out.run(&["changes"]).exits(0).says("lacks the changes up to");
}

#[test]
fn a_released_fixture_is_never_edited() {
    let digest = Sha256::digest(std::fs::read(fixture(1)).unwrap());
    assert_eq!(hex::encode(digest), "cdefd98a085784e9dc823ea436f3b87fa0bf4085a58518f8f4fc9c36f73807a6");
}
