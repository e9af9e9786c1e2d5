use super::{page, paragraphs};
use crate::support::{Folder, Reply, Site, html, json};

/// The only way to `/deep` is through the thin page.
fn site() -> Site {
    let site = Site::new();
    site.set("/", page("Home", &paragraphs("home", 10), &["/thin"]))
        .set("/thin", page("Thin", "<p>See the next page.</p>", &["/deep"]))
        .set("/deep", page("Deep", &paragraphs("deep", 10), &[]));
    site
}

#[test]
fn a_poor_page_is_flagged_and_kept() {
    let folder = Folder::crawled(json!({"startUrls": [site().url("/")]}));
    let (good, thin) = (folder.page("/"), folder.page("/thin"));
    assert_eq!((&good["recommendedAction"], &good["qualityWarnings"]), (&json!("use"), &json!([])));
    assert_eq!((&thin["recommendedAction"], &thin["qualityWarnings"]), (&json!("skip"), &json!(["thin"])));
    assert_eq!((&good["qualityFactors"]["length"], &good["qualityFactors"]["paragraphs"]), (&json!(1.0), &json!(1.0)));
}

#[test]
fn a_page_under_a_minimum_is_left_out_and_its_links_are_followed() {
    for (field, minimum, issue) in
        [("minQualityScore", json!(0.7), "low_quality /thin"), ("minContentLength", json!(200), "too_short /thin")]
    {
        let folder = Folder::crawled(json!({"startUrls": [site().url("/")], field: minimum}));
        assert_eq!(folder.paths(), ["/", "/deep"]);
        assert_eq!(folder.issues(), [issue]);
    }
}

#[test]
fn a_heavy_theme_costs_nothing() {
    let plain = html("Home", &paragraphs("home", 3), &["/themed"]);
    let theme =
        format!("<script>{}</script><nav>{}", "x();".repeat(20_000), "<a class=item href=/>Menu</a>".repeat(500));
    let site = Site::new();
    site.set("/themed", Reply::html(plain.replace("<nav>", &theme))).set("/", Reply::html(plain));
    let folder = Folder::crawled(json!({"startUrls": [site.url("/")]}));
    assert_eq!(folder.page("/themed")["qualityFactors"], folder.page("/")["qualityFactors"]);
}

#[test]
fn a_page_that_lost_much_prose_is_to_be_reviewed_and_is_counted() {
    let site = site();
    let input = json!({"startUrls": [site.url("/")]});
    assert_eq!(Folder::crawled(input.clone()).summary()["counts"]["doubtfulPages"], 0);

    // The platform's layout names a box that holds only the lead.
    let (lead, rest) = (paragraphs("lead", 2), paragraphs("rest", 12));
    let body = format!("<div class=md-content__inner><h1>Deep</h1>{lead}</div><div>{rest}</div>");
    site.set("/deep", Reply::html(format!("<html lang=en><title>Deep</title>{body}")));
    let folder = Folder::crawled(input);
    let (page, summary) = (folder.page("/deep"), folder.summary());
    assert_eq!(
        (&page["recommendedAction"], &page["qualityWarnings"]),
        (&json!("review"), &json!(["doubtful_extraction"]))
    );
    assert_eq!(summary["counts"]["doubtfulPages"], 1);
    assert!(summary["hints"].to_string().contains("missing from 1 of the pages"), "{summary}");
}
