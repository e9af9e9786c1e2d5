//! The version of each stage's output. A folder redoes a stage's work only when its version or its settings change.
//!
//! Raise a version with any change that makes its stage give other output for the same input. The test in
//! `src/engine/tests/stage_versions.rs` fails until that is done.

/// From bytes to Markdown, links and metadata, with the removal of personal data. A new version extracts each stored
/// source again. Under `removePII` no source is stored, so each page is downloaded again.
pub const EXTRACT: u32 = 2;

/// From an extraction to a page and its chunks: the site template, quality, duplicates and chunking. A new version
/// builds each page again from its stored extraction.
pub const BUILD: u32 = 2;
