//! The formats that are written on request: a Markdown or text file a page, and llms.txt.

mod front_matter;
mod llms;
mod names;

use std::path::{Path, PathBuf};

use serde::Deserialize;
use xxhash_rust::xxh3::xxh3_64;

pub use self::llms::LLMS_FILES;
use self::llms::Llms;
use super::Exports;
use super::tree::{self, StagedTree};
use crate::base::Result;
use crate::input::OutputOptions;
use crate::record::Metadata;
use crate::state::{PageRow, State, blob};

/// The fields of a `PageContent` that these formats need.
#[derive(Deserialize)]
struct Content {
    title: String,
    markdown: String,
    text: String,
    metadata: Metadata,
}

/// A format with a file for each page.
#[derive(Clone, Copy)]
enum PageFile {
    Markdown,
    Text,
}

impl PageFile {
    const ALL: [Self; 2] = [Self::Markdown, Self::Text];

    fn folder(self) -> &'static str {
        match self {
            Self::Markdown => "markdown",
            Self::Text => "text",
        }
    }

    fn extension(self) -> &'static str {
        match self {
            Self::Markdown => ".md",
            Self::Text => ".txt",
        }
    }

    fn is_wanted(self, options: &OutputOptions) -> bool {
        match self {
            Self::Markdown => options.markdown_files,
            Self::Text => options.text_files,
        }
    }

    fn render(self, page: &PageRow, content: &Content, options: &OutputOptions) -> String {
        let (head, body) = match self {
            Self::Markdown if options.include_metadata => (front_matter::of(page, content), &content.markdown),
            Self::Markdown => (front_matter::none(&content.markdown).to_owned(), &content.markdown),
            Self::Text => (String::new(), &content.text),
        };
        format!("{head}{}\n", body.trim_end_matches('\n'))
    }
}

/// A folder that the job would write into, and that is somebody else's.
pub fn foreign_tree(options: &OutputOptions, folder: &Path) -> Option<PathBuf> {
    let wanted = PageFile::ALL.into_iter().filter(|format| format.is_wanted(options));
    wanted.map(|format| folder.join(format.folder())).find(|root| tree::is_foreign(root))
}

/// Deletes the page files that sitemill wrote.
pub fn remove_trees(folder: &Path) -> Result<()> {
    let mut ours = PageFile::ALL.into_iter().map(PageFile::folder).filter(|name| !tree::is_foreign(&folder.join(name)));
    ours.try_for_each(|name| tree::remove(folder, name))
}

pub struct Formats<'a> {
    options: &'a OutputOptions,
    scope: Vec<String>,
    trees: Vec<(PageFile, StagedTree)>,
    llms: Option<Llms>,
}

impl<'a> Formats<'a> {
    /// What an earlier run wrote in a format that is no longer wanted will go, rather than go stale.
    pub fn open(exports: &mut Exports, options: &'a OutputOptions, scope: &[String]) -> Result<Self> {
        let mut trees = Vec::new();
        for format in PageFile::ALL {
            let open = || StagedTree::open(&exports.folder, format.folder());
            if format.is_wanted(options) {
                trees.push((format, open()?));
            } else if !tree::is_foreign(&exports.folder.join(format.folder())) {
                exports.trees.push(open()?);
            }
        }
        if !options.llms_files {
            exports.obsolete.extend(LLMS_FILES);
        }
        let llms = options.llms_files.then(|| Llms::begin(exports)).transpose()?;
        Ok(Self { options, scope: scope.to_vec(), trees, llms })
    }

    /// Takes the next page in crawl order. Its content is read only for a file that has to be written.
    pub fn add(&mut self, state: &State, page: &PageRow) -> Result<()> {
        let PageRow { place, info, .. } = page;
        let read = || blob::from_json::<Content>(&state.page_content(page.id)?);
        for (format, tree) in &mut self.trees {
            let release = env!("CARGO_PKG_VERSION");
            let sources = (release, info.built_from, &place.url, &place.duplicate_of, self.options.include_metadata);
            let path = names::path_of(&place.normalized_url, &self.scope, format.extension());
            let content = || Ok(format.render(page, &read()?, self.options));
            tree.add(path, xxh3_64(blob::to_json(&sources).as_bytes()), content)?;
        }
        match &mut self.llms {
            Some(llms) if !page.is_exact_copy => llms.add(page, &read()?, &self.scope),
            _ => Ok(()),
        }
    }

    pub fn close(self, exports: &mut Exports) -> Result<()> {
        exports.trees.extend(self.trees.into_iter().map(|(_, tree)| tree));
        self.llms.map_or(Ok(()), |llms| llms.end(exports))
    }
}
