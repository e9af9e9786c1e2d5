//! Browsers that crash, hang or cannot start, and runs that are cut short.

use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::Once;
use std::time::Duration;

use super::{app, assert_holds, input};
use crate::support::{Folder, Reply, Run, Site, json, prose, signal};

/// A crawl whose profiles lie in a folder of its own, by which its browser's processes are known.
fn command(site: &Site, folder: &Folder) -> Command {
    let mut command = folder.crawl_command(input(site, json!({})));
    command.env("TMPDIR", profiles(folder));
    command
}

fn profiles(folder: &Folder) -> PathBuf {
    let path = folder.path().join("tmp");
    std::fs::create_dir_all(&path).unwrap();
    path
}

/// The id and command line of each process that names `profiles`.
fn processes(profiles: &std::path::Path) -> Vec<(String, String)> {
    let read = |entry: std::fs::DirEntry| {
        Some((entry.file_name().into_string().ok()?, std::fs::read_to_string(entry.path().join("cmdline")).ok()?))
    };
    let all = std::fs::read_dir("/proc").unwrap().flatten().filter_map(read);
    all.filter(|(_, line)| line.contains(profiles.to_str().unwrap())).collect()
}

fn eventually(what: &str, is_so: impl Fn() -> bool) {
    let mut tries = (0..1200).inspect(|_| std::thread::sleep(Duration::from_millis(50)));
    assert!(tries.any(|_| is_so()), "{what}");
}

#[track_caller]
fn assert_nothing_is_left(folder: &Folder) {
    assert_eq!(processes(&profiles(folder)), []);
    let files: Vec<_> = std::fs::read_dir(profiles(folder)).unwrap().collect();
    assert!(files.is_empty(), "{files:?}");
}

/// Crawls a page whose first request for data sends `name` to the browser's processes that `is_victim` picks.
fn survives(name: &'static str, is_victim: fn(&str) -> bool) {
    let (site, folder, first) = (Site::new(), Folder::new(), Once::new());
    let profiles = profiles(&folder);
    site.set("/", app("home", "fetch('/data').then(() => show(text))")).handle("/data", move |_| {
        first
            .call_once(|| processes(&profiles).iter().filter(|it| is_victim(&it.1)).for_each(|it| signal(&it.0, name)));
        Reply::text("ok")
    });
    Run::of(&mut command(&site, &folder)).exits(0);
    assert_holds(&folder, "/", &prose("home", 4));
    assert_eq!(site.hits("/data"), 2, "the page is rendered a second time");
    assert_nothing_is_left(&folder);
}

fn is_main_process(command_line: &str) -> bool {
    command_line.contains("--remote-debugging-port") && !command_line.contains("--type=")
}

#[test]
#[ignore = "needs Chromium"]
fn a_browser_that_crashes_is_replaced() {
    survives("KILL", is_main_process);
}

#[test]
#[ignore = "needs Chromium"]
fn a_browser_that_hangs_is_replaced() {
    survives("STOP", is_main_process);
}

#[test]
#[ignore = "needs Chromium"]
fn a_tab_that_crashes_is_replaced() {
    survives("KILL", |command_line| command_line.contains("--type=renderer"));
}

#[test]
#[ignore = "needs Chromium"]
fn an_endless_script_fails_its_own_page_alone() {
    let (site, folder) = (Site::new(), Folder::new());
    site.page("/", &["/stuck", "/fine"]).set("/stuck", app("", "for (;;);")).set("/fine", app("fine", "show(text)"));
    Run::of(&mut command(&site, &folder)).exits(0);
    assert_eq!(folder.paths(), ["/", "/fine"]);
    assert!(folder.read("issues.jsonl").contains("never let the browser answer"));
    assert_nothing_is_left(&folder);
}

/// Sends `name` to a crawl that is waiting on a page, and returns its exit code.
fn cut_short(name: &str, folder: &Folder) -> Option<i32> {
    let site = Site::new();
    site.set("/", app("", "fetch('/data')")).set("/data", Reply::text("late").after(Duration::from_secs(60)));
    let mut crawl = command(&site, folder).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    eventually("the page never ran", || site.hits("/data") > 0);
    assert_ne!(processes(&profiles(folder)), []);
    signal(crawl.id(), name);
    crawl.wait().unwrap().code()
}

#[test]
#[ignore = "needs Chromium"]
fn ctrl_c_leaves_no_process_and_no_profile() {
    let folder = Folder::new();
    assert_eq!(cut_short("INT", &folder), Some(130));
    assert_nothing_is_left(&folder);
}

#[test]
#[ignore = "needs Chromium"]
fn the_browser_ends_even_if_the_crawl_is_killed() {
    let folder = Folder::new();
    assert_eq!(cut_short("KILL", &folder), None);
    eventually("the browser lives on", || processes(&profiles(&folder)).is_empty());
}

#[test]
fn a_browser_that_cannot_start_is_reported_and_not_tried_for_every_page() {
    let (site, folder) = (Site::new(), Folder::new());
    let broken = folder.write("chromium", "#!/bin/sh\necho >> \"$0.starts\"\necho 'FATAL: No usable sandbox!' >&2\n");
    std::fs::set_permissions(&broken, PermissionsExt::from_mode(0o755)).unwrap();
    site.page("/", &["/a", "/b", "/c"]).fallback(|request| match request.path.len() {
        2 => app("", "show(text)"),
        _ => Reply::status(404),
    });
    Run::of(command(&site, &folder).env("CHROME_PATH", &broken)).exits(0);
    assert_eq!(folder.paths(), ["/"]);
    assert_eq!(folder.read("issues.jsonl").matches("SITEMILL_NO_SANDBOX=1").count(), 3);
    assert_eq!(std::fs::read(folder.path().join("chromium.starts")).unwrap().len(), 2);
    assert_nothing_is_left(&folder);
}
