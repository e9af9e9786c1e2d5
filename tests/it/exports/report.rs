//! What the report says about a crawl.

use super::viewer::Viewer;
use super::{HOSTILE, escaped, input};
use crate::support::*;

const BANNER: &str = "Was this page helpful to you? Tell our writers what they could do better next time.";

fn article(title: &str, body: &str, links: &[&str]) -> Reply {
    Reply::html(html(title, &format!("{body}<p>{BANNER}</p>"), links))
}

fn sections(topics: &[&str]) -> String {
    topics.iter().map(|topic| format!("<h2>{topic}</h2><p>{}</p>", prose(topic, 40))).collect()
}

/// A site with something for every section of the report.
fn eventful_site() -> Site {
    let (site, filler) = (Site::new(), (0..20).map(|number| format!("/p{number}")).collect::<Vec<_>>());
    let mut links = vec!["/long", "/same", "/near", "/mail", "/gone", "/broken"];
    links.extend(filler.iter().map(String::as_str));
    for path in &filler {
        site.set(path, article(path, &format!("<p>{}</p>", prose(path, 6)), &[]));
    }
    let long = sections(&["a", "b", "c", "d", "e", "f", "g", "h", "i", "j", "k", "l"]);
    site.set("/", article("Home", &sections(&["home"]), &links))
        .set("/long", article("Long", &long, &[]))
        .set("/same", article("Long", &long, &[]))
        .set("/near", article("Long", &(long + &sections(&["extra"])), &[]))
        .set("/mail", article("Mail", &format!("<p>{} Write to ada@kettle.dev.</p>", prose("mail", 6)), &["/gone"]))
        .set("/broken", Reply::status(403));
    site
}

#[test]
fn the_report_holds_no_markup_of_a_page_and_no_removed_value() {
    let site = Site::new();
    let body = format!("<p>Write to ada@kettle.dev. {}</p>", prose("a", 4));
    site.set("/", Reply::html(html(&escaped(HOSTILE), &body, NO_LINKS)));
    let report = Folder::crawled(json!({"startUrls": [site.url("/")], "removePII": true})).read("report.html");
    assert!(report.contains("onerror=hacked") && report.contains("Write to [EMAIL]"));
    assert_eq!(
        ["<script", "</script", "<img", "<!--", "ada@"].map(|text| report.matches(text).count()),
        [2, 2, 0, 0, 0]
    );
}

#[test]
#[ignore = "needs Chromium"]
fn the_report_agrees_with_the_records() {
    let site = eventful_site();
    let out = Folder::crawled(input(&site, &["json"]));
    let (report, counts) = (Viewer::open(&out), &out.summary()["counts"]);
    assert_eq!(report.texts(".stop .tag"), ["Completed"]);
    let figures = report.all(".figures .value", "textContent.replaceAll(',', '')");
    let expected =
        [json!(25), counts["chunks"].clone(), counts["tokens"].clone(), counts["edges"].clone(), json!(2), json!(2)];
    assert_eq!(figures, expected.map(|figure| figure.to_string()));

    let charted = |chart: &str| -> u64 {
        let amounts = report.all(&format!("{chart} [role=img]"), "ariaLabel.match(/: (\\d+)/)[1]");
        amounts.iter().map(|amount| amount.parse::<u64>().unwrap()).sum()
    };
    assert_eq!((charted("#quality-chart"), json!(charted("#chunk-chart"))), (25, counts["chunks"].clone()));
    assert_eq!(report.texts("#issues code"), ["http_error", "not_found"]);
    assert_eq!(report.texts("#issues details:nth-child(2) a"), ["/gone", "/", "/mail"]);
    assert_eq!(report.texts("#duplicates .url"), ["/long", "/same", "/near"]);
    assert_eq!(report.texts("#template pre"), [BANNER]);

    // A near copy shows the chunks that it keeps, not its first ones.
    report.click("tr.page:nth-child(4) .opener");
    let kept = out.records("chunks").into_iter().filter(|chunk| chunk["url"] == site.url("/near"));
    let sizes: Vec<String> = kept.map(|chunk| format!("{} tokens", chunk["tokenCount"])).collect();
    assert_eq!((report.texts(".opened .size"), report.texts(".opened b")), (sizes, vec!["extra".to_owned()]));
    assert!(report.texts(".opened li p")[0].starts_with(&prose("extra", 1)));

    assert_eq!(report.texts("#pii li"), ["Email addressShow 1 page"]);
    report.click("#pii button");
    assert_eq!(report.texts("tr.page .name"), ["Mail"]);
    report.assert_sound();
}

#[test]
#[ignore = "needs Chromium"]
fn a_refresh_shows_what_changed() {
    let site = eventful_site();
    let out = Folder::crawled(input(&site, &["json"]));
    site.page("/gone", &[]).set("/p2", Reply::status(410));
    site.set("/p1", Reply::page("edited", NO_LINKS));
    out.crawl(input(&site, &["json"])).exits(0);
    let report = Viewer::open(&out);
    assert_eq!(report.texts("#changes :is(.tag, a)"), ["Added", "/gone", "Updated", "/p1", "Removed", "/p2"]);
    assert_eq!(report.texts("#changes .heading p"), ["Since the last run, 2 chunks to embed and 2 to delete."]);

    out.crawl(input(&site, &["json"])).exits(0);
    assert_eq!(Viewer::open(&out).texts("#changes .card"), ["Nothing changed since the last run."]);
}

#[test]
#[ignore = "needs Chromium"]
fn a_short_or_empty_run_says_why() {
    let site = eventful_site();
    let out = Folder::crawled(json!({"startUrls": [site.url("/")], "maxPages": 2, "chunkingEnabled": false}));
    let report = Viewer::open(&out);
    assert_eq!(report.texts(".stop .tag, #chunk-chart .empty"), ["Page limit reached", "No chunks were made."]);
    assert_eq!(json!(report.texts("main .note p")), out.summary()["hints"]);

    let out = Folder::new();
    out.crawl(json!({"startUrls": [site.url("/broken")]})).exits(1);
    assert_eq!(Viewer::open(&out).texts(".stop .bad, #issues a"), ["Nothing was read", "/broken"]);

    site.set("/sitemap.xml", Reply::text(urlset(&[site.url("/"), site.url("/long")])));
    let out = Folder::crawled(json!({"startUrls": [site.url("/")], "output": "sitemapOnly"}));
    assert_eq!(Viewer::open(&out).texts(".figures .value"), ["2", "1", "0"]);
}

#[test]
#[ignore = "needs Chromium"]
fn crawled_text_stays_text() {
    let (site, long) = (Site::new(), format!("/{}", "x".repeat(900)));
    let links = ["/%3Cimg%20src=x%3E'onclick='hacked=1", "/%E2%80%AEfdp.exe", "/%ff", "/elsewhere", &long];
    site.set("/", Reply::html(html(&escaped(HOSTILE), &format!("<p>{}</p>", escaped(HOSTILE)), &links)));
    site.set("/elsewhere", Reply::redirect("javascript:hacked=1"));
    let report = Viewer::open(&Folder::crawled(input(&site, &["json"])));
    report.click(".opener");
    report.eval::<bool>(
        "document.querySelectorAll('details').forEach((fold) => (fold.open = true));
         new Promise((done) => setTimeout(done, 100, true))",
    );
    assert_eq!(report.texts(".name, .opened b, .opened li p"), [HOSTILE; 3]);
    let shown = report.texts("#issues .split .url");
    for url in ["/<img src=x>'onclick='hacked=1", "/%E2%80%AEfdp.exe", "/%ff"] {
        assert!(shown.contains(&url.to_owned()), "no {url} in {shown:?}");
    }
    assert!(report.all("main a", "href").iter().all(|href| href.starts_with(&site.url("/")) && href.len() < 500));
    assert_eq!((report.texts("main :is(img, script)").len(), report.eval("'hacked' in window")), (0, false));
    assert!(report.eval::<bool>("document.documentElement.scrollWidth <= innerWidth"));
    report.assert_sound();

    // Were a script to get in all the same, it could neither write markup nor reach a server.
    site.forget_requests();
    let attempts = format!(
        "Promise.allSettled([fetch('{}', {{mode: 'no-cors'}}), (async () => (document.body.innerHTML = 'x'))()])
            .then((attempts) => attempts.map((attempt) => attempt.status))",
        site.url("/")
    );
    assert_eq!(report.eval::<Vec<String>>(&attempts), ["rejected"; 2]);
    assert!(site.requests().is_empty());
}

#[test]
#[ignore = "needs Chromium"]
fn the_report_follows_the_system_into_the_dark() {
    let report = Viewer::open(&Folder::crawled(input(&eventful_site(), &["json"])));
    let is_light = |property: &str| {
        report.eval::<bool>(&format!("getComputedStyle(document.body).{property}.match(/\\d+/)[0] > 127"))
    };
    for (scheme, expected) in [("light", [true, false]), ("dark", [false, true])] {
        report.prefer(scheme);
        assert_eq!(["backgroundColor", "color"].map(is_light), expected);
    }
}
