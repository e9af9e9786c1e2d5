//! The words that Tesseract found on a page, as lines like those that a PDF draws.

use super::lines::{Lines, Placed};
use super::page::{Face, Line, UPRIGHT};
use crate::extract::Recognized;
use crate::extract::document::page_marks;

/// Out of 100. Specks and pictures are read as lines whose best word has less.
const MIN_CONFIDENCE: f32 = 40.0;

/// Half the words of a page in the wrong language have less, and those of a fair scan have over 90.
const DOUBTFUL_CONFIDENCE: f32 = 70.0;

/// The height of a line's box varies with its letters, so sizes this near the usual one are taken for it.
const SAME_SIZE: std::ops::Range<f32> = 0.6..1.3;

struct Word<'a> {
    /// Its block, paragraph and line.
    line: [u32; 3],
    /// Left, top, width and height, in points.
    frame: [f32; 4],
    confidence: f32,
    text: &'a str,
}

/// `table` is Tesseract's TSV output.
pub fn lines(table: &str) -> Vec<Line> {
    let words: Vec<Word> = table.lines().filter_map(word).collect();
    let rows: Vec<&[Word]> = words
        .chunk_by(|a, b| a.line == b.line)
        .filter(|row| row.iter().any(|word| word.confidence >= MIN_CONFIDENCE))
        .collect();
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

/// A warning, if Tesseract was unsure of most words on some page.
pub fn doubt(recognized: &Recognized) -> Option<String> {
    let is_doubtful = |table: &str| {
        let confidences: Vec<f32> = table.lines().filter_map(word).map(|word| word.confidence).collect();
        confidences.len() >= 10 && median(confidences.into_iter()) < DOUBTFUL_CONFIDENCE
    };
    let mut numbers = recognized.pages.iter().filter(|(_, table)| is_doubtful(table)).map(|(number, _)| number);
    let (first, more) = (numbers.next()?, numbers.count());
    let others = if more > 0 { format!(" and {more} more") } else { String::new() };
    Some(format!("OCR was unsure of most words on page {first}{others}; check `ocrLanguages`, or get a better scan"))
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
    let confidence = confidence.parse().ok()?;
    (!text.trim().is_empty()).then(|| Word {
        line: [block, paragraph, line].map(number),
        frame,
        confidence,
        text: text.trim(),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_doubtful_word_stays_in_its_line_and_a_doubtful_page_is_named() {
        let row = |line: u32, at: u32, confidence: u32| {
            format!("5\t1\t1\t1\t{line}\t1\t{}\t{}\t80\t30\t{confidence}\tword\n", 100 * at, 60 * line)
        };
        let table = [row(1, 0, 95), row(1, 1, 5), row(2, 0, 5)].concat();
        assert_eq!(lines(&table).iter().map(|line| &line.text).collect::<Vec<_>>(), ["word word"]);
        let pages = [(1, table), (4, (0..10).map(|at| row(1, at, 50)).collect())].into();
        assert!(doubt(&Recognized { pages, failure: None }).unwrap().contains("on page 4;"));
    }
}
