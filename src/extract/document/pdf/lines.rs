//! Glyphs into words and lines, by the gaps between them.

use unicode_normalization::UnicodeNormalization;

use super::page::{Face, Line, Word};
use super::rows::MIN_GUTTER;
use crate::extract::document::markup::is_unspaced;

/// In ems. Kerning stays under a tenth, and the tightest space is a sixth.
const MIN_SPACE: f32 = 0.13;

/// In ems. Scripts that have no spaces are spread to justify them.
const MIN_SPACE_BETWEEN_IDEOGRAPHS: f32 = 0.6;

/// In ems of the larger text. Indices move less, and the next line more.
const MAX_BASELINE_SHIFT: f32 = 0.6;

/// Text that is this many times larger than the line is a stamp or a title that only happens to be level with it.
const MAX_GROWTH: f32 = 2.4;

/// Ten times what fits across a page. A line is read again for each of its cells, and for each line of its block.
const MAX_LINE_BYTES: usize = 4000;

/// A glyph, in coordinates turned so that it is upright.
#[derive(Clone, Copy)]
pub struct Placed {
    pub left: f32,
    pub right: f32,
    pub baseline: f32,
    pub size: f32,
    pub face: Face,
    pub along: [f32; 2],
}

#[derive(Default)]
pub struct Lines {
    done: Vec<Line>,
    /// The open line: its text, and each word's first glyph beside the word.
    text: String,
    words: Vec<(Word, Placed)>,
    last: Option<Placed>,
    /// The baseline and size of the largest glyph of the open line.
    anchor: (f32, f32),
    after_space: bool,
}

impl Lines {
    pub fn push(&mut self, text: &str, glyph: Placed) {
        let text = text.trim_matches(' ');
        if text.is_empty() {
            self.after_space = true;
            return;
        }
        // The letters of a ligature are in reading order, and the line is turned round once it is whole.
        let reversed = text.starts_with(is_right_to_left).then(|| text.chars().rev().collect::<String>());
        let text = reversed.as_deref().unwrap_or(text);
        let em = self.anchor.1.max(glyph.size);
        if let Some(last) = self.last
            && ((glyph.baseline - self.anchor.0).abs() > MAX_BASELINE_SHIFT * em
                || glyph.left < last.left - em
                || reversed.is_some() && glyph.right < last.left + 0.1 * em && glyph.left < last.left - 0.15 * em
                || glyph.size > MAX_GROWTH * self.anchor.1
                || glyph.along != last.along
                || self.text.len() >= MAX_LINE_BYTES)
        {
            self.end_line();
        }
        if self.last.is_none() || glyph.size > self.anchor.1 {
            self.anchor = (glyph.baseline, glyph.size);
        }
        let (mut is_spaced, mut continues) = (false, false);
        if let Some(last) = self.last {
            let overlaps = glyph.left.midpoint(glyph.right) < last.right && last.left < glyph.right;
            if overlaps && self.absorb(text, &last, &glyph) {
                self.last = Some(Placed { right: last.right.max(glyph.right), ..last });
                return;
            }
            let gap = (glyph.left - last.right) / em;
            let are_ideographs = self.text.ends_with(is_unspaced) && text.starts_with(is_unspaced);
            is_spaced = self.after_space && gap > 0.02
                || gap > if are_ideographs { MIN_SPACE_BETWEEN_IDEOGRAPHS } else { MIN_SPACE };
            continues = !is_spaced && last.face == glyph.face && (last.size - glyph.size).abs() < 0.1 * em;
        }
        self.text.push_str(if is_spaced { " " } else { "" });
        let start = self.text.len() as u32;
        self.text.push_str(text);
        let end = self.text.len() as u32;
        match self.words.last_mut() {
            Some((word, _)) if continues => (word.bytes.end, word.right) = (end, glyph.right),
            _ => self
                .words
                .push((Word { bytes: start..end, left: glyph.left, right: glyph.right, face: glyph.face }, glyph)),
        }
        (self.last, self.after_space) = (Some(glyph), false);
    }

    /// Handles a glyph drawn over the last: an accent and its letter, or the same glyph again for boldness.
    fn absorb(&mut self, text: &str, last: &Placed, glyph: &Placed) -> bool {
        let (Some(under), Some(over)) = (self.text.chars().next_back(), text.chars().next()) else { return false };
        let pair = match (combining(under), combining(over)) {
            (Some(accent), None) if over.is_alphabetic() => [if over == 'ı' { 'i' } else { over }, accent],
            (None, Some(accent)) if under.is_alphabetic() => [under, accent],
            _ => {
                let shift = (glyph.left - last.left).abs() + (glyph.baseline - last.baseline).abs();
                return self.text.ends_with(text) && shift < 0.1 * glyph.size;
            }
        };
        self.text.pop();
        self.text.extend(pair.into_iter().nfc());
        if let Some((word, _)) = self.words.last_mut() {
            (word.bytes.end, word.right) = (self.text.len() as u32, word.right.max(glyph.right));
        }
        true
    }

    fn end_line(&mut self) {
        self.last = None;
        // The glyph that half of the line's text is no larger than.
        let mut by_size: Vec<_> = self.words.iter().map(|(word, first)| (first, word.bytes.len())).collect();
        by_size.sort_by(|a, b| a.0.size.total_cmp(&b.0.size));
        let mut rest = by_size.iter().map(|(_, length)| length).sum::<usize>() / 2;
        let median = by_size.iter().find(|(_, length)| rest.checked_sub(*length).map(|left| rest = left).is_none());
        let Some(&(&Placed { baseline, size, along, .. }, _)) = median else { return };
        let words = self.words.drain(..).map(|(mut word, first)| {
            word.face.raised = first.size < 0.85 * size && first.baseline < baseline - 0.2 * size;
            word.face.lowered = first.size < 0.85 * size && first.baseline > baseline + 0.1 * size;
            word
        });
        let (text, order) = (self.text.clone(), self.done.len() as u32);
        let mut line = Line { words: words.collect(), text, baseline, size, along, order, is_right_to_left: false };
        self.text.clear();
        if line.text.contains(is_right_to_left) {
            to_logical_order(&mut line);
        }
        let is_overprint = |last: &Line| {
            last.text == line.text
                && (last.baseline - baseline).abs().max((last.left() - line.left()).abs()) < 0.1 * size
        };
        if !self.done.last().is_some_and(is_overprint) {
            self.done.push(line);
        }
    }

    pub fn finish(mut self) -> Vec<Line> {
        self.end_line();
        self.done
    }
}

fn combining(accent: char) -> Option<char> {
    let position = "`´ˆ˜¯˘˙¨˚˝ˇ¸".chars().position(|known| known == accent)?;
    "\u{300}\u{301}\u{302}\u{303}\u{304}\u{306}\u{307}\u{308}\u{30A}\u{30B}\u{30C}\u{327}".chars().nth(position)
}

fn is_right_to_left(c: char) -> bool {
    matches!(c, '\u{590}'..='\u{8FF}') && !c.is_numeric()
}

/// Hebrew and Arabic are drawn from the left like any text, so they arrive backwards. Each piece of the line between
/// wide gaps becomes one word.
fn to_logical_order(line: &mut Line) {
    let letters = || line.text.chars().filter(|c| c.is_alphabetic());
    let is_leftward = letters().filter(|&c| is_right_to_left(c)).count() * 2 >= letters().count();
    let (mut text, mut words) = (String::new(), Vec::new());
    for piece in line.words.chunk_by(|a, b| b.left - a.right < MIN_GUTTER * line.size) {
        text.push_str(if words.is_empty() { "" } else { " " });
        let start = text.len() as u32;
        text.push_str(&logical(line.text_across(piece), is_leftward));
        words.push(Word { bytes: start..text.len() as u32, right: piece[piece.len() - 1].right, ..piece[0] });
    }
    (line.text, line.words, line.is_right_to_left) = (text, words, is_leftward);
}

/// Turns `visual` round, but for its numbers and Latin words. If it reads from the left, only the rest is turned.
fn logical(visual: &str, is_leftward: bool) -> String {
    let is_upright = |c: char| c.is_alphanumeric() && !is_right_to_left(c);
    let is_inner = |c: char| if is_leftward { is_upright(c) } else { is_right_to_left(c) };
    let is_outer = |c: &char| if is_leftward { is_right_to_left(*c) } else { is_upright(*c) };
    let mut chars: Vec<char> = visual.chars().collect();
    if is_leftward {
        chars.reverse();
    }
    for run in chars.split_mut(is_outer) {
        if let Some((first, last)) = run.iter().position(|&c| is_inner(c)).zip(run.iter().rposition(|&c| is_inner(c))) {
            run[first..=last].reverse();
        }
    }
    chars.into_iter().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(glyphs: impl IntoIterator<Item = (char, f32)>) -> String {
        let mut lines = Lines::default();
        for (c, left) in glyphs {
            lines.push(
                &c.to_string(),
                Placed {
                    left,
                    right: left + 5.0,
                    baseline: 50.0,
                    size: 10.0,
                    face: Face::default(),
                    along: [1.0, 0.0],
                },
            );
        }
        lines.finish().remove(0).text
    }

    #[test]
    fn gaps_part_words_and_overlaps_make_one_letter() {
        assert_eq!(
            read([('K', 0.0), ('K', 0.3), ('¨', 5.0), ('o', 5.0), ('l', 10.4), ('n', 15.0), ('!', 23.0)]),
            "Köln !"
        );
    }

    #[test]
    fn an_endless_line_is_cut() {
        assert_eq!(read((0..10_000).map(|at| ('a', at as f32 * 5.0))).len(), MAX_LINE_BYTES);
    }

    #[test]
    fn hebrew_is_turned_round_and_its_numbers_are_not() {
        let drawn = ".םולש 12 דומע".chars().enumerate().map(|(at, c)| (c, at as f32 * 5.0));
        assert_eq!(read(drawn), "עמוד 12 שלום.");
    }
}
