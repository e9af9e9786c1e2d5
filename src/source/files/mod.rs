//! Local files and folders as a source.

mod listing;
mod locate;
mod scope;

use std::fs::File;
use std::io::Read;
use std::path::PathBuf;
use std::sync::Arc;

use futures_util::FutureExt;
use futures_util::future::{BoxFuture, ready};
use url::Url;

use self::scope::FileScope;
use super::{Body, Fetched, Inspection, Item, Listing, Rendered, Rendering, Root, Scope, Source, Starts};
use crate::base::identity::{self, path_of};
use crate::base::pool::blocking;
use crate::base::{Failure, IssueType};
use crate::curate::pii;
use crate::extract::{ExtractOptions, Extracted, check_head, needs_browser};
use crate::input::{Job, Start};
use crate::net::PageDownload;
use crate::record::Issue;
use crate::state::Version;

pub struct Files {
    job: Arc<Job>,
    /// The real paths of the folders that the job's starts open to it.
    folders: Arc<[PathBuf]>,
}

impl Files {
    pub fn new(job: Arc<Job>) -> Self {
        let folder = |url: &Url| path_of(&url.join(".").ok()?)?.canonicalize().ok();
        Self { folders: job.scope.starts.iter().map(Start::url).filter_map(folder).collect(), job }
    }

    pub fn handles(url: &Url) -> bool {
        url.scheme() == "file"
    }
}

impl Source for Files {
    fn starts(&self) -> Starts {
        let pages =
            self.job.scope.starts.iter().filter(|start| matches!(start, Start::Page(url) if Self::handles(url)));
        Starts { urls: pages.map(|start| start.url().clone()).collect(), ..Starts::default() }
    }

    fn is_container(&self, start: &Url) -> bool {
        start.path().ends_with('/')
    }

    fn scope(&self, roots: &[Root]) -> Arc<dyn Scope> {
        Arc::new(FileScope::new(roots, &self.job.scope))
    }

    fn list_local(&self, roots: &[Root]) -> Listing {
        let shown = |url: &str| if self.job.curate.remove_pii { pii::redact_url(url) } else { url.to_owned() };
        let folders = roots.iter().map(|root| &root.start).filter(|start| self.is_container(start));
        let mut listing = Listing::default();
        for found in folders.flat_map(|folder| listing::documents_in(folder, &self.job.extract)) {
            match found {
                Ok(url) => listing.items.extend(Url::parse(&shown(url.as_str())).map(|url| Item { url, key: None })),
                Err(issue) => {
                    listing.issues.push(Issue { url: shown(&issue.url), ..issue });
                    listing.is_partial = true;
                }
            }
        }
        listing
    }

    /// Files have no version. Reading one costs little, and the engine compares the bytes.
    fn load<'a>(&'a self, url: &'a Url, _known: Option<&'a Version>) -> BoxFuture<'a, Result<Fetched, Failure>> {
        let (job, folders, url) = (self.job.clone(), self.folders.clone(), url.clone());
        blocking(move || read(&url, &folders, &job.extract)).boxed()
    }

    fn docs_root(&self, url: &Url) -> Option<Url> {
        let file = path_of(url).filter(|file| file.extension().is_some_and(|extension| extension == "rst"))?;
        Url::from_directory_path(locate::sphinx_root(&file)?).ok()
    }

    /// A saved file is there because the user put it there, so nothing that it says makes it an obstacle.
    fn inspect(&self, url: &Url, bytes: &[u8], page: &Extracted) -> Inspection {
        let rendering = match page.is_html() {
            true if identity::is_hash_route(url) => Rendering::Required,
            true if needs_browser(bytes, page) => Rendering::Wanted,
            _ => Rendering::Unneeded,
        };
        Inspection { obstacle: None, rendering }
    }

    fn render<'a>(&'a self, _url: &'a Url, _body: &'a Body) -> BoxFuture<'a, Result<Rendered, Failure>> {
        let message = "it needs JavaScript, but local files are not rendered; serve the folder over HTTP";
        ready(Err(Failure::new(IssueType::NeedsBrowser, message))).boxed()
    }
}

/// Reads a file as a server would: a folder redirects to its index, and a page's address to its source.
fn read(url: &Url, folders: &[PathBuf], options: &ExtractOptions) -> Result<Fetched, Failure> {
    let outside = || Failure::new(IssueType::PrivateAddress, "it leads out of the crawled folder");
    let path = path_of(url).ok_or_else(outside)?;
    if let Some(source) = (!path.is_file()).then(|| locate::source_of(&path)).flatten() {
        return Url::from_file_path(source).map(Fetched::Redirect).map_err(|()| outside());
    }
    let real = path.canonicalize().map_err(Failure::of_file)?;
    if !folders.iter().any(|folder| real.starts_with(folder)) {
        return Err(outside());
    }
    if real.is_dir() {
        return Err(Failure::new(IssueType::UnsupportedContent, "it is a folder without an index page"));
    }
    if !real.is_file() {
        return Err(Failure::new(IssueType::UnsupportedContent, "it is a device, pipe or socket"));
    }
    let mut bytes = Vec::new();
    let file = File::open(real).map_err(Failure::of_file)?;
    file.take(PageDownload::LIMIT as u64 + 1).read_to_end(&mut bytes).map_err(Failure::of_file)?;
    if bytes.len() > PageDownload::LIMIT {
        check_head(&bytes, &path.file_name().unwrap_or_default().to_string_lossy(), options)?;
        let message = format!("larger than the limit of {} MB; split it", PageDownload::LIMIT >> 20);
        return Err(Failure::new(IssueType::TooLarge, message));
    }
    Ok(Fetched::Body(Box::new(Body { bytes, ..Body::default() })))
}
