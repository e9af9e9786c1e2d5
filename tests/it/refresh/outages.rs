//! Outages that a status code does not give away, limits, and what must not go stale.

use std::time::Duration;

use super::{set_hub, ten_pages};
use crate::support::*;

fn saying(text: &str) -> Reply {
    Reply::html(html("Site", &format!("<p>{text}</p>"), NO_LINKS))
}

fn markdown(out: &Folder, path: &str) -> String {
    out.page(path)["markdown"].as_str().unwrap().to_owned()
}

#[test]
fn a_list_that_is_no_page_itself_hides_its_articles_for_as_long_as_it_is_down() {
    let (site, input) = ten_pages();
    site.set("/p0", Reply::page("list", &["/post"]).header("X-Robots-Tag", "noindex")).page("/post", &[]);
    let out = Folder::crawled(input.clone());
    site.set("/p0", Reply::status(503)).set("/post", Reply::page("edited", NO_LINKS));
    for changes in [&["updated /post"][..], &[], &[]] {
        out.crawl(input.clone()).exits(0);
        assert_eq!(out.changes(), changes);
    }
    site.set("/post", Reply::status(410));
    out.crawl(input).exits(0);
    assert_eq!(out.changes(), ["removed /post"]);
}

#[test]
fn pages_that_are_sent_to_one_place_for_the_time_being_stay() {
    for place in [Reply::status(503), saying("Huolto käynnissä, palaamme pian.")] {
        let (site, input) = ten_pages();
        let out = Folder::crawled(input.clone());
        site.set("/away", place);
        ["/p1", "/p2"].iter().for_each(|path| _ = site.set(path, Reply::redirect("/away")));
        for _ in 0..2 {
            out.crawl(input.clone()).exits(0);
            assert_eq!(out.changes(), NO_LINKS);
        }
    }
}

#[test]
fn one_temporary_redirect_to_a_notice_or_to_another_site_removes_nothing() {
    let (site, input) = ten_pages();
    site.page("/p0", &["/child"]).page("/child", &[]).set("/away", saying("Huolto käynnissä, palaamme pian."));
    let out = Folder::crawled(input.clone());
    for (path, place) in [("/p0", site.url_by_name("/status")), ("/p0", site.url("/away")), ("/", site.url("/away"))] {
        site.page("/p0", &["/child"]).set(path, Reply::redirect(&place));
        out.crawl(input.clone()).exits(0);
        assert_eq!((out.changes(), out.issues()), (vec![], vec![format!("update_held {path}")]));
    }
}

#[test]
fn a_time_limit_does_not_let_an_outage_through_in_slices() {
    for reply in [Reply::status(404), saying("Huolto käynnissä, palaamme pian.")] {
        let (site, input) = ten_pages();
        let out = Folder::crawled(input.clone());
        (0..10).for_each(|n| _ = site.set(&format!("/p{n}"), reply.clone().after(Duration::from_millis(300))));
        let limited = merged(&input, json!({"maxRunSecs": 1, "maxConcurrency": 1}));
        assert!((0..20).any(|_| {
            out.crawl(limited.clone());
            assert_eq!(out.changes(), NO_LINKS);
            out.summary()["stopReason"] == "completed"
        }));
    }
}

#[test]
fn a_sitemap_that_the_input_no_longer_names_is_not_missed() {
    let (site, input) = ten_pages();
    site.page("/listed", &[]).set("/extra.xml", Reply::text(urlset(&[site.url("/listed")])));
    let out = Folder::crawled(merged(&input, json!({"sitemapUrls": site.url("/extra.xml")})));
    out.crawl(input).exits(0);
    assert_eq!((out.changes(), out.issues()), (vec!["removed /listed".to_owned()], vec![]));
}

#[test]
fn a_sitemap_that_is_no_longer_found_removes_nothing_and_one_that_drops_a_page_does() {
    let (site, input) = ten_pages();
    let robots = Reply::text(format!("Sitemap: {}\n", site.url("/maps/all.xml")));
    site.page("/listed", &[]).set("/maps/all.xml", Reply::text(urlset(&[site.url("/listed")])));
    site.set("/robots.txt", robots.clone());
    let out = Folder::crawled(input.clone());
    site.set("/robots.txt", Reply::status(403));
    for _ in 0..2 {
        out.crawl(input.clone()).exits(0);
        assert_eq!(out.changes(), NO_LINKS);
    }
    site.set("/robots.txt", robots).set("/maps/all.xml", Reply::text(urlset(&[site.url("/p1")])));
    out.crawl(input).exits(0);
    assert_eq!(out.changes(), ["removed /listed"]);
}

#[test]
fn a_trap_rule_costs_no_known_page() {
    let (site, input) = ten_pages();
    let mut links = Vec::from(["/wiki?id=kept1", "/wiki?id=kept2"].map(str::to_owned));
    links.iter().for_each(|path| _ = site.page(path, &[]));
    site.set("/wiki", Reply::page("unwritten", NO_LINKS)).set("/p0", Reply::page("/p0", &links));
    let out = Folder::crawled(input.clone());
    links.splice(..0, (0..12).map(|n| format!("/wiki?id=new{n}")));
    site.set("/p0", Reply::page("/p0", &links));
    out.crawl(input).exits(0);
    assert!(out.issues().iter().any(|issue| issue.starts_with("crawl_trap")));
    assert!(!out.changes().iter().any(|change| change.starts_with("removed")), "{:?}", out.changes());
}

#[test]
fn one_text_on_many_pages_is_held_back_in_any_language_until_it_is_accepted() {
    let (site, input) = ten_pages();
    let out = Folder::crawled(input.clone());
    (0..3).for_each(|n| {
        _ = site.set(&format!("/p{n}"), saying(&format!("Huolto käynnissä klo 10:3{n}, palaamme pian.")))
    });
    site.set("/p5", Reply::page("edited", NO_LINKS));
    out.crawl(input.clone()).exits(0).says("held back").says("--allow-mass-removal");
    assert_eq!(out.issues(), ["update_held /p0", "update_held /p1", "update_held /p2"]);
    assert_eq!(out.changes(), ["updated /p5"]);
    out.crawl(merged(&input, json!({"allowMassRemoval": true}))).exits(0);
    assert!(out.issues().is_empty() && markdown(&out, "/p0").contains("Huolto"));
}

#[test]
fn no_error_text_placeholder_wall_or_shell_replaces_a_page() {
    let shell =
        r#"<html><head><title>App</title></head><body><div id="app">Loading...</div><script src="/a.js"></script>"#;
    let (site, input) = ten_pages();
    let input = merged(&input, json!({"crawlerType": "static"}));
    let out = Folder::crawled(input.clone());
    for reply in [
        saying("Error establishing a database connection"),
        saying("This page is under construction."),
        saying("Subscribe to continue reading this article."),
        Reply::html(shell),
    ] {
        site.set("/p3", reply);
        out.crawl(input.clone()).exits(0);
        assert_eq!((out.changes().len(), out.issues().len()), (0, 1), "{:?}", out.issues());
    }
    site.set("/p3", saying("This feature has been retired. Use the new pump instead."));
    out.crawl(input).exits(0);
    assert_eq!(out.changes(), ["updated /p3"]);
}

#[test]
fn a_site_wide_rewrite_goes_through_and_a_site_wide_loss_of_text_does_not() {
    let (site, input) = ten_pages();
    let out = Folder::crawled(input.clone());
    (0..10).for_each(|n| _ = site.set(&format!("/p{n}"), Reply::page(&format!("rewritten {n}"), NO_LINKS)));
    out.crawl(input.clone()).exits(0);
    assert_eq!((out.changes().len(), out.issues().len()), (10, 0));

    (0..10).for_each(|n| _ = site.set(&format!("/p{n}"), saying(&prose(&format!("rewritten {n}"), 1))));
    out.crawl(input).exits(0).says("held back");
    assert_eq!((out.changes().len(), out.issues().len()), (0, 10));
}

#[test]
fn runs_with_a_time_limit_reach_every_page_in_turn_though_one_url_is_stuck() {
    let (site, input) = ten_pages();
    let out = Folder::crawled(input.clone());
    let edited = |n: usize| Reply::page(&format!("edited {n}"), NO_LINKS).after(Duration::from_millis(400));
    (1..10).for_each(|n| _ = site.set(&format!("/p{n}"), edited(n)));
    site.set("/p0", Reply::status(503).after(Duration::from_secs(60)));
    let limited = merged(&input, json!({"maxRunSecs": 2, "maxConcurrency": 2}));
    let are_seen =
        || (1..10).all(|page| markdown(&out, &format!("/p{page}")).contains(&prose(&format!("edited {page}"), 1)));
    let mut runs = (0..10).map(|_| {
        out.crawl(limited.clone());
        assert_eq!((&out.summary()["stopReason"], out.paths().len()), (&json!("time_limit"), 11));
    });
    assert!(runs.any(|()| are_seen()));

    site.set("/p9", Reply::page("edited again", NO_LINKS));
    assert!((0..10).any(|_| {
        out.crawl(limited.clone());
        markdown(&out, "/p9").contains(&prose("edited again", 1))
    }));
}

#[test]
fn a_run_that_had_no_time_to_read_the_sitemap_is_not_complete() {
    let site = Site::new();
    site.page("/", &[]).set("/sitemap.xml", Reply::text(urlset(&[site.url("/listed")])).after(Duration::from_secs(60)));
    let out = Folder::new();
    out.crawl(json!({"startUrls": [site.url("/")], "maxRunSecs": 1}));
    assert_eq!(out.summary()["stopReason"], "time_limit");
}

#[test]
fn a_new_cookie_is_not_answered_with_not_modified() {
    let (site, input) = ten_pages();
    site.handle("/p1", |request| match (request.header("if-modified-since"), request.header("cookie")) {
        (Some(_), _) => Reply::status(304),
        (None, cookie) => Reply::page(cookie.unwrap_or("guest"), NO_LINKS)
            .without_etag()
            .header("Last-Modified", "Tue, 05 Mar 2024 10:20:30 GMT"),
    });
    let out = Folder::crawled(input.clone());
    for cookie in ["member=ann", "member=bo"] {
        out.crawl(merged(&input, json!({"cookies": cookie}))).exits(0);
        assert_eq!(out.changes(), ["updated /p1"]);
    }
}

#[test]
fn a_template_that_was_learned_from_too_few_pages_is_learned_again() {
    const BANNER: &str = "Join us at the autumn meeting in the town hall, with talks and cake for everyone.";
    let (site, input) = ten_pages();
    set_hub(&site, 0..12);
    (0..12).for_each(|n| _ = site.set(&format!("/p{n}"), Reply::status(503)));
    let out = Folder::crawled(input.clone());
    for path in (0..12).map(|n| format!("/p{n}")) {
        site.set(&path, Reply::html(html(&path, &format!("<p>{}</p><p>{BANNER}</p>", prose(&path, 6)), NO_LINKS)));
    }
    out.crawl(input.clone()).exits(0);
    assert!(!markdown(&out, "/p3").contains(BANNER));
    out.assert_same(&Folder::crawled(input), &["pages", "chunks"]);
}

#[test]
fn a_rebuild_embeds_no_sentence_again() {
    let ((_site, input), embedder) = (ten_pages(), Site::new());
    embedder.fallback(crate::index::rig::embeddings);
    let model = json!({
        "chunkStrategy": "semantic", "embeddings": "OpenAI", "embeddingsApiKey": crate::index::rig::KEY,
        "embeddingsConfig": {"baseUrl": embedder.url("/v1")},
    });
    let sentences = || embedder.requests().iter().flat_map(crate::index::rig::texts_of).count();
    let out = Folder::crawled(merged(&input, model.clone()));
    assert!(sentences() > 50);
    embedder.forget_requests();
    out.crawl(merged(merged(&input, model), json!({"detectPII": false}))).exits(0);
    // One text tests the key.
    assert!(sentences() <= 1, "{}", sentences());
}

#[cfg(unix)]
#[test]
fn ctrl_c_keeps_the_few_pages_of_a_first_crawl() {
    let (site, input) = ten_pages();
    site.set("/p9", Reply::status(503).after(Duration::from_secs(60)));
    let out = Folder::new();
    let child = crate::resume::start_until(&out, &site, &input, 1);
    while (0..10).any(|n| site.hits(&format!("/p{n}")) == 0) {
        std::thread::sleep(Duration::from_millis(5));
    }
    signal(child.id(), "INT");
    Run::from(child.wait_with_output().unwrap()).exits(130);
    assert_eq!(out.summary()["stopReason"], "interrupted");
    // Up to eight replies may still have been on their way.
    assert!(out.paths().len() >= 3, "{:?}", out.paths());
}
