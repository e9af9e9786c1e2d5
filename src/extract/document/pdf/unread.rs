//! Which pages gave no text though they show some, and what to tell the user.

use super::content::Tally;
use super::page::Page;
use crate::extract::ExtractError;

/// A scan may bear a stamp or a page number as text, but no more than this.
const MAX_STAMP_GLYPHS: usize = 12;

/// Where an image fills the page, a scanner's or an archive's line of text may lie on it.
const MAX_FOOTER_GLYPHS: usize = 80;

/// A message names no more runs of pages.
const MAX_RANGES: usize = 20;

pub const CORRUPT: &str = "is corrupt or cut short; get a whole copy";

#[derive(Clone, Copy, PartialEq)]
pub enum Trouble {
    Scanned,
    UnknownLetters,
    Damaged,
}

impl Trouble {
    pub fn of(page: &Tally) -> Option<Self> {
        if page.unknown_glyphs > page.glyphs {
            Some(Self::UnknownLetters)
        } else if page.image_share > 0.25 && page.glyphs <= MAX_STAMP_GLYPHS
            || page.image_share > 0.9 && page.glyphs <= MAX_FOOTER_GLYPHS && page.lines <= 1
            || page.image_share > 0.0 && page.glyphs == 0
        {
            Some(Self::Scanned)
        } else {
            (page.is_damaged && page.glyphs == 0).then_some(Self::Damaged)
        }
    }

    pub fn needs_ocr(self) -> bool {
        self != Self::Damaged
    }
}

pub fn error(cause: &str) -> ExtractError {
    ExtractError::Unreadable(format!("the PDF {cause}"))
}

/// Names the pages that were not read, or fails if none was. `ocr_failure` is why OCR did not read them.
pub fn describe(
    pages: &[Page],
    troubles: &[Option<Trouble>],
    ocr_failure: Option<&str>,
) -> Result<Option<String>, ExtractError> {
    let advice = ocr_failure.unwrap_or("turn on `ocr` (--ocr) to read them");
    let has = |trouble| troubles.contains(&Some(trouble));
    if pages.iter().zip(troubles).all(|(page, trouble)| page.lines.is_empty() || trouble.is_some()) {
        return Err(match () {
            () if has(Trouble::UnknownLetters) => {
                error(&format!("has fonts that do not say which letters they draw; {advice}"))
            }
            () if has(Trouble::Scanned) => error(&format!("is scanned: its pages are images without text; {advice}")),
            () if has(Trouble::Damaged) || pages.is_empty() => error(CORRUPT),
            () => error("has no text, only drawings or blank pages"),
        });
    }
    let causes = [
        (Trouble::Scanned, "scanned, or only an image"),
        (Trouble::UnknownLetters, "in fonts that do not say which letters they draw"),
        (Trouble::Damaged, "corrupt"),
    ];
    let named = causes.into_iter().filter(|(trouble, _)| has(*trouble));
    let named: Vec<String> = named.map(|(trouble, cause)| format!("{} ({cause})", ranges(troubles, trouble))).collect();
    let advice = if troubles.iter().flatten().any(|it| it.needs_ocr()) { advice } else { "get a whole copy" };
    Ok((!named.is_empty())
        .then(|| format!("of {} pages, these were not read: {}; {advice}", pages.len(), named.join(", "))))
}

/// The pages that have `wanted`, as in `2-4, 7`.
fn ranges(troubles: &[Option<Trouble>], wanted: Trouble) -> String {
    let numbers: Vec<usize> = (1..=troubles.len()).filter(|number| troubles[number - 1] == Some(wanted)).collect();
    let runs = numbers.chunk_by(|a, b| a + 1 == *b).take(MAX_RANGES + 1).enumerate().map(|(at, run)| match run {
        _ if at == MAX_RANGES => "and more".to_owned(),
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    });
    runs.collect::<Vec<_>>().join(", ")
}
