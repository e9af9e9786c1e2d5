//! Interrupted runs, and who may use a folder.

use std::process::{Child, Stdio};
use std::time::Duration;

use crate::records::{ALL_RECORDS, tangled_site};
use crate::support::*;

/// What a kill may cost: the loads in flight and those not yet saved, and robots.txt, sitemaps and llms.txt again.
const MOST_REPEATS: usize = 40 + 3;

/// Starts a crawl, and returns once the site has had `requests` more requests or the crawl has ended.
pub fn start_until(out: &Folder, site: &Site, input: &Value, requests: usize) -> Child {
    let goal = site.requests().len() + requests;
    let mut child = out.crawl_command(input.clone()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    while site.requests().len() < goal && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(1));
    }
    child
}

#[test]
fn a_crawl_killed_at_any_point_ends_with_the_records_of_a_clean_one() {
    let site = tangled_site(120, 4);
    let input = json!({"startUrls": [site.url("/p0")], "maxConcurrency": 16});
    let clean = Folder::crawled(input.clone());
    let needed = site.requests().len();
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..20 {
        site.forget_requests();
        let out = Folder::new();
        let mut child = start_until(&out, &site, &input, random.usize(1..=needed));
        // Some kills are to land after the last request, among the commits and exports.
        std::thread::sleep(Duration::from_millis(random.u64(..40)));
        child.kill().unwrap();
        let was_killed = !child.wait().unwrap().success();
        out.crawl(input.clone()).exits(0);
        if was_killed && out.summary()["run"] != "refresh" {
            assert!(site.requests().len() <= needed + MOST_REPEATS, "{} for {needed}", site.requests().len());
            out.assert_same(&clean, &["changes"]);
        }
        out.assert_same(&clean, &["pages", "chunks", "edges", "issues"]);
    }
}

#[cfg(unix)]
fn ended_by(child: Child, name: &str) -> Run {
    signal(child.id(), name);
    child.wait_with_output().unwrap().into()
}

/// Holds `path` back until the returned closure is called.
fn hold(site: &Site, path: &'static str) -> impl Fn() {
    site.set(path, Reply::page(path, NO_LINKS).after(Duration::from_secs(60)));
    move || {
        site.page(path, &[]);
    }
}

fn three_pages() -> (Site, Value) {
    let site = Site::new();
    site.page("/", &["/a", "/b"]).page("/a", &[]).page("/b", &[]);
    let input =
        json!({"startUrls": [site.url("/")], "useSitemaps": false, "useLlmsTxt": false, "removeSiteTemplate": false});
    (site, input)
}

#[cfg(unix)]
#[test]
fn a_signal_exits_130_and_the_same_command_carries_on() {
    for name in ["INT", "TERM"] {
        let ((site, input), out) = (three_pages(), Folder::new());
        let release = hold(&site, "/b");
        ended_by(start_until(&out, &site, &input, 4), name).exits(130).says("run the same command");
        assert_eq!(out.summary()["stopReason"], "interrupted");
        release();
        out.crawl(input.clone()).exits(0).says("Resuming");
        assert_eq!(site.hits("/"), 1);
        out.assert_same(&Folder::crawled(input), ALL_RECORDS);
    }
}

#[cfg(unix)]
#[test]
fn an_interrupted_refresh_leaves_the_exports_whole_and_a_second_process_is_refused() {
    let (site, input) = three_pages();
    let out = Folder::crawled(input.clone());
    let before = (out.read("pages.jsonl"), out.read("OUTPUT.json"));
    site.set("/a", Reply::page("edited", NO_LINKS));
    let release = hold(&site, "/b");
    let child = start_until(&out, &site, &input, 4);
    out.run(&["crawl", &site.url("/"), "--out", "out"]).exits(2).says("another sitemill process is using out");
    ended_by(child, "INT").exits(130);
    assert_eq!((out.read("pages.jsonl"), out.read("OUTPUT.json")), before);
    release();
    out.crawl(input).exits(0);
    assert_eq!(out.changes(), ["updated /a"]);
}

#[cfg(unix)]
#[test]
fn a_full_disk_exits_1_and_loses_nothing() {
    let site = tangled_site(60, 0);
    let input = json!({"startUrls": [site.url("/p0")]});
    let clean = Folder::crawled(input.clone());
    for blocks in [40, 400, 900] {
        let out = Folder::new();
        let crawl = out.crawl_command(input.clone());
        // With the signal ignored, a write past the size limit fails as one to a full disk does.
        let mut limited = std::process::Command::new("sh");
        limited.args(["-c", &format!("trap '' XFSZ; ulimit -f {blocks}; exec \"$@\""), "sh"]).env_clear();
        Run::of(limited.arg(crawl.get_program()).args(crawl.get_args()).current_dir(out.path()))
            .exits(1)
            .says("free space");
        out.crawl(input.clone()).exits(0);
        out.assert_same(&clean, ALL_RECORDS);
    }
}

#[test]
fn a_run_out_of_time_writes_what_it_has_and_the_next_carries_on() {
    let (site, input) = three_pages();
    let release = hold(&site, "/a");
    let mut hurried = input.clone();
    hurried["maxRunSecs"] = json!(3);
    let out = Folder::crawled(hurried.clone());
    assert_eq!((out.paths(), out.issues()), (vec!["/".into(), "/b".into()], vec!["time_limit /a".into()]));
    assert_eq!(out.summary()["stopReason"], "time_limit");
    release();
    out.crawl(input).exits(0);
    assert_eq!((out.changes(), site.hits("/b")), (vec!["added /a".into()], 1));

    let _held = hold(&site, "/a");
    out.crawl(hurried).exits(0);
    assert_eq!((out.paths().len(), out.issues()), (3, vec!["time_limit /a".into()]));
}

#[test]
fn another_sources_folder_is_refused() {
    let (site, input) = three_pages();
    let out = Folder::crawled(input);
    out.crawl(json!({"startUrls": [site.url("/a")]})).exits(2).says("holds the crawl of 127.0.0.1");
    assert_eq!(out.paths().len(), 3);
}

#[test]
fn a_newer_or_foreign_state_is_refused_untouched() {
    let (_site, input) = three_pages();
    let out = Folder::crawled(input.clone());
    let path = out.out().join("state.db");
    rusqlite::Connection::open(&path).unwrap().execute_batch("PRAGMA user_version = 999").unwrap();
    let before = std::fs::read(&path).unwrap();
    out.crawl(input.clone()).exits(2).says("format version 999").says("upgrade sitemill");
    assert_eq!(std::fs::read(&path).unwrap(), before);

    std::fs::write(&path, "something else, long enough to be taken for a header ".repeat(9)).unwrap();
    out.crawl(input).exits(2).says("not a sitemill state");
    assert!(out.read("state.db").starts_with("something else"));
}
