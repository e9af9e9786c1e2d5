//! Tests of chunking as a whole.

mod cases;
mod properties;
mod writer;

use super::{ChunkOptions, Sizing, chunk_page};
use crate::extract::Extracted;
use crate::record::ChunkContent;

fn page(markdown: &str) -> Extracted {
    Extracted {
        markdown: markdown.into(),
        title: "Guide | Site".into(),
        short_title: "Guide".into(),
        ..Extracted::default()
    }
}

fn cut(page: &Extracted, sizing: Sizing) -> Vec<ChunkContent> {
    chunk_page(page, "source", "site/guide", "hash", &ChunkOptions { sizing })
}

fn chunks(markdown: &str, size: usize, overlap: usize) -> Vec<ChunkContent> {
    cut(&page(markdown), Sizing::Tokens { size, overlap })
}
