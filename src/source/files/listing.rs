//! The documents in a local folder.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use url::Url;
use walkdir::WalkDir;

use crate::base::identity::path_of;
use crate::extract::{ExtractOptions, Pick, is_api_description, pick};
use crate::net::PageDownload;
use crate::record::{Issue, IssueType};
use crate::state::STATE_FILE;

/// Every document below `folder`, sorted, or an issue for a part that cannot be listed. Hidden files, the lock files of
/// editors and the output of other crawls are passed over.
pub fn documents_in(folder: &Url, options: &ExtractOptions) -> impl Iterator<Item = Result<Url, Issue>> {
    let is_passed_over = |entry: &walkdir::DirEntry| {
        let name = entry.file_name().as_encoded_bytes();
        name.starts_with(b".")
            || name.starts_with(b"~$")
            || entry.file_type().is_dir() && (name == b"__MACOSX" || entry.path().join(STATE_FILE).exists())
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
        Ok(entry) if !entry.file_type().is_dir() && is_document(entry.path(), options) => url_of(entry.path()).map(Ok),
        Ok(_) => None,
        Err(error) => {
            let url = error.path().and_then(url_of).unwrap_or_else(|| folder.clone());
            Some(Err(Issue::new(IssueType::Unreadable, url, error.to_string())))
        }
    })
}

fn is_document(path: &Path, options: &ExtractOptions) -> bool {
    let is_vendored = || path.components().any(|part| part.as_os_str() == "node_modules");
    match pick(&path.file_name().unwrap_or_default().to_string_lossy(), options) {
        Pick::Document => true,
        Pick::Code => !is_vendored(),
        Pick::Data => {
            // Opening a pipe would wait for its writer.
            let (mut bytes, file) = (Vec::new(), path.is_file().then(|| File::open(path).ok()).flatten());
            file.is_some_and(|file| file.take(PageDownload::LIMIT as u64).read_to_end(&mut bytes).is_ok())
                && is_api_description(&bytes)
        }
        Pick::Other => false,
    }
}
