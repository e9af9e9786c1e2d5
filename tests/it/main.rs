//! Tests that drive the binary or the public API. They share one executable, to keep linking short.

mod actor;
mod browser;
mod chunking;
mod curation;
mod discovery;
mod documents;
mod exports;
mod extraction;
mod fetching;
mod fields;
mod index;
mod input;
mod layout;
mod limits;
mod local_files;
mod logging;
mod manual;
mod map;
mod real_sites;
mod records;
mod refresh;
mod released;
mod resume;
mod retrieval;
#[cfg(feature = "aws")]
mod s3;
mod saved_files;
mod scope;
mod shared_runtime;
mod state_versions;
mod support;
mod terminal;
mod trust;
#[cfg(feature = "aws")]
mod worker;
