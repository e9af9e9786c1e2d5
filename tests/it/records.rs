//! What the records hold, and that they do not depend on timing.

use std::time::Duration;

use sha2::{Digest, Sha256};

use crate::support::*;

pub const ALL_RECORDS: &[&str] = &["pages", "chunks", "edges", "issues", "changes"];

/// A seeded tangle of pages, with redirects, broken links, copies, a sitemap, and replies that take their time.
pub fn tangled_site(pages: usize, slowest_ms: u64) -> Site {
    let (site, mut random) = (Site::new(), fastrand::Rng::with_seed(11));
    for number in 0..pages {
        let mut link =
            || format!("/{}{}", ["p", "p", "p", "p", "old", "gone"][random.usize(..6)], random.usize(..pages));
        let links = [link(), link(), link(), link(), format!("/p{}", (number + 1) % (pages / 2))];
        let topic = if number % 9 == 4 { "copy".to_owned() } else { number.to_string() };
        site.handle(&format!("/p{number}"), move |_| {
            Reply::page(&topic, &links).after(Duration::from_millis(fastrand::u64(..=slowest_ms)))
        });
        site.set(&format!("/old{number}"), Reply::redirect(&format!("/p{number}")));
    }
    site.set(
        "/sitemap.xml",
        Reply::text(urlset(&(0..pages).rev().map(|n| site.url(&format!("/p{n}"))).collect::<Vec<_>>())),
    );
    site
}

#[test]
fn records_are_the_same_at_any_concurrency() {
    let site = tangled_site(80, 12);
    for (limit, stored) in [(1000, 80), (37, 37)] {
        let crawl = |concurrency| {
            Folder::crawled(json!({"startUrls": [site.url("/p0")], "maxPages": limit, "maxConcurrency": concurrency}))
        };
        let serial = crawl(1);
        assert_eq!(serial.paths().len(), stored);
        serial.assert_same(&crawl(16), ALL_RECORDS);
    }
}

fn small_site() -> Site {
    let site = Site::new();
    let body = format!(
        "<p>{} See <a href='/old'>the guide</a> and <a href='https://other.example/x'>elsewhere</a>.</p>\
         <h2 id='set-up'>Setup</h2><pre><code class='language-sh'>make all</code></pre>\
         <table><tr><th>Key</th></tr><tr><td>é</td></tr></table>",
        prose("home", 4)
    );
    site.set("/", Reply::html(html("Home", &body, NO_LINKS)))
        .set("/old", Reply::redirect("/guide/"))
        .page("/guide/", &["/"]);
    site
}

#[test]
fn records_have_the_documented_fields_and_read_back_as_rust_types() {
    let site = small_site();
    let out = Folder::crawled(json!({"startUrls": [site.url("/")]}));
    let home = out.page("/");
    let markdown = home["markdown"].as_str().unwrap();
    assert_eq!(home["contentHash"], hex::encode(Sha256::digest(markdown)));
    assert_eq!(home["tokenCount"], tiktoken_rs::cl100k_base().unwrap().encode_ordinary(markdown).len());
    assert_eq!(home["headings"][1], json!({"level": 2, "text": "Setup", "anchor": "set-up"}));
    assert_eq!(home["tables"], json!([{"headers": ["Key"], "rows": [["é"]]}]));
    assert_eq!(home["codeBlocks"][0]["language"], "sh");
    assert_eq!(home["links"], json!({"internal": [site.url("/old")], "external": ["https://other.example/x"]}));
    let guide = out.page("/guide/");
    assert_eq!(
        json!([guide["normalizedUrl"], guide["depth"], guide["referrers"]]),
        json!([site.url("/guide"), 1, [site.url("/")]])
    );
    let edge = json!({"recordType": "edge", "from": site.url("/"), "to": site.url("/guide"), "type": "internal", "anchorText": "the guide"});
    assert_eq!(out.records("edges")[0], edge);

    let page: sitemill::Page = serde_json::from_value(home.clone()).unwrap();
    assert_eq!(serde_json::to_value(page).unwrap(), home);
    let chunk = out.records("chunks").remove(0);
    assert_eq!(serde_json::to_value(serde_json::from_value::<sitemill::Chunk>(chunk.clone()).unwrap()).unwrap(), chunk);
    let summary: sitemill::Summary = serde_json::from_value(out.summary()).unwrap();
    assert_eq!((summary.counts.pages, summary.counts.edges), (2, 3));
}

#[test]
fn output_and_include_metadata_select_what_is_written() {
    let site = small_site();
    let out = Folder::crawled(json!({"startUrls": [site.url("/")]}));
    out.crawl(json!({"startUrls": [site.url("/")], "output": "chunksOnly", "includeMetadata": false})).exits(0);
    assert!(!out.out().join("pages.jsonl").exists() && !out.out().join("edges.jsonl").exists());
    assert_eq!(out.records("chunks").iter().map(|chunk| chunk.get("metadata")).collect::<Vec<_>>(), [None, None]);
}

#[test]
fn a_copy_is_told_by_its_main_content_and_its_links_are_followed() {
    let site = Site::new();
    site.page("/", &["/a", "/copy"])
        .set("/a", Reply::page("a", NO_LINKS))
        .set("/copy", Reply::page("a", &["/beyond"]))
        .page("/beyond", &[]);
    let out = Folder::crawled(json!({"startUrls": [site.url("/")]}));
    let originals: Vec<Value> = out.records("pages").iter().map(|page| page["duplicateOf"].clone()).collect();
    assert_eq!(json!(originals), json!([null, null, site.url("/a"), null]));
    assert!(!column(&out.records("chunks"), "url").contains(&site.url("/copy")));
    let all = Folder::crawled(json!({"startUrls": [site.url("/")], "deduplicateContent": false}));
    assert_eq!((all.page("/copy")["duplicateOf"].clone(), all.records("chunks").len()), (Value::Null, 4));
}

#[test]
fn a_canonical_link_never_drops_a_page() {
    let site = Site::new();
    for (path, canonical) in [("/", "/"), ("/a", "/"), ("/b", "b")] {
        let page = html(path, &prose(path, 4), &["/a", "/b"])
            .replace("<head>", &format!("<head><link rel=canonical href='{canonical}'>"));
        site.set(path, Reply::html(page));
    }
    let out = Folder::crawled(json!({"startUrls": [site.url("/")]}));
    assert_eq!(column(&out.records("pages"), "canonicalUrl"), [site.url("/"), site.url("/"), site.url("/b")]);
    assert_eq!(out.records("chunks").len(), 3);
}

#[test]
fn an_output_that_cannot_be_written_exits_1() {
    let (site, out) = (small_site(), Folder::new());
    out.write("out", "a file where the folder should be");
    out.crawl(json!({"startUrls": [site.url("/")]})).exits(1).says("cannot write out");
}

#[test]
fn records_of_the_first_release_are_read_with_fields_added_or_metadata_left_out() {
    fn read<T: serde::de::DeserializeOwned>(kind: &str) -> T {
        let records = include_str!("../fixtures/first_release.jsonl").lines();
        let mut records = records.map(|line| serde_json::from_str::<Value>(line).unwrap());
        let mut record = records.find(|record| record["recordType"] == kind).unwrap();
        serde_json::from_value::<T>(record.clone()).unwrap();
        record["addedLater"] = json!(1);
        record.as_object_mut().unwrap().shift_remove("metadata");
        serde_json::from_value(record).unwrap()
    }
    assert_eq!(read::<sitemill::Page>("page").content.title, "Home");
    assert_eq!(read::<sitemill::Chunk>("chunk").content.page_title, "Home");
    assert_eq!(read::<sitemill::Edge>("edge").anchor_text, "gone");
    assert_eq!(read::<sitemill::Issue>("issue").kind, sitemill::IssueType::NotFound);
    assert_eq!(read::<sitemill::Change>("change").change, sitemill::ChangeType::Added);
    assert_eq!(read::<sitemill::SitemapRow>("sitemapUrl").priority, Some(0.8));
    assert_eq!(read::<sitemill::Summary>("summary").counts.pages, 1);
}
