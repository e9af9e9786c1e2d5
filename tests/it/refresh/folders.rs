//! Files in a crawl's folder that sitemill did not write.

use super::ten_pages;
use crate::support::*;

const MINE: &str = "{\"mine\": true}\n";

#[test]
fn a_file_in_the_way_is_refused_before_the_first_request() {
    let (site, input) = ten_pages();
    let (llms, listing) = (json!({"outputFormats": "llms"}), json!({"output": "sitemapOnly"}));
    for (name, more) in [
        ("pages.jsonl", json!({})),
        ("changes.jsonl", json!({})),
        ("OUTPUT.json", json!({})),
        ("report.html", json!({})),
        ("llms.txt", llms),
        ("sitemap.jsonl", listing),
    ] {
        let out = Folder::new();
        out.write(&format!("out/{name}"), MINE);
        out.crawl(merged(&input, more)).exits(2).says(&format!("{name} was not written by sitemill"));
        assert_eq!((out.read(name).as_str(), site.requests().len()), (MINE, 0));
    }
}

#[test]
fn our_files_are_known_without_their_summary() {
    let (_site, input) = ten_pages();
    let input = merged(&input, json!({"outputFormats": "llms"}));
    let out = Folder::crawled(input.clone());
    std::fs::remove_file(out.out().join("OUTPUT.json")).unwrap();
    out.crawl(input).exits(0);
}

#[test]
fn a_file_among_the_page_files_is_not_replaced() {
    let (site, input) = ten_pages();
    let input = merged(&input, json!({"outputFormats": "markdown"}));
    site.set("/p1", Reply::status(404));
    let out = Folder::crawled(input.clone());
    let host = out.out().join("markdown").read_dir().unwrap().flatten().find(|entry| entry.path().is_dir()).unwrap();
    let mine = host.path().join("p1.md");
    std::fs::write(&mine, MINE).unwrap();
    site.page("/p1", &[]);
    out.crawl(input).exits(1).says("p1.md; move those away");
    assert_eq!((std::fs::read_to_string(mine).unwrap().as_str(), out.paths().len()), (MINE, 11));
}

#[test]
fn neither_a_run_nor_remove_deletes_another_file() {
    let ((_site, input), out) = (ten_pages(), Folder::new());
    let names = [".lock", "chunks.jsonl", "llms.txt", "notes.txt"];
    names.iter().for_each(|name| _ = out.write(&format!("out/{name}"), MINE));
    out.crawl(merged(&input, json!({"output": "pagesOnly", "outputFormats": "markdown"}))).exits(0);
    out.run(&["remove", "out"]).exits(0).says("The folder stays");
    let mut left = Vec::from_iter(out.out().read_dir().unwrap().map(|entry| entry.unwrap().file_name()));
    left.sort();
    assert_eq!(left, names);
    names.iter().for_each(|name| assert_eq!(out.read(name), MINE));
}
