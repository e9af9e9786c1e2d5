//! What `-v`, `-vv`, `RUST_LOG` and `--log-format` write to stderr.

use crate::support::*;

fn site() -> Site {
    let site = Site::new();
    site.set("/robots.txt", Reply::text("User-agent: *\nDisallow: /docs/private"))
        .page("/docs/", &["flaky", "private", "/blog/", "old", "a", "b?token=hunter2"])
        .sequence("/docs/flaky", vec![Reply::status(503), Reply::page("flaky", NO_LINKS)])
        .set("/docs/old", Reply::redirect("/docs/a"))
        .page("/docs/a", &[])
        .page("/docs/b", &[]);
    site
}

fn crawl(site: &Site, out: &Folder, flags: &[&str], rust_log: &str) -> String {
    let start = site.url("/docs/").replace("://", "://ann:hunter2@");
    let input = json!({"startUrls": [start], "cookies": "session=hunter2", "headers": {"X-Key": "hunter2"}});
    Run::of(out.crawl_command(input).args(flags).env("RUST_LOG", rust_log)).exits(0).stderr
}

fn events(stderr: &str) -> Vec<Value> {
    stderr.lines().map(|line| serde_json::from_str(line).unwrap_or_else(|_| panic!("not JSON: {line}"))).collect()
}

#[test]
fn each_decision_is_logged_once_with_its_url() {
    let (site, out) = (site(), Folder::new());
    let mut logged = events(&crawl(&site, &out, &["-v", "--log-format", "json"], ""));
    site.set("/docs/flaky", Reply::status(404));
    let refresh = events(&crawl(&site, &out, &["-v", "--log-format", "json"], ""));
    logged.extend(refresh.into_iter().filter(|event| event["message"] == "removed a page"));
    for (message, path) in [
        ("read robots.txt", "/robots.txt"),
        ("issue", "/docs/private"),
        ("out of scope", "/blog/"),
        ("retrying", "/docs/flaky"),
        ("redirects", "/docs/old"),
        ("stored a page", "/docs/a"),
        ("removed a page", "/docs/flaky"),
    ] {
        let found = logged.iter().filter(|event| event["message"] == message && event["url"] == site.url(path));
        assert_eq!(found.count(), 1, "{message} {path} in {logged:#?}");
    }
    assert!(logged.iter().all(|event| event["level"] == "info" && event["time"].is_string()));
}

#[test]
fn each_request_is_logged_with_its_status_and_time_and_without_secrets() {
    let site = site();
    let stderr = crawl(&site, &Folder::new(), &["-vv", "--log-format", "json"], "");
    let requests = Vec::from_iter(events(&stderr).into_iter().filter(|event| event["message"] == "request"));
    assert_eq!(requests.len(), site.requests().len());
    let flaky = requests.iter().filter(|event| event["url"] == site.url("/docs/flaky") && event["ms"].is_u64());
    assert_eq!(Vec::from_iter(flaky.map(|event| &event["status"])), [503, 200]);
    assert!(!stderr.contains("hunter2") && stderr.contains("token=[hidden]"), "{stderr}");
}

#[test]
fn rust_log_picks_modules_and_lets_no_library_speak() {
    let stderr = crawl(&site(), &Folder::new(), &[], "sitemill::net=debug");
    assert!(stderr.contains(" debug request url=http") && !stderr.contains("stored a page"), "{stderr}");
    let count = |flags, rust_log| crawl(&site(), &Folder::new(), flags, rust_log).matches("Z ").count();
    assert_eq!((count(&[], "trace"), count(&[], "")), (count(&["-vv"], ""), 0));
    assert!(crawl(&site(), &Folder::new(), &[], "a=b=c").contains("warning: RUST_LOG is ignored"));
}

#[test]
fn warnings_and_errors_are_json_too() {
    let out = Folder::new();
    out.write("input.json", r#"{"startUrls": ["http://localhost/"], "maxPagse": 1}"#);
    let run = out.run(&["--log-format", "json", "crawl", "--input", "input.json", "--offline"]).exits(2);
    assert_eq!(column(&events(&run.stderr), "level"), ["warn", "error"]);
}

#[test]
#[ignore = "needs util-linux's `script`, for a terminal"]
fn on_a_terminal_the_bar_is_erased_before_each_line() {
    let (site, out) = (site(), Folder::new());
    let line = format!("\"$SITEMILL\" crawl -v {}", site.url("/docs/"));
    let mut script = std::process::Command::new("script");
    script.args(["--quiet", "--return", "--command", &line, "/dev/null"]).current_dir(out.path());
    script.env_clear().envs([("SITEMILL", env!("CARGO_BIN_EXE_sitemill")), ("TERM", "xterm")]);
    let screen =
        Run::of(script.stdin(std::process::Stdio::null())).exits(0).says("queued").says("stored a page").stdout;
    let opens_with_time = regex::Regex::new(r"^\d{4}-\d\d-\d\dT").unwrap();
    for line in screen.split('\n').filter(|line| line.contains("stored a page")) {
        assert!(opens_with_time.is_match(line.rsplit("\x1b[2K").next().unwrap()), "{line:?}");
    }
}
