//! `sitemill run`: one suite for local storage and the platform, and then what only one of them has.

mod apify_tools;
pub mod hosts;
mod platform;
pub mod platform_api;

use std::process::{Child, Command, Stdio};
use std::time::Duration;

use self::hosts::Host;
use crate::support::*;

/// Five pages: one is a copy, and one link is broken.
fn site() -> (Site, Value) {
    let site = Site::new();
    site.page("/", &["/a", "/copy", "/gone", "/b", "/last"]).page("/a", &["/"]).page("/b", &[]).page("/last", &[]);
    site.set("/copy", Reply::page("/a", NO_LINKS));
    let input = json!({"startUrls": [{"url": site.url("/")}], "removeSiteTemplate": false, "outputFormats": ["json", "markdown"]});
    (site, input)
}

/// Starts a run that hangs on `/last`, and returns once the pages before that are in their dataset.
fn start_and_stall(host: &impl Host, site: &Site, command: &mut Command) -> Child {
    site.set("/last", Reply::status(500).after(Duration::from_secs(120)));
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    while host.items("pages").len() < 4 {
        assert!(child.try_wait().unwrap().is_none(), "{:?}", Run::from(child.wait_with_output().unwrap()));
        std::thread::sleep(Duration::from_millis(20));
    }
    site.page("/last", &[]);
    child
}

/// Asserts that the datasets hold the site once, and that they agree with the exports.
#[track_caller]
fn assert_whole(host: &impl Host, site: &Site) {
    let urls = |paths: &[&str]| paths.iter().map(|path| site.url(path)).collect::<Vec<_>>();
    assert_eq!(column(&host.items("default"), "url"), urls(&["/", "/a", "/b", "/last"]));
    assert_eq!(column(&host.items("pages"), "url"), urls(&["/", "/a", "/copy", "/b", "/last"]));
    assert_eq!(column(&host.items("issues"), "url"), urls(&["/gone"]));
    for kind in ["chunks", "edges", "issues"] {
        let exported = host.record(&format!("{kind}.jsonl")).unwrap();
        assert_eq!(host.items(kind), exported.lines().map(|line| line.parse().unwrap()).collect::<Vec<Value>>());
    }
}

fn a_run_fills_the_datasets_and_the_store<H: Host>() {
    let (host, (site, input)) = (H::new(), site());
    host.run(&input).exits(0).says("5 pages");
    assert_whole(&host, &site);
    let item = &host.items("default")[1];
    assert_eq!(item.as_object().unwrap().keys().collect::<Vec<_>>(), ["url", "title", "text", "markdown", "metadata"]);
    assert_eq!(host.items("pages")[1]["referrers"], json!([site.url("/")]));
    assert!(host.record("report.html").is_some() && host.record("RUN_LOG").unwrap().contains("1 not_found"));
    let key = host
        .keys()
        .into_iter()
        .find(|key| key.starts_with("markdown!127.0.0.1_") && key.contains("!a") && key.ends_with(".md"));
    assert!(host.record(&key.unwrap()).unwrap().contains("# Page /a"));
}

fn the_next_run_is_a_refresh_that_still_lists_every_page<H: Host>() {
    let (host, (site, input)) = (H::new(), site());
    host.run(&input).exits(0);
    host.next_run();
    site.set("/b", Reply::page("edited", NO_LINKS));
    host.run(&input).exits(0);
    assert_whole(&host, &site);
    assert_eq!(json!([host.summary()["run"], host.summary()["changes"]["updated"]]), json!(["refresh", 1]));
    assert_eq!(host.items("default")[2]["title"], "Page edited");
}

fn the_default_dataset_follows_output<H: Host>() {
    let (site, mut input) = site();
    site.set("/sitemap.xml", Reply::text(urlset(&[site.url("/a")])));
    for (output, record_type, count) in
        [("chunksOnly", "chunk", 4), ("edgesOnly", "edge", 6), ("sitemapOnly", "sitemapUrl", 1)]
    {
        let host = H::new();
        input["output"] = json!(output);
        host.run(&input).exits(0);
        assert_eq!(column(&host.items("default"), "recordType"), vec![record_type; count]);
        assert_eq!(host.items("pages").len(), 0);
    }
}

fn items_appear_during_the_crawl_and_a_kill_doubles_none<H: Host>() {
    let (host, (site, input)) = (H::new(), site());
    let mut child = start_and_stall(&host, &site, &mut host.command(&input));
    child.kill().and_then(|()| child.wait()).unwrap();
    host.run(&input).exits(0);
    assert_whole(&host, &site);
}

fn a_run_stops_before_its_time_out<H: Host>() {
    let (host, (site, input)) = (H::new(), site());
    site.set("/last", Reply::status(500).after(Duration::from_secs(120)));
    let end = jiff::Timestamp::now() + jiff::SignedDuration::from_secs(12);
    let mut command = host.command(&input);
    Run::of(command.env("ACTOR_TIMEOUT_AT", end.to_string()).env("ACTOR_MEMORY_MBYTES", "128"))
        .exits(0)
        .says("allows 2 requests");
    assert_eq!((&host.summary()["stopReason"], host.items("default").len()), (&json!("time_limit"), 3));
}

fn embedding_is_cut_short_so_that_the_results_are_delivered<H: Host>() {
    let (host, (site, mut input), embedder) = (H::new(), site(), Site::new());
    let probe = json!({"data": [{"index": 0, "embedding": [1.0, 0.0]}]}).to_string();
    embedder.sequence(
        "/embeddings",
        vec![Reply::new("application/json", probe), Reply::status(500).after(Duration::from_secs(120))],
    );
    (input["searchIndex"], input["embeddingsProvider"]) = (json!(true), json!("OpenAI"));
    input["embeddingsConfig"] = json!({"baseUrl": embedder.url(""), "model": "slow"});
    let end = jiff::Timestamp::now() + jiff::SignedDuration::from_secs(20);
    Run::of(host.command(&input).env("ACTOR_TIMEOUT_AT", end.to_string()))
        .exits(1)
        .says("the time ran out before the index");
    assert_whole(&host, &site);
}

fn bad_input_exits_2_and_is_logged<H: Host>() {
    let host = H::new();
    host.run(&json!({"startUrls": ["site.example"], "maxPages": -1})).exits(2).says("maxPages");
    assert!(host.record("RUN_LOG").unwrap().contains("maxPages"));
}

macro_rules! on_both_hosts {
    ($($test:ident),*) => {
        mod on_local_storage {
            $(#[test] fn $test() { super::$test::<super::hosts::Local>() })*
        }
        mod on_the_platform {
            $(#[test] fn $test() { super::$test::<super::hosts::Platform>() })*
        }
    };
}

on_both_hosts!(
    a_run_fills_the_datasets_and_the_store,
    the_next_run_is_a_refresh_that_still_lists_every_page,
    the_default_dataset_follows_output,
    items_appear_during_the_crawl_and_a_kill_doubles_none,
    a_run_stops_before_its_time_out,
    embedding_is_cut_short_so_that_the_results_are_delivered,
    bad_input_exits_2_and_is_logged
);
