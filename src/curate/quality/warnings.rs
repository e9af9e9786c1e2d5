//! The faults that a page can have whatever its score.

use std::sync::LazyLock;

use regex::Regex;

use super::factors::count_distinct;
use crate::base::pattern;
use crate::markdown::Outline;
use crate::record::QualityWarning;

/// About two sentences.
const THIN_LETTERS: f64 = 200.0;
/// Prose that is rich in links stays under half. Tables of contents are above this.
const MOSTLY_LINKS: f64 = 0.75;
/// The share of three-word phrases that are new, below which prose is repetitive. References are above a quarter.
const MIN_NEW_PHRASES: f64 = 0.2;
const PHRASES_SAMPLED: std::ops::Range<usize> = 40..600;
/// One mangled character in this many bytes. An article about encodings shows fewer.
const GARBLED_EVERY: usize = 300;
/// A longer page that says "coming soon" has something else to say too.
const PLACEHOLDER_LETTERS: f64 = 300.0;

/// The replacement character, control codes, and UTF-8 read as Windows-1252.
static MANGLED: LazyLock<Regex> = LazyLock::new(|| {
    let continuation = r"[\u{80}-\u{BF}€‚ƒ„…†‡ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ]";
    pattern(&format!(r"[\u{{FFFD}}\u{{80}}-\u{{9F}}]|[ÂÃÐÑ]{continuation}|[â-é]{continuation}{{2}}"))
});
static PROMISE: LazyLock<Regex> = LazyLock::new(|| {
    pattern(concat!(
        r"(?im-u)coming soon|under construction|to be written|(?:content|text) goes here|intentionally left blank",
        r"|placeholder (?:page|text|content)|^(?:todo|tbd|wip)\b"
    ))
});
static FILLER: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"[Ll]orem [Ii]psum dolor|consectetur adipi|eiusmod tempor|enim ad minim|aute irure"));

pub(super) fn of(outline: &Outline, length: f64, opening: &[u64]) -> Vec<QualityWarning> {
    let text = &outline.text;
    let prose = || outline.paragraphs.iter().map(|range| &text[range.clone()]);
    let mangled: usize = prose().filter(|part| !part.is_ascii()).map(|part| MANGLED.find_iter(part).count()).sum();
    let filler =
        if FILLER.is_match(text) { prose().filter(|part| FILLER.is_match(part)).map(str::len).sum() } else { 0 };
    let promises = length < PLACEHOLDER_LETTERS
        && prose().chain(outline.headings.iter().map(|heading| &*heading.text)).any(|part| PROMISE.is_match(part));
    let checks = [
        (QualityWarning::Thin, length < THIN_LETTERS),
        (QualityWarning::MostlyLinks, outline.linked as f64 > MOSTLY_LINKS * text.len() as f64),
        (QualityWarning::Repetitive, prose().map(str::len).sum::<usize>() * 2 > text.len() && is_repetitive(opening)),
        (QualityWarning::GarbledEncoding, mangled >= 3 && mangled * GARBLED_EVERY > text.len()),
        (QualityWarning::PlaceholderText, promises || filler * 3 > text.len()),
    ];
    checks.into_iter().filter_map(|(warning, applies)| applies.then_some(warning)).collect()
}

fn is_repetitive(words: &[u64]) -> bool {
    let phrases = words[..words.len().min(PHRASES_SAMPLED.end)].windows(3);
    let (all, new) =
        (phrases.len(), count_distinct(phrases.map(|w| w[0] ^ w[1].rotate_left(21) ^ w[2].rotate_left(42))));
    all >= PHRASES_SAMPLED.start && (new as f64) < MIN_NEW_PHRASES * all as f64
}
