//! Crashes, outages and lost things never empty a collection, and the next run sets it right.

use std::process::Stdio;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::time::Duration;

use super::qdrant::Relay;
use super::rig::*;
use crate::support::*;

#[test]
#[ignore = "needs Qdrant or its stand-in"]
fn kills_and_outages_at_seeded_points_converge() {
    const PAGES: usize = 40;
    let rig = Rig::new(PAGES);
    Folder::crawled(rig.input(json!({"sourceId": "other", "maxPages": 3})));
    let others = rig.payloads_of("other");
    let relay = Relay::to(rig.collection.port());
    let input = rig.input(json!({"qdrantUrl": relay.url, "embeddingsConfig": rig.config(json!({"batchSize": 30}))}));
    rig.folder.crawl(input.clone()).exits(0);

    let mut random = fastrand::Rng::with_seed(8);
    for round in 0..9 {
        // New text in every chunk, so that a sync takes five requests to the embedder and two steps.
        let topics = ["a", "b", "c"].map(|topic| format!("{topic}{round}"));
        (0..PAGES).for_each(|page| rig.set_page(page, &topics.each_ref().map(String::as_str)));
        let (countdown, (reached, has_reached)) = (AtomicUsize::new(random.usize(1..=5)), mpsc::channel());
        rig.embedder.handle("/v1/embeddings", move |request| match countdown.fetch_sub(1, Ordering::SeqCst) {
            1 if round % 3 == 0 => refusal(503, "down"),
            1 if reached.send(()).is_ok() && round % 3 == 1 => embeddings(request).after(Duration::from_millis(20)),
            _ => embeddings(request),
        });
        if round % 3 == 1 {
            let mut child =
                rig.folder.crawl_command(input.clone()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
            has_reached.recv().unwrap();
            std::thread::sleep(Duration::from_millis(random.u64(..60)));
            child.kill().and_then(|()| child.wait()).unwrap();
        } else {
            relay.cut_after(if round % 3 == 2 { random.i64(40_000..130_000) } else { i64::MAX });
            rig.folder.crawl(input.clone()).exits(1).says("the sync did not finish");
            assert!(rig.folder.summary()["sync"]["error"].is_string());
        }
        assert!(rig.payloads_of("the site").len() > PAGES * 3, "nothing goes before its successor is in");

        relay.cut_after(i64::MAX);
        rig.mend_embedder();
        if round % 2 == 0 {
            rig.folder.crawl(input.clone()).exits(0);
            rig.assert_in_step();
        }
    }
    assert_eq!((others.len(), &others), (7, &rig.payloads_of("other")));
}

#[test]
#[ignore = "needs Qdrant or its stand-in"]
fn vectors_that_qdrant_did_not_take_are_not_paid_for_again() {
    let rig = Rig::new(10);
    let relay = Relay::to(rig.collection.port());
    relay.cut_after(12_000);
    rig.crawl(json!({"qdrantUrl": relay.url})).exits(1).says("the sync did not finish");
    assert_eq!(rig.embedded().len(), 31);
    rig.sync(json!({}), &[]).exits(0).says("31 points added");
    rig.assert_in_step();
    assert!(rig.embedded().is_empty());
}

#[test]
#[ignore = "needs Qdrant or its stand-in"]
fn a_lost_state_or_collection_costs_only_what_is_missing() {
    let rig = Rig::new(8);
    rig.crawl(json!({})).exits(0);
    rig.embedded();
    rig.collection.delete();
    rig.crawl(json!({})).exits(0).says("25 points added");
    rig.assert_in_step();
    assert!(rig.embedded().is_empty());

    rig.lose_state();
    rig.link_to(0..7);
    rig.set_page(0, &["a", "b", "new"]);
    rig.crawl(json!({})).exits(0).says("4 deleted");
    rig.assert_in_step();
    assert_eq!(rig.embedded().len(), 1);
}

#[test]
#[ignore = "needs Qdrant or its stand-in"]
fn pages_that_a_new_state_has_not_seen_are_not_gone() {
    let rig = Rig::new(9);
    rig.crawl(json!({})).exits(0);
    let before = rig.collection.payloads();
    rig.lose_state();
    rig.crawl(json!({"maxPages": 9})).exits(0).says("0 deleted").says("3 spared");
    rig.lose_state();
    rig.site.set("/p3", Reply::status(500));
    rig.crawl(json!({})).exits(0).says("0 deleted").says("not complete");
    rig.lose_state();
    rig.site.set("/", Reply::status(503));
    rig.crawl(json!({})).exits(1);
    assert_eq!(rig.collection.payloads(), before);
}

#[test]
#[ignore = "needs Qdrant or its stand-in"]
fn a_redirect_to_an_error_a_failed_sitemap_and_a_depth_limit_prove_nothing() {
    let rig = Rig::new(9);
    rig.crawl(json!({})).exits(0);
    let afresh = |more| {
        rig.lose_state();
        rig.crawl(more).exits(0)
    };
    rig.site.set("/p8", Reply::redirect("/down")).set("/down", Reply::status(503));
    afresh(json!({})).says("0 deleted").says("3 spared");

    rig.link_to(0..8);
    rig.site.set("/map.xml", Reply::status(503));
    afresh(json!({"sitemapUrls": [rig.site.url("/map.xml")]})).says("0 deleted").says("3 spared");

    rig.site.page("/p7", &["/far"]).page("/far", &["/p8"]);
    afresh(json!({"maxDepth": 1})).says("3 spared");

    // A redirect to a page is proof, even in a crawl that is not complete.
    rig.site.set("/p8", Reply::redirect("/p0")).page("/p7", &["/p8", "/down"]);
    afresh(json!({}));
    rig.assert_in_step();
}

#[test]
#[ignore = "needs Qdrant or its stand-in"]
fn a_mass_removal_needs_consent_once() {
    let rig = Rig::new(9);
    rig.crawl(json!({})).exits(0);
    rig.lose_state();
    rig.link_to(0..5);
    rig.crawl(json!({})).exits(0).says("4 of the source's 10 pages").says("12 spared");
    rig.sync(json!({}), &["--allow-mass-removal"]).exits(0).says("12 deleted");
    rig.assert_in_step();

    for page in 0..4 {
        rig.site.set(&format!("/p{page}"), Reply::status(404));
    }
    rig.crawl(json!({"qdrantUrl": null, "allowMassRemoval": true})).exits(0);
    rig.sync(json!({}), &[]).exits(0).says("12 deleted");
    rig.assert_in_step();
}

#[test]
#[ignore = "needs Qdrant or its stand-in"]
fn a_crawl_without_chunks_does_not_empty_the_collection() {
    let rig = Rig::new(1);
    rig.crawl(json!({})).exits(0);
    rig.crawl(json!({"qdrantUrl": null, "chunkingEnabled": false})).exits(0);
    rig.sync(json!({}), &[]).exits(0).says("0 deleted").says("4 spared");
    assert_eq!(rig.collection.payloads().len(), 4);
}

#[cfg(unix)]
#[test]
#[ignore = "needs Qdrant or its stand-in"]
fn a_signal_ends_a_wait_for_the_embedder() {
    let rig = Rig::new(1);
    let (reached, has_reached) = mpsc::channel();
    rig.embedder.handle("/v1/embeddings", move |request| match texts_of(request).len() {
        1 => embeddings(request),
        _ => reached.send(()).map(|()| refusal(429, "slow down").header("Retry-After", "250")).unwrap(),
    });
    let child =
        rig.folder.crawl_command(rig.input(json!({}))).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    has_reached.recv().unwrap();
    signal(child.id(), "TERM");
    Run::from(child.wait_with_output().unwrap()).exits(130);
    rig.mend_embedder();
    rig.sync(json!({}), &[]).exits(0);
    rig.assert_in_step();
}
