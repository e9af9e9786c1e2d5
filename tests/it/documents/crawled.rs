//! Documents as pages of a crawl.

use super::fixture;
use crate::support::{Folder, Reply, Site, column, json, prose};

#[test]
fn linked_documents_become_pages_and_unreadable_ones_issues() {
    let site = Site::new();
    let names = ["manual.pdf", "manual.docx", "training.pptx", "stock.xlsx", "encrypted.pdf", "scanned.pdf"];
    site.page("/", &[&names[..], &["parts", "page.pdf", "style"]].concat());
    for name in names {
        site.set(&format!("/{name}"), Reply::new("application/octet-stream", fixture(name)));
    }
    site.set("/parts", Reply::new("text/csv; charset=windows-1252", b"Part;Maker\nSeal;M\xFCller".to_vec()));
    site.page("/page.pdf", &[]).page("/parts.html", &[]).set("/style", Reply::new("text/css", "p { }"));
    let folder = Folder::crawled(json!({ "startUrls": [site.url("/")] }));

    let expected =
        ["/", "/manual.pdf", "/manual.docx", "/training.pptx", "/stock.xlsx", "/parts", "/page.pdf", "/parts.html"];
    assert_eq!(folder.paths(), expected);
    let pdf = folder.page("/manual.pdf");
    assert_eq!(pdf["referrers"], json!([site.url("/")]));
    assert_eq!(pdf["tables"][0]["headers"], json!(["Part", "Size", "Stock"]));
    assert_eq!(folder.page("/parts")["tables"][0]["rows"], json!([["Seal", "Müller"]]));
    assert_eq!(folder.page("/page.pdf")["metadata"]["contentType"], "text/html");
    assert_eq!(folder.page("/parts.html")["referrers"], json!([site.url("/manual.docx")]));
    assert!(column(&folder.records("chunks"), "url").contains(&site.url("/training.pptx")));

    let messages = column(&folder.records("issues"), "message");
    assert_eq!(folder.issues()[..2], ["unreadable /encrypted.pdf", "unreadable /scanned.pdf"]);
    assert!(messages[0].contains("encrypted") && messages[1].contains("scanned"), "{messages:?}");
}

#[test]
fn a_folder_gives_each_of_its_documents() {
    let folder = Folder::new();
    for name in ["manual.pdf", "stock.xlsx", "training.pptx"] {
        folder.write(&format!("docs/{name}"), fixture(name));
    }
    folder.write("docs/broken.docx", &fixture("manual.docx")[..5000]);
    folder.write("docs/notes/a.txt", prose("text", 4));
    folder.write("docs/notes/b.md", format!("# Notes\n\n{}", prose("notes", 4)));
    folder.write("docs/app.js", "go()");
    folder.run(&["crawl", "docs", "--out", "out"]).exits(0);

    let paths = folder.paths();
    let names: Vec<&str> = paths.iter().map(|path| path.split_once("/docs/").unwrap().1).collect();
    assert_eq!(names, ["manual.pdf", "notes/a.txt", "notes/b.md", "stock.xlsx", "training.pptx"]);
    assert!(
        matches!(&folder.issues()[..], [issue] if issue.starts_with("unreadable") && issue.ends_with("broken.docx"))
    );
}

#[test]
fn markdown_from_a_server_has_anchors_and_its_links_are_followed() {
    let site = Site::new();
    let source = "# Guide\n\nSee [the notes](notes#top).\n\n## Set-up & `run`\n\nOne.\n\n## Set-up & `run`\n\nTwo.\n\n## Last {#end}";
    site.set("/", Reply::new("text/markdown", source)).set("/notes", Reply::text("*Not* Markdown."));
    let folder = Folder::crawled(json!({ "startUrls": [site.url("/")] }));
    let headings = folder.page("/")["headings"].as_array().unwrap().clone();
    assert_eq!(column(&headings, "anchor"), ["guide", "set-up--run", "set-up--run-1", "end"]);
    assert_eq!(headings[3]["text"], "Last");
    assert_eq!(folder.page("/notes")["text"], "*Not* Markdown.");
}

#[test]
fn llms_txt_seeds_the_crawl_and_a_markdown_twin_is_no_second_page() {
    let site = Site::new();
    site.page("/", &["/guide"]).page("/guide", &[]);
    site.set("/llms.txt", Reply::text("# Acme\n\n- [Guide](/guide.md)\n- [Unlinked](/unlinked.md)"));
    for name in ["guide", "unlinked"] {
        site.set(&format!("/{name}.md"), Reply::new("text/markdown", format!("# {name}\n\n{}", prose(name, 4))));
    }
    assert_eq!(Folder::crawled(json!({ "startUrls": [site.url("/")] })).paths(), ["/", "/guide", "/unlinked.md"]);
}
