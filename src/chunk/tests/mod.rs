//! Tests of chunking as a whole.

mod cases;
mod properties;
mod strategies;
mod writer;

use super::{ChunkOptions, Sizing, Strategy, chunk_page};
use crate::extract::Extracted;
use crate::markdown::Layout;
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
    cut_by(Strategy::HeaderAware, page, sizing)
}

/// For the semantic strategy, a text's vector counts its letters.
fn cut_by(strategy: Strategy, page: &Extracted, sizing: Sizing) -> Vec<ChunkContent> {
    let letters = |text: &&str| ('a'..='z').map(|letter| text.matches(letter).count() as f32).collect();
    let embed = |texts: &[&str]| Some(texts.iter().map(letters).collect());
    chunk_page(
        page,
        &Layout::of(&page.markdown),
        "source",
        "site/guide",
        "hash",
        &ChunkOptions { sizing, strategy },
        &embed,
    )
    .unwrap()
}

fn chunks(markdown: &str, size: usize, overlap: usize) -> Vec<ChunkContent> {
    cut(&page(markdown), Sizing::Tokens { size, overlap })
}
