//! Finding chunks: by their words, by their vectors, or by both, in crawls' folders or in Qdrant.
//!
//! A [`Searcher`] reads a folder's two indexes. [`keywords`] and [`matrix`] each rank the chunks, [`ranking`] fuses
//! the two, and a reranker may reorder the best. Everything here blocks, so it must not be called on an async thread.

pub mod ask;
mod crawl;
mod excerpt;
mod filter;
mod hit;
mod keywords;
mod library;
mod matrix;
mod ranking;
mod reading;
mod remote;
mod searcher;

pub use crawl::Place;
pub use excerpt::Excerpt;
pub use filter::Filter;
pub use hit::Hit;
pub use searcher::Searcher;

/// What chunks are matched by.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mode {
    /// Words, and vectors where a crawl has them.
    #[default]
    Hybrid,
    Keyword,
    Vector,
}

#[derive(Clone, Debug)]
pub struct Query {
    pub text: String,
    pub mode: Mode,
    pub limit: usize,
    /// The most hits from one page.
    pub per_page: usize,
    pub filter: Filter,
}
