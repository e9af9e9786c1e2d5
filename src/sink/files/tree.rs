//! A folder of many files, of which a run replaces those that changed.
//!
//! A manifest in the folder marks it as ours and lists the files that are. Nothing else in it is ever deleted, so it
//! can be a Git repository or a notes vault too.

use std::collections::BTreeMap;
use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Component, Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::staged::StagedFile;
use crate::base::{Error, Result};

const MANIFEST_FILE: &str = ".sitemill.json";

/// By path from the folder. `None` is a file that a run was about to replace.
type Manifest = BTreeMap<String, Option<Version>>;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
struct Version {
    /// A digest of all that the file was made from.
    #[serde(rename = "stamp")]
    digest: u64,
    /// The file's length, which reveals a file that a power cut truncated. There are too many files to fsync each.
    bytes: u64,
}

pub struct StagedTree {
    name: &'static str,
    root: PathBuf,
    /// Holds the changed files, each named by its index in `changed`.
    staging: PathBuf,
    changed: Vec<String>,
    before: Manifest,
    after: Manifest,
    /// Whether `before` could be read, and so tells our files from others.
    has_manifest: bool,
    /// Paths that pages should have, where somebody else's files are.
    obstructed: Vec<String>,
}

/// Whether there is something at `root` that sitemill did not write.
pub fn is_foreign(root: &Path) -> bool {
    let Ok(found) = root.symlink_metadata() else { return false };
    let is_unused = || fs::read_dir(root).is_ok_and(|mut entries| entries.next().is_none());
    !(found.is_dir() && (root.join(MANIFEST_FILE).is_file() || is_unused()))
}

/// The paths from `root` of the files that sitemill wrote there, in order.
pub fn files(root: &Path) -> Result<impl Iterator<Item = String> + use<>> {
    Ok(read_manifest(root).map_err(Error::writing(root))?.into_keys())
}

/// Deletes the files that sitemill wrote in the folder `name`, and its manifest.
pub fn remove(folder: &Path, name: &'static str) -> Result<()> {
    StagedTree::open(folder, name)?.put_in_place()?;
    let manifest = folder.join(name).join(MANIFEST_FILE);
    unless_missing(fs::remove_file(&manifest)).map_err(Error::writing(&manifest))
}

fn read_manifest(root: &Path) -> io::Result<Manifest> {
    Ok(serde_json::from_slice(&fs::read(root.join(MANIFEST_FILE))?)?)
}

impl StagedTree {
    /// The folder `name` in `folder`, which is not foreign. Its files go unless they are added again.
    pub fn open(folder: &Path, name: &'static str) -> Result<Self> {
        let (root, staging) = (folder.join(name), folder.join(format!(".{name}.new")));
        unless_missing(fs::remove_dir_all(&staging)).map_err(Error::writing(&staging))?;
        // Without a list, every file is written again and none is removed.
        let before = read_manifest(&root).ok();
        let (has_manifest, before, after) = (before.is_some(), before.unwrap_or_default(), Manifest::new());
        Ok(Self { name, root, staging, changed: Vec::new(), before, after, has_manifest, obstructed: Vec::new() })
    }

    pub fn name(&self) -> &str {
        self.name
    }

    pub fn is_empty(&self) -> bool {
        self.after.is_empty()
    }

    /// Keeps the file at `path` if it was made from the same `digest`, and else stages `content`.
    pub fn add(&mut self, path: String, digest: u64, content: impl FnOnce() -> Result<String>) -> Result<()> {
        let target = self.root.join(&path);
        // What is kept may be uploaded, so it must not be a link to somewhere else.
        let found = target.symlink_metadata().ok().filter(|file| file.is_file() && self.stays_inside(&path));
        if found.is_some() && self.has_manifest && !self.before.contains_key(&path) {
            self.obstructed.push(path);
            return Ok(());
        }
        let found = found.map(|file| Version { digest, bytes: file.len() });
        if found.is_some() && self.before.get(&path) == Some(&found) {
            self.after.insert(path, found);
            return Ok(());
        }
        if self.changed.is_empty() {
            fs::create_dir(&self.staging).map_err(Error::writing(&self.root))?;
        }
        let content = content()?;
        fs::write(self.staging.join(self.changed.len().to_string()), &content).map_err(Error::writing(&target))?;
        self.after.insert(path.clone(), Some(Version { digest, bytes: content.len() as u64 }));
        self.changed.push(path);
        Ok(())
    }

    /// Tells of the pages that got no file because somebody else's was in its place.
    pub fn obstruction(&self) -> Option<String> {
        let (first, count) = (self.root.join(self.obstructed.first()?), self.obstructed.len());
        Some(format!(
            "{count} of the files in {}/ were not written, as files of someone else's have their names, such as {}; move those away",
            self.name,
            first.display()
        ))
    }

    pub fn put_in_place(mut self) -> Result<()> {
        if self.changed.is_empty() && self.before == self.after {
            return Ok(());
        }
        // Files are listed before they exist, so that a run that is killed here leaves none that the next disowns.
        self.before.extend(self.changed.iter().map(|path| (path.clone(), None)));
        fs::create_dir_all(&self.root).map_err(Error::writing(&self.root))?;
        self.write_manifest(&self.before)?;
        for (index, path) in self.changed.iter().enumerate() {
            self.move_in(index, path).map_err(Error::writing(&self.root.join(path)))?;
        }
        for path in self.before.keys().filter(|path| !self.after.contains_key(*path) && self.stays_inside(path)) {
            self.remove(path)?;
        }
        if self.is_empty() && fs::read_dir(&self.root).is_ok_and(|entries| entries.count() == 1) {
            return fs::remove_dir_all(&self.root).map_err(Error::writing(&self.root));
        }
        self.write_manifest(&self.after)
    }

    fn write_manifest(&self, manifest: &Manifest) -> Result<()> {
        // Staged outside, as a half-written file would make a new folder look foreign.
        let staging = self.staging.with_extension("manifest.new");
        let mut file = StagedFile::create_at(staging, &self.root, MANIFEST_FILE)?;
        file.write_record(manifest)?;
        file.seal()?.put_in_place()
    }

    fn move_in(&self, index: usize, path: &str) -> io::Result<()> {
        if !self.stays_inside(path) {
            return Err(io::Error::other("a symbolic link is in the way"));
        }
        let target = self.root.join(path);
        target.parent().map(fs::create_dir_all).transpose()?;
        fs::rename(self.staging.join(index.to_string()), target)
    }

    /// Removes a file, and the folders that this leaves empty.
    fn remove(&self, path: &str) -> Result<()> {
        let file = self.root.join(path);
        unless_missing(fs::remove_file(&file)).map_err(Error::writing(&file))?;
        file.ancestors().skip(1).take_while(|folder| *folder != self.root).try_for_each(fs::remove_dir).ok();
        Ok(())
    }

    fn stays_inside(&self, path: &str) -> bool {
        let path = Path::new(path);
        path.components().all(|part| matches!(part, Component::Normal(_)))
            && !path.ancestors().skip(1).any(|folder| self.root.join(folder).is_symlink())
    }
}

impl Drop for StagedTree {
    fn drop(&mut self) {
        // What cannot be removed now is removed by the next run.
        fs::remove_dir_all(&self.staging).ok();
    }
}

fn unless_missing(removal: io::Result<()>) -> io::Result<()> {
    removal.or_else(|error| if error.kind() == ErrorKind::NotFound { Ok(()) } else { Err(error) })
}
