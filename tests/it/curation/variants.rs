use super::paragraphs;
use crate::support::{Folder, NO_LINKS, Reply, Site, html, json};

#[test]
fn languages_keeps_the_named_ones_and_the_summary_points_to_it() {
    let site = Site::new();
    site.page("/", &["/en/a", "/de/a", "/it/helpdesk", "/bonjour"]).page("/en/a", &[]).page("/it/helpdesk", &[]);
    for (path, language) in [("/de/a", "lang=de"), ("/bonjour", "lang=fr-CA")] {
        site.set(path, Reply::html(html(path, &paragraphs(path, 1), NO_LINKS).replace("lang=en", language)));
    }
    let all = Folder::new();
    all.crawl(json!({"startUrls": [site.url("/")]})).exits(0).says("languages (--language)");
    assert_eq!(all.summary()["languages"], json!({"de": 1, "en": 3, "fr": 1}));

    site.forget_requests();
    let english = Folder::crawled(json!({"startUrls": [site.url("/")], "languages": ["en"]}));
    assert_eq!(english.paths(), ["/", "/en/a", "/it/helpdesk"]);
    assert_eq!(english.issues(), ["excluded /bonjour", "excluded /de/a"]);
    assert_eq!(site.hits("/de/a"), 0);
}

#[test]
fn same_version_only_stays_with_the_version_that_the_start_leads_to() {
    let site = Site::new();
    site.set("/", Reply::redirect("/en/latest/")).page("/en/latest/", &["a", "/en/v1/a", "/en/3.12/a", "/about"]);
    for path in ["/en/latest/a", "/en/v1/a", "/en/3.12/a", "/about"] {
        site.page(path, &[]);
    }
    let all = Folder::new();
    all.crawl(json!({"startUrls": [site.url("/")]})).exits(0).says("sameVersionOnly");
    assert_eq!(all.summary()["versions"], json!({"3.12": 1, "latest": 2, "v1": 1}));

    let one = Folder::crawled(json!({"startUrls": [site.url("/")], "sameVersionOnly": true}));
    assert_eq!(one.paths(), ["/en/latest/", "/en/latest/a", "/about"]);
    assert_eq!(one.issues(), ["excluded /en/3.12/a", "excluded /en/v1/a"]);
}
