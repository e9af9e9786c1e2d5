//! The page and chunk records, put together from the parts that the state holds.

use serde_json::{Map, Value};

use super::graph::Graph;
use crate::base::Result;
use crate::input::OutputOptions;
use crate::record::PageGraph;
use crate::state::{PageRow, State, StoredChunk, blob};

/// A record as several JSON objects, none of them empty. What the state holds as JSON is then not parsed only to be
/// written again.
pub struct Record(Vec<Vec<u8>>);

impl Record {
    /// The pieces of the record's JSON, in order.
    pub fn pieces(&self) -> impl Iterator<Item = &[u8]> {
        let fields = self.0.iter().enumerate().flat_map(|(index, object)| -> [&[u8]; 2] {
            [if index == 0 { b"{" } else { b"," }, &object[1..object.len() - 1]]
        });
        fields.chain([&b"}"[..]])
    }

    pub fn to_json(&self) -> Vec<u8> {
        self.pieces().collect::<Vec<_>>().concat()
    }
}

pub fn page(options: &OutputOptions, state: &State, graph: &Graph, page: &PageRow) -> Result<Record> {
    let key = &page.place.normalized_url;
    let links = state.page_links(page.id)?.into_iter().collect();
    let graph = PageGraph { links, referrers: graph.referrers(key), aliases: graph.aliases(key) };
    let content = selected(state.page_content(page.id)?, options)?;
    Ok(Record(vec![blob::to_json(&page.place).into(), content, blob::to_json(&graph).into()]))
}

/// The records of a page's live `chunks`.
pub fn chunks(options: &OutputOptions, page: &PageRow, chunks: &[StoredChunk]) -> impl Iterator<Item = Result<Record>> {
    page.place_chunks(chunks).map(|(place, chunk)| {
        Ok(Record(vec![blob::to_json(&place).into(), selected(blob::decompress(&chunk.content)?, options)?]))
    })
}

/// A stored JSON object, less what the options leave out.
fn selected(object: Vec<u8>, options: &OutputOptions) -> Result<Vec<u8>> {
    if options.include_metadata {
        return Ok(object);
    }
    let mut fields: Map<String, Value> = blob::from_json(&object)?;
    fields.shift_remove("metadata");
    Ok(blob::to_json(&fields).into_bytes())
}
