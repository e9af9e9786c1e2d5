use super::{page, paragraphs};
use crate::support::{Folder, Site, column, json};

const BANNER: &str = "Our summer conference is in Oslo this year, and tickets are on sale.";
const PROMPT: &str = "Tell the team how this guide could be better.";
const REPEATED: [&str; 3] = ["Before you begin", "tool login --all", "this erases the cache for every user."];

/// More pages than the sample, of which those from `bannered` on have no banner.
fn publish(site: &Site, bannered: usize) {
    let paths: Vec<_> = (0..45).map(|number| format!("/p{number}")).collect();
    site.page("/", &paths.iter().map(String::as_str).collect::<Vec<_>>());
    let [heading, code, warning] = REPEATED;
    for (number, path) in paths.iter().enumerate() {
        let banner = if number < bannered { format!("<p>{BANNER}</p>") } else { String::new() };
        let own = paragraphs(path, 3);
        let shared = format!("<h2>{heading}</h2><pre>{code}</pre><p><b>Warning:</b> {warning}</p>");
        site.set(path, page(&format!("Guide {number}"), &format!("{banner}{own}{shared}<p>{PROMPT}</p>"), &[]));
    }
}

#[test]
fn shared_prose_goes_from_every_page_and_shared_content_stays() {
    let site = Site::new();
    publish(&site, 45);
    let folder = Folder::crawled(json!({"startUrls": [site.url("/")]}));
    assert_eq!(folder.summary()["siteTemplate"], json!([BANNER, PROMPT]));
    let pages = column(&folder.records("pages")[1..], "markdown");
    assert_eq!(pages.len(), 45);
    assert!(pages.iter().all(|markdown| REPEATED.iter().all(|kept| markdown.contains(kept))));
    for file in ["pages.jsonl", "chunks.jsonl"] {
        assert!(!folder.read(file).contains(BANNER) && !folder.read(file).contains(PROMPT), "{file}");
    }

    let kept = Folder::crawled(json!({"startUrls": [site.url("/")], "removeSiteTemplate": false}));
    assert!(kept.page("/p3")["text"].as_str().unwrap().contains(BANNER));
}

#[test]
fn a_refresh_uses_the_stored_template() {
    let site = Site::new();
    publish(&site, 45);
    let input = json!({"startUrls": [site.url("/")]});
    let folder = Folder::crawled(input.clone());
    // Learning again would now take the banner for content, and change the pages that still have it.
    publish(&site, 5);
    folder.crawl(input).exits(0);
    assert_eq!(folder.changes(), [""; 0]);
}
