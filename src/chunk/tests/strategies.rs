//! The strategies other than the default.

use std::collections::HashSet;

use super::properties::assert_covered;
use super::writer::Writer;
use super::*;
use crate::chunk::count_tokens;
use crate::markdown::to_text;

fn by(strategy: Strategy, markdown: &str, size: usize, overlap: usize) -> Vec<ChunkContent> {
    cut_by(strategy, &page(markdown), Sizing::Tokens { size, overlap })
}

#[test]
fn each_respects_the_cap_and_covers_the_page() {
    for seed in 0..48 {
        let strategy = [Strategy::Sliding, Strategy::Hierarchical, Strategy::Semantic][seed as usize % 3];
        let (markdown, size) = (Writer::new(seed).page(15).join("\n\n"), [32, 50, 128, 800][seed as usize % 4]);
        let found = by(strategy, &markdown, size, size / 4);
        assert_covered(&markdown, &found);
        assert!(found.iter().all(|chunk| count_tokens(&chunk.embedding_text) <= size), "seed {seed}");
        assert_eq!(found.iter().map(|chunk| chunk.chunk_id).collect::<HashSet<_>>().len(), found.len());
        assert!(found.iter().all(|chunk| chunk.parent.is_some() == (strategy == Strategy::Hierarchical)));
    }
}

#[test]
fn windows_are_full_and_overlap() {
    let mut writer = Writer::new(1);
    let markdown = Vec::from_iter((0..30).map(|_| writer.paragraph())).join("\n\n");
    let found = by(Strategy::Sliding, &markdown, 400, 100);
    for pair in found.windows(2) {
        assert!(pair[0].token_count > 300 && pair[1].char_start < pair[0].char_end, "{pair:?}");
    }
    assert!(found.len() > 3);
}

#[test]
fn a_small_chunk_lies_within_a_parent_that_keeps_the_cap() {
    for seed in 0..20 {
        let found = by(Strategy::Hierarchical, &Writer::new(seed).page(40).join("\n\n"), 400, 50);
        let mut parents = HashSet::new();
        for chunk in &found {
            let parent = chunk.parent.as_ref().unwrap();
            assert!(parent.char_start <= chunk.char_start && chunk.char_end <= parent.char_end, "{chunk:?}");
            assert!(chunk.token_count <= 100 && count_tokens(&to_text(&parent.markdown)) <= 400, "{chunk:?}");
            parents.insert(parent.char_start);
        }
        assert!(parents.len() < found.len());
    }
}

#[test]
fn a_change_of_topic_is_cut_though_both_sides_would_fit() {
    let (first, second) = ("Add a bad dab. ".repeat(12), "Zoom your roomy zoo. ".repeat(20));
    let found = by(Strategy::Semantic, &format!("{first}{second}"), 800, 0);
    assert_eq!(found[0].text, first.trim());
}

#[test]
fn a_failing_model_gives_no_chunks_rather_than_other_ones() {
    let options = ChunkOptions { sizing: Sizing::Tokens { size: 100, overlap: 0 }, strategy: Strategy::Semantic };
    let markdown = "One thing. Another thing.";
    assert_eq!(chunk_page(&page(markdown), &Layout::of(markdown), "", "", "", &options, &|_| None), None);
}
