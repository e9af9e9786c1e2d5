//! What docs/limits.md promises: a crawl gets past each hostile page, under a cap on memory and CPU time.
//!
//! Only Linux counts mapped memory against `ulimit -d`.
#![cfg(target_os = "linux")]

use std::process::Command;
use std::time::Duration;

use flate2::{Compress, Compression, FlushCompress};

use crate::documents::hostile::{docx_with, pdf_showing};
use crate::support::*;

/// Twice what the hungriest of these crawls takes, and a quarter of what a bomb holds.
const CAP_MEGABYTES: usize = 1024;
/// Several times what the slowest takes unoptimized. Quadratic work on these sizes would take hours.
const CAP_SECONDS: usize = 180;
const BOMB_MEGABYTES: usize = 4 * CAP_MEGABYTES;
const DEEP: usize = 100_000;

fn crawl_within(megabytes: usize, seconds: usize, out: &Folder, input: Value) -> Run {
    let crawl = out.crawl_command(input);
    let caps = format!("ulimit -c 0 && ulimit -d {} && ulimit -t {seconds} && exec \"$0\" \"$@\"", megabytes << 10);
    let mut capped = Command::new("/bin/sh");
    capped.current_dir(out.path()).args(["-c", &caps]).arg(crawl.get_program()).args(crawl.get_args());
    // The cap counts what is only reserved too: a stack for each core.
    let modest = [("RAYON_NUM_THREADS", "2"), ("TOKIO_WORKER_THREADS", "2")];
    Run::of(capped.env_clear().envs(modest))
}

/// A site whose home page links to `pages`, and then to an ordinary one.
fn site_with(pages: Vec<(&str, Reply)>) -> Site {
    let site = Site::new();
    site.page("/", &pages.iter().map(|(path, _)| *path).chain(["/last"]).collect::<Vec<_>>()).page("/last", &[]);
    for (path, reply) in pages {
        site.set(path, reply);
    }
    site
}

fn input(site: &Site, more: Value) -> Value {
    merged(json!({"startUrls": [site.url("/")], "crawlerType": "static", "requestTimeoutSecs": 600}), more)
}

/// Crawls under the caps, and asserts that the crawl went on to the last page.
#[track_caller]
fn crawled(site: &Site, more: Value) -> Folder {
    let out = Folder::new();
    crawl_within(CAP_MEGABYTES, CAP_SECONDS, &out, input(site, more)).exits(0);
    assert!(out.paths().contains(&"/last".to_owned()), "{:?}", out.issues());
    out
}

/// Asserts that each of `pages` costs one `too_large` issue, whose message holds the text beside it.
#[track_caller]
fn assert_refused(pages: Vec<(&str, Reply, &str)>) {
    let out = crawled(&site_with(pages.iter().map(|(path, reply, _)| (*path, reply.clone())).collect()), json!({}));
    let messages = column(&out.records("issues"), "message");
    let expected: Vec<String> = pages.iter().map(|(path, ..)| format!("too_large {path}")).collect();
    assert_eq!(out.issues(), expected, "{messages:?}");
    for (message, (.., cause)) in messages.iter().zip(&pages) {
        assert!(message.contains(cause), "{message}");
    }
}

fn file(bytes: impl Into<Vec<u8>>) -> Reply {
    Reply::new("application/octet-stream", bytes)
}

fn main_part(html: &str) -> Reply {
    Reply::html(format!("<!doctype html><main>{html}"))
}

/// A raw deflate stream of `head` and then a bomb's worth of letters. One megabyte is packed, and its blocks repeated.
fn deflate_bomb(head: &str) -> Vec<u8> {
    let blocks = |bytes: &[u8], flush| {
        let mut packed = Vec::with_capacity(1 << 16);
        Compress::new(Compression::default(), false).compress_vec(bytes, &mut packed, flush).unwrap();
        packed
    };
    let letters = blocks(&vec![b'a'; 1 << 20], FlushCompress::Full).repeat(BOMB_MEGABYTES);
    [blocks(head.as_bytes(), FlushCompress::Full), letters, blocks(b"", FlushCompress::Finish)].concat()
}

fn gzip_bomb(head: &str) -> Vec<u8> {
    [b"\x1f\x8b\x08\0\0\0\0\0\0\xff".as_slice(), &deflate_bomb(head)].concat()
}

fn brotli_bomb() -> Vec<u8> {
    // As the reference encoder writes 4 MB of `a`, at the start of a stream and later in it.
    let [first, next] = ["cbffff1f0024c2e2b14072ef7f0c", "fcffff014002200e0b40f7fec700"].map(hex::decode);
    [first.unwrap(), next.unwrap().repeat(BOMB_MEGABYTES / 4)].concat()
}

/// The bomb is stored as it is, and then marked as deflated. So the archive understates its size, unless it is mended.
fn zip_bomb(states_its_size: bool) -> Vec<u8> {
    let mut archive = docx_with(deflate_bomb("<p><t>"));
    for (signature, method_at) in [(b"PK\x03\x04", 8), (b"PK\x01\x02", 10)] {
        let header = memchr::memmem::rfind(&archive, signature).unwrap();
        archive[header + method_at] = 8;
        if states_its_size {
            archive[header + method_at + 14..][..4].copy_from_slice(&(u32::MAX - 1).to_le_bytes());
        }
    }
    archive
}

#[test]
fn the_caps_stop_a_crawl_that_needs_more() {
    let site = site_with(vec![]);
    crawl_within(CAP_MEGABYTES / 4, CAP_SECONDS, &Folder::new(), input(&site, json!({}))).exits(0);
    site.page("/", &["/last.md"]).set("/last.md", file("*a_ ".repeat(1_500_000)));
    crawl_within(CAP_MEGABYTES / 4, CAP_SECONDS, &Folder::new(), input(&site, json!({}))).exits(-1).says("alloc");
    crawl_within(16 * CAP_MEGABYTES, 1, &Folder::new(), input(&site, json!({}))).exits(-1);
}

#[test]
fn bombs_are_refused() {
    let pdf = pdf_showing(&[b"\x78\x9c".as_slice(), &deflate_bomb("")].concat(), "/Filter/FlateDecode");
    assert_refused(vec![
        ("/gzip", Reply::html(gzip_bomb("<p>")).header("Content-Encoding", "gzip"), "32 MB"),
        ("/brotli", Reply::html(brotli_bomb()).header("Content-Encoding", "br"), "32 MB"),
        ("/a.docx", file(zip_bomb(true)), "inflates"),
        ("/a.pdf", file(pdf), "inflates"),
    ]);
}

#[test]
fn a_zip_bomb_that_understates_its_size_is_refused() {
    assert_eq!(
        crawled(&site_with(vec![("/a.docx", file(zip_bomb(false)))]), json!({})).issues(),
        ["unreadable /a.docx"]
    );
}

#[test]
fn a_sitemap_that_is_a_bomb_or_deep_keeps_its_first_urls() {
    let site = site_with(vec![]);
    let head = |path| format!("<urlset><url><loc>{}</loc></url><url>", site.url(path));
    site.page("/a", &[]).set("/bomb.xml", file(gzip_bomb(&head("/a"))));
    site.page("/b", &[]).set("/deep.xml", file(head("/b") + &"<url>".repeat(DEEP)));
    let out = crawled(&site, json!({"sitemapUrls": [site.url("/bomb.xml"), site.url("/deep.xml")]}));
    assert_eq!(out.paths(), ["/", "/last", "/a", "/b"]);
    assert_eq!(out.issues(), ["sitemap_error /bomb.xml", "sitemap_error /deep.xml"]);
}

#[test]
fn an_endless_body_is_cut_off() {
    assert_refused(vec![("/a", Reply::html("<p>more</p>".repeat(100_000)).endless(Duration::ZERO), "32 MB")]);
}

#[test]
fn a_dripping_body_times_out() {
    let site = site_with(vec![("/a", Reply::html("<p>drip</p>").endless(Duration::from_millis(100)))]);
    assert_eq!(crawled(&site, json!({"requestTimeoutSecs": 5, "maxRequestRetries": 0})).issues(), ["timeout /a"]);
}

#[test]
fn deep_html_and_xml_are_refused() {
    assert_refused(vec![
        ("/a", main_part(&"<blockquote>".repeat(DEEP)), "deep"),
        ("/a.docx", file(docx_with("<p>".repeat(DEEP))), "levels"),
    ]);
}

#[test]
fn deep_markdown_is_read() {
    let pages = [
        ("/quotes.md", "> ".repeat(DEEP) + "Quoted"),
        ("/lists.md", "- ".repeat(DEEP) + "Listed"),
        ("/emphasis.md", format!("{0}Stressed{0}", "**".repeat(DEEP))),
    ];
    let out = crawled(&site_with(pages.clone().map(|(path, text)| (path, file(text))).into()), json!({}));
    assert_eq!(pages.map(|(path, _)| out.page(path)["text"].take()), ["Quoted", "Listed", "Stressed"]);
}

#[test]
fn huge_spans_make_no_huge_table() {
    let row = "<tr><th colspan=99999999 rowspan=99999999>a<td colspan=1000 rowspan=0>b";
    let cell = "<tr><tc><tcPr><gridSpan val='99999999999'/></tcPr><p><t>a</t></p></tc><tc><p><t>b</t></p></tc></tr>";
    let site = site_with(vec![
        ("/a", main_part(&format!("<table>{}", row.repeat(5000)))),
        ("/a.docx", file(docx_with(format!("<tbl>{}</tbl>", cell.repeat(5000))))),
    ]);
    let out = crawled(&site, json!({}));
    for path in ["/a", "/a.docx"] {
        assert_eq!(out.page(path)["wordCount"], 10_000, "{path}");
    }
}

#[test]
fn dense_markup_and_padded_tables_are_refused() {
    let table = format!("{}|\n{}|\n{}\n", "|a".repeat(500), "|-".repeat(500), "x\n".repeat(500));
    assert_refused(vec![
        ("/tables.md", file(table.repeat(100)), "table cells"),
        ("/marks.md", file("*a_ ".repeat(7_000_000)), "marks"),
    ]);
}

#[test]
fn a_10_mb_word_is_read_and_cut_into_chunks() {
    let word = "a".repeat(10 << 20);
    let out = crawled(&site_with(vec![("/a", main_part(&word))]), json!({"chunkOverlap": 0}));
    assert!(out.page("/a")["text"] == word.as_str());
    assert!(out.records("chunks").iter().all(|chunk| chunk["tokenCount"].as_u64().unwrap() <= 800));
}

#[test]
fn xml_entities_are_neither_expanded_nor_fetched() {
    let site = site_with(vec![]);
    let laughs: String = (1..12).map(|n| format!("<!ENTITY e{n} '{}'>", format!("&e{};", n - 1).repeat(10))).collect();
    let doctype = format!("<!DOCTYPE p [<!ENTITY e0 'ha'>{laughs}<!ENTITY far SYSTEM '{}'>]>", site.url("/entity"));
    site.page("/", &["/a.docx", "/last"]).page("/listed", &[]);
    site.set("/a.docx", file(docx_with(format!("{doctype}<p><t>x&e11;&far;&amp;&#121;</t></p>"))));
    let url = format!("<url><loc>{}</loc><lastmod>&e11;&far;</lastmod></url>", site.url("/listed"));
    site.set("/sitemap.xml", file(format!("{doctype}<urlset>{url}</urlset>")));
    let out = crawled(&site, json!({}));
    assert_eq!(out.paths(), ["/", "/a.docx", "/last", "/listed"]);
    assert_eq!(out.page("/a.docx")["text"], "x&y");
    assert_eq!(site.hits("/entity"), 0);
}

#[test]
fn a_regex_that_backtracks_gives_up() {
    let path = format!("/{}", "a".repeat(100));
    let site = site_with(vec![(&path, Reply::page("long", NO_LINKS))]);
    assert_eq!(crawled(&site, json!({"excludePatterns": [r"(a+)+(?=b)\1$"]})).issues(), [format!("excluded {path}")]);
}

#[test]
fn a_million_links_are_refused() {
    let links: String = (0..1_000_000).map(|number| format!("<a href={number}></a>")).collect();
    assert_refused(vec![("/a", main_part(&links), "different links")]);
}

/// Every page below `/more` links to `count` new ones.
fn endless_site(head: &'static str, count: usize) -> Site {
    let site = site_with(vec![]);
    site.page("/", &["/last", "/more"]).fallback(move |request| {
        let seed = xxhash_rust::xxh3::xxh3_64(request.path.as_bytes());
        let links: Vec<String> = (0..count).map(|number| format!("/{seed:x}-{number}")).collect();
        Reply::html(head.to_owned() + &html("More", &prose(&request.path, 1), &links))
    });
    site
}

#[test]
fn an_endless_url_space_ends_at_the_page_limit() {
    let out = crawled(&endless_site("", 10), json!({"maxPages": 30}));
    assert_eq!((out.paths().len(), &out.summary()["stopReason"]), (30, &json!("page_limit")));
}

#[test]
fn an_endless_url_space_without_pages_ends_too() {
    let out = crawled(&endless_site("<meta name=robots content=noindex>", 2), json!({"maxPages": 10}));
    assert_eq!((out.paths().len(), &out.summary()["stopReason"]), (2, &json!("page_limit")));
}
