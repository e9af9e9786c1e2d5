//! Files and folders as a source, and `sitemill extract`.

use std::io::Write;
use std::process::Stdio;

use crate::support::*;

fn names(out: &Folder) -> Vec<String> {
    out.paths().iter().map(|path| path.split_once("/site/").unwrap().1.to_owned()).collect()
}

fn page(topic: &str, links: &[&str]) -> String {
    html(topic, &format!("<p>{}</p>", prose(topic, 4)), links)
}

#[test]
fn a_file_covers_what_its_links_reach_in_its_folder() {
    let out = Folder::new();
    out.write("site/index.html", page("home", &["a%20b.html?x=1", "sub/", "../outside.html", "gone.html"]));
    out.write("site/a b.html", page("a", &[]));
    out.write("site/sub/index.html", page("sub", &[]));
    out.write("site/unlinked.html", page("unlinked", &[]));
    out.write("outside.html", page("outside", &[]));
    out.run(&["crawl", "site/index.html", "--out", "out"]).exits(0);
    assert_eq!(names(&out), ["index.html", "a%20b.html", "sub/index.html"]);
    assert_eq!(column(&out.records("issues"), "type"), ["not_found"]);
}

#[test]
fn a_folder_covers_every_document_in_order_and_refreshes() {
    let out = Folder::new();
    out.write("site/b.md", "# B\n\nSome *Markdown*.\n");
    out.write("site/a/z.html", page("z", &[]));
    out.write("site/c.txt", "Plain text.\n");
    out.write("site/.hidden/d.md", "# Hidden\n");
    out.write("site/logo.png", b"\x89PNG\r\n\x1a\n");
    out.run(&["crawl", "site", "--out", "out"]).exits(0);
    assert_eq!(names(&out), ["a/z.html", "b.md", "c.txt"]);

    out.write("site/b.md", "# B\n\nOther words.\n");
    std::fs::remove_file(out.path().join("site/c.txt")).unwrap();
    out.run(&["crawl", "site/", "--out", "out"]).exits(0);
    assert_eq!(column(&out.records("changes"), "change"), ["updated", "removed"]);
}

#[cfg(unix)]
#[test]
fn a_symlink_does_not_lead_out_of_the_folder() {
    let out = Folder::new();
    out.write("site/a.html", page("a", &[]));
    std::os::unix::fs::symlink(out.write("secret.html", page("secret", &[])), out.path().join("site/b.html")).unwrap();
    out.run(&["crawl", "site", "--out", "out"]).exits(0);
    assert_eq!(names(&out), ["a.html"]);
    assert_eq!(column(&out.records("issues"), "type"), ["private_address"]);
}

#[test]
fn extract_reads_a_url_a_file_or_standard_input() {
    let (site, out) = (Site::new(), Folder::new());
    let source =
        html("Title", "<p>Read <a href='next'>the next page</a> when you have read this one to its end.</p>", NO_LINKS);
    site.set("/old", Reply::redirect("/docs/a")).set("/docs/a", Reply::html(source.clone()));
    let markdown = format!(
        "# Title\n\nRead [the next page]({}) when you have read this one to its end.\n",
        site.url("/docs/next")
    );
    assert_eq!(out.run(&["extract", &site.url("/old")]).exits(0).stdout, markdown);

    out.write("a.html", &source);
    assert_eq!(out.run(&["extract", "a.html", "--url", &site.url("/docs/a")]).exits(0).stdout, markdown);
    let record: Value = serde_json::from_str(&out.run(&["extract", "a.html", "--format", "json"]).stdout).unwrap();
    assert_eq!((&record["recordType"], &record["h1"]), (&json!("page"), &json!("Title")));

    let mut child = out
        .command(&["extract", "-", "--format", "text"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(source.as_bytes()).unwrap();
    Run::from(child.wait_with_output().unwrap()).exits(0).says("Read the next page when");
    out.run(&["extract", &site.url("/missing")]).exits(1).says("HTTP 404");
}
