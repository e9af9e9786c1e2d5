//! The JSONL files, streamed from the state one page at a time.

use serde_json::{Map, Value};

use super::graph::Graph;
use super::staged::StagedFile;
use super::{Exports, tally};
use crate::error::Result;
use crate::input::{OutputOptions, Records};
use crate::record::{PageGraph, Summary};
use crate::state::{PageRow, State, StoredChunk, blob};

pub fn write(
    exports: &mut Exports,
    options: &OutputOptions,
    state: &State,
    walk: u32,
    summary: &mut Summary,
) -> Result<()> {
    let mut open = |name: &'static str, records: Records| {
        exports.obsolete.extend((!options.writes(records)).then_some(name));
        options.writes(records).then(|| exports.create(name)).transpose()
    };
    let mut pages = open("pages.jsonl", Records::Pages)?;
    let mut chunks = open("chunks.jsonl", Records::Chunks)?;
    let mut edges = open("edges.jsonl", Records::Edges)?;
    let (mut issues, mut changes) = (exports.create("issues.jsonl")?, exports.create("changes.jsonl")?);

    let graph = Graph::read(state, walk, |edge| {
        summary.counts.edges += 1;
        edges.iter_mut().try_for_each(|file| file.write_record(&edge))
    })?;
    let mut tally = tally::Pages::default();
    state.each_page(walk, |page| {
        let live = state.live_chunks(page.id)?;
        tally.count(summary, &page, live.len());
        chunks.iter_mut().try_for_each(|file| write_chunks(file, options, &page, &live))?;
        pages.iter_mut().try_for_each(|file| write_page(file, options, state, &graph, &page))
    })?;
    state.each_issue(|key, mut issue| {
        summary.counts.issues += 1;
        *summary.issues_by_type.entry(issue.kind).or_default() += 1;
        issue.referrers = graph.referrers(key);
        issues.write_record(&issue)
    })?;
    state.each_change(walk, |change| {
        tally::count_change(&mut summary.changes, &change);
        changes.write_record(&change)
    })?;
    [pages, chunks, edges, Some(issues), Some(changes)].into_iter().flatten().try_for_each(|file| exports.add(file))
}

fn write_page(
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

fn write_chunks(file: &mut StagedFile, options: &OutputOptions, page: &PageRow, chunks: &[StoredChunk]) -> Result<()> {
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
