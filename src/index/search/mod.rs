//! Finding chunks: by their words, by their vectors, or by both, in crawls' folders or in Qdrant.
//!
//! [`upkeep`] keeps a folder's two indexes in step with its chunks. A [`Searcher`] reads them: [`keywords`] and
//! [`matrix`] each rank the chunks, [`ranking`] fuses the two, and [`rerank`] may reorder the best.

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
mod rerank;
mod searcher;
mod terms;
mod upkeep;

pub use crawl::Place;
pub use excerpt::Excerpt;
pub use filter::Filter;
pub use hit::Hit;
pub use searcher::Searcher;
pub use upkeep::Upkeep;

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
