//! Which pages go to the browser, and what happens without one.

use super::{app, assert_holds, crawl, input};
use crate::support::{Folder, Reply, Run, Site, json};

const SHORT_PAGE: &str =
    "<!doctype html><h1>Hours</h1><p>Nine to five.</p><script>document.write('Closed today.')</script>";

fn mixed_site() -> Site {
    let site = Site::new();
    site.page("/", &["/short", "/a", "/b"]).set("/short", Reply::html(SHORT_PAGE));
    site.set("/a", app("a", "show(text)")).set("/b", app("b", "show(text)"));
    site
}

#[test]
#[ignore = "needs Chromium"]
fn adaptive_renders_shells_alone_and_browser_renders_all() {
    let site = mixed_site();
    let renderers =
        |folder: &Folder| ["/", "/short", "/a"].map(|path| folder.page(path)["metadata"]["renderer"].clone());
    assert_eq!(renderers(&crawl(&site)), ["static", "static", "browser"]);
    assert_eq!(site.hits("/a"), 1, "the browser is given the page that was downloaded");

    let all = Folder::crawled(input(&site, json!({ "crawlerType": "browser" })));
    assert_eq!(renderers(&all), ["browser"; 3]);
    assert_holds(&all, "/short", "Closed today.");
}

#[test]
fn without_chromium_adaptive_says_so_once_and_browser_is_refused() {
    let site = mixed_site();
    let folder = Folder::new();
    let run = |more| Run::of(folder.crawl_command(input(&site, more)).env("CHROME_PATH", folder.path().join("none")));
    run(json!({ "crawlerType": "browser" })).exits(2).says("install Chromium");
    assert!(site.requests().is_empty());

    let adaptive = run(json!({})).exits(0);
    assert_eq!(adaptive.stderr.matches("Some pages need JavaScript").count(), 1, "{}", adaptive.stderr);
    assert_eq!(folder.paths(), ["/", "/short"]);
    assert_eq!(folder.issues(), ["needs_browser /a", "needs_browser /b"]);
}

#[test]
fn bot_checks_login_walls_and_soft_404s_are_issues() {
    let site = Site::new();
    let challenge = "<title>Just a moment...</title><div id=app></div><script>window._cf_chl_opt = {}</script>";
    site.page("/", &["/bot", "/refused", "/members", "/gone"]);
    site.set("/bot", Reply::html(challenge)).set("/refused", Reply::html(challenge).with_status(403));
    site.set("/members", Reply::html("<title>Sign in</title><form><input type=password></form>"));
    site.set("/gone", Reply::html("<title>Acme</title><h1>Page not found</h1><p>Try the search box."));
    let folder = crawl(&site);
    assert_eq!(folder.paths(), ["/"]);
    assert_eq!(folder.issues(), ["bot_check /bot", "bot_check /refused", "login_wall /members", "soft_404 /gone"]);
}

#[test]
#[ignore = "needs Chromium"]
fn a_not_found_page_that_scripts_draw_is_an_issue_too() {
    let site = Site::new();
    site.page("/", &["/gone"]).set("/gone", app("", "show('<h1>404 - Not found</h1>')"));
    assert_eq!(crawl(&site).issues(), ["soft_404 /gone"]);
}
