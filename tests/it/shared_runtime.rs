//! Crawls that run in one process, through the library.

use std::time::Duration;

use futures_util::future::join_all;
use sitemill::{Control, Environment, Input, Job, RunKind, Summary};

use crate::support::*;

fn job(input: &Value) -> Job {
    let environment =
        Environment::from_iter(std::env::vars().filter(|(name, _)| !name.to_lowercase().ends_with("_proxy")));
    let input = merged(json!({"useSitemaps": false, "useLlmsTxt": false}), input.clone());
    Job::new(&Input::parse(input.to_string().as_bytes()).unwrap(), &environment).unwrap()
}

async fn crawl(input: &Value, out: &Folder) -> Summary {
    sitemill::crawl(&job(input), &out.out(), &Control::default()).await.unwrap()
}

async fn side_by_side(inputs: &[Value]) -> Vec<Summary> {
    join_all(inputs.iter().map(async |input| crawl(input, &Folder::new()).await)).await
}

/// A home page and eight more, each of which takes `delay`.
fn site(delay: Duration) -> Site {
    let site = Site::new();
    site.page("/", &["1", "2", "3", "4", "5", "6", "7", "8"]).set("/robots.txt", Reply::status(404));
    site.fallback(move |request| Reply::page(&request.path, NO_LINKS).after(delay));
    site
}

#[tokio::test(flavor = "multi_thread")]
async fn five_jobs_press_a_host_no_harder_than_one() {
    let site = site(Duration::from_millis(60));
    let summaries = side_by_side(&vec![json!({"startUrls": [site.url("/")], "maxConcurrency": 3}); 5]).await;
    assert!(summaries.iter().all(|summary| summary.counts.pages == 9));
    assert_eq!(site.most_at_once(), 3);
}

#[tokio::test(flavor = "multi_thread")]
async fn jobs_with_a_delay_keep_it_between_them() {
    let (site, began) = (site(Duration::ZERO), std::time::Instant::now());
    side_by_side(&vec![json!({"startUrls": [site.url("/")], "requestDelayMs": 80}); 3]).await;
    let requests = site.requests();
    assert!(requests.len() == 30 && requests[29].at - began >= Duration::from_millis(29 * 80));
}

#[tokio::test(flavor = "multi_thread")]
async fn dropping_a_crawl_stops_it_and_frees_its_folder() {
    let (site, out) = (site(Duration::ZERO), Folder::new());
    site.set("/1", Reply::page("1", NO_LINKS).after(Duration::from_secs(600)));
    let input = json!({"startUrls": [site.url("/")], "requestTimeoutSecs": 900});
    let is_stuck = async {
        while site.hits("/1") == 0 {
            tokio::time::sleep(Duration::from_millis(10)).await;
        }
    };
    tokio::select! {
        _ = crawl(&input, &out) => panic!("it cannot end while /1 hangs"),
        () = is_stuck => {}
    }
    site.page("/1", &[]);
    let summary = crawl(&input, &out).await;
    assert_eq!((summary.run, summary.counts.pages, site.hits("/")), (RunKind::Resumed, 9, 1));
}

#[cfg(unix)]
#[tokio::test(flavor = "multi_thread")]
#[ignore = "needs Chromium"]
async fn jobs_share_one_browser() {
    use std::os::unix::fs::PermissionsExt;

    let (site, tools) = (Site::new(), Folder::new());
    site.set("/", crate::browser::app("home", "show(text)"));
    let real = std::env::var("CHROME_PATH")
        .unwrap_or("$(command -v chromium chromium-browser google-chrome | head -1)".into());
    let wrapper = tools.write("browser", format!("#!/bin/sh\necho started >>\"$0.log\"\nexec \"{real}\" \"$@\""));
    std::fs::set_permissions(&wrapper, std::fs::Permissions::from_mode(0o755)).unwrap();
    let passed = std::env::vars().filter(|(name, _)| name == "SITEMILL_NO_SANDBOX");
    let environment = Environment::from_iter(passed.chain([("CHROME_PATH".into(), wrapper.display().to_string())]));
    let job = Job::new(Input::default().set("startUrls", site.url("/")), &environment).unwrap();
    let run = async |_| sitemill::crawl(&job, Folder::new().path(), &Control::default()).await.unwrap();
    assert!(join_all((0..3).map(run)).await.iter().all(|summary| summary.counts.rendered_pages == 1));
    assert_eq!(std::fs::read_to_string(tools.path().join("browser.log")).unwrap(), "started\n");
}
