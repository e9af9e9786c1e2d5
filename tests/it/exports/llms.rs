//! `llms.txt` and `llms-full.txt`.

use pulldown_cmark::{Event, Parser, Tag};

use super::{HOSTILE, escaped, input};
use crate::support::*;

fn described(title: &str, description: &str, links: &[&str]) -> Reply {
    let head = format!("<head><meta name=description content=\"{}\">", escaped(description));
    Reply::html(html(&escaped(title), &format!("<p>{}</p>", prose(title, 6)), links).replace("<head>", &head))
}

#[test]
fn the_index_lists_pages_by_folder_and_the_full_file_holds_each_once() {
    let site = Site::new();
    site.set("/", described("Kettle", "Boils water.", &["/guide/b", "/stub", "/api/f(x)", "/guide/", "/copy"]))
        .set("/guide/b", described("Filling", "How much.", &[]))
        .set("/copy", described("Filling", "How much.", &[]))
        .set("/guide/", described("Guide", "Start here.", &[]))
        .set("/api/f(x)", described("boil_now", "1. The call.", &[]))
        .set("/stub", Reply::html(html("Descaling", "<p>Coming soon.</p>", NO_LINKS)));
    let out = Folder::crawled(input(&site, &["llms"]));
    let expected = "# Kettle\n\n> Boils water.\n\n\
        ## Pages\n\n- [Kettle](@/): Boils water.\n\n\
        ## api/\n\n- [boil_now](@/api/f%28x%29): 1\\. The call.\n\n\
        ## guide/\n\n- [Filling](@/guide/b): How much.\n- [Guide](@/guide/): Start here.\n\n\
        ## Optional\n\n- [Descaling](@/stub): Coming soon.\n";
    assert_eq!(out.read("llms.txt").replace(&site.url(""), "@"), expected);

    let full = out.read("llms-full.txt");
    let parts: Vec<&str> = full.split("\n---\n\n").collect();
    assert_eq!(parts.len(), 5);
    assert_eq!(parts[1], format!("# Filling\n\nSource: <{}>\n\n{}\n", site.url("/guide/b"), prose("Filling", 6)));

    out.crawl(input(&site, &["json"])).exits(0);
    assert!(!out.out().join("llms.txt").exists() && !out.out().join("llms-full.txt").exists());
}

#[test]
fn crawled_text_stays_text_in_the_index() {
    let site = Site::new();
    let description = format!("# {HOSTILE} _d_ ![e](f)");
    site.set("/", described(HOSTILE, &description, &[]));
    let index = Folder::crawled(input(&site, &["llms"])).read("llms.txt");
    let (mut text, mut links) = (String::new(), Vec::new());
    for event in Parser::new(&index) {
        match event {
            Event::Text(part) => text.push_str(&part),
            Event::Start(Tag::Link { dest_url, .. }) => links.push(dest_url.into_string()),
            Event::Start(_) | Event::End(_) => {}
            other => panic!("{other:?} in {index}"),
        }
    }
    // A description that was escaped twice is read as it was meant.
    let description = description.replace("&amp;", "&");
    assert_eq!(text, format!("{HOSTILE}{description}Pages{HOSTILE}: {description}"));
    assert_eq!(links, [site.url("/")]);
}
