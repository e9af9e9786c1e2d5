//! Second and later runs: what they cost, what they report, and what they refuse to remove.

mod folders;
mod model;
mod outages;
mod stored_jobs;

use crate::support::*;

/// A hub with `/p0` to `/p9`.
fn ten_pages() -> (Site, Value) {
    let site = Site::new();
    set_hub(&site, 0..10);
    (0..10).for_each(|n| {
        site.page(&format!("/p{n}"), &[]);
    });
    let input = json!({"startUrls": [site.url("/")], "maxRequestRetries": 0});
    (site, input)
}

fn set_hub(site: &Site, numbers: impl IntoIterator<Item = usize>) {
    site.set("/", Reply::page("hub", &numbers.into_iter().map(|n| format!("/p{n}")).collect::<Vec<_>>()));
}

#[test]
fn an_unchanged_site_sends_no_bodies_and_a_hubs_stored_links_are_checked() {
    let (site, input) = ten_pages();
    let out = Folder::crawled(input.clone());
    out.crawl(input.clone()).exits(0).says("Refreshing").says("0 pages added, 0 updated, 0 removed");
    assert_eq!(
        (&out.summary()["traffic"]["bodyBytes"], &out.summary()["traffic"]["notModified"]),
        (&json!(0), &json!(11))
    );

    let old = column(&out.records("chunks"), "chunkId");
    site.set("/p3", Reply::page("edited", NO_LINKS));
    out.crawl(input).exits(0);
    let new = column(&out.records("chunks"), "chunkId");
    let change = json!({"recordType": "change", "url": site.url("/p3"), "change": "updated", "addedChunkIds": [new[4]], "removedChunkIds": [old[4]]});
    assert_eq!(out.records("changes"), [change]);
}

#[test]
fn last_modified_is_sent_back() {
    let (site, date) = (Site::new(), "Tue, 05 Mar 2024 10:20:30 GMT");
    site.set("/", Reply::page("home", NO_LINKS).without_etag().header("Last-Modified", date));
    let input = json!({"startUrls": [site.url("/")]});
    Folder::crawled(input.clone()).crawl(input).exits(0);
    assert_eq!(site.requests_to("/")[1].header("if-modified-since"), Some(date));
}

#[test]
fn a_new_menu_or_build_stamp_is_no_change() {
    let (site, input) = ten_pages();
    let stamped = |stamp: &str, menu: &[&str]| {
        Reply::html(
            html("One", &format!("<p>{}</p>", prose("one", 6)), menu)
                .replace("</body>", &format!("<footer>Built {stamp}</footer>")),
        )
    };
    site.set("/p1", stamped("Monday", &["/"]));
    let out = Folder::crawled(input.clone());
    site.set("/p1", stamped("Tuesday", &["/", "/p2"]));
    out.crawl(input).exits(0);
    assert_eq!(out.changes(), NO_LINKS);
    assert_eq!(out.page("/p2")["referrers"], json!([site.url("/"), site.url("/p1")]));
}

#[test]
fn a_page_goes_on_proof() {
    let (site, input) = ten_pages();
    let out = Folder::crawled(input.clone());
    site.set("/p0", Reply::status(410));
    set_hub(&site, 0..9);
    out.crawl(merged(&input, json!({"excludePatterns": ["p5"]}))).exits(0);
    assert_eq!(out.changes(), ["removed /p0", "removed /p5", "removed /p9"]);
    assert_eq!(out.records("changes")[0]["removedChunkIds"].as_array().unwrap().len(), 1);
    assert_eq!(out.records("chunks").len(), 8);
}

#[test]
fn failures_keep_the_last_good_version_and_what_it_led_to_but_no_orphan() {
    let (site, input) = ten_pages();
    site.page("/p0", &["/child"]).page("/child", &[]).set("/p4", Reply::redirect("/moved")).page("/moved", &[]);
    let out = Folder::crawled(input.clone());
    site.set("/p0", Reply::status(503))
        .set("/p1", Reply::page("p1", NO_LINKS).cut_off())
        .set("/p2", Reply::redirect("/p2"));
    site.set("/p3", Reply::redirect("/login?next=3")).set("/p4", Reply::status(500));
    set_hub(&site, 0..9);
    out.crawl(input).exits(0);
    assert_eq!(out.changes(), ["removed /p9"]);
    assert_eq!(
        out.issues(),
        ["http_error /p0", "network_error /p1", "redirect_loop /p2", "login_wall /p3", "http_error /p4"]
    );
    assert_eq!(out.paths().len(), 11);
}

#[test]
fn a_link_that_has_long_been_failing_does_not_block_removal() {
    let (site, input) = ten_pages();
    site.set("/p0", Reply::status(500));
    let out = Folder::crawled(input.clone());
    set_hub(&site, 0..9);
    out.crawl(input).exits(0);
    assert_eq!(out.changes(), ["removed /p9"]);
}

#[test]
fn an_outage_exits_1_and_empties_nothing() {
    let (site, input) = ten_pages();
    let out = Folder::crawled(input.clone());
    let before = out.read("chunks.jsonl");
    site.set("/robots.txt", Reply::status(503));
    out.crawl(input).exits(1).says("11 kept from an earlier run");
    assert_eq!(out.read("chunks.jsonl"), before);
}

#[test]
fn a_failing_sitemap_does_not_remove_what_it_listed() {
    let (site, input) = ten_pages();
    site.page("/listed", &[]).set("/sitemap.xml", Reply::text(urlset(&[site.url("/listed")])));
    let out = Folder::crawled(input.clone());
    site.set("/sitemap.xml", Reply::status(503));
    for _ in 0..2 {
        out.crawl(input.clone()).exits(0);
        assert_eq!((out.changes(), out.issues()), (vec![], vec!["sitemap_error /sitemap.xml".to_owned()]));
    }
}

#[test]
fn under_a_page_limit_known_pages_come_first() {
    let (site, input) = ten_pages();
    let limited = merged(&input, json!({"maxPages": 4}));
    let out = Folder::crawled(limited.clone());
    set_hub(&site, [9, 8, 0, 1, 2]);
    out.crawl(limited.clone()).exits(0);
    assert_eq!(out.changes(), NO_LINKS);

    site.set("/p1", Reply::status(404));
    out.crawl(limited).exits(0);
    assert_eq!(out.changes(), ["added /p9", "removed /p1"]);

    out.crawl(merged(&input, json!({"maxPages": 1}))).exits(0);
    assert_eq!((out.changes().len(), out.paths().len()), (0, 4));
}

#[test]
fn a_mass_removal_needs_permission() {
    let (site, input) = ten_pages();
    let out = Folder::crawled(input.clone());
    site.set("/p0", Reply::status(404)).set("/p1", Reply::status(404));
    set_hub(&site, 0..8);
    for _ in 0..2 {
        out.crawl(input.clone()).exits(0).says("Nothing was removed").says("allowMassRemoval");
        assert_eq!((out.changes().len(), out.records("chunks").len()), (0, 11));
    }
    out.crawl(merged(&input, json!({"allowMassRemoval": true}))).exits(0);
    assert_eq!(out.changes(), ["removed /p0", "removed /p1", "removed /p8", "removed /p9"]);
}

#[test]
fn a_copy_takes_the_place_of_its_original() {
    let (site, input) = ten_pages();
    site.set("/p7", Reply::page("/p2", NO_LINKS));
    let out = Folder::crawled(input.clone());
    assert_eq!(out.page("/p7")["duplicateOf"], site.url("/p2"));
    site.set("/p2", Reply::status(404));
    out.crawl(input).exits(0);
    assert_eq!(out.changes(), ["updated /p7", "removed /p2"]);
    assert!(
        out.page("/p7")["duplicateOf"].is_null() && column(&out.records("chunks"), "url").contains(&site.url("/p7"))
    );
}

#[test]
fn changed_settings_redo_every_record_online_or_offline() {
    let (site, input) = ten_pages();
    let changed = merged(&input, json!({"chunkSize": 48, "removeSelectors": ["h1"]}));
    let (fresh, online, offline) =
        (Folder::crawled(changed.clone()), Folder::crawled(input.clone()), Folder::crawled(input));
    site.forget_requests();
    Run::of(offline.crawl_command(changed.clone()).arg("--offline")).exits(0);
    assert_eq!(site.requests().len(), 0);
    offline.assert_same(&fresh, &["pages", "chunks", "edges", "issues"]);

    site.set("/p3", Reply::status(503));
    online.crawl(changed.clone()).exits(0);
    assert_eq!(online.summary()["traffic"]["bodyBytes"], 0);
    online.assert_same(&fresh, &["pages", "chunks", "edges"]);
    Run::of(Folder::new().crawl_command(changed).arg("--offline")).exits(2).says("run once without --offline");
}

#[test]
fn under_remove_pii_changed_settings_fetch_again_or_keep_the_old_record() {
    let (site, input) = ten_pages();
    let input = merged(&input, json!({"removePII": true}));
    let out = Folder::crawled(input.clone());
    site.set("/p3", Reply::status(503));
    out.crawl(merged(&input, json!({"removeSelectors": ["h1"]}))).exits(0);
    assert_eq!(out.issues(), ["http_error /p3"]);
    assert_eq!((out.page("/p2")["h1"].clone(), out.page("/p3")["h1"].clone()), (Value::Null, json!("Page /p3")));
}

#[test]
fn a_stored_body_that_reads_as_an_obstacle_under_new_settings_is_treated_as_a_fresh_crawl_would() {
    let site = Site::new();
    let body = format!("<div id=notice><h1>Page not found</h1><p>Sorry.</p></div><p>{}</p>", prose("a", 30));
    site.page("/", &["/a", "/b", "/c", "/d"]).set("/a", Reply::html(html("Page not found", &body, NO_LINKS)));
    ["/b", "/c", "/d"].iter().for_each(|path| _ = site.page(path, &[]));
    let plain = json!({"startUrls": [site.url("/")]});
    let narrowed = merged(&plain, json!({"keepSelectors": "#notice"}));
    let (out, fresh) = (Folder::crawled(plain.clone()), Folder::crawled(narrowed.clone()));
    assert_eq!((out.issues(), fresh.issues()), (vec![], vec!["soft_404 /a".to_owned()]));

    Run::of(out.crawl_command(narrowed.clone()).arg("--offline")).exits(0);
    out.assert_same(&fresh, &["pages", "issues"]);
    Run::of(out.crawl_command(plain).arg("--offline")).exits(0);
    assert_eq!((out.paths().len(), out.issues()), (5, vec![]));
    out.crawl(narrowed).exits(0);
    out.assert_same(&fresh, &["pages", "issues"]);
}
