//! The exports as a list of files, for those who carry them elsewhere.

use std::path::Path;

use walkdir::WalkDir;

use super::SUMMARY_FILE;
use crate::error::{Error, Result};
use crate::record::Summary;

/// Each exported file but the summary, by its path below `folder`, with forward slashes.
pub fn files_of(folder: &Path, summary: &Summary) -> Result<Vec<String>> {
    let mut files = Vec::new();
    for name in summary.files.iter().filter(|name| *name != SUMMARY_FILE) {
        for entry in WalkDir::new(folder.join(name)).sort_by_file_name() {
            let entry = entry.map_err(|error| Error::writing(&folder.join(name))(error.into()))?;
            if let Some(path) = entry.path().strip_prefix(folder).ok().filter(|_| entry.file_type().is_file()) {
                files.push(path.iter().map(|part| part.to_string_lossy()).collect::<Vec<_>>().join("/"));
            }
        }
    }
    Ok(files)
}

pub fn content_type(name: &str) -> &'static str {
    match name.rsplit('.').next() {
        Some("json") => "application/json; charset=utf-8",
        Some("jsonl") => "application/jsonl; charset=utf-8",
        Some("html") => "text/html; charset=utf-8",
        Some("md") => "text/markdown; charset=utf-8",
        Some("db") => "application/vnd.sqlite3",
        _ => "text/plain; charset=utf-8",
    }
}
