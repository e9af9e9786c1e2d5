//! The crawl itself, for any source.
//!
//! The [`scheduler`] loads URLs concurrently and stores each answer as it arrives. A [`walk`] then takes them in one
//! fixed order, and [`commit`] makes each a page, an alias or an issue. A resumed, refreshed or offline run is the same
//! walk, with more or less of it answered from the state.

mod builder;
mod commit;
mod committer;
mod deadline;
mod families;
mod frontier;
mod layouts;
mod links;
mod load_task;
mod loader;
mod page;
mod phrases;
mod prefetcher;
mod reading;
mod recheck;
mod review;
mod roots;
mod run;
mod scheduler;
mod sentence_embedder;
mod single;
mod template;
#[cfg(test)]
mod tests;
mod tracker;
mod walk;

pub use commit::WalkResult;
pub use loader::Loader;
pub use run::{Engine, stored_roots};
pub use sentence_embedder::SentenceEmbedder;
pub use single::{page_from_bytes, page_from_start};
