//! What any release stored opens whole in this one.

use std::io::Read;
use std::path::Path;

use crate::support::*;

/// The fixtures were fetched through a loopback proxy, so that they name no port.
const START: &str = "http://docs.example/";

fn current_state() -> Folder {
    let proxy = Site::new();
    proxy.fallback(|request| match request.path.strip_prefix(START) {
        Some("") => Reply::page("home", &["/old", "/copy", "/gone"]),
        Some("old") => Reply::redirect("/a"),
        Some("a" | "copy") => Reply::page("a", NO_LINKS),
        _ => Reply::status(404),
    });
    let out = Folder::new();
    let input =
        json!({"startUrls": [START], "proxy": proxy.url(""), "searchIndex": true, "embeddingsProvider": "Fake"});
    Run::of(out.crawl_command(input).env("SITEMILL_ALLOW_PRIVATE", "1")).exits(0);
    out
}

#[test]
fn each_format_version_has_a_fixture_that_is_current_once_opened() {
    let current = current_state();
    let state = current.out().join("state.db");
    let latest: u32 =
        rusqlite::Connection::open(&state).unwrap().query_row("PRAGMA user_version", [], |row| row.get(0)).unwrap();
    let fixture =
        |version| Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/fixtures/state/version_{version}.db.gz"));
    if std::env::var_os("UPDATE_FILES").is_some() && !fixture(latest).exists() {
        std::fs::write(fixture(latest), gzip(&std::fs::read(&state).unwrap())).unwrap();
    }
    for version in 1..=latest {
        let packed =
            std::fs::read(fixture(version)).expect("a new version needs a fixture: run this test with UPDATE_FILES=1");
        let out = Folder::new();
        let mut unpacked = Vec::new();
        flate2::read::GzDecoder::new(&packed[..]).read_to_end(&mut unpacked).unwrap();
        out.write("out/state.db", unpacked);
        for mode in ["keyword", "vector"] {
            out.run(&["search", "page home", "--mode", mode]).exits(0).says(START);
        }
        out.run(&["crawl", START, "--out", "out", "--offline"]).exits(0);
        out.assert_same(&current, &["pages", "chunks", "edges", "issues"]);
        assert!(out.changes().iter().all(|change| change.starts_with("updated")), "{:?}", out.changes());
    }
}
