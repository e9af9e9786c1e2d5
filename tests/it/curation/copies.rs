use super::{page, paragraphs};
use crate::support::{Folder, Site, Value, json};

fn site() -> Site {
    let sections = |topic: &str, numbers: std::ops::Range<usize>| -> String {
        numbers.map(|n| format!("<h2>Part {n}</h2>{}", paragraphs(&format!("{topic} {n}"), 6))).collect()
    };
    let manual = sections("manual", 0..12);
    let site = Site::new();
    site.page("/", &["/first", "/near", "/exact", "/same-intro"])
        .set("/first", page("Manual", &manual, &[]))
        .set("/near", page("Manual", &format!("{manual}{}", sections("extra", 12..13)), &["/behind"]))
        .set("/exact", page("Manual", &manual, &[]))
        .set("/same-intro", page("Manual", &(sections("manual", 0..5) + &sections("other", 5..12)), &[]))
        .page("/behind", &[]);
    site
}

fn chunks_of(folder: &Folder, url: &str) -> Vec<Value> {
    folder.records("chunks").into_iter().filter(|chunk| chunk["url"] == url).collect()
}

#[test]
fn a_near_copy_keeps_only_the_chunks_that_its_original_lacks() {
    let site = site();
    let folder = Folder::crawled(json!({"startUrls": [site.url("/")]}));
    let original = |path| folder.page(path)["duplicateOf"].clone();
    assert_eq!(["/near", "/exact"].map(original), [json!(site.url("/first")), json!(site.url("/first"))]);
    assert!(["/first", "/same-intro", "/behind"].map(original).iter().all(Value::is_null));

    let count = |path| chunks_of(&folder, &site.url(path)).len();
    assert_eq!(["/first", "/near", "/exact", "/same-intro"].map(count), [12, 1, 0, 12]);
    let own = &chunks_of(&folder, &site.url("/near"))[0];
    assert_eq!((&own["headingPath"], &own["previousChunkId"]), (&json!(["Manual", "Part 12"]), &Value::Null));
}

#[test]
fn copies_are_ordinary_pages_when_deduplication_is_off() {
    let site = site();
    let folder = Folder::crawled(json!({"startUrls": [site.url("/")], "deduplicateContent": false}));
    assert!(folder.records("pages").iter().all(|page| page["duplicateOf"].is_null()));
    assert_eq!(["/near", "/exact"].map(|path| chunks_of(&folder, &site.url(path)).len()), [13, 12]);
}
