//! The six parts of the quality score.

use xxhash_rust::xxh3::xxh3_64;

use crate::extract::Extracted;
use crate::markdown::{Outline, ends_sentence, is_unspaced, words};
use crate::record::QualityFactors;

const FULL_LENGTH: f64 = 2000.0;
/// Prose with many links or inline code reaches this.
const FULL_TEXT_RATIO: f64 = 0.25;
/// Highlighting and cells take about this many times the markup that prose does.
const STRUCTURED_MARKUP: usize = 4;
const FULL_PARAGRAPHS: f64 = 10.0;
/// Fewer words are a label or a menu entry.
const MIN_PARAGRAPH_WORDS: usize = 5;
/// So many lines of code or rows of a table count as a paragraph.
const LINES_IN_PARAGRAPH: usize = 4;
/// Variety is measured in windows, because it falls with length in any text.
const VOCABULARY_WINDOW: usize = 100;
/// The share of distinct words in a window of plain technical prose is above this.
const FULL_VARIETY: f64 = 0.5;
/// Averages have settled by then, so the rest of a long page is not read.
const SAMPLE_WORDS: usize = 1000;

impl QualityFactors {
    pub(super) fn of(page: &Extracted, outline: &Outline, length: f64, opening: &[u64]) -> Self {
        let cells = outline.tables.iter().flat_map(|table| table.rows.iter().flatten());
        let structured: usize = outline.code_blocks.iter().map(|block| &block.code).chain(cells).map(String::len).sum();
        // Code and tables have no sentences, and repeat their words by nature.
        let structured_share = structured as f64 / outline.text.len().max(1) as f64;
        let for_prose = |factor: f64| share(structured_share + (1.0 - structured_share) * factor, 1.0);
        let credited = (outline.text.len() + (STRUCTURED_MARKUP - 1) * structured) as f64;
        Self {
            length: share(length, FULL_LENGTH),
            text_to_html_ratio: share(credited / page.markup_bytes.max(1) as f64, FULL_TEXT_RATIO),
            paragraphs: share(paragraphs(outline) as f64, FULL_PARAGRAPHS),
            sentences: for_prose(sentences(outline)),
            vocabulary: for_prose(share(variety(opening), FULL_VARIETY)),
            metadata: share(metadata(page, outline), 1.0),
        }
    }

    pub(super) fn score(&self) -> f64 {
        let sum = 0.25 * (self.length + self.text_to_html_ratio)
            + 0.15 * (self.paragraphs + self.sentences)
            + 0.10 * (self.vocabulary + self.metadata);
        share(sum, 1.0)
    }
}

/// `value` as a share of `full`, at most 1, to three places.
fn share(value: f64, full: f64) -> f64 {
    ((value / full).clamp(0.0, 1.0) * 1000.0).round() / 1000.0
}

/// The length of a text, in the letters that English would need: Chinese, Japanese and Korean say more in each.
pub(super) fn length_in_letters(text: &str) -> f64 {
    let dense = |c: char| is_unspaced(c) || matches!(c, '\u{AC00}'..='\u{D7A3}');
    let dense_chars = if text.is_ascii() { 0 } else { text.chars().filter(|&c| dense(c)).count() };
    text.chars().count() as f64 + 1.5 * dense_chars as f64
}

fn prose(outline: &Outline) -> impl Iterator<Item = &str> {
    outline.paragraphs.iter().map(|range| &outline.text[range.clone()])
}

fn is_paragraph(text: &str) -> bool {
    words(text).nth(MIN_PARAGRAPH_WORDS - 1).is_some()
}

fn paragraphs(outline: &Outline) -> usize {
    let lines = outline.code_blocks.iter().map(|block| block.code.lines().count());
    let rows = outline.tables.iter().map(|table| table.rows.len());
    let structured: usize = lines.chain(rows).map(|lines| lines.div_ceil(LINES_IN_PARAGRAPH)).sum();
    structured + prose(outline).filter(|text| is_paragraph(text)).take(FULL_PARAGRAPHS as usize).count()
}

fn sentences(outline: &Outline) -> f64 {
    let (mut length, mut count) = (0.0, 0.0);
    for paragraph in prose(outline).filter(|text| is_paragraph(text)) {
        let mut open = false;
        for word in words(paragraph).take(SAMPLE_WORDS) {
            // A Chinese or Japanese word has about two characters, and a Korean one includes its particles.
            length += match word.chars().next() {
                Some(c) if is_unspaced(c) => 0.5,
                Some('\u{AC00}'..='\u{D7A3}') => 1.4,
                _ => 1.0,
            };
            open = !ends_sentence(word);
            count += f64::from(!open && !word.contains(['。', '！', '？']));
        }
        let unspaced_stops = paragraph.chars().take(SAMPLE_WORDS).filter(|c| matches!(c, '。' | '！' | '？')).count();
        count += unspaced_stops as f64 + f64::from(open && !ends_sentence(paragraph));
        if length >= SAMPLE_WORDS as f64 {
            break;
        }
    }
    let mean = length / f64::max(count, 1.0);
    (mean / 10.0).min(25.0 / mean).min(1.0)
}

/// A hash of each of the prose's first words.
pub(super) fn opening_words(outline: &Outline) -> Vec<u64> {
    prose(outline).flat_map(words).take(SAMPLE_WORDS).map(|word| xxh3_64(word.as_bytes())).collect()
}

/// The mean share of distinct words in a window of the prose.
fn variety(words: &[u64]) -> f64 {
    let distinct = |window: &[u64]| count_distinct(window.iter().copied());
    words.chunks(VOCABULARY_WINDOW).map(distinct).sum::<usize>() as f64 / words.len().max(1) as f64
}

pub(super) fn count_distinct(hashes: impl Iterator<Item = u64>) -> usize {
    hashes.collect::<foldhash::HashSet<u64>>().len()
}

fn metadata(page: &Extracted, outline: &Outline) -> f64 {
    let known = &page.metadata;
    let described = [&known.description, &known.author, &known.published_date, &known.last_modified];
    0.4 * f64::from(!page.title.is_empty())
        + 0.2 * f64::from(!outline.headings.is_empty())
        + 0.2 * f64::from(known.language.is_some())
        + 0.2 * f64::from(described.iter().any(|field| field.is_some()))
}
