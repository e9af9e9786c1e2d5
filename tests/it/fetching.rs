//! Requests: politeness, retries, limits, encodings, credentials and proxies.

use std::time::Duration;

use crate::support::*;

const MS: Duration = Duration::from_millis(1);

fn start(site: &Site) -> Value {
    json!({"startUrls": [site.url("/")], "useSitemaps": false, "useLlmsTxt": false})
}

#[test]
fn the_encoding_comes_from_the_mark_the_header_the_meta_or_the_bytes() {
    let (chinese, japanese) = (
        "这是一个关于网络爬虫的中文页面，它说明了如何正确地处理字符编码。",
        "これは文字コードを正しく扱う方法を説明する日本語のページです。",
    );
    let page =
        |meta: &str, text: &str| format!("<html><head>{meta}<title>T</title></head><body><main><p>{text}</p></main>");
    let (gbk, shift_jis) = (encoding_rs::GBK, encoding_rs::SHIFT_JIS);
    let site = Site::new();
    site.page("/", &["/meta", "/header", "/mark", "/bare"]);
    site.set("/meta", Reply::html(gbk.encode(&page("<meta charset=gbk>", chinese)).0));
    site.set(
        "/header",
        Reply::new("text/html; charset=Shift_JIS", shift_jis.encode(&page("<meta charset=gbk>", japanese)).0),
    );
    site.set("/mark", Reply::new("text/html; charset=gbk", format!("\u{feff}{}", page("", chinese))));
    site.set("/bare", Reply::html(shift_jis.encode(&page("", japanese)).0));
    let out = Folder::crawled(start(&site));
    for (path, text) in [("/meta", chinese), ("/header", japanese), ("/mark", chinese), ("/bare", japanese)] {
        assert!(out.page(path)["text"].as_str().unwrap().contains(text), "{path}");
    }
}

#[test]
fn retry_after_pauses_the_whole_host() {
    let in_three_seconds = || {
        let moment = jiff::Timestamp::now() + jiff::SignedDuration::from_secs(3);
        jiff::fmt::rfc2822::DateTimePrinter::new().timestamp_to_rfc9110_string(&moment).unwrap()
    };
    for wait in [(|| "2".to_owned()) as fn() -> String, in_three_seconds] {
        let site = Site::new();
        let seen = site.clone();
        site.page("/", &["/busy", "/other"]).page("/other", &[]);
        site.handle("/busy", move |_| match seen.hits("/busy") {
            1 => Reply::status(429).header("Retry-After", &wait()),
            _ => Reply::page("busy", NO_LINKS),
        });
        let out = Folder::crawled(merged(start(&site), json!({"maxConcurrency": 1})));
        assert_eq!(out.paths(), ["/", "/busy", "/other"]);
        let requests = site.requests();
        let refused = requests.iter().position(|request| request.path == "/busy").unwrap();
        assert!(requests[refused + 1].at - requests[refused].at >= 1900 * MS);
    }
}

#[test]
fn retries_are_bounded_and_only_for_what_may_pass() {
    let site = Site::new();
    site.page("/", &["/flaky", "/cut", "/limited", "/forbidden", "/slow"]);
    site.sequence("/flaky", vec![Reply::status(503), Reply::page("flaky", NO_LINKS)]);
    site.sequence("/cut", vec![Reply::page("cut", NO_LINKS).cut_off(), Reply::page("cut", NO_LINKS)]);
    site.set("/limited", Reply::status(429).header("Retry-After", "0")).set("/forbidden", Reply::status(403));
    site.set("/slow", Reply::html("<p>drip</p>").endless(200 * MS));
    let out = Folder::crawled(merged(start(&site), json!({"maxRequestRetries": 1, "requestTimeoutSecs": 2})));
    assert_eq!(out.paths(), ["/", "/flaky", "/cut"]);
    assert_eq!(out.issues(), ["rate_limited /limited", "http_error /forbidden", "timeout /slow"]);
    assert_eq!((site.hits("/limited"), site.hits("/forbidden")), (2, 1));
}

#[test]
fn a_host_that_asks_for_a_long_pause_is_left_alone() {
    let site = Site::new();
    site.page("/", &["/a", "/b"])
        .fallback(|_| Reply::status(429).header("Retry-After", "7200"))
        .set("/robots.txt", Reply::status(404));
    let out = Folder::crawled(merged(start(&site), json!({"maxConcurrency": 1})));
    assert_eq!(out.issues(), ["rate_limited /a", "rate_limited /b"]);
    assert_eq!(site.hits("/a") + site.hits("/b"), 1);
}

#[test]
fn concurrency_is_capped_for_each_host() {
    let site = Site::new();
    site.set("/", Reply::page("home", &(0..20).map(|n| format!("/{n}")).collect::<Vec<_>>()));
    site.fallback(|request| Reply::page(&request.path, NO_LINKS).after(150 * MS));
    Folder::crawled(merged(start(&site), json!({"maxConcurrency": 3})));
    assert_eq!(site.most_at_once(), 3);
}

#[test]
fn links_are_loaded_ahead_behind_a_slow_page_and_keep_their_order() {
    let (site, (asked, waiting)) = (Site::new(), std::sync::mpsc::channel());
    let waiting = std::sync::Mutex::new(waiting);
    site.page("/", &["/slow", "/a"]).page("/a", &["/b"]).page("/b", &["/c"]).page("/after", &[]);
    site.handle("/c", move |_| asked.send(()).map_or(Reply::status(500), |()| Reply::page("c", NO_LINKS)));
    // It answers only once a page two links further on has been asked for.
    site.handle("/slow", move |_| match waiting.lock().unwrap().recv_timeout(Duration::from_secs(25)) {
        Ok(()) => Reply::page("slow", &["/after"]),
        Err(_) => Reply::status(404),
    });
    assert_eq!(Folder::crawled(start(&site)).paths(), ["/", "/slow", "/a", "/after", "/b", "/c"]);
    assert_eq!(site.requests().len(), 7, "robots.txt, and each page once");
}

#[test]
fn the_content_decides_what_is_a_page() {
    let site = Site::new();
    site.page("/", &["/x.pdf", "/style.css", "/app.js", "/video"]).page("/x.pdf", &[]);
    site.set("/style.css", Reply::new("text/css", "p { color: red }"))
        .set("/app.js", Reply::new("text/javascript", "let a;"));
    site.set("/video", Reply::new("video/mp4", vec![0; 4096]).endless(MS));
    let out = Folder::crawled(start(&site));
    assert_eq!(out.paths(), ["/", "/x.pdf"]);
    let unsupported = ["/style.css", "/app.js", "/video"].map(|path| format!("unsupported_content {path}"));
    assert_eq!(out.issues(), unsupported);
}

#[test]
fn a_redirect_loop_fails_one_page() {
    let site = Site::new();
    site.page("/", &["/ping", "/on?1", "/fine"])
        .page("/fine", &[])
        .set("/ping", Reply::redirect("/pong"))
        .set("/pong", Reply::redirect("/ping"));
    site.handle("/on", |request| Reply::redirect(&format!("{}1", request.path)));
    let out = Folder::crawled(start(&site));
    assert_eq!(out.paths(), ["/", "/fine"]);
    assert_eq!(out.issues(), ["redirect_loop /ping", "redirect_loop /on?1"]);
}

#[test]
fn a_failing_start_exits_1_with_the_cause() {
    let site = Site::new();
    Folder::new().crawl(start(&site)).exits(1).says("HTTP 404");
    site.set("/", Reply::redirect("/"));
    Folder::new().crawl(start(&site)).exits(1).says("redirects lead back");
    site.fallback(|_| Reply::text("half").cut_off());
    Folder::new().crawl(merged(start(&site), json!({"maxRequestRetries": 0}))).exits(1).says("the reply broke off");
}

#[test]
fn credentials_go_to_the_start_origin_alone() {
    let (site, other) = (Site::new(), Site::new());
    site.page("/", &[]).set("/sitemap.xml", Reply::redirect(&other.url("/sitemap.xml")));
    Folder::crawled(json!({
        "startUrls": [site.url("/").replace("://", "://me:hush1@")], "userAgent": "tester/1", "headers": {"X-Token": "hush2"},
        "cookies": [{"name": "id", "value": "hush3"}, {"name": "far", "value": "hush4", "domain": ".other.example"}],
    }));
    let (home, foreign) = (&site.requests_to("/")[0], &other.requests()[0]);
    let sent = |request: &Request| {
        ["authorization", "x-token", "cookie", "user-agent"].map(|name| request.header(name).map(str::to_owned))
    };
    assert_eq!(sent(home), ["Basic bWU6aHVzaDE=", "hush2", "id=hush3", "tester/1"].map(|value| Some(value.to_owned())));
    assert_eq!(sent(foreign), [None, None, None, Some("tester/1".to_owned())]);
}

#[test]
fn requests_go_through_the_proxies_in_turn() {
    let (site, first, second) = (Site::new(), Site::new(), Site::new());
    for proxy in [&first, &second] {
        proxy.fallback(|request| Reply::page(&request.path, &["/a"]));
    }
    let proxies = json!({"proxyUrls": [first.url("").replace("://", "://u:p@"), second.url("")]});
    assert_eq!(Folder::crawled(merged(start(&site), json!({"proxyConfiguration": proxies}))).paths(), ["/", "/a"]);
    assert_eq!((site.requests().len(), first.requests().len(), second.requests().len()), (0, 2, 1));
    assert_eq!(first.requests()[0].header("proxy-authorization"), Some("Basic dTpw"));

    Run::of(Folder::new().crawl_command(start(&site)).env("HTTP_PROXY", second.url(""))).exits(0);
    assert_eq!(site.requests().len(), 0);
}
