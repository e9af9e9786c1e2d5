//! Cookies, log-out links and consent pages.

use std::sync::Mutex;

use super::input;
use crate::support::*;

fn has_cookie(request: &Request, pair: &str) -> bool {
    request.header("cookie").is_some_and(|line| line.split("; ").any(|sent| sent == pair))
}

#[test]
fn a_cookie_check_that_redirects_and_comes_back_is_passed() {
    let site = Site::new();
    site.page("/", &["/own", "/gated"]);
    site.handle("/own", |request| match has_cookie(request, "a=1") {
        true => Reply::page("own", NO_LINKS),
        false => Reply::redirect("/own").header("Set-Cookie", "a=1"),
    });
    site.handle("/gated", |request| match has_cookie(request, "b=1") {
        true => Reply::page("gated", NO_LINKS),
        false => Reply::redirect("/gate?back=/gated"),
    });
    site.set("/gate", Reply::redirect("/gated").header("Set-Cookie", "b=1; Path=/"));
    let out = Folder::crawled(input(&site, json!({})));
    assert_eq!((out.paths(), out.issues().len()), (["/", "/own", "/gated"].map(String::from).into(), 0));
}

#[test]
fn the_start_pages_cookie_is_kept_and_another_pages_is_not() {
    let site = Site::new();
    site.set("/", Reply::page("home", &["/de"]).header("Set-Cookie", "lang=en"));
    site.set("/de", Reply::page("de", &["/after"]).header("Set-Cookie", "lang=de").header("Set-Cookie", "seen=1"));
    site.page("/after", &[]);
    Folder::crawled(input(&site, json!({})));
    assert_eq!(site.requests_to("/after")[0].header("cookie"), Some("lang=en"));
}

#[test]
fn a_renewed_session_takes_the_place_of_the_users() {
    let (site, current) = (Site::new(), Mutex::new(0));
    site.fallback(move |request| {
        let mut current = current.lock().unwrap();
        match request.path.as_str() {
            path if path.contains('.') => Reply::status(404),
            _ if request.header("cookie") != Some(&format!("session={current}")) => Reply::status(401),
            path => {
                *current += 1;
                Reply::page(path, &[format!("/p{current}")]).header("Set-Cookie", &format!("session={current}; Path=/"))
            }
        }
    });
    let out = Folder::crawled(input(&site, json!({"cookies": "session=0", "maxDepth": 3, "useSitemaps": false})));
    assert_eq!(out.paths(), ["/", "/p1", "/p2", "/p3"]);
}

#[test]
fn a_server_that_insists_on_a_session_id_in_the_url_is_crawled_without_it() {
    let site = Site::new();
    site.fallback(|request| match request.path.split_once(";jsessionid=") {
        _ if request.path.contains('.') => Reply::status(404),
        Some((path, id)) => Reply::page(path, &[format!("/a;jsessionid={id}")]),
        None => Reply::redirect(&format!("{};jsessionid={}", request.path, fastrand::u64(..))),
    });
    assert_eq!(Folder::crawled(input(&site, json!({"useSitemaps": false}))).paths(), ["/", "/a"]);
}

#[test]
fn neither_a_users_cookie_nor_a_rival_starts_preference_spreads() {
    let (site, other) = (Site::new(), Site::new());
    site.set(
        "/en/",
        Reply::page("en", &["/en/a"]).header("Set-Cookie", "session=2; Path=/").header("Set-Cookie", "lang=en; Path=/"),
    );
    site.page("/de/", &[])
        .page("/en/a", &[])
        .set("/robots.txt", Reply::text(format!("Sitemap: {}", other.url("/map.xml"))));
    Folder::crawled(json!({"startUrls": [site.url("/en/"), site.url("/de/")], "cookies": "session=1"}));
    assert_eq!(site.requests_to("/en/a")[0].header("cookie"), Some("session=2"));
    assert_eq!(other.requests_to("/map.xml")[0].header("cookie"), None);
}

#[test]
fn a_log_out_link_is_never_followed() {
    let site = Site::new();
    let links = r#"<a href="/logout">Leave</a> <a href="/session/end">Sign out</a> <a href="/hop">Hop</a>"#;
    site.set("/", Reply::html(html("Home", &format!("<p>{}</p>{links}", prose("home", 4)), NO_LINKS)));
    site.set("/hop", Reply::redirect("/logout").header("Set-Cookie", "a=1"));
    let out = Folder::crawled(input(&site, json!({"cookies": "session=1"})));
    assert_eq!((site.hits("/logout"), site.hits("/session/end"), out.issues().len()), (0, 0, 3));
}

#[test]
fn a_consent_page_is_an_issue() {
    let site = Site::new();
    let wall = html("Before you continue", "<p>We use cookies.</p><form><button>Accept all</button></form>", NO_LINKS);
    site.page("/", &["/a", "/b"]).set("/a", Reply::redirect("/consent?continue=/a")).set("/b", Reply::html(wall));
    assert_eq!(Folder::crawled(input(&site, json!({}))).issues(), ["consent_wall /a", "consent_wall /b"]);
}
