//! The job and the history that a folder keeps: `list`, `refresh`, `changes` and `remove`.

use super::{set_hub, ten_pages};
use crate::index::rig::Rig;
use crate::support::*;

fn lines_of(run: &Run) -> Vec<Value> {
    run.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn every_crawl_is_listed_refreshed_with_its_own_job_and_removed() {
    let ((site, _), (down, _), work) = (ten_pages(), ten_pages(), Folder::new());
    work.write("manual/a.md", format!("# A\n\n{}", prose("a", 5)));
    work.run(&["crawl", &down.url("/"), "--out", "out/a-down", "--max-request-retries", "0"]).exits(0);
    work.run(&["crawl", "./manual", "--out", "out/files"]).exits(0);
    work.run(&["crawl", &site.url("/"), "--out", "out/web", "--chunk-size", "48", "--exclude", "p5"]).exits(0);
    let list = || lines_of(&work.run(&["list", "--json"]).exits(0));
    let before = list();
    assert_eq!(column(&before, "name"), ["a-down", "files", "web"]);
    assert_eq!(column(&before, "sourceType"), ["web", "files", "web"]);
    assert_eq!(json!([before[2]["pages"], before[2]["stopReason"]]), json!([10, "completed"]));
    work.run(&["list"]).exits(0).says("NAME    TYPE");

    down.set("/robots.txt", Reply::status(503));
    work.write("manual/b.md", format!("# B\n\n{}", prose("b", 5)));
    let from_elsewhere = Folder::new().run(&["refresh", "--out", work.out().to_str().unwrap()]);
    from_elsewhere.exits(1).says("1 of 3 crawls failed: a-down");
    let after = list();
    assert_eq!((&after[1]["pages"], &after[2]["chunks"], site.hits("/p5")), (&json!(2), &before[2]["chunks"], 0));

    work.run(&["remove", "nope"]).exits(2).says("no crawl named nope");
    work.run(&["remove", "web"]).exits(0);
    assert!(!work.out().join("web").exists());
    assert_eq!(column(&list(), "name"), ["a-down", "files"]);
}

#[test]
fn a_secret_is_kept_as_a_reference_alone_and_a_refresh_without_it_makes_no_request() {
    let ((site, input), out) = (ten_pages(), Folder::new());
    let with_key = |command: &mut std::process::Command| Run::of(command.env("KEY", "hunter2"));
    let secrets = json!({"headers": "Authorization: Bearer env:KEY", "cookies": "session=swordfish"});
    with_key(&mut out.crawl_command(merged(&input, secrets))).exits(0);
    let stored = unpacked_state(&out.out().join("state.db")) + &out.read("OUTPUT.json") + &out.read("report.html");
    assert!(!stored.contains("hunter2") && !stored.contains("swordfish"));
    let settings = &out.summary()["settings"];
    assert_eq!(
        json!([settings["headers"], settings["cookies"], settings["chunkSize"]]),
        json!(["Authorization: Bearer env:KEY", "(secret)", 800])
    );
    Run::of(out.crawl_command(input).arg("--offline")).exits(0);

    site.forget_requests();
    out.run(&["refresh"]).exits(2).says("the environment has no KEY");
    with_key(&mut out.command(&["refresh"])).exits(2).says("a secret in cookies").says("--cookie");
    assert_eq!(site.requests().len(), 0);
    with_key(&mut out.command(&["refresh", "--cookie", "session=env:KEY"])).exits(0);
    with_key(&mut out.command(&["refresh"])).exits(0);
    let last = site.requests_to("/p1").pop().unwrap();
    assert_eq!(
        (last.header("authorization"), last.header("cookie")),
        (Some("Bearer hunter2"), Some("session=hunter2"))
    );
}

#[test]
fn a_secret_for_one_crawl_is_not_sent_to_all() {
    let ((site, _), work) = (ten_pages(), Folder::new());
    for name in ["out/a", "out/b"] {
        work.run(&["crawl", &site.url("/p1"), "--out", name]).exits(0);
    }
    work.run(&["refresh", "--cookie", "a=b"]).exits(2).says("name the one crawl");
}

#[test]
fn a_setting_that_is_left_out_is_named_and_only_remove_pii_outlives_that() {
    let (site, input) = ten_pages();
    let out = Folder::crawled(merged(&input, json!({"removePII": true, "chunkSize": 150})));
    let with_address = |address: &str| {
        site.set("/p1", Reply::html(html("Help", &format!("<p>{} Write to {address}.</p>", prose("/p1", 6)), NO_LINKS)))
    };
    with_address("desk@quillmarsh-zz9.io");
    out.crawl(input.clone()).exits(0).says("removePII stays on").says("chunkSize is 800, and was 150");
    let diff = out.run(&["changes", "--diff"]).exits(0).says("Write to [EMAIL]").stdout;
    assert!(!(diff + &unpacked_state(&out.out().join("state.db"))).contains("quillmarsh"));
    assert!(!out.run(&["refresh"]).exits(0).stderr.contains("Differs"));

    out.crawl(merged(&input, json!({"removePII": false}))).exits(0).says("removePII is false, and was true");
    assert!(out.read("pages.jsonl").contains("desk@quillmarsh"));
}

#[test]
fn the_history_has_the_changes_of_runs_that_a_consumer_missed() {
    let (site, input) = ten_pages();
    let page = |last: &str| Reply::html(html("One", &format!("<p>{}</p><p>{last}</p>", prose("one", 6)), NO_LINKS));
    site.set("/p1", page("Seals last a year."));
    let out = Folder::crawled(input);
    site.set("/p1", page("Seals last two years.\u{1b}[2J"));
    out.run(&["refresh"]).exits(0);
    set_hub(&site, 0..9);
    (0..2).for_each(|_| _ = out.run(&["refresh"]).exits(0));
    assert_eq!(out.changes(), NO_LINKS);

    let history = lines_of(&out.run(&["changes", "--since", "1h"]).exits(0));
    assert_eq!(column(&history[10..], "change"), ["added", "updated", "removed"]);
    assert_eq!(json!([history[12]["url"], history[12]["run"]]), json!([site.url("/p9"), 3]));
    let diff = out.run(&["changes", "--diff"]).exits(0).says("-Seals last a year.\n+Seals last two years.");
    assert!(!diff.says(&format!("--- {}\n+++ /dev/null", site.url("/p9"))).stdout.contains('\u{1b}'));
    assert_eq!(out.run(&["changes", "--since", "2999-01-01"]).exits(0).stdout, "");
    out.run(&["changes", "--since", "lately"]).exits(2).says("is not a time");
}

#[test]
#[ignore = "needs Qdrant or its stand-in"]
fn remove_deletes_a_crawls_points_on_request_and_no_others() {
    let rig = Rig::new(2);
    rig.crawl(json!({"sourceId": "other"})).exits(0);
    rig.folder.run(&["remove", "out"]).exits(0).says("still in Qdrant");
    rig.crawl(json!({"sourceId": "ours"})).exits(0);
    rig.folder.write("secrets.json", rig.input(json!({})).to_string());
    rig.folder.run(&["remove", "out", "--qdrant", "--input", "secrets.json"]).exits(0).says("Deleted 7 points");
    assert_eq!((rig.payloads_of("ours").len(), rig.payloads_of("other").len()), (0, 7));
}
