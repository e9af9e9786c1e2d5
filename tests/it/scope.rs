//! Which URLs a crawl takes in, under which names, and how it accounts for the rest.

use crate::support::*;

fn crawl(site: &Site, start: &str) -> Folder {
    Folder::crawled(json!({"startUrls": [site.url(start)]}))
}

#[test]
fn a_start_that_redirects_elsewhere_moves_the_scope() {
    let (old, new) = (Site::new(), Site::new());
    old.set("/docs/", Reply::redirect(&new.url("/manual/")));
    new.page("/manual/", &["a", "/blog/"]).page("/manual/a", &[]).page("/blog/", &[]);
    let out = Folder::new();
    out.crawl(json!({"startUrls": [old.url("/docs/")]})).exits(0).says(&format!("Crawling {}", new.url("/manual/")));
    assert_eq!(out.paths(), ["/manual/", "/manual/a"]);
    assert_eq!(out.page("/manual/")["aliases"], json!([old.url("/docs/")]));
}

#[test]
fn a_redirect_within_the_scope_does_not_narrow_it() {
    let site = Site::new();
    site.set("/", Reply::redirect("/en/latest/")).page("/en/latest/", &["/about"]).page("/about", &[]);
    assert_eq!(crawl(&site, "/").paths(), ["/en/latest/", "/about"]);
}

#[test]
fn a_start_that_redirects_to_a_login_is_an_error() {
    let site = Site::new();
    site.set("/docs/", Reply::redirect("/login?next=/docs/")).page("/login", &[]);
    let out = Folder::new();
    out.crawl(json!({"startUrls": [site.url("/docs/")]})).exits(1).says("cookies or headers");
    assert_eq!(out.issues(), ["login_wall /docs/"]);
}

#[test]
fn a_leaf_start_covers_its_siblings_and_a_hub_covers_its_children() {
    let site = Site::new();
    site.page("/docs/intro", &["setup", "v2", "/blog/"]).page("/docs/setup", &[]).page("/blog/", &[]);
    site.page("/docs/v2", &["v2/a", "intro"]).page("/docs/v2/a", &[]);
    assert_eq!(crawl(&site, "/docs/intro").paths(), ["/docs/intro", "/docs/setup", "/docs/v2", "/docs/v2/a"]);
    assert_eq!(crawl(&site, "/docs/v2").paths(), ["/docs/v2", "/docs/v2/a"]);
    assert_eq!(site.hits("/blog/"), 0);
}

#[test]
fn a_one_page_result_names_its_rule() {
    let site = Site::new();
    site.page("/docs/intro/", &["/docs/setup/"]);
    let run = Folder::new().crawl(json!({"startUrls": [site.url("/docs/intro/")]})).exits(0);
    run.says("outside the start URL's folder").says(&site.url("/docs/setup/"));
}

#[test]
fn links_resolve_on_the_base_or_else_the_final_url() {
    let site = Site::new();
    let linking =
        |topic, href| html(topic, &format!("<p>{} See <a href='{href}'>this</a>.</p>", prose(topic, 3)), NO_LINKS);
    site.page("/", &["/x/a", "/based"])
        .set("/x/a", Reply::redirect("/x/a/"))
        .set("/x/a/", Reply::html(linking("a", "../b")));
    site.set("/based", Reply::html(linking("based", "c").replace("<head>", "<head><base href='/v2/'>")));
    site.page("/x/b", &[]).page("/v2/c", &[]);
    let out = crawl(&site, "/");
    assert_eq!(out.paths(), ["/", "/x/a/", "/based", "/x/b", "/v2/c"]);
    for (page, target) in [("/x/a/", "/x/b"), ("/based", "/v2/c")] {
        assert!(out.page(page)["markdown"].as_str().unwrap().contains(&format!("[this]({})", site.url(target))));
    }
}

#[test]
fn spellings_and_redirects_make_one_page() {
    let site = Site::new();
    site.page("/", &["/a", "/a/", "/a/index.html", "/a?utm_source=x", "/a#top", "/old", "/a?page=2", "/A"]);
    site.page("/a", &[]).page("/a?page=2", &[]).page("/A", &[]).set("/old", Reply::redirect("/a"));
    let out = crawl(&site, "/");
    assert_eq!(out.paths(), ["/", "/a", "/A", "/a?page=2"]);
    assert_eq!(out.page("/a")["aliases"], json!([site.url("/old")]));
    assert_eq!((site.hits("/a"), site.hits("/a/")), (1, 0));
    assert_eq!(out.issues(), NO_LINKS);
}

#[test]
fn a_broken_spelling_does_not_hide_a_working_one() {
    let site = Site::new();
    site.page("/", &["/a", "/b"]).page("/b", &["/a/index.html"]).page("/a/index.html", &[]);
    assert_eq!(crawl(&site, "/").paths(), ["/", "/b", "/a/index.html"]);
}

#[test]
fn a_meta_refresh_is_a_redirect_subject_to_the_scope() {
    let site = Site::new();
    let stub = |to: &str| Reply::html(format!("<meta http-equiv=refresh content=\"0;url={to}\"><p>Redirecting</p>"));
    site.page("/docs/", &["a", "away"])
        .set("/docs/a", stub("b/"))
        .set("/docs/away", stub("/blog/"))
        .page("/docs/b/", &[]);
    let out = crawl(&site, "/docs/");
    assert_eq!(out.paths(), ["/docs/", "/docs/b/"]);
    assert_eq!(out.issues(), ["redirect_out_of_scope /docs/away"]);
    assert_eq!(site.hits("/blog/"), 0);
}

#[test]
fn patterns_filter_before_the_limit_counts() {
    let site = Site::new();
    let links: Vec<String> = (0..30).flat_map(|n| [format!("/skip/{n}"), format!("/keep/{n}")]).collect();
    site.set("/start/", Reply::page("start", &links)).fallback(|request| Reply::page(&request.path, NO_LINKS));
    let out = Folder::crawled(json!({
        "startUrls": [site.url("/start/")], "includePatterns": ["/keep/(?!0$)"], "excludeUrlGlobs": ["**/2"],
        "maxPages": 4, "maxConcurrency": 16,
    }));
    assert_eq!(out.paths(), ["/start/", "/keep/1", "/keep/3", "/keep/4"]);
    assert_eq!(out.summary()["stopReason"], "page_limit");
    assert_eq!(out.summary()["issuesByType"], json!({"excluded": 1, "page_limit": 25}));
    assert_eq!(site.requests().iter().filter(|request| request.path.starts_with("/keep/")).count(), 3);
}

#[test]
fn endless_url_spaces_are_cut_off() {
    let site = Site::new();
    site.page("/", &["/grow?a=1", "/loop/", "/same?id=1"]);
    site.handle("/grow", |request| Reply::page(&request.path, &[format!("{}&a={}", request.path, request.path.len())]));
    site.handle("/same", |request| Reply::page("same", &[format!("{}1", request.path), format!("{}2", request.path)]));
    site.fallback(|request| {
        if request.path.starts_with("/loop/") { Reply::page(&request.path, &["more/"]) } else { Reply::status(404) }
    });
    let out = Folder::crawled(json!({"startUrls": [site.url("/")], "maxDepth": 1000}));
    assert_eq!(out.summary()["stopReason"], "completed");
    assert!(out.paths().len() < 25, "{:?}", out.paths());
    for trap in ["/grow", "/loop", "/same"] {
        assert!(out.issues().iter().any(|issue| issue.starts_with(&format!("crawl_trap {trap}"))), "{trap}");
    }
}

#[test]
fn every_url_in_scope_is_a_page_an_alias_or_an_issue() {
    let site = Site::new();
    site.set("/robots.txt", Reply::text("User-agent: *\nDisallow: /private"));
    site.page("/", &["/a", "/gone", "/private", "/print", "/tagged", "/empty", "/broken", "/draft"])
        .page("/a", &["/deep"]);
    site.set(
        "/print",
        Reply::html(
            html("Print", "<p>All</p>", NO_LINKS).replace("<head>", "<head><meta name=robots content=noindex>"),
        ),
    );
    site.set("/tagged", Reply::page("tagged", NO_LINKS).header("X-Robots-Tag", "noindex, nofollow"));
    site.set("/empty", Reply::html("<html><body></body></html>")).set("/broken", Reply::status(500));
    let out = Folder::new();
    let input =
        json!({"startUrls": [site.url("/")], "maxDepth": 1, "maxRequestRetries": 0, "excludePatterns": ["draft"]});
    out.crawl(input).exits(0).says("1 not_found").says("nothing in scope was left");
    assert_eq!(out.paths(), ["/", "/a"]);
    let expected = [
        "not_found /gone",
        "robots_disallowed /private",
        "noindex /print",
        "noindex /tagged",
        "empty_page /empty",
        "http_error /broken",
        "depth_limit /deep",
        "excluded /draft",
    ];
    assert_eq!(out.issues(), expected);
    assert_eq!(out.records("issues")[0]["referrers"], json!([site.url("/")]));
}

#[test]
fn noindex_is_ignored_when_the_start_page_has_it() {
    let site = Site::new();
    site.set("/", Reply::page("home", &["/a"]).header("X-Robots-Tag", "noindex"));
    site.set("/a", Reply::page("a", NO_LINKS).header("X-Robots-Tag", "noindex"));
    assert_eq!(crawl(&site, "/").paths(), ["/", "/a"]);
}

#[test]
fn strip_query_params_folds_queries() {
    let site = Site::new();
    site.page("/", &["/a?x=1", "/a?x=2"]).page("/a", &[]);
    assert_eq!(Folder::crawled(json!({"startUrls": [site.url("/")], "stripQueryParams": true})).paths(), ["/", "/a"]);
}

#[test]
fn a_list_of_starts_is_downloaded() {
    let site = Site::new();
    site.set("/list.csv", Reply::text(format!("url,note\n{},x\n{}\n", site.url("/a"), site.url("/b"))));
    site.page("/a", &["/c"]).page("/b", &[]);
    let out = Folder::crawled(json!({"startUrls": [{"requestsFromUrl": site.url("/list.csv")}], "maxDepth": 0}));
    assert_eq!(out.paths(), ["/a", "/b"]);
}
