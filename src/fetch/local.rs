//! Local files and folders as a source. These calls block.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use url::Url;
use walkdir::WalkDir;

use super::{Download, Failure, PageBody, Reply};
use crate::extract::is_document_path;
use crate::input::Start;
use crate::record::{Issue, IssueType};
use crate::state::STATE_FILE;

/// The folders that a job's starts open to it.
pub struct LocalFiles {
    roots: Vec<PathBuf>,
}

impl LocalFiles {
    pub fn new(starts: &[Start]) -> Self {
        let folder = |url: &Url| path_of(&url.join(".").ok()?)?.canonicalize().ok();
        Self { roots: starts.iter().map(Start::url).filter_map(folder).collect() }
    }

    /// Reads a file as a server would: a folder redirects to its `index.html`.
    pub fn read(&self, url: &Url) -> Result<Reply<PageBody>, Failure> {
        let outside = || Failure::new(IssueType::PrivateAddress, "it leads out of the crawled folder");
        let path = path_of(url).ok_or_else(outside)?;
        let real = path.canonicalize().map_err(failure)?;
        if !self.roots.iter().any(|root| real.starts_with(root)) {
            return Err(outside());
        }
        if real.is_dir() {
            return Url::from_file_path(path.join("index.html")).map(Reply::Redirect).map_err(|()| outside());
        }
        if !real.is_file() {
            return Err(Failure::new(IssueType::UnsupportedContent, "it is a device, pipe or socket"));
        }
        let mut bytes = Vec::new();
        File::open(real)
            .and_then(|file| file.take(PageBody::LIMIT as u64 + 1).read_to_end(&mut bytes))
            .map_err(failure)?;
        let mut body = PageBody::default();
        let _whole = body.push(&bytes, None)?;
        Ok(Reply::Body { headers: Default::default(), body })
    }
}

/// The path of a `file:` URL.
pub fn path_of(url: &Url) -> Option<PathBuf> {
    (url.scheme() == "file").then(|| url.to_file_path().ok()).flatten()
}

pub fn is_folder(url: &Url) -> bool {
    url.scheme() == "file" && url.path().ends_with('/')
}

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

pub fn failure(error: io::Error) -> Failure {
    match error.kind() {
        io::ErrorKind::NotFound | io::ErrorKind::NotADirectory => Failure::new(IssueType::NotFound, "no such file"),
        _ => Failure::new(IssueType::Unreadable, format!("cannot read the file: {error}")),
    }
}
