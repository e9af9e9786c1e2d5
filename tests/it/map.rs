//! `sitemill map` and `output: sitemapOnly`.

use crate::support::*;

fn site() -> Site {
    let site = Site::new();
    site.set("/robots.txt", Reply::text("Sitemap: /index.xml"));
    site.set("/index.xml", Reply::text("<sitemapindex><sitemap><loc>/pages.xml</loc></sitemap></sitemapindex>"));
    let pages = format!(
        "<s:urlset xmlns:s='x' xmlns:image='y'>
           <s:url><image:loc>{0}/logo.png</image:loc><s:loc> {0}/a,b </s:loc><s:lastmod>2024-03-05</s:lastmod>
             <s:changefreq>Daily</s:changefreq><s:priority>0.9</s:priority></s:url>
           <s:url><s:loc>{0}/b.pdf</s:loc><s:lastmod>last week</s:lastmod><s:changefreq>=1+1</s:changefreq>
             <image:image><image:loc>{0}/photo.png</image:loc></image:image></s:url>
           <s:url><s:loc>https://other.example/c</s:loc><s:lastmod>2020-01-01</s:lastmod><s:priority>0.1</s:priority></s:url>
           <s:url><s:loc>{0}/b.pdf</s:loc></s:url>
         </s:urlset>",
        site.url("")
    );
    site.set("/pages.xml", Reply::text(pages));
    site
}

fn listed(site: &Site, flags: &[&str]) -> Vec<String> {
    let run = Run::of(sitemill().args(["map", &site.url("/"), "--format", "txt"]).args(flags)).exits(0);
    run.stdout.lines().map(|line| line.replace(&site.url(""), "")).collect()
}

#[test]
fn rows_hold_page_locations_and_only_sound_fields() {
    let site = site();
    let run = Run::of(sitemill().args(["map", &site.url("/")])).exits(0).says("3 URLs from 2 sitemaps, 1 repeated");
    let rows: Vec<Value> = run.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let fields =
        |row: &Value| json!([row["url"], row["lastmod"], row["changefreq"], row["priority"], row["discoveredFrom"]]);
    assert_eq!(fields(&rows[0]), json!([site.url("/a,b"), "2024-03-05", "daily", 0.9, "nested"]));
    assert_eq!(fields(&rows[1]), json!([site.url("/b.pdf"), null, null, null, "nested"]));
    assert_eq!(rows[0]["sourceSitemapUrl"], site.url("/pages.xml"));
}

#[test]
fn each_filter_filters() {
    let site = site();
    assert_eq!(listed(&site, &["--include", "pdf$"]), ["/b.pdf"]);
    assert_eq!(listed(&site, &["--exclude", "pdf", "--host", "127.0.0.1"]), ["/a,b"]);
    assert_eq!(listed(&site, &["--extension", ".PDF"]), ["/b.pdf"]);
    assert_eq!(listed(&site, &["--exclude-extension", "pdf", "--min-priority", "0.5"]), ["/a,b"]);
    assert_eq!(listed(&site, &["--since", "2024-03-05"]), ["/a,b"]);
    assert_eq!(listed(&site, &["--before", "2024-03-05"]), ["https://other.example/c"]);
    assert_eq!(listed(&site, &["--no-follow-index"]), ["/pages.xml"]);
}

#[test]
fn csv_is_quoted_and_stats_are_counted() {
    let site = site();
    let csv = Run::of(sitemill().args(["map", &site.url("/pages.xml"), "--format", "csv"])).exits(0).stdout;
    let rows: Vec<csv::StringRecord> = csv::Reader::from_reader(csv.as_bytes()).records().map(Result::unwrap).collect();
    assert_eq!((rows.len(), &rows[0][0], &rows[0][5]), (3, site.url("/a,b").as_str(), "candidate"));
    assert_eq!(site.hits("/index.xml"), 0);

    let stats: Value =
        serde_json::from_str(&Run::of(sitemill().args(["map", &site.url("/"), "--stats"])).stdout).unwrap();
    assert_eq!(stats["byExtension"], json!({"none": 2, "pdf": 1}));
    assert_eq!(stats["byLastmodYear"], json!({"2020": 1, "2024": 1, "none": 1}));
}

#[test]
fn a_site_without_a_sitemap_is_explained() {
    Run::of(sitemill().args(["map", &Site::new().url("/")]))
        .exits(1)
        .says("no sitemap in robots.txt or at the usual paths");
}

#[test]
fn sitemap_only_lists_whole_hosts_and_stores_no_page() {
    let (first, second) = (site(), Site::new());
    second.set("/sitemap.xml", Reply::text(urlset(&[second.url("/elsewhere")])));
    let out = Folder::crawled(json!({"startUrls": [first.url("/"), second.url("/about")], "output": "sitemapOnly"}));
    assert_eq!(column(&out.records("sitemap"), "url")[3], second.url("/elsewhere"));
    assert_eq!((&out.summary()["sites"][0]["urls"], &out.summary()["sites"][1]["urls"]), (&json!(3), &json!(1)));
    assert!(!out.out().join("pages.jsonl").exists());
}
