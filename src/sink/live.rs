//! Reads pages and chunks from the state while a crawl is still writing it, for a consumer that cannot wait.

use std::path::Path;

use serde_json::Value;

use super::graph::Graph;
use super::records::{self, Record};
use crate::base::Result;
use crate::input::{OutputOptions, Records};
use crate::record::RecommendedAction;
use crate::state::{State, blob};

/// A batch ends at either of these, so that the consumer gets to charge for it, and memory stays bounded.
const MOST_PAGES: usize = 200;
const MOST_BYTES: usize = 8 << 20;

/// A final page's records, as far as the options ask for them. Its referrers are those that are known so far.
pub struct LivePage {
    pub page: Option<Value>,
    pub chunks: Vec<Value>,
    /// Whether it is neither an exact copy nor marked `skip`.
    pub is_worth_indexing: bool,
}

/// Reads the pages of a running crawl in batches. Its methods block, so call them off the async threads.
pub struct LiveReader {
    state: State,
    options: OutputOptions,
    /// The last walk before the one that is read.
    earlier_walk: u32,
    graph: Graph,
}

impl LiveReader {
    pub fn open(folder: &Path, options: OutputOptions, earlier_walk: u32) -> Result<Self> {
        Ok(Self { state: State::open_to_read(folder)?, options, earlier_walk, graph: Graph::default() })
    }

    /// The next pages that have become final, in crawl order. It is empty if there are none yet.
    pub fn next_batch(&mut self) -> Result<Vec<LivePage>> {
        let Self { state, options, earlier_walk, graph } = self;
        let (mut batch, mut bytes) = (Vec::new(), 0);
        for row in state.pages_since(*earlier_walk, graph.page_count(), MOST_PAGES)? {
            let mut parse = |record: Result<Record>| {
                let json = record?.to_json();
                bytes += json.len();
                blob::from_json::<Value>(&json)
            };
            graph.add_page(state, &row, |_| Ok(()))?;
            let page = options.writes(Records::Pages).then(|| parse(records::page(options, state, graph, &row)));
            let chunks = if options.writes(Records::Chunks) { state.live_chunks(row.id)? } else { Vec::new() };
            batch.push(LivePage {
                page: page.transpose()?,
                chunks: records::chunks(options, &row, &chunks).map(parse).collect::<Result<_>>()?,
                is_worth_indexing: !row.is_exact_copy && row.info.action != RecommendedAction::Skip,
            });
            if bytes > MOST_BYTES {
                break;
            }
        }
        Ok(batch)
    }
}
