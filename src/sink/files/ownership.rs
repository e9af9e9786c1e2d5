//! Which files in a crawl's folder are sitemill's. No other file is ever replaced or deleted.

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

use super::formats::{self, LLMS_FILES};
use super::report::REPORT_FILE;
use super::{SUMMARY_FILE, read_summary};
use crate::base::{Error, Result};
use crate::input::{OutputOptions, Records};

/// The files of records that `output` chooses among.
pub const RECORD_FILES: [(&str, Records); 3] =
    [("pages.jsonl", Records::Pages), ("chunks.jsonl", Records::Chunks), ("edges.jsonl", Records::Edges)];
pub const ISSUES_FILE: &str = "issues.jsonl";
pub const CHANGES_FILE: &str = "changes.jsonl";
pub const SITEMAP_FILE: &str = "sitemap.jsonl";

/// Every file of ours shows its mark within this many bytes.
const HEAD_BYTES: u64 = 4096;

/// Refuses a folder where the job would replace somebody else's file. It changes nothing.
pub fn check(options: &OutputOptions, folder: &Path) -> Result<()> {
    let mut names = vec![SUMMARY_FILE, REPORT_FILE, ISSUES_FILE];
    let mut foreign_tree = None;
    if options.records == Records::Sitemap {
        names.push(SITEMAP_FILE);
    } else {
        names.extend(RECORD_FILES.iter().filter(|(_, records)| options.writes(*records)).map(|(name, _)| name));
        names.extend(LLMS_FILES.iter().filter(|_| options.llms_files).chain([&CHANGES_FILE]));
        foreign_tree = formats::foreign_tree(options, folder);
    }
    let is_foreign = |name: &&str| folder.join(name).symlink_metadata().is_ok() && !is_ours(folder, name);
    match names.into_iter().find(is_foreign).map(|name| folder.join(name)).or(foreign_tree) {
        None => Ok(()),
        Some(path) => Err(Error::Input(format!(
            "{} was not written by sitemill, and is left as it is; move it away, or choose another --out",
            path.display()
        ))),
    }
}

/// Whether the file is there and begins as ours do.
fn is_ours(folder: &Path, name: &str) -> bool {
    let (path, mut head) = (folder.join(name), Vec::new());
    let Ok(found) = path.symlink_metadata() else { return false };
    if !found.is_file() || File::open(path).and_then(|file| file.take(HEAD_BYTES).read_to_end(&mut head)).is_err() {
        return false;
    }
    let (head, [llms_index, llms_full]) = (String::from_utf8_lossy(&head), LLMS_FILES);
    match name {
        SUMMARY_FILE => head.contains(r#""recordType": "summary""#),
        REPORT_FILE => head.contains("<title>Crawl report</title>"),
        // These two have no sure mark, so the last summary's word is taken for them.
        _ if LLMS_FILES.contains(&name)
            && read_summary(folder).is_some_and(|it| it.files.iter().any(|file| file == name)) =>
        {
            true
        }
        _ if name == llms_full => head.contains("\n\nSource: <"),
        _ if name == llms_index => is_ours(folder, llms_full),
        _ => head.is_empty() || head.starts_with(r#"{"recordType":""#),
    }
}

/// Deletes those of the named files that are ours.
pub fn remove_ours(folder: &Path, names: impl IntoIterator<Item = &'static str>) -> Result<()> {
    let ours: Vec<_> = names.into_iter().filter(|name| is_ours(folder, name)).map(|name| folder.join(name)).collect();
    ours.iter().try_for_each(|path| fs::remove_file(path).map_err(Error::writing(path)))
}

/// Deletes every export that is ours.
pub fn remove_exports(folder: &Path) -> Result<()> {
    formats::remove_trees(folder)?;
    let others = [ISSUES_FILE, CHANGES_FILE, SITEMAP_FILE, REPORT_FILE, SUMMARY_FILE];
    remove_ours(folder, RECORD_FILES.map(|(name, _)| name).into_iter().chain(LLMS_FILES).chain(others))
}
