//! The exports as a list of files, for those who carry them elsewhere.

use std::path::Path;

use super::{SUMMARY_FILE, tree};
use crate::base::Result;
use crate::base::pool::blocking;
use crate::record::Summary;

/// Each exported file but the summary, by its path below `folder`, with forward slashes.
pub async fn files_of(folder: &Path, summary: &Summary) -> Result<Vec<String>> {
    let (folder, names) = (folder.to_owned(), summary.files.clone());
    blocking(move || expand(&folder, &names)).await
}

fn expand(folder: &Path, names: &[String]) -> Result<Vec<String>> {
    let mut files = Vec::new();
    for name in names.iter().filter(|name| *name != SUMMARY_FILE) {
        if name.ends_with('/') {
            files.extend(tree::files(&folder.join(name))?.map(|path| format!("{name}{path}")));
        } else {
            files.push(name.clone());
        }
    }
    Ok(files)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sink::files::tree::StagedTree;

    #[tokio::test]
    async fn only_what_sitemill_wrote_is_carried_away() {
        let folder = tempfile::tempdir().unwrap();
        let mut tree = StagedTree::open(folder.path(), "text").unwrap();
        tree.add("host/a.txt".to_owned(), 1, || Ok("a".to_owned())).unwrap();
        tree.put_in_place().unwrap();
        std::fs::write(folder.path().join("text/host/private.txt"), "mine").unwrap();
        let files = ["pages.jsonl", "text/", SUMMARY_FILE].map(str::to_owned).into();
        let listed = files_of(folder.path(), &Summary { files, ..Summary::default() }).await.unwrap();
        assert_eq!(listed, ["pages.jsonl", "text/host/a.txt"]);
    }
}
