//! Secrets in logs, files and storages. Each one here holds the word "hush".

use std::path::Path;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;

use crate::actor::hosts::{Host, Local, Platform};
use crate::actor::platform_api::TOKEN;
use crate::support::*;

fn with_login(url: &str, login: &str) -> String {
    url.replace("://", &format!("://{login}@"))
}

/// A job with every kind of secret, whose proxy answers for the site, and fails in several ways.
fn job() -> (Site, Value) {
    let (site, proxy, embedder) = (Site::new(), Site::new(), Site::new());
    let route = |path: &str, reply: Reply| _ = proxy.set(&site.url(path), reply);
    route("/", Reply::page("home", &["/moved", "/locked", "/proxied", "/cut", "/loop"]));
    route("/moved", Reply::redirect("/a"));
    route("/a", Reply::page("a", NO_LINKS));
    route("/locked", Reply::status(401));
    route("/proxied", Reply::status(407));
    route("/cut", Reply::page("cut", NO_LINKS).cut_off());
    route("/loop", Reply::redirect("/loop"));
    route("/list", Reply::text(with_login(&site.url("/a"), "you:hush")));
    embedder.fallback(|request| {
        let texts = serde_json::from_slice::<Value>(&request.body).unwrap()["input"].as_array().unwrap().len();
        let data: Value = (0..texts).map(|index| json!({"index": index, "embedding": [1.0, 0.0]})).collect();
        Reply::new("application/json", json!({"data": data}).to_string())
    });
    let own = |path: &str| with_login(&site.url(path), "me:hush");
    let input = json!({
        "startUrls": [{"url": own("/")}, {"requestsFromUrl": own("/list")}, {"requestsFromUrl": own("/no-list")}],
        "sitemapUrls": [own("/no-map")], "proxy": with_login(&proxy.url(""), "via:hush"), "maxRequestRetries": 0,
        "headers": {"X-Token": "hush"}, "cookies": "id=hush", "outputFormats": ["markdown", "plain", "llms"],
        "searchIndex": true, "embeddingsProvider": "OpenAI", "embeddingsApiKey": "hush",
        "embeddingsConfig": {"baseUrl": embedder.url(""), "model": "any"},
    });
    (proxy, input)
}

fn state_text(path: &Path) -> String {
    let text = unpacked_state(path);
    assert!(text.contains(&format!("<p>{}</p>", prose("home", 6))), "the stored sources are searched too");
    text
}

/// The names and contents of the files below `folder`, but for the input.
fn files_text(folder: &Path) -> String {
    let mut text = String::new();
    let entries: Vec<_> = walkdir::WalkDir::new(folder).into_iter().flatten().collect();
    for path in entries.iter().map(|entry| entry.path()).filter(|path| path.is_file() && !path.ends_with("INPUT.json"))
    {
        text += &format!("{} {}", path.display(), String::from_utf8_lossy(&std::fs::read(path).unwrap()));
        if path.ends_with("state.db") {
            text += &state_text(path);
        }
    }
    text
}

#[track_caller]
fn assert_silent(text: &str) {
    let logins = ["me:hush", "you:hush", "via:hush"].map(|login| BASE64_STANDARD.encode(login));
    for secret in logins.iter().map(String::as_str).chain(["hush", TOKEN]) {
        let around = |at: usize| String::from_utf8_lossy(&text.as_bytes()[at.saturating_sub(200)..at + secret.len()]);
        assert_eq!(text.find(secret).map(around), None);
    }
}

#[test]
fn a_crawl_uses_its_secrets_and_keeps_none() {
    let ((proxy, input), out) = (job(), Folder::new());
    let run = out.crawl(input).exits(0);
    let sent = proxy.requests().pop().unwrap();
    for name in ["authorization", "proxy-authorization", "x-token", "cookie"] {
        assert!(sent.header(name).is_some(), "{name}");
    }
    assert_eq!((out.paths().len(), out.issues().len()), (2, 6), "{:?}", out.issues());
    assert_silent(&format!("{run:?}{}", files_text(&out.out())));
}

#[test]
fn a_local_actor_run_keeps_no_secret() {
    let ((_proxy, input), host) = (job(), Local::new());
    let run = host.run(&input).exits(0);
    assert_silent(&format!("{run:?}{}", files_text(host.0.path())));
}

#[test]
fn the_platform_is_sent_no_secret_and_the_site_no_token() {
    let ((proxy, input), host, saved) = (job(), Platform::new(), Folder::new());
    let run = host.run(&input).exits(0);
    let account = host.api.account();
    for ((_, key), record) in account.records.iter().filter(|((_, key), _)| key != "INPUT") {
        let is_state = record.starts_with(b"SQLite");
        saved.write(if is_state { "state.db" } else { key }, record);
    }
    assert!(saved.path().join("state.db").exists());
    assert_silent(&format!("{run:?}{:?}{:?}{}", account.datasets, account.statuses, files_text(saved.path())));
    assert!(!format!("{:?}", proxy.requests()).contains(TOKEN));
}

#[test]
fn a_command_that_fails_shows_no_secret() {
    let (site, out) = (Site::new(), Folder::new());
    let url = with_login(&site.url("/"), "me:hush");
    let socks = with_login(&site.url(""), "via:hush").replace("http", "socks5");
    let brief = ["--max-request-retries", "0", "--request-timeout-secs", "1"];
    let commands: [&[&str]; 8] = [
        &["extract", &url],
        &["map", &url],
        &["crawl", &url],
        &["crawl", &url.replace("http", "ftp")],
        &["crawl", &url, "--header", "No Name: hush"],
        &["crawl", &url, "--cookie", "hush"],
        &["crawl", &url, "--proxy", &socks.replace("socks5", "ftp")],
        &[&["crawl", &url, "--proxy", &socks], &brief[..]].concat(),
    ];
    for arguments in commands {
        let run = out.run(arguments);
        assert!(run.code != 0 && !run.stderr.contains("Usage"), "{run:?}");
        assert_silent(&format!("{run:?}"));
    }
}

#[test]
fn a_login_goes_to_its_own_origin_alone() {
    let (first, second) = (Site::new(), Site::new());
    first.page("/", &["/away"]).set("/away", Reply::redirect(&second.url("/b")));
    second.page("/", &[]).page("/b", &[]);
    Folder::crawled(json!({"startUrls": [with_login(&first.url("/"), "me:hush"), second.url("/")]}));
    assert!(first.requests().iter().all(|request| request.header("authorization").is_some()));
    assert!(second.hits("/b") == 1 && second.requests().iter().all(|it| it.header("authorization").is_none()));
}
