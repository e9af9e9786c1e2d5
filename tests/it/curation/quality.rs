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
