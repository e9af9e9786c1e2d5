//! What holds of every page, whatever its source was.

use std::collections::HashSet;

use url::Url;

use crate::chunk::{ChunkOptions, Sizing, Strategy, chunk_page, count_tokens};
use crate::curate::duplicates::Signature;
use crate::curate::{pii, quality};
use crate::extract::Extracted;
use crate::markdown::{Layout, excerpt, to_text};

pub fn check_links(page: &Extracted) {
    for link in &page.links {
        let is_page = Url::parse(&link.url).is_ok_and(|url| matches!(url.scheme(), "http" | "https" | "file"));
        assert!(is_page, "a link leads to a page: {link:?}");
    }
}

pub fn check_plain_text(source: &str, page: &Extracted) {
    let is_dropped = |c: char| c.is_control() && !c.is_whitespace() || matches!(c, '\u{feff}' | '\u{fffd}');
    if page.metadata.content_type == "text/plain" && !source.contains(is_dropped) {
        let unspaced = |text: &str| text.split_whitespace().collect::<String>();
        assert_eq!(unspaced(&to_text(&page.markdown)), unspaced(source), "plain text stays text");
    }
}

/// Runs the stages that follow extraction. `choice` picks the strategy and size of the chunks.
pub fn check_page(mut page: Extracted, choice: usize) {
    let layout = Layout::of(&page.markdown);
    let outline = layout.outline(&page.heading_ids);
    excerpt(&outline.text);
    Signature::of(&outline.text);
    assert!((0.0..=1.0).contains(&quality::assess(&page, &outline).quality_score), "a score is from 0 to 1");
    check_chunks(&page, &layout, choice);

    let mut reached = 0;
    for finding in pii::find(&page.markdown) {
        let is_whole = page.markdown.get(finding.range.clone()).is_some_and(|value| !value.is_empty());
        assert!(is_whole && finding.range.start >= reached, "findings are in order and apart: {finding:?}");
        reached = finding.range.end;
    }
    pii::redact_page(&mut page);
}

fn check_chunks(page: &Extracted, layout: &Layout, choice: usize) {
    let strategy = [Strategy::HeaderAware, Strategy::Sliding, Strategy::Hierarchical, Strategy::Semantic][choice % 4];
    let sizing = match choice / 4 % 3 {
        0 => Sizing::Tokens { size: 32, overlap: 0 },
        1 => Sizing::Tokens { size: 64, overlap: 32 },
        _ => Sizing::Chars { target: 60, max: 100, min: 20, overlap: 10 },
    };
    let embed = |texts: &[&str]| Some(texts.iter().map(|text| vec![1.0, (text.len() % 7) as f32]).collect());
    let options = ChunkOptions { sizing, strategy };
    let chunks = chunk_page(page, layout, "source", "page", "hash", &options, &embed).expect("the model does not fail");

    let (length, mut ids) = (page.markdown.chars().count(), HashSet::new());
    for chunk in &chunks {
        let fits = match options.sizing {
            Sizing::Tokens { size, .. } => chunk.token_count <= size,
            Sizing::Chars { max, .. } => chunk.embedding_text.chars().count() <= max,
        };
        assert!(fits, "a chunk is within the cap: {chunk:?}");
        assert_eq!(chunk.token_count, count_tokens(&chunk.embedding_text), "a chunk's tokens are counted");
        assert!(chunk.char_start <= chunk.char_end && chunk.char_end <= length, "a chunk is in its page: {chunk:?}");
        assert!(ids.insert(chunk.chunk_id), "ids differ");
    }
    let mut kept = chunks.iter().flat_map(|chunk| chunk.text.chars());
    let lost = layout.text.chars().filter(|c| c.is_alphanumeric()).find(|&c| !kept.any(|other| other == c));
    assert_eq!(lost, None, "every letter is in a chunk");
}
