//! Hints about a partial crawl, `--dry-run`, `why`, `map` without a sitemap, and tips.

use super::input;
use crate::support::*;

/// A blog whose two lists lie in `/blog/`, and whose posts do not.
fn blog() -> Site {
    let site = Site::new();
    let posts = |year: usize| Vec::from_iter((0..6).map(|n| format!("/{year}/post{n}")));
    site.set("/blog/", Reply::page("blog", &[posts(2024), vec!["/blog/older".to_owned()]].concat()));
    site.set("/blog/older", Reply::page("older", &posts(2023)));
    site.page("/", &["/blog/"]);
    [posts(2023), posts(2024)].concat().iter().for_each(|path| _ = site.page(path, &[]));
    site
}

#[test]
fn a_crawl_that_is_probably_partial_names_the_flag() {
    let site = blog();
    let from_blog = json!({"startUrls": [site.url("/blog/")]});
    Folder::new().crawl(from_blog).says("link to 12 URLs outside the start URL's folder").says("--include");
    assert_eq!(Folder::crawled(input(&site, json!({}))).summary()["hints"], json!([]));

    site.page("/docs/", &["/docs/a"]).page("/docs/a", &[]);
    site.set("/sitemap.xml", Reply::text(urlset(&Vec::from_iter((0..40).map(|n| site.url(&format!("/guides/{n}")))))));
    Folder::new().crawl(json!({"startUrls": [site.url("/docs/")]})).says("The site lists 40 more URLs");

    (0..25).for_each(|n| _ = site.page(&format!("/chain/{n}"), &[&format!("/chain/{}", n + 1)]));
    Folder::new().crawl(json!({"startUrls": [site.url("/chain/0")]})).says("raise it with --max-depth");
}

#[test]
fn a_pattern_or_selector_that_matches_nothing_is_named_and_a_path_pattern_works() {
    let (site, out) = (blog(), Folder::new());
    let rules = json!({"excludeUrlGlobs": "/2023/*", "excludePatterns": ["^/2024/", "/blgo/"], "removeSelectors": ["h1", ".promo"]});
    out.crawl(input(&site, rules))
        .exits(0)
        .says("`/blgo/` matched no URL")
        .says("`.promo` in removeSelectors matched nothing");
    assert_eq!((out.paths().len(), out.summary()["hints"].as_array().unwrap().len()), (3, 2));
}

#[test]
fn a_dry_run_previews_and_writes_nothing() {
    let (site, out) = (blog(), Folder::new());
    let run = out.run(&["crawl", &site.url("/blog/"), "--dry-run"]).exits(0).says("2 pages, all read");
    run.says(&format!("6 URLs in {}", site.url("/2023/"))).says("# Page older");
    out.run(&["crawl", &site.url("/"), "--dry-run", "--max-pages", "3"]).exits(0).says("of which 3 were read");
    assert_eq!(out.path().read_dir().unwrap().count(), 0);
}

#[test]
fn why_gives_the_rule_the_referrers_and_the_remedy() {
    let site = blog();
    site.page("/blog/older", &["/blog/moved", "/blog/private"]).set("/blog/moved", Reply::redirect("/blog/"));
    site.set("/robots.txt", Reply::text("User-agent: *\nDisallow: /blog/private"));
    let out = Folder::crawled(json!({"startUrls": [site.url("/blog/")]}));
    site.forget_requests();
    let why = |path: &str| out.run(&["why", &site.url(path)]).exits(0);
    why("/blog/older/").says("stored as a page");
    why("/blog/moved").says("it redirects to").says("stored as a page");
    why("/blog/private")
        .says("robots_disallowed")
        .says("--no-robots")
        .says(&format!("from {}", site.url("/blog/older")));
    why("/2024/post1")
        .says("outside the start URL's folder")
        .says("--include")
        .says(&format!("from {}", site.url("/blog/")));
    why("/blog/unlinked").says("nothing that was read led to it").says("from no stored page");
    assert_eq!(site.requests().len(), 0);
}

#[test]
fn map_follows_links_where_there_is_no_sitemap_and_lists_a_folder() {
    let (site, out) = (blog(), Folder::new());
    let run = out.run(&["map", &site.url("/"), "--format", "txt"]).exits(0).says("Following the links");
    assert_eq!(run.stdout.lines().count(), 15);
    out.write("docs/guide.md", format!("# Guide\n\n{}", prose("guide", 3)));
    out.run(&["map", "./docs"]).exits(0).says("guide.md");
}

#[test]
fn other_tools_words_get_a_tip() {
    let out = Folder::new();
    out.run(&["https://site.example/"]).exits(2).says("`sitemill crawl https://site.example/`");
    out.run(&["scrape", "https://site.example/"]).exits(2).says("`sitemill extract URL`");
    out.run(&["crawl", "https://site.example/", "--limit", "5"]).exits(2).says("use --max-pages");
    out.run(&["crawl", "https://site.example/", "--depth=2"]).exits(2).says("use --max-depth");
}
