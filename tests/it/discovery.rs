//! robots.txt, sitemaps and llms.txt as a crawl uses them.

use std::time::Duration;

use crate::support::*;

fn home_with(site: &Site, robots: &str) {
    site.page("/", &[]).set("/robots.txt", Reply::text(robots));
    site.fallback(
        |request| if request.path.contains('.') { Reply::status(404) } else { Reply::page(&request.path, NO_LINKS) },
    );
}

fn index(urls: &[String]) -> Reply {
    let entries: String = urls.iter().map(|url| format!("<sitemap><loc>{url}</loc></sitemap>")).collect();
    Reply::new("application/xml", format!("<sitemapindex>{entries}</sitemapindex>"))
}

fn crawl(site: &Site) -> Folder {
    Folder::crawled(json!({"startUrls": [site.url("/")]}))
}

#[test]
fn a_sitemaps_bytes_decide_its_kind() {
    let site = Site::new();
    home_with(&site, "Sitemap: /plain.xml.gz\nSitemap: /packed.xml\nSitemap: /list.xml\nSitemap: /feed.xml");
    site.set("/plain.xml.gz", Reply::new("application/gzip", urlset(&[site.url("/a")])));
    site.set("/packed.xml", Reply::new("text/xml", gzip(urlset(&[site.url("/b")]).as_bytes())));
    site.set(
        "/list.xml",
        Reply::new("text/xml", format!("\u{feff}{}\r\n\r\n {} \r\n", site.url("/c"), site.url("/d"))),
    );
    site.set(
        "/feed.xml",
        Reply::html(format!("<rss><channel><item><link>{}</link></item></channel></rss>", site.url("/e"))),
    );
    assert_eq!(crawl(&site).paths(), ["/", "/a", "/b", "/c", "/d", "/e"]);
}

#[test]
fn nested_indexes_are_read_once_and_children_pass_the_guard() {
    let (site, cdn) = (Site::new(), Site::new());
    home_with(&site, "");
    site.set("/sitemap.xml", index(&[site.url("/inner.xml"), cdn.url("/map.xml"), cdn.url_by_name("/guarded.xml")]));
    site.set("/inner.xml", index(&[site.url("/sitemap.xml"), site.url("/leaf.xml")]));
    site.set("/leaf.xml", Reply::text(urlset(&[site.url("/a")])));
    cdn.set("/map.xml", Reply::text(urlset(&[site.url("/b"), cdn.url("/foreign")])));
    let out = crawl(&site);
    assert_eq!(out.paths(), ["/", "/b", "/a"]);
    assert_eq!(out.issues(), ["sitemap_error /guarded.xml"]);
    assert_eq!((site.hits("/sitemap.xml"), cdn.hits("/guarded.xml"), cdn.hits("/foreign")), (1, 0, 0));
}

#[test]
fn an_endless_chain_of_indexes_stops() {
    let site = Site::new();
    site.page("/", &[]).handle("/sitemap.xml", |request| {
        index(&[format!("/sitemap.xml?{}x", request.path.len())].map(|url| url + &"y".repeat(request.path.len())))
    });
    let out = crawl(&site);
    assert!(out.records("issues")[0]["message"].as_str().unwrap().contains("nest over 10"));
    assert_eq!(site.requests().iter().filter(|request| request.path.starts_with("/sitemap.xml")).count(), 11);
}

#[test]
fn the_start_folders_sitemap_is_found_when_the_roots_is_a_web_page() {
    let site = Site::new();
    site.page("/docs/", &["linked"]).page("/docs/linked", &[]).page("/docs/listed", &[]).page("/sitemap.xml", &[]);
    site.set(
        "/docs/sitemap.xml",
        Reply::text(urlset(&[site.url("/docs/listed"), site.url("/blog/"), site.url("/docs/linked")])),
    );
    let out = Folder::crawled(json!({"startUrls": [site.url("/docs/")]}));
    assert_eq!(out.paths(), ["/docs/", "/docs/linked", "/docs/listed"]);
    assert_eq!(out.issues(), NO_LINKS);
}

#[test]
fn named_sitemaps_are_read_even_when_discovery_is_off() {
    let site = Site::new();
    home_with(&site, "");
    site.set("/sitemap.xml", Reply::text(urlset(&[site.url("/a")])))
        .set("/own.xml", Reply::text(urlset(&[site.url("/b")])));
    let out = Folder::crawled(
        json!({"startUrls": [site.url("/")], "useSitemaps": false, "sitemapUrls": [site.url("/own.xml")]}),
    );
    assert_eq!(out.paths(), ["/", "/b"]);
}

#[test]
fn a_guessed_sitemap_is_an_issue_only_in_an_outage() {
    for (status, issues) in [(503, &["sitemap_error /sitemap.xml"][..]), (403, &[])] {
        let site = Site::new();
        site.page("/", &[]).set("/sitemap.xml", Reply::status(status));
        assert_eq!(Folder::crawled(json!({"startUrls": [site.url("/")], "maxRequestRetries": 0})).issues(), issues);
    }
}

#[test]
fn a_failing_robots_txt_allows_nothing_and_says_so() {
    let site = Site::new();
    site.page("/", &[]).set("/robots.txt", Reply::status(503));
    let out = Folder::new();
    out.crawl(json!({"startUrls": [site.url("/")], "maxRequestRetries": 0}))
        .exits(1)
        .says("robots.txt answered HTTP 503");
    assert_eq!(out.issues(), ["robots_unavailable /"]);
    assert_eq!(site.hits("/"), 0);
    out.crawl(json!({"startUrls": [site.url("/")], "maxRequestRetries": 0, "respectRobotsTxt": false})).exits(0);
}

#[test]
fn a_missing_or_forbidden_robots_txt_allows_all() {
    for status in [404, 403] {
        let site = Site::new();
        site.page("/", &[]).set("/robots.txt", Reply::status(status));
        assert_eq!(crawl(&site).paths(), ["/"]);
    }
}

#[test]
fn our_own_groups_crawl_delay_is_obeyed() {
    let site = Site::new();
    home_with(
        &site,
        "Crawl-delay: 200\nUser-agent: other\nCrawl-delay: 200\nUser-agent: sitemill\nCrawl-delay: x\nCrawl-delay: 0.3\nDisallow: /c",
    );
    site.page("/", &["/a", "/b", "/c"]);
    let out = Folder::new();
    out.crawl(json!({"startUrls": [site.url("/")], "useSitemaps": false, "useLlmsTxt": false}))
        .exits(0)
        .says("asks for 0.3 s");
    assert_eq!(out.paths(), ["/", "/a", "/b"]);
    let requests = site.requests();
    assert!(requests[3].at - requests[0].at >= Duration::from_millis(600));
}

#[test]
fn llms_txt_seeds_the_crawl_and_markdown_twins_are_one_page() {
    let site = Site::new();
    let markdown = |topic: &str| Reply::new("text/markdown", format!("# {topic}\n\n{}\n", prose(topic, 4)));
    site.page("/docs/", &["a", "a.md", "llms-full.txt"])
        .page("/docs/a", &[])
        .set("/docs/a.md", markdown("a"))
        .set("/docs/b.md", markdown("b"));
    site.set("/llms.txt", Reply::text("# Site\n\n- [A](/docs/a.md)\n- [B](/docs/b.md): more\n- [Blog](/blog/)\n"));
    site.set("/docs/llms.txt", Reply::text("- [C](c)\n")).page("/docs/c", &[]);
    let out = Folder::crawled(json!({"startUrls": [site.url("/docs/")]}));
    assert_eq!(out.paths(), ["/docs/", "/docs/a", "/docs/c", "/docs/b.md"]);
    assert_eq!(out.page("/docs/a")["aliases"], json!([site.url("/docs/a.md")]));
    assert_eq!(out.issues(), ["excluded /docs/llms-full.txt"]);
    let without = Folder::crawled(json!({"startUrls": [site.url("/docs/")], "useLlmsTxt": false}));
    assert_eq!(without.paths(), ["/docs/", "/docs/a"]);
}
