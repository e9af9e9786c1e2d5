//! The page limit goes to real pages, and every way to them is found.

use super::input;
use crate::support::*;

#[test]
fn filters_calendars_and_nofollow_links_wait_for_real_pages_and_what_they_lead_to_does_not() {
    let site = Site::new();
    let first = r#"<a rel="nofollow" href="/tool">Tool</a> <a href="/list?size=s&sort=up">Sort</a> <a href="/events/2031/05/">May</a>"#;
    site.set("/", Reply::html(html("Home", &format!("<p>{}</p>{first}<a href=/a>A</a>", prose("home", 4)), NO_LINKS)));
    site.page("/a", &["/b", "/list?page=2"]).page("/list?page=2", &["/post"]);
    site.set("/sitemap.xml", Reply::text(urlset(&[site.url("/listed")])));
    for path in ["/b", "/post", "/listed", "/tool", "/list?size=s&sort=up", "/events/2031/05/"] {
        site.page(path, &[]);
    }
    let order =
        ["/", "/a", "/b", "/listed", "/events/2031/05/", "/list?page=2", "/post", "/list?size=s&sort=up", "/tool"];
    assert_eq!(Folder::crawled(input(&site, json!({}))).paths(), order);
}

#[test]
fn reply_links_are_cut_off_across_pages_with_one_issue() {
    let site = Site::new();
    site.set("/", Reply::page("home", &Vec::from_iter((0..30).map(|n| format!("/post{n}")))));
    for path in (0..30).map(|n| format!("/post{n}")) {
        site.set(
            &path,
            Reply::page(&path, &Vec::from_iter((0..5).map(|n| format!("{path}?reply={}-{n}", &path[5..])))),
        );
    }
    let out = Folder::crawled(input(&site, json!({})));
    assert_eq!((out.paths().len(), out.issues()), (31 + 20, vec!["crawl_trap /post4?reply=4-0".to_owned()]));
    assert!(site.requests().len() < 3 * 31, "{}", site.requests().len());
    out.run(&["why", &site.url("/post9?reply=9-3")])
        .exits(0)
        .says("kept giving nothing new, so 130 more were left out");
}

#[test]
fn one_query_that_gives_copies_on_many_pages_is_still_tried_on_the_next() {
    let site = Site::new();
    let lists = Vec::from_iter((0..30).map(|n| format!("/list{n}")));
    site.set("/", Reply::page("home", &lists));
    lists.iter().for_each(|path| _ = site.page(path, &["?page=2"]));
    site.page("/list29?page=2", &[]);
    let out = Folder::crawled(input(&site, json!({})));
    assert_eq!((out.page("/list29?page=2")["duplicateOf"].is_null(), out.issues()), (true, vec![]));
}

#[test]
fn a_noindex_archive_is_followed_to_its_end_and_a_low_depth_limit_is_exact() {
    let site = Site::new();
    site.page("/", &["/archive?page=1"]).page("/old", &[]);
    for n in 1..=14 {
        let next = if n < 14 { format!("/archive?page={}", n + 1) } else { "/old".to_owned() };
        site.set(&format!("/archive?page={n}"), Reply::page("list", &[next]).header("X-Robots-Tag", "noindex"));
    }
    assert_eq!(Folder::crawled(input(&site, json!({}))).paths(), ["/", "/old"]);

    site.page("/", &["/a", "/list?x=1"]).page("/a", &["/b"]).page("/b", &["/p"]).page("/list?x=1", &["/p"]);
    site.page("/p", &["/q"]).page("/q", &[]);
    assert_eq!(Folder::crawled(input(&site, json!({"maxDepth": 3}))).page("/q")["depth"], 3);
}

#[test]
fn the_diffs_of_a_history_that_is_noindex_and_nofollow_are_not_asked_for() {
    let site = Site::new();
    let history = html("History", &prose("history", 3), &["/w?diff=1", "/only-here"]);
    site.page("/", &["/history"]).page("/only-here", &[]);
    site.set("/history", Reply::html(history.replace("<head>", "<head><meta name=robots content=noindex,nofollow>")));
    let out = Folder::crawled(input(&site, json!({})));
    assert_eq!((out.paths().len(), out.issues()), (2, vec!["noindex /history".to_owned()]));
}

#[test]
fn links_that_are_not_anchors_are_followed_and_actions_are_not() {
    let site = Site::new();
    let body = r#"<link rel="next" href="/older"> <select onchange="location = this.value"><option value="/two">2</select>
        <select name="size"><option value="/large">L</select> <button onclick="location.href='/three'">3</button>
        <button onclick="if (confirm('Sure?')) location.href='/delete'">Delete</button>
        <button onclick="location.href='/items/7/remove'">Remove</button>"#;
    site.set("/", Reply::html(html("Home", &format!("<p>{}</p>{body}", prose("home", 4)), NO_LINKS)));
    site.fallback(
        |request| if request.path.contains('.') { Reply::status(404) } else { Reply::page(&request.path, NO_LINKS) },
    );
    assert_eq!(Folder::crawled(input(&site, json!({"useSitemaps": false}))).paths(), ["/", "/older", "/two", "/three"]);
}

#[test]
fn the_paths_of_a_sitemap_that_names_only_the_production_host_are_tried_here() {
    let (site, production, out) = (Site::new(), Site::new(), Folder::new());
    site.page("/", &[]).page("/a", &[]).set("/sitemap.xml", Reply::text(urlset(&[production.url("/a")])));
    out.crawl(input(&site, json!({}))).exits(0).says("its paths are tried here");
    assert_eq!((out.paths().len(), production.requests().len()), (2, 0));
}
