//! Replies that curl and browsers accept, and rate limits that do not say what they are.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use flate2::Compression;
use flate2::write::{DeflateEncoder, ZlibEncoder};

use super::input;
use crate::support::*;

fn page(topic: &str) -> String {
    html(topic, &format!("<p>{}</p>", prose(topic, 6)), NO_LINKS)
}

/// Serves these bytes for `/`, a page for `/caf%E9`, and 404 for the rest, each until the connection closes.
fn serve_raw(reply: Vec<u8>) -> Value {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}/", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let head: Vec<String> =
                BufReader::new(&stream).lines().map_while(Result::ok).take_while(|line| !line.is_empty()).collect();
            let answer = match head.first().and_then(|line| line.split(' ').nth(1)) {
                Some("/") => reply.clone(),
                Some("/caf%E9") => format!("HTTP/1.1 200 OK\r\nContent-Type: text/html\r\n\r\n{}", page("home")).into(),
                _ => "HTTP/1.1 404 Not Found\r\n\r\n".into(),
            };
            stream.write_all(&answer).ok();
        }
    });
    json!({"startUrls": [url], "maxRequestRetries": 0})
}

fn reply(headers: &str, body: &[u8]) -> Vec<u8> {
    [format!("HTTP/1.1 200 OK\r\nContent-Type: text/html\r\n{headers}\r\n").as_bytes(), body].concat()
}

#[test]
fn sloppy_replies_give_their_page() {
    let page = page("home").into_bytes();
    let (mut zlib, mut bare) =
        (ZlibEncoder::new(Vec::new(), Compression::fast()), DeflateEncoder::new(Vec::new(), Compression::fast()));
    zlib.write_all(&page).and_then(|()| bare.write_all(&page)).unwrap();
    for (name, reply) in [
        ("header lines", reply("X-Frame-Options : DENY\r\nCache Control: none\r\nX-Long: a\r\n b\r\n", &page)),
        ("many headers", reply(&"Link: </a.css>; rel=preload\r\n".repeat(300), &page)),
        ("zlib", reply("Content-Encoding: deflate\r\n", &zlib.finish().unwrap())),
        ("bare deflate", reply("Content-Encoding: deflate\r\n", &bare.finish().unwrap())),
        ("x-gzip, with junk after it", reply("Content-Encoding: x-gzip\r\n", &[gzip(&page), b"\n\n".into()].concat())),
        ("refresh", reply("Refresh: 0; URL='/caf%E9'\r\n", b"<p>Moved.</p>")),
        ("Latin-1 location", b"HTTP/1.1 302 Found\r\nLocation: /caf\xe9\r\n\r\n".into()),
    ] {
        let out = Folder::new();
        out.crawl(serve_raw(reply));
        assert!(
            out.read("pages.jsonl").contains(&prose("home", 1)) && out.issues().is_empty(),
            "{name}: {}",
            out.read("issues.jsonl")
        );
    }
}

#[test]
fn a_body_that_is_cut_short_gets_an_issue() {
    let page = page("home").into_bytes();
    let packed = gzip(&page);
    for (reply, pages) in [
        (reply("", &page[..page.len() - 60]), 1),
        (reply("Content-Encoding: gzip\r\n", &packed[..packed.len() - 20]), 0),
    ] {
        let out = Folder::new();
        out.crawl(serve_raw(reply));
        assert_eq!((out.paths().len(), out.issues()), (pages, vec!["network_error /".to_owned()]));
    }
}

#[test]
fn the_jobs_languages_are_asked_for() {
    let site = Site::new();
    site.page("/", &[]);
    Folder::new().crawl(input(&site, json!({"languages": "de, pt-BR"})));
    assert_eq!(site.requests_to("/")[0].header("accept-language"), Some("de, pt-BR, *;q=0.5"));
}

#[test]
fn a_rate_limit_that_answers_403_or_503_loses_no_page() {
    for status in [403, 503] {
        let (site, served) = (Site::new(), Mutex::new(Vec::<Instant>::new()));
        site.fallback(move |request| {
            let mut served = served.lock().unwrap();
            served.retain(|at| at.elapsed() < Duration::from_secs(1));
            match request.path.as_str() {
                path if path.contains('.') => Reply::status(404),
                _ if served.len() >= 12 => Reply::status(status),
                path => {
                    served.push(Instant::now());
                    Reply::page(path, &Vec::from_iter((0..25).map(|n| format!("/p{n}"))))
                }
            }
        });
        let out = Folder::crawled(input(&site, json!({"useSitemaps": false})));
        assert_eq!((out.paths().len(), out.issues()), (26, vec![]), "{status}");
    }
}

#[test]
fn a_forbidden_page_of_a_site_that_serves_the_others_is_asked_for_once() {
    let site = Site::new();
    let paths = Vec::from_iter((0..12).map(|n| format!("/p{n}")));
    site.set("/", Reply::page("home", &paths));
    paths.iter().for_each(|path| _ = site.page(path, &[]));
    site.set("/p10", Reply::status(403));
    let out = Folder::crawled(input(&site, json!({"maxConcurrency": 1})));
    assert_eq!((out.issues(), site.hits("/p10")), (vec!["http_error /p10".to_owned()], 1));
}
