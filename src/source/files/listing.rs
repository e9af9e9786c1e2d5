//! The documents in a local folder.

use std::path::Path;

use url::Url;
use walkdir::WalkDir;

use crate::base::identity::path_of;
use crate::extract::is_document_path;
use crate::record::{Issue, IssueType};
use crate::state::STATE_FILE;

/// Every document below `folder`, sorted, or an issue for a part that cannot be listed. Hidden files and the output
/// of other crawls are passed over.
pub fn documents_in(folder: &Url) -> impl Iterator<Item = Result<Url, Issue>> {
    let is_passed_over = |entry: &walkdir::DirEntry| {
        entry.file_name().as_encoded_bytes().starts_with(b".")
            || entry.file_type().is_dir() && entry.path().join(STATE_FILE).exists()
    };
    let entries = path_of(folder).into_iter().flat_map(move |path| {
        WalkDir::new(path)
            .min_depth(1)
            .sort_by_file_name()
            .into_iter()
            .filter_entry(move |entry| !is_passed_over(entry))
    });
    let url_of = |path: &Path| Url::from_file_path(path).ok();
    entries.filter_map(move |entry| match entry {
        Ok(entry) if !entry.file_type().is_dir() && is_document_path(entry.path()) => url_of(entry.path()).map(Ok),
        Ok(_) => None,
        Err(error) => {
            let url = error.path().and_then(url_of).unwrap_or_else(|| folder.clone());
            Some(Err(Issue::new(IssueType::Unreadable, url, error.to_string())))
        }
    })
}
