//! A search from its query to its hits, whichever the store.

use super::crawl::Place;
use super::hit::distinct;
use super::library::Library;
use super::remote::Remote;
use super::{Hit, Query};
use crate::base::{Error, Result};
use crate::embed::{Models, Reranker};
use crate::input::SearchJob;
use crate::markdown::clip;

/// The reranker reads this many chunks, or twice the limit. Its time grows with each.
const LEAST_RERANKED: usize = 20;

/// A few paragraphs. A longer query would only cost time.
const MAX_QUERY_CHARS: usize = 2000;

enum Store {
    Folders(Box<Library>),
    Qdrant(Box<Remote>),
}

pub struct Searcher {
    store: Store,
    reranker: Option<Reranker>,
    is_degraded: bool,
}

impl Searcher {
    /// Searches Qdrant if the job names one, and else the crawls in `places`.
    pub fn open(job: &SearchJob, places: Vec<Place>, models: &Models) -> Result<Self> {
        let store = match &job.index.qdrant {
            Some(options) => Store::Qdrant(Box::new(Remote::open(options, job, models)?)),
            None => Store::Folders(Box::new(Library::new(places, job, models))),
        };
        let reranker = job.reranker.as_ref().map(|options| models.reranker(options));
        Ok(Self { store, reranker: reranker.transpose()?, is_degraded: false })
    }

    /// The hits, best first.
    pub fn search(&mut self, query: &Query) -> Result<Vec<Hit>> {
        let mut wider = Query { text: clip(query.text.trim(), MAX_QUERY_CHARS).to_owned(), ..query.clone() };
        if wider.text.is_empty() {
            return Err(Error::Input("the query is empty; give some words to look for".to_owned()));
        }
        if self.reranker.is_some() {
            // The reranker may prefer a page's second chunk.
            (wider.limit, wider.per_page) = (LEAST_RERANKED.max(2 * query.limit), query.per_page.max(2));
        }
        let (hits, is_whole) = match &mut self.store {
            Store::Folders(library) => library.reading(|library| library.find(&wider))?,
            Store::Qdrant(remote) => (remote.find(&wider)?, true),
        };
        self.is_degraded = !is_whole;
        let Some(reranker) = &self.reranker else { return Ok(hits) };
        distinct(rerank(reranker, &wider.text, hits)?.into_iter().map(Ok), query)
    }

    /// Whether the last search had to do without a model.
    pub fn is_degraded(&self) -> bool {
        self.is_degraded
    }

    /// A number that stays the same for as long as the crawls do.
    pub fn version(&mut self) -> Result<u64> {
        self.reading(|library| Ok(library.version))
    }

    pub(super) fn reading<T>(&mut self, work: impl FnOnce(&mut Library) -> Result<T>) -> Result<T> {
        match &mut self.store {
            Store::Folders(library) => library.reading(work),
            Store::Qdrant(_) => Err(Error::field("qdrantUrl", "this needs a crawl's folder; leave the field out")),
        }
    }
}

/// Gives each hit the reranker's score, and sorts by that.
fn rerank(reranker: &Reranker, query: &str, mut hits: Vec<Hit>) -> Result<Vec<Hit>> {
    let passages: Vec<&str> = hits.iter().map(|hit| hit.field("embeddingText")).collect();
    let scores = reranker.score(query, &passages)?;
    hits.iter_mut().zip(scores).for_each(|(hit, score)| hit.score = score);
    hits.sort_by(|a, b| b.score.total_cmp(&a.score));
    Ok(hits)
}
