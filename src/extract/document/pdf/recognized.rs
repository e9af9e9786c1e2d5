//! The words that Tesseract found on a page, as lines like those that a PDF draws.

use super::lines::{Lines, Placed};
use super::page::{Face, Line, UPRIGHT};
use crate::extract::Recognized;
use crate::extract::document::page_marks;

/// Out of 100. Specks and pictures are read as words with less.
const MIN_CONFIDENCE: f32 = 20.0;

/// The height of a line's box varies with its letters, so sizes this near the usual one are taken for it.
const SAME_SIZE: std::ops::Range<f32> = 0.6..1.3;

struct Word<'a> {
    /// Its block, paragraph and line.
    line: [u32; 3],
    /// Left, top, width and height, in points.
    frame: [f32; 4],
    text: &'a str,
}

/// `table` is Tesseract's TSV output.
pub fn lines(table: &str) -> Vec<Line> {
    let words: Vec<Word> = table.lines().filter_map(word).collect();
    let rows: Vec<&[Word]> = words.chunk_by(|a, b| a.line == b.line).collect();
    // Capitals and ascenders are about three quarters of an em, and most words have no descender.
    let size_of = |row: &[Word]| {
        let baseline = baseline_of(row);
        (row.iter().map(|word| baseline - word.frame[1]).fold(1.0, f32::max) / 0.75).min(200.0)
    };
    let usual = median(rows.iter().flat_map(|row| std::iter::repeat_n(size_of(row), row.len())));
    let mut lines = Lines::default();
    for row in rows {
        let size = Some(size_of(row)).filter(|size| !SAME_SIZE.contains(&(size / usual))).unwrap_or(usual);
        let baseline = baseline_of(row);
        let mut row: Vec<&Word> = row.iter().collect();
        row.sort_by(|a, b| a.frame[0].total_cmp(&b.frame[0]));
        for Word { frame: [left, _, width, _], text, .. } in row {
            let placed =
                Placed { left: *left, right: left + width, baseline, size, face: Face::default(), along: UPRIGHT };
            lines.push(&text.replace(page_marks::DELIMITER, ""), placed);
            lines.push(" ", placed);
        }
    }
    lines.finish()
}

fn baseline_of(row: &[Word]) -> f32 {
    median(row.iter().map(|word| word.frame[1] + word.frame[3]))
}

fn median(values: impl Iterator<Item = f32>) -> f32 {
    let mut values: Vec<f32> = values.collect();
    values.sort_by(f32::total_cmp);
    values.get(values.len().saturating_sub(1) / 2).copied().unwrap_or(10.0)
}

fn word(row: &str) -> Option<Word<'_>> {
    let fields: Vec<&str> = row.splitn(12, '\t').collect();
    let ["5", _, block, paragraph, line, _, left, top, width, height, confidence, text] = fields[..] else {
        return None;
    };
    let number = |field: &str| field.parse::<u32>().unwrap_or(0);
    let frame = [left, top, width, height].map(|field| number(field) as f32 * 72.0 / Recognized::DPI as f32);
    let is_word = confidence.parse::<f32>().ok()? >= MIN_CONFIDENCE && !text.trim().is_empty();
    is_word.then(|| Word { line: [block, paragraph, line].map(number), frame, text: text.trim() })
}
