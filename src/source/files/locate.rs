//! The file that a link means. The sources of a docs site link to its pages, whose addresses lack their extensions.

use std::path::{Path, PathBuf};

const EXTENSIONS: [&str; 6] = ["html", "md", "mdx", "rst", "adoc", "ipynb"];

/// The page of a folder, in order of preference.
const INDEXES: [&str; 3] = ["index", "README", "_index"];

/// The source of the page at `path`, which is a folder or does not exist.
pub fn source_of(path: &Path) -> Option<PathBuf> {
    // Collecting the components drops a slash at the end.
    let path: PathBuf = path.components().collect();
    let is_page = path.extension().is_some_and(|extension| EXTENSIONS.iter().any(|known| extension == *known));
    let stem = if is_page && !path.is_dir() { path.with_extension("") } else { path };
    let stems = INDEXES.iter().map(|name| stem.join(name)).chain([stem.clone()]);
    stems.flat_map(|stem| EXTENSIONS.map(|extension| stem.with_added_extension(extension))).find(|file| file.is_file())
}

/// The folder of the Sphinx project that `file` is in.
pub fn sphinx_root(file: &Path) -> Option<&Path> {
    file.ancestors().skip(1).find(|folder| folder.join("conf.py").is_file())
}
