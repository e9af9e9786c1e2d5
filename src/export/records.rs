//! The page and chunk records, put together from the parts that the state holds.

use serde_json::{Map, Value};

use super::graph::Graph;
use super::staged::StagedFile;
use crate::error::Result;
use crate::input::OutputOptions;
use crate::record::PageGraph;
use crate::state::{PageRow, State, StoredChunk, blob};

pub fn write_page(
    file: &mut StagedFile,
    options: &OutputOptions,
    state: &State,
    graph: &Graph,
    page: &PageRow,
) -> Result<()> {
    let key = &page.place.normalized_url;
    let links = state.page_links(page.id)?.into_iter().collect();
    let graph = PageGraph { links, referrers: graph.referrers(key), aliases: graph.aliases(key) };
    let content = selected(state.page_content(page.id)?, options)?;
    file.write_joined(&[blob::to_json(&page.place).as_bytes(), &content, blob::to_json(&graph).as_bytes()])
}

pub fn write_chunks(
    file: &mut StagedFile,
    options: &OutputOptions,
    page: &PageRow,
    chunks: &[StoredChunk],
) -> Result<()> {
    for (place, chunk) in page.place_chunks(chunks) {
        file.write_joined(&[blob::to_json(&place).as_bytes(), &selected(blob::decompress(&chunk.content)?, options)?])?;
    }
    Ok(())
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
