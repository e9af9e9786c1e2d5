//! Tests that drive the binary or the public API. They share one executable, to keep linking short.

mod browser;
mod curation;
mod documents;
mod extraction;
mod support;
