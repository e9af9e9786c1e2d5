//! What only the platform has: a failing API, limits, migrations, a budget, a proxy and strangers' inputs.

use std::time::Duration;

use super::hosts::{Host, Platform};
use super::platform_api::Mishap;
use super::{assert_whole, site, start_and_stall};
use crate::support::*;

fn priced(host: &Platform) {
    let events = json!({"apify-actor-start": {"eventPriceUsd": 0.01}, "page-processed": {"eventPriceUsd": 0.1}});
    host.api.account().pricing =
        json!({"pricingModel": "PAY_PER_EVENT", "pricingPerEvent": {"actorChargeEvents": events}});
}

fn charged(host: &Platform) -> u64 {
    host.api.account().charges.values().sum()
}

#[test]
fn refusals_and_lost_replies_lose_and_double_nothing() {
    let (host, (site, input)) = (Platform::new(), site());
    priced(&host);
    host.api.account().mishaps = vec![Mishap::Status(429), Mishap::Status(502), Mishap::LostReply];
    host.run(&input).exits(0);
    assert_whole(&host, &site);
    assert_eq!(charged(&host), 5);
    let last = host.api.account().statuses.pop().unwrap();
    assert_eq!(last["isStatusMessageTerminal"], true);
    assert_eq!(last["statusMessage"], "5 pages, 4 chunks, 1 issue: nothing in scope was left");
}

#[test]
fn a_refusal_that_will_not_pass_fails_the_run() {
    let (host, (_site, input)) = (Platform::new(), site());
    host.api.account().mishaps = vec![Mishap::Status(403)];
    Run::of(host.command(&input).env_remove("ACTOR_TASK_ID"))
        .exits(1)
        .says("cannot add to the dataset")
        .says("permissions");
}

#[test]
fn a_migration_carries_on_from_the_store_on_an_empty_disk() {
    let (host, (site, input)) = (Platform::new(), site());
    priced(&host);
    let start = || {
        let mut command = host.command(&input);
        command.env_remove("ACTOR_TASK_ID").env("ACTOR_EVENTS_WEBSOCKET_URL", host.api.events_url());
        command
    };
    let mut child = start_and_stall(&host, &site, &mut start());
    host.api.send_event("migrating");
    while host.api.account().reboots == 0 {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(Duration::from_millis(20));
    }
    child.kill().and_then(|()| child.wait()).unwrap();

    Run::of(&mut start()).exits(0).says("Resuming");
    assert_whole(&host, &site);
    assert_eq!((site.hits("/a"), charged(&host), &host.summary()["changes"]["added"]), (1, 5, &json!(5)));
    assert!(!host.keys().iter().any(|key| key.starts_with("STATE")));
}

#[test]
fn an_abort_saves_the_state_for_a_resurrection() {
    let (host, (site, input)) = (Platform::new(), site());
    let child =
        start_and_stall(&host, &site, host.command(&input).env("ACTOR_EVENTS_WEBSOCKET_URL", host.api.events_url()));
    host.api.send_event("aborting");
    Run::from(child.wait_with_output().unwrap()).exits(130);
    host.run(&input).exits(0);
    assert_whole(&host, &site);
    assert_eq!((site.hits("/a"), host.api.account().reboots), (1, 0));
}

#[test]
fn the_crawl_stops_at_the_budget() {
    let (host, (_site, input)) = (Platform::new(), site());
    priced(&host);
    Run::of(host.command(&input).env("ACTOR_MAX_TOTAL_CHARGE_USD", "0.31")).exits(0).says("pays for 3 pages");
    assert_eq!((host.items("pages").len(), charged(&host)), (3, 3));
    Run::of(host.command(&input).env("ACTOR_MAX_TOTAL_CHARGE_USD", "0.05")).exits(2).says("pays for no page");
}

#[test]
fn large_items_are_cut_and_large_files_are_split() {
    let (host, site) = (Platform::new(), Site::new());
    site.page("/", &["/big1", "/big2"]);
    for path in ["/big1", "/big2"] {
        // Spaces in code are kept byte for byte, and cost little to tokenize.
        let code = format!("{path}{}end\n", " ".repeat(120)).repeat(13_000);
        site.set(path, Reply::html(html(path, &format!("<pre>{code}</pre>"), NO_LINKS)));
    }
    host.run(&json!({"startUrls": [site.url("/")], "chunkingEnabled": false, "detectPII": false, "deduplicateContent": false})).exits(0);
    assert_eq!(
        host.items("pages").iter().map(|page| page["truncated"] == true).collect::<Vec<_>>(),
        [false, true, true]
    );
    let parts = ["pages.jsonl", "pages.2.jsonl"].map(|key| host.record(key).unwrap());
    let exported: Vec<Value> = parts.concat().lines().map(|line| line.parse().unwrap()).collect();
    assert_eq!(exported.iter().map(|page| page["truncated"] == true).collect::<Vec<_>>(), [false; 3]);
}

#[test]
fn input_may_not_name_private_addresses_or_local_files() {
    let (host, (site, input)) = (Platform::new(), site());
    let guarded = |input: &Value| Run::of(host.command(input).env_remove("SITEMILL_ALLOW_PRIVATE"));
    guarded(&input).exits(1).says("is a private address");
    guarded(&json!({"startUrls": [{"requestsFromUrl": site.url_by_name("/list")}]}))
        .exits(1)
        .says("is a private address");
    guarded(&json!({"startUrls": [site.url("/")], "proxy": site.url("")})).exits(2).says("proxyConfiguration");
    guarded(&json!({"startUrls": ["/tmp"]})).exits(2).says("local path");
    assert_eq!(site.requests().len(), 0);
}

#[test]
fn apify_proxy_gets_the_groups_and_the_password() {
    let (host, (site, mut input), proxy) = (Platform::new(), site(), Site::new());
    proxy.fallback(|request| Reply::page(&request.path, NO_LINKS));
    input["proxyConfiguration"] =
        json!({"useApifyProxy": true, "apifyProxyGroups": ["A", "B"], "apifyProxyCountry": "US"});
    let variables = [
        ("APIFY_PROXY_HOSTNAME", "127.0.0.1"),
        ("APIFY_PROXY_PORT", &proxy.port.to_string()),
        ("APIFY_PROXY_PASSWORD", "pw"),
    ];
    Run::of(host.command(&input).envs(variables)).exits(0);
    let login = base64::Engine::encode(&base64::prelude::BASE64_STANDARD, "groups-A+B,country-US:pw");
    assert_eq!(
        (proxy.requests()[0].header("proxy-authorization"), site.requests().len()),
        (Some(&*format!("Basic {login}")), 0)
    );
}
