//! Fingerprints the code that makes records, so that a folder written by other code is redone, not mixed.

use std::hash::{DefaultHasher, Hasher};
use std::path::Path;
use std::{fs, io};

const RECORD_MAKERS: [&str; 10] = [
    "src/chunk",
    "src/crawl/build.rs",
    "src/crawl/reading.rs",
    "src/curate",
    "src/dates.rs",
    "src/decode.rs",
    "src/extract",
    "src/markdown",
    "src/record",
    "Cargo.lock",
];

fn main() -> io::Result<()> {
    let mut hasher = DefaultHasher::new();
    // A crate that is built as a dependency may come without its lock file.
    for path in RECORD_MAKERS.iter().map(Path::new).filter(|path| path.exists()) {
        println!("cargo::rerun-if-changed={}", path.display());
        hash_tree(path, &mut hasher)?;
    }
    println!("cargo::rustc-env=SITEMILL_CODE_FINGERPRINT={:016x}", hasher.finish());
    Ok(())
}

fn hash_tree(path: &Path, hasher: &mut DefaultHasher) -> io::Result<()> {
    if path.is_file() {
        hasher.write(&fs::read(path)?);
        return Ok(());
    }
    let mut children = fs::read_dir(path)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    children.sort();
    children.iter().try_for_each(|child| hash_tree(child, hasher))
}
