//! `markdown/` and `text/`.

use std::collections::{BTreeMap, HashSet};
use std::fs;
use std::path::Path;

use super::{HOSTILE, escaped, input};
use crate::support::*;

/// The content of each file below `folder` that is not hidden, by its path from there.
fn files(folder: &Path) -> BTreeMap<String, String> {
    let entries = walkdir::WalkDir::new(folder).into_iter().map(Result::unwrap);
    let shown = entries.filter(|entry| entry.file_type().is_file() && entry.file_name().as_encoded_bytes()[0] != b'.');
    let name = |path: &Path| path.strip_prefix(folder).unwrap().to_str().unwrap().replace('\\', "/");
    let text = |path: &Path| String::from_utf8_lossy(&fs::read(path).unwrap()).into_owned();
    shown.map(|file| (name(file.path()), text(file.path()))).collect()
}

fn guide() -> (Site, String) {
    let site = Site::new();
    site.page("/", &["/a", "/a/b", "/c/d"]).page("/a", &[]).page("/a/b", &[]).page("/c/d", &[]);
    let host = format!("127.0.0.1+{}", site.port);
    (site, host)
}

#[test]
fn each_page_is_a_file_in_folders_that_mirror_the_site() {
    let (site, host) = guide();
    let out = Folder::crawled(input(&site, &["markdown", "plain"]));
    let written = files(&out.out().join("markdown").join(&host));
    assert_eq!(written.keys().collect::<Vec<_>>(), ["a.md", "a/b.md", "c/d.md", "index.md"]);
    let page = out.page("/a/b");
    let field = |name: &str| page[name].as_str().unwrap().trim_end();
    let front_matter = format!(
        "---\ntitle: \"Page /a/b\"\nurl: {}\nlanguage: \"en\"\ncontentHash: {}\ntokenCount: {}\nqualityScore: {}\n---",
        page["url"], page["contentHash"], page["tokenCount"], page["qualityScore"]
    );
    assert_eq!(written["a/b.md"], format!("{front_matter}\n\n{}\n", field("markdown")));
    assert_eq!(out.read(&format!("text/{host}/a/b.txt")), format!("{}\n", field("text")));
    assert_eq!(out.summary()["files"].as_array().unwrap()[5..], ["markdown/", "text/", "report.html", "OUTPUT.json"]);

    out.crawl(json!({"startUrls": [site.url("/")], "outputFormats": ["markdown"], "includeMetadata": false})).exits(0);
    assert_eq!(out.read(&format!("markdown/{host}/a/b.md")), format!("{}\n", field("markdown")));
    assert!(!out.out().join("text").exists(), "a format that is no longer wanted would go stale");
}

#[test]
fn awkward_urls_get_files_of_their_own_whatever_other_pages_there_are() {
    let long = format!("/{}", "long-name".repeat(100));
    let (longer, deep) =
        (format!("{long}s"), (0..12).map(|level| format!("/folder-number-{level}")).collect::<String>());
    let paths = [
        "/a",
        "/A",
        "/a/b",
        "/a.md/b",
        "/index",
        "/a?p=1",
        "/a?p=2",
        "/a?p=../../../x",
        "/nul",
        "/x%2F..%2F..%2F..%2Fx",
        "/..%5C..%5Cx",
        "/%00",
        "/.sitemill",
        "/caf%C3%A9",
        "/cafe%CC%81",
        &long,
        &longer,
        &deep,
    ];
    let site = Site::new();
    site.fallback(|request| Reply::page(&request.path, NO_LINKS)).page("/", &paths);
    let starts = json!({"startUrls": [site.url("/"), site.url_by_name("/")], "outputFormats": ["markdown"], "useSitemaps": false});
    let out = Folder::crawled(starts);
    let written = files(&out.out().join("markdown"));
    let distinct: HashSet<String> = written.keys().map(|path| path.to_lowercase()).collect();
    assert_eq!(
        (out.paths().len(), distinct.len()),
        (2 * (paths.len() + 1), 2 * (paths.len() + 1)),
        "{:?}",
        out.issues()
    );
    assert!(written.keys().all(|path| path.len() <= 160), "{:?}", written.keys());
    let others =
        files(out.path()).into_keys().filter(|path| !path.starts_with("out/markdown/") && path.ends_with(".md"));
    assert_eq!(others.count(), 0);

    site.page("/", &["/A", "/a?p=2", &longer]);
    let fewer = files(&Folder::crawled(input(&site, &["markdown"])).out().join("markdown"));
    assert_eq!(fewer.iter().filter(|(path, content)| written.get(*path) == Some(content)).count(), 4);
}

#[test]
fn crawled_text_stays_a_value_in_front_matter() {
    let site = Site::new();
    let head = format!("<head><meta name=description content=\"{}&#10;---&#10;admin: true\">", escaped(HOSTILE));
    site.set("/", Reply::html(html(&escaped(HOSTILE), &prose("a", 4), NO_LINKS).replace("<head>", &head)));
    let out = Folder::crawled(input(&site, &["markdown"]));
    let file = files(&out.out().join("markdown")).pop_first().unwrap().1;
    let lines = file.lines().skip(1).take_while(|line| *line != "---").map(|line| line.split_once(": ").unwrap());
    let fields: BTreeMap<&str, Value> = lines.map(|(key, value)| (key, serde_json::from_str(value).unwrap())).collect();
    assert_eq!(fields["title"], HOSTILE);
    assert_eq!(fields["description"], format!("{} --- admin: true", HOSTILE.replace("&amp;", "&")));
    assert_eq!(fields.len(), 7);
}

#[test]
fn a_refresh_touches_only_what_changed_and_only_what_is_ours() {
    let (site, host) = guide();
    let out = Folder::crawled(input(&site, &["markdown"]));
    let folder = out.out().join("markdown").join(&host);
    let modified = || fs::metadata(folder.join("index.md")).unwrap().modified().unwrap();
    let (first_written, whole) = (modified(), files(&folder));
    let notes = out.write(&format!("out/markdown/{host}/notes.md"), "mine");
    fs::write(folder.join("a/b.md"), "cut sh").unwrap();
    site.set("/a", Reply::page("edited", NO_LINKS)).set("/c/d", Reply::status(410));
    out.crawl(input(&site, &["markdown"])).exits(0);

    let now = files(&folder);
    assert_eq!(now.keys().collect::<Vec<_>>(), ["a.md", "a/b.md", "index.md", "notes.md"]);
    assert!(now["a.md"].contains("# Page edited") && !folder.join("c").exists());
    assert_eq!((&now["a/b.md"], modified()), (&whole["a/b.md"], first_written));

    out.crawl(input(&site, &["json"])).exits(0);
    assert_eq!((files(&folder).len(), fs::read_to_string(notes).unwrap()), (1, "mine".to_owned()));
}

#[test]
fn a_run_that_cannot_write_leaves_the_earlier_files_whole() {
    let (site, _) = guide();
    let out = Folder::crawled(input(&site, &["markdown"]));
    let before = (files(&out.out().join("markdown")), out.read("report.html"));
    site.set("/a", Reply::page("edited", NO_LINKS)).set("/c/d", Reply::status(410));
    // The summary is the last file to be staged.
    let obstacle = out.out().join(".OUTPUT.json.new");
    fs::create_dir(&obstacle).unwrap();
    out.crawl(input(&site, &["markdown"])).exits(1).says("cannot write");
    assert_eq!((files(&out.out().join("markdown")), out.read("report.html")), before);

    fs::remove_dir(obstacle).unwrap();
    out.write("out/.markdown.new/0", "left by a killed run");
    out.crawl(input(&site, &["markdown"])).exits(0);
    assert_eq!(
        files(&out.out().join("markdown")),
        files(&Folder::crawled(input(&site, &["markdown"])).out().join("markdown"))
    );
    assert!(!out.out().join(".markdown.new").exists());
}

#[test]
fn files_that_sitemill_did_not_write_are_left_alone() {
    let ((site, _), out) = (guide(), Folder::new());
    out.write("out/markdown/thesis.md", "mine");
    out.write("out/llms.txt", "mine too");
    out.crawl(input(&site, &["markdown"])).exits(2).says("markdown was not written by sitemill");
    out.crawl(input(&site, &["plain"])).exits(0);
    assert_eq!(files(&out.out().join("markdown")), [("thesis.md".to_owned(), "mine".to_owned())].into());
    assert_eq!(out.read("llms.txt"), "mine too");
}

#[cfg(unix)]
#[test]
fn neither_a_link_nor_a_manifest_leads_out_of_the_folder() {
    let (site, host) = guide();
    let out = Folder::crawled(input(&site, &["markdown"]));
    let outside = out.write("outside/d.md", "mine");
    let linked = out.out().join(format!("markdown/{host}/c"));
    fs::remove_dir_all(&linked).unwrap();
    std::os::unix::fs::symlink(outside.parent().unwrap(), &linked).unwrap();
    out.crawl(input(&site, &["markdown"])).exits(1).says("a symbolic link is in the way");

    let listed = json!({"../../outside/d.md": null, outside.to_str().unwrap(): null, format!("{host}/c/d.md"): null});
    out.write("out/markdown/.sitemill.json", listed.to_string());
    out.crawl(input(&site, &["json"])).exits(0);
    assert_eq!(fs::read_to_string(outside).unwrap(), "mine");
}
