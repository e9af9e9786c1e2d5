//! Markdown to chunks. Plain functions: no I/O.
//!
//! A page is divided into [`atoms`] at ranked [`breaks`]. [`packing`] joins them, which is where a strategy decides.
//! [`drafts`] adds context and [`overlap`] under the cap, and [`framing`] makes each chunk's Markdown valid alone.

mod atoms;
mod breaks;
mod budget;
mod drafts;
mod framing;
mod memo;
mod overlap;
mod packing;
mod page;
mod parents;
mod sections;
mod similarity;
pub(crate) mod split;
#[cfg(test)]
mod tests;
mod tokens;

use std::collections::HashMap;

use sha2::{Digest, Sha256};
use uuid::Uuid;

use budget::Budget;
pub(crate) use budget::{ChunkOptions, Sizing, Strategy};
use page::Page;
use sections::{MAX_LABEL_CHARS, Sections};
pub use tokens::count_tokens;

use crate::extract::Extracted;
use crate::markdown::{Kind, Layout, clip, content_hash};
use crate::record::{ChunkContent, ChunkMetadata};

/// Gives a vector for each text, or `None` if its model fails. Only the semantic strategy calls it.
pub(crate) type Embed<'a> = &'a dyn Fn(&[&str]) -> Option<Vec<Vec<f32>>>;

/// The chunks of a page, in order, unless `embed` fails. A page without text has none. `layout` is that of its
/// Markdown. The caller adds what follows from the page's URL and quality.
pub(crate) fn chunk_page(
    page: &Extracted,
    layout: &Layout,
    source_id: &str,
    identity: &str,
    page_content_hash: &str,
    options: &ChunkOptions,
    embed: Embed<'_>,
) -> Option<Vec<ChunkContent>> {
    if layout.blocks.is_empty() {
        return Some(Vec::new());
    }
    let (strategy, full) = (options.strategy, Budget::of(&options.sizing));
    let small = (strategy == Strategy::Hierarchical).then(|| full.of_child());
    let budget = small.as_ref().unwrap_or(&full);
    let page_under = |budget| Page::new(&page.markdown, layout, budget, Sections::of(page, layout, budget));
    let cut = page_under(budget);
    let atoms = atoms::atoms(&cut, matches!(strategy, Strategy::Sliding | Strategy::Semantic));
    let pieces = match strategy {
        Strategy::HeaderAware | Strategy::Hierarchical => packing::pack(&cut, &atoms),
        Strategy::Sliding => packing::fill(&cut, &atoms),
        Strategy::Semantic => packing::pack_by_likeness(&cut, &atoms, &similarity::likeness(&cut, &atoms, embed)?),
    };
    let of_pieces = if small.is_some() { parents::of(&page_under(&full), &atoms, &pieces) } else { Vec::new() };
    let (mut of_pieces, mut drafts, mut parents) = (of_pieces.into_iter(), Vec::new(), Vec::new());
    for piece in pieces {
        let end = cut.end_of(&atoms, piece.end);
        drafts::add(&cut, &atoms[piece], end, &mut drafts);
        parents.resize(drafts.len(), of_pieces.next());
    }

    let mut ids = Ids { source_id, identity, seen: HashMap::new() };
    let mut offsets = CharOffsets { text: &page.markdown, bytes: 0, chars: 0 };
    let finish = |(draft, parent): (drafts::Draft, _)| {
        let (markdown, source) = framing::frame(&cut, draft.start, draft.end);
        let blocks = &layout.blocks[draft.start.block..=cut.block_before(draft.end)];
        ChunkContent {
            chunk_id: ids.next(&draft.embedding_text),
            source_id: source_id.to_owned(),
            anchor: cut.sections.anchor(draft.section),
            page_number: None,
            page_title: clip(&page.title, MAX_LABEL_CHARS).to_owned(),
            heading_path: cut.sections.path(draft.section).into_iter().map(str::to_owned).collect(),
            text: draft.embedding_text[draft.context_length..].to_owned(),
            token_count: if budget.in_tokens { draft.size } else { count_tokens(&draft.embedding_text) },
            markdown_token_count: count_tokens(&markdown),
            embedding_text: draft.embedding_text,
            char_start: offsets.of(source.start),
            char_end: offsets.of(source.end),
            content_hash: content_hash(&markdown),
            markdown,
            page_content_hash: page_content_hash.to_owned(),
            recommended_action: None,
            parent,
            metadata: ChunkMetadata {
                has_code_block: blocks.iter().any(|block| matches!(block.kind, Kind::Code { .. })),
                has_table: blocks.iter().any(|block| matches!(block.kind, Kind::Table(_))),
                docs_platform: page.metadata.docs_platform.clone(),
                docs_version: None,
                language: page.metadata.language.clone(),
                last_modified: page.metadata.last_modified.clone(),
            },
        }
    };
    Some(drafts.into_iter().zip(parents).map(finish).collect())
}

/// Names the chunks of one page. Indexes hold these ids, so the recipe must never change.
struct Ids<'a> {
    source_id: &'a str,
    identity: &'a str,
    seen: HashMap<[u8; 32], u64>,
}

impl Ids<'_> {
    fn next(&mut self, embedding_text: &str) -> Uuid {
        let mut hasher = Sha256::new();
        for part in [self.source_id, self.identity, embedding_text] {
            hasher.update((part.len() as u64).to_le_bytes());
            hasher.update(part);
        }
        let repeats = self.seen.entry(hasher.clone().finalize().into()).or_default();
        hasher.update(repeats.to_le_bytes());
        *repeats += 1;
        let digest = hasher.finalize();
        uuid::Builder::from_custom_bytes(std::array::from_fn(|index| digest[index])).into_uuid()
    }
}

/// Turns byte offsets into character offsets, by counting from the last one asked for.
struct CharOffsets<'a> {
    text: &'a str,
    bytes: usize,
    chars: usize,
}

impl CharOffsets<'_> {
    fn of(&mut self, bytes: usize) -> usize {
        let between = self.text[self.bytes.min(bytes)..self.bytes.max(bytes)].chars().count();
        self.chars = if bytes >= self.bytes { self.chars + between } else { self.chars - between };
        self.bytes = bytes;
        self.chars
    }
}
