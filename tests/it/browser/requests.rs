//! What holds for every request that a page makes.

use super::{app, assert_holds, crawl, input};
use crate::support::{Folder, Reply, Site, json, prose};

#[test]
#[ignore = "needs Chromium"]
fn credentials_go_to_the_start_origin_alone_and_the_user_agent_everywhere() {
    let (site, other) = (Site::new(), Site::new());
    let script = "Promise.all([fetch('/api', { method: 'POST', body: 'é' }), fetch('/away', { mode: 'no-cors' })])\
                  .then(() => show(text + navigator.userAgent))";
    site.set("/", app("home", script).header("Set-Cookie", "visit=1"));
    site.set("/api", Reply::text("ok")).set("/away", Reply::redirect(&other.url("/landing")));
    other.set("/landing", Reply::text("ok"));
    let more = json!({ "userAgent": "tester/1", "headers": { "X-Key": "k" }, "cookies": [{ "name": "login", "value": "me" }] });
    assert_holds(&Folder::crawled(input(&site, more)), "/", "tester/1");

    let (own, foreign) = (&site.requests_to("/api")[0], &other.requests_to("/landing")[0]);
    assert_eq!((own.header("x-key"), own.header("cookie")), (Some("k"), Some("visit=1; login=me")));
    assert_eq!((own.method.as_str(), own.body.as_slice()), ("POST", "é".as_bytes()));
    assert_eq!(foreign.header("x-key"), None);
    assert!(!foreign.header("cookie").unwrap_or_default().contains("login"));
    assert_eq!([own.header("user-agent"), foreign.header("user-agent")], [Some("tester/1"); 2]);
}

#[test]
#[ignore = "needs Chromium"]
fn requests_go_through_the_proxy() {
    let (site, proxy) = (Site::new(), Site::new());
    proxy.set(&site.url("/"), app("", "fetch('/data').then(reply => reply.text()).then(show)"));
    proxy.set(&site.url("/data"), Reply::text(prose("data", 4)));
    let folder = Folder::crawled(input(&site, json!({ "proxyConfiguration": { "proxyUrls": [proxy.url("")] } })));
    assert_holds(&folder, "/", &prose("data", 4));
    assert!(site.requests().is_empty());
}

#[test]
#[ignore = "needs Chromium"]
fn scripts_are_fetched_once_and_images_fonts_and_media_never() {
    let site = Site::new();
    let shell = "<!doctype html><style>@font-face { font-family: f; src: url(/font) } p { font-family: f }</style>\
                 <div id=app></div><script src=/app.js></script>";
    let script =
        format!("app.innerHTML = `<p>${{location.pathname}} {}<img src=/image><video src=/video>`", prose("app", 4));
    site.page("/", &["/a", "/b", "/c"]).set("/app.js", Reply::new("text/javascript", script));
    for path in ["/a", "/b", "/c"] {
        site.set(path, Reply::html(shell));
    }
    assert_holds(&crawl(&site), "/c", "/c The");
    assert_eq!(["/app.js", "/font", "/image", "/video", "/favicon.ico"].map(|path| site.hits(path)), [1, 0, 0, 0, 0]);
}

#[test]
#[ignore = "needs Chromium"]
fn data_that_fails_is_asked_for_again_and_then_explains_a_blank_page() {
    let site = Site::new();
    let script = "fetch(location + '.txt').then(reply => reply.ok && show(text))";
    site.page("/", &["/flaky", "/down"]).set("/flaky", app("flaky", script)).set("/down", app("down", script));
    site.sequence("/flaky.txt", vec![Reply::status(503), Reply::text("ok")]).set("/down.txt", Reply::status(503));
    let folder = crawl(&site);
    assert_eq!(folder.paths(), ["/", "/flaky"]);
    assert!(folder.read("issues.jsonl").contains("down.txt: HTTP 503"), "{}", folder.read("issues.jsonl"));
}
