//! Symbolic links and lists of names that someone has planted where sitemill reads or writes.

use std::fs;
use std::path::{Path, PathBuf};

use crate::actor::hosts::{Host, Local};
use crate::support::*;

/// A folder that no run may change.
struct Outside(Folder);

impl Outside {
    /// The first is named as a dataset's item is.
    const FILES: [&str; 2] = ["000000001.json", "mine"];

    fn new() -> Self {
        let folder = Folder::new();
        for name in Self::FILES {
            folder.write(name, "mine");
        }
        Self(folder)
    }

    fn file(&self) -> PathBuf {
        self.0.path().join("mine")
    }

    #[track_caller]
    fn assert_untouched(&self) {
        let contents = fs::read_dir(self.0.path()).unwrap().map(|file| fs::read(file.unwrap().path()).ok());
        assert_eq!(contents.collect::<Vec<_>>(), Self::FILES.map(|_| Some(b"mine".to_vec())));
    }
}

/// Puts a link to `target` in the place of whatever is at `path`.
fn plant(path: &Path, target: &Path) {
    fs::remove_file(path).or_else(|_| fs::remove_dir_all(path)).ok();
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    std::os::unix::fs::symlink(target, path).unwrap();
}

fn site() -> (Site, Value) {
    let site = Site::new();
    site.page("/", &["/x%2F..%2F..%2F..%2F..%2Fx"]).page("/x%2F..%2F..%2F..%2F..%2Fx", &[]);
    let input = json!({"startUrls": [site.url("/")], "outputFormats": ["markdown", "llms"], "sourceId": "../../up"});
    (site, input)
}

#[test]
fn a_linked_folder_is_not_crawled_by_a_link_or_by_listing() {
    let out = Folder::new();
    let page = |topic: &str, links: &[&str]| html(topic, &prose(topic, 4), links);
    out.write("site/index.html", page("Home", &["door/secret.html", "door/", "%2e%2e/site-2/secret.html", "a.html"]));
    out.write("site-2/index.html", page("Secret", &[]));
    let secret = out.write("site-2/secret.html", page("Secret", &[]));
    plant(&out.path().join("site/door"), secret.parent().unwrap());
    plant(&out.path().join("site/a.html"), &out.write("site/.store/a.html", page("Inside", &[])));
    for start in ["site", "site/index.html"] {
        fs::remove_dir_all(out.out()).ok();
        out.run(&["crawl", start, "--out", "out"]).exits(0);
        let mut titles = column(&out.records("pages"), "title");
        titles.sort();
        assert_eq!(titles, ["Home", "Inside"]);
    }
}

#[test]
fn no_export_is_written_through_a_link() {
    let ((site, input), outside) = (site(), Outside::new());
    let out = Folder::crawled(input.clone());
    for name in out.summary()["files"].as_array().unwrap().iter().map(|name| name.as_str().unwrap()) {
        if name.ends_with(".jsonl") {
            plant(&out.out().join(name), &outside.file());
            out.crawl(input.clone()).exits(2).says("was not written by sitemill");
            std::fs::remove_file(out.out().join(name)).unwrap();
        }
        if !name.ends_with('/') {
            plant(&out.out().join(format!(".{name}.new")), &outside.file());
        }
    }
    plant(&out.out().join(".markdown.new"), outside.0.path());
    plant(&out.out().join(".markdown.manifest.new"), &outside.file());
    // A link that is as long as the file passes for it by its size, and would be uploaded as the page.
    let page = out.out().join(format!("markdown/127.0.0.1+{}/index.md", site.port));
    let (length, target) = (page.metadata().unwrap().len() as usize, outside.file().display().to_string());
    plant(&page, Path::new(&format!("{target:/>length$}")));
    out.crawl(input.clone()).exits(0);
    assert!(!page.is_symlink() && out.paths().len() == 2);

    plant(&out.out().join("markdown"), outside.0.path());
    out.crawl(input).exits(2).says("was not written by sitemill");
    outside.assert_untouched();
}

#[test]
fn the_state_and_its_lock_are_not_written_through_a_link() {
    let ((_site, input), outside) = (site(), Outside::new());
    for (name, target) in [(".lock", outside.file()), ("state.db", outside.0.path().join("new"))] {
        let out = Folder::new();
        plant(&out.out().join(name), &target);
        out.crawl(input.clone()).exits(2).says("is a symbolic link");
    }
    outside.assert_untouched();
}

#[test]
fn an_earlier_summary_cannot_have_other_files_deleted() {
    let ((site, input), outside) = (site(), Outside::new());
    let out = Folder::crawled(input);
    let kept = [out.write("beside.txt", "mine"), out.write("out/notes.txt", "mine")];
    let files =
        json!(["llms.txt", "../beside.txt", "notes.txt", outside.file(), format!("{}/", outside.0.path().display())]);
    out.write("out/OUTPUT.json", format!("{:#}", merged(out.summary(), json!({"files": files}))));
    out.crawl(json!({"startUrls": [site.url("/")], "sourceId": "../../up"})).exits(0);
    assert!(!out.out().join("llms.txt").exists() && kept.iter().all(|path| path.exists()));
    outside.assert_untouched();
}

#[test]
fn a_source_id_does_not_lead_out_of_the_default_folder() {
    let ((_site, input), out) = (site(), Folder::new());
    let file = out.write("a/b/c/input.json", input.to_string());
    Run::of(out.command(&["crawl", "--input", "input.json"]).current_dir(file.parent().unwrap())).exits(0);
    let written = walkdir::WalkDir::new(out.path()).into_iter().flatten().filter(|entry| entry.file_type().is_file());
    let strays = written.map(walkdir::DirEntry::into_path).filter(|path| !path.starts_with(file.with_file_name("out")));
    assert_eq!(strays.collect::<Vec<_>>(), std::slice::from_ref(&file));
}

#[test]
fn actor_storage_is_not_written_or_emptied_through_a_link() {
    let ((_site, input), outside) = (site(), Outside::new());
    for (name, target) in [
        ("datasets/pages", outside.0.path()),
        ("datasets", outside.0.path()),
        ("sitemill", outside.0.path()),
        ("sitemill/store-holds", &outside.file()),
    ] {
        let host = Local::new();
        plant(&host.0.path().join("storage").join(name), target);
        host.run(&input).exits(2).says("is a symbolic link");
    }
    let host = Local::new();
    for name in [".sitemill.new", "sitemill/datasets-hold", "key_value_stores/default/report.html"] {
        plant(&host.0.path().join("storage").join(name), &outside.file());
    }
    host.run(&input).exits(0);
    outside.assert_untouched();
}

#[test]
fn an_actor_run_removes_the_last_ones_results_and_nothing_else() {
    let ((site, input), host) = (site(), Local::new());
    let kept = ["storage/datasets/pages/notes.txt", "storage/key_value_stores/default/pages.csv", "beside.txt"];
    let kept = kept.map(|name| host.0.write(name, "mine"));
    host.run(&input).exits(0);
    let optional = || host.keys().iter().filter(|key| key.starts_with("markdown!") || key.starts_with("llms")).count();
    assert_eq!(optional(), 6, "two pages with their metadata, and two llms files");

    let ledger = std::fs::read_to_string(host.0.path().join("storage/sitemill/store-holds")).unwrap();
    host.0.write("storage/sitemill/store-holds", format!("{ledger}../../../beside.txt\n{}\n", kept[2].display()));
    host.run(&json!({"startUrls": [site.url("/")], "maxPages": 1})).exits(0);
    assert_eq!((optional(), host.items("pages").len()), (0, 1));
    assert!(kept.iter().all(|path| path.exists()));
}
