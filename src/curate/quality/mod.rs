//! How fit a page is for an index or a training set.

mod factors;
#[cfg(test)]
mod tests;
mod warnings;

use crate::extract::Extracted;
use crate::markdown::Outline;
use crate::record::{Quality, QualityFactors, QualityWarning, RecommendedAction};

/// A page with a title, clean markup and two good sentences passes this.
const USE_FROM: f64 = 0.5;
/// Below this, nothing about the page is good.
const REVIEW_FROM: f64 = 0.3;
/// Less than a sentence.
const NEARLY_EMPTY: f64 = 50.0;

pub(crate) fn assess(page: &Extracted, outline: &Outline) -> Quality {
    let length = factors::length_in_letters(&outline.text);
    let opening = factors::opening_words(outline);
    let factors = QualityFactors::of(page, outline, length, &opening);
    let score = factors.score();
    let mut warnings = warnings::of(outline, length, &opening);
    warnings.extend(page.is_doubtful.then_some(QualityWarning::DoubtfulExtraction));
    let action = if score < REVIEW_FROM || length < NEARLY_EMPTY || warnings.contains(&QualityWarning::PlaceholderText)
    {
        RecommendedAction::Skip
    } else if score < USE_FROM || !warnings.is_empty() {
        RecommendedAction::Review
    } else {
        RecommendedAction::Use
    };
    Quality { quality_score: score, quality_factors: factors, quality_warnings: warnings, recommended_action: action }
}
