//! The input: aliases, flags, and what is said about a bad one.

use sitemill::{Environment, Input, Job};

use crate::support::*;

fn check(input: &Value) -> Result<Job, sitemill::Error> {
    Job::new(&Input::parse(input.to_string().as_bytes())?, &Environment::default())
}

#[test]
fn bad_input_exits_2_with_the_field_and_the_fix_before_any_request() {
    let site = Site::new();
    for (field, value, fix) in [
        ("includePatterns", json!(["(unclosed"]), "backslash"),
        ("excludeUrlGlobs", json!(["[a"]), "/docs/**"),
        ("removeSelectors", json!(["a >> >"]), "main .content"),
        ("waitForSelector", json!("::"), "main .content"),
        ("startUrls", json!(["http://"]), "https://example.com/docs/"),
        ("startUrls", json!(["ftp://site.example/"]), "use http"),
        ("startUrls", json!(["missing/page.html"]), "check the path"),
        ("startUrls", json!([]), "name a URL"),
        ("startUrls", json!([{"url": " "}]), "name a URL"),
        ("maxPages", json!(0), "from 1 to"),
        ("maxCrawlDepth", json!("deep"), "whole number"),
        ("minQualityScore", json!(40), "from 0 to 1"),
        ("useSitemaps", json!("maybe"), "true or false"),
        ("crawlerType", json!("fast"), "adaptive, static, browser"),
        ("chunkOverlap", json!(700), "400 or less"),
        ("languages", json!(["English"]), "pt-BR"),
        ("headers", json!(["no colon"]), "Name: value"),
        ("proxyConfiguration", json!({"useApifyProxy": true}), "APIFY_PROXY_PASSWORD"),
    ] {
        let (out, mut input) = (Folder::new(), json!({"startUrls": [site.url("/")]}));
        input[field] = value;
        out.crawl(input).exits(2).says(&format!("{field}: ")).says(fix);
        assert!(!out.out().exists());
    }
    assert_eq!(site.requests().len(), 0);
}

#[test]
fn broken_json_is_located() {
    let out = Folder::new();
    out.write("job.json", "{\n  \"startUrls\": [\"a.example\"],\n  \"maxPages\": ?\n}");
    out.run(&["crawl", "--input", "job.json"]).exits(2).says("job.json").says("line 3");
    out.run(&["crawl", "--input", "other.json"]).exits(2).says("cannot read other.json");
}

#[test]
fn an_unknown_key_warns_with_the_nearest_known_one() {
    let job = check(&json!({"startUrls": ["site.example"], "max_page": 5})).unwrap();
    assert_eq!(job.warnings(), ["unknown field \"max_page\" is ignored; the nearest known one is maxPages"]);
}

#[test]
fn a_name_and_its_alias_must_agree() {
    assert!(check(&json!({"domain": "site.example", "maxPages": 5, "maxResults": "5"})).is_ok());
    let error = check(&json!({"domain": "site.example", "maxPages": 5, "maxResults": 6})).err().unwrap();
    assert!(error.to_string().starts_with("maxResults: it is another name for maxPages"));
}

#[test]
fn aliases_act_as_their_fields() {
    let site = Site::new();
    let body = format!("<div id=keep><p>{}</p><p class=ad>Advert</p></div><p>Aside</p>", prose("home", 3));
    site.set("/", Reply::html(html("Home", &body, &["/a1", "/a2", "/a3", "/a4", "/b"])))
        .set("/robots.txt", Reply::text("User-agent: *\nDisallow: /"));
    site.fallback(|request| Reply::page(&request.path, &["/a-deep"]));
    let out = Folder::new();
    let run = out.crawl(json!({
        "domain": site.url("/"), "allowPatterns": ["/a"], "denyPatterns": ["1$"], "maxCrawlPages": 3, "maxCrawlDepth": 1,
        "respectRobotsTxtFile": false, "crawlerType": "cheerio", "customHttpHeaders": {"X-A": "1"}, "proxy": {"useApifyProxy": false},
        "initialCookies": [{"name": "b", "value": "2"}], "keepElementsCssSelector": "#keep", "removeElementsCssSelector": ".ad",
        "makeRagReady": false, "outputFormat": "jsonl",
    }));
    assert!(!run.exits(0).stderr.contains("warning"));
    assert_eq!(out.paths(), ["/", "/a2", "/a3"]);
    assert_eq!(out.issues(), ["page_limit /a4", "depth_limit /a-deep", "excluded /a1"]);
    assert_eq!(out.page("/")["text"].as_str().unwrap().trim(), prose("home", 3));
    assert_eq!(out.records("chunks").len(), 0);
    let request = &site.requests_to("/")[0];
    assert_eq!((request.header("x-a"), request.header("cookie")), (Some("1"), Some("b=2")));
}

#[test]
fn flags_override_the_file_and_the_folder_is_named_after_the_source() {
    let (site, out) = (Site::new(), Folder::new());
    site.page("/docs/", &["a", "b"]).page("/docs/a", &[]).page("/docs/b", &[]);
    out.write(
        "job.json",
        json!({"domain": "unused.example", "maxCrawlPages": 1, "chunkingEnabled": false}).to_string(),
    );
    let run = out.run(&[
        "crawl",
        &site.url("/docs/"),
        "--input",
        "job.json",
        "--max-pages",
        "2",
        "--chunks",
        "--no-sitemaps",
    ]);
    run.exits(0).says("2 pages, 2 chunks");
    assert!(out.out().join(format!("127.0.0.1-{}-docs/pages.jsonl", site.port)).exists());
    assert_eq!(site.hits("/sitemap.xml"), 0);
}

#[test]
fn spellings_of_a_start_share_a_source() {
    for start in ["site.example/docs", "http://Site.example/docs/", "https://site.example/docs/#top"] {
        assert_eq!(check(&json!({"startUrls": [start]})).unwrap().source_id(), "site.example/docs");
    }
}

#[test]
fn hosted_input_may_not_name_local_files() {
    let mut input = Input::default();
    input.set("startUrls", env!("CARGO_MANIFEST_DIR"));
    assert!(Job::new(&input, &Environment::default()).is_ok());
    assert!(Job::new(&input, &Environment::default().hosted()).err().unwrap().to_string().contains("refused here"));
}
