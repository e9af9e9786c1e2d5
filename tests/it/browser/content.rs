//! What is read from a rendered page, and when.

use std::time::Duration;

use super::{app, assert_holds, crawl, input, markdown};
use crate::support::{Folder, Reply, Site, json, prose};

#[test]
#[ignore = "needs Chromium"]
fn a_hash_route_is_a_page_and_an_anchor_is_not() {
    let site = Site::new();
    let links = "<a href=#install>Install</a> <a href=#/guide>Guide</a> <a href=#/guide?id=setup>Setup</a>";
    let guide = prose("guide", 4);
    site.set("/", app("home", &format!("show(location.hash.startsWith('#/guide') ? '<p>{guide}' : text + '{links}')")));
    let folder = crawl(&site);
    assert_eq!(folder.paths(), ["/", "/#/guide"]);
    assert_holds(&folder, "/", &prose("home", 4));
    assert_eq!(markdown(&folder, "/#/guide"), guide);
}

#[test]
#[ignore = "needs Chromium"]
fn late_content_is_waited_for() {
    let site = Site::new();
    site.page("/", &["/timer", "/slow", "/placeholder", "/dialog"]);
    site.set("/timer", app("timer", "setTimeout(() => show(text), 2000)"));
    site.set("/slow", app("menu", "show(text); fetch('/data').then(r => r.text()).then(late => show(text + late))"));
    site.set("/data", Reply::text("<p>It came at last.</p>").after(Duration::from_millis(1500)));
    site.set(
        "/placeholder",
        app("p", "show(text + '<p>Loading…'); setTimeout(() => show(text + '<p>Done now.'), 2500)"),
    );
    site.set("/dialog", app("dialog", "alert('Hello'); confirm('Sure?'); show(text)"));
    let folder = crawl(&site);
    assert_holds(&folder, "/timer", &prose("timer", 4));
    assert_holds(&folder, "/slow", "It came at last.");
    assert_holds(&folder, "/placeholder", "Done now.");
    assert_holds(&folder, "/dialog", &prose("dialog", 4));
}

#[test]
#[ignore = "needs Chromium"]
fn a_page_that_never_rests_is_kept_as_it_is() {
    let site = Site::new();
    site.page("/", &["/polling", "/ticker"]).set("/poll", Reply::text("same"));
    site.set("/stream", Reply::text("more").endless(Duration::from_millis(100)));
    site.set(
        "/polling",
        app("polling", "show(text); fetch('/stream'); setInterval(() => fetch('/poll?t=' + Date.now()), 50)"),
    );
    site.set("/ticker", app("ticker", "show(text); setInterval(() => app.append(' tick'), 50)"));
    let folder = crawl(&site);
    assert_holds(&folder, "/polling", &prose("polling", 4));
    assert_holds(&folder, "/ticker", &prose("ticker", 4));
}

#[test]
#[ignore = "needs Chromium"]
fn a_selector_is_waited_for_up_to_the_deadline() {
    let site = Site::new();
    let link = "<a href=/never>Next</a>";
    site.set(
        "/",
        app("home", &format!("show(text); setTimeout(() => show(text + '<p id=late>Here now. {link}'), 3000)")),
    );
    site.set("/never", app("never", "show(text)"));
    let folder = Folder::crawled(input(&site, json!({ "waitForSelector": "#late", "requestTimeoutSecs": 8 })));
    assert_holds(&folder, "/", "Here now.");
    assert_holds(&folder, "/never", &prose("never", 4));
}

#[test]
#[ignore = "needs Chromium"]
fn lazy_content_is_scrolled_to() {
    let site = Site::new();
    let script = "show(text + '<div id=scrolls style=height:5000px></div><p id=lazy>.</p><div style=height:5000px></div>');\
        new IntersectionObserver(([seen]) => { if (seen.isIntersecting) { lazy.textContent = 'Far below.'; \
        history.replaceState(null, '', '/page/2') } }).observe(lazy)";
    site.set("/", app("home", script));
    assert_holds(&crawl(&site), "/", "Far below.");
}

#[test]
#[ignore = "needs Chromium"]
fn open_shadow_roots_and_same_origin_frames_are_inlined() {
    let (site, other) = (Site::new(), Site::new());
    let script = format!(
        "show(text + '<x-card><b slot=name>Slotted name</b></x-card><pre>\\n\\n  a &lt; b</pre>\
         <iframe src=/parts/frame></iframe><iframe src={}></iframe>');\
         document.querySelector('x-card').attachShadow({{ mode: 'open' }}).innerHTML = \
         '<style>p {{ color: red }}</style><p>Shadow before <slot name=name></slot> and after.</p>'",
        other.url("/")
    );
    site.set("/", app("home", &script));
    site.set(
        "/parts/frame",
        Reply::html("<p>Framed text, café, with <a href=next>a link</a>.</p>")
            .header("Content-Type", "text/html; charset=utf-8"),
    );
    site.page("/parts/next", &[]);
    other.page("/", &[]);
    let folder = crawl(&site);
    assert_holds(&folder, "/", "Shadow before **Slotted name** and after.");
    assert_holds(&folder, "/", "  a < b\n```");
    assert_holds(&folder, "/", &format!("Framed text, café, with [a link]({}).", site.url("/parts/next")));
    assert_eq!(folder.paths(), ["/", "/parts/next"]);
    assert!(other.requests().is_empty());
}

#[test]
#[ignore = "needs Chromium"]
fn pages_that_render_at_once_keep_their_own_text_and_storage() {
    let site = Site::new();
    let paths: Vec<String> = (0..12).map(|number| format!("/{number}")).collect();
    site.set("/", Reply::page("home", &paths));
    for (number, path) in paths.iter().enumerate() {
        let wait = number * 7 % 5 * 150;
        let script = format!(
            "setTimeout(() => {{ show(text + (localStorage.seen ?? '')); localStorage.seen = 'Leak' }}, {wait})"
        );
        site.set(path, app(path, &script));
    }
    let folder = crawl(&site);
    for path in &paths {
        assert_eq!(markdown(&folder, path), prose(path, 4));
    }
}

#[test]
#[ignore = "needs Chromium"]
fn a_script_that_moves_on_is_a_redirect() {
    let site = Site::new();
    site.page("/", &["/old", "/broken"]).page("/new", &[]);
    site.set("/old", app("", "location.replace('/new')")).set("/broken", app("", "location.replace('/missing')"));
    let folder = crawl(&site);
    assert_eq!(folder.paths(), ["/", "/new"]);
    assert!(folder.read("issues.jsonl").contains("HTTP 404"), "{}", folder.read("issues.jsonl"));
}
