//! How fit a page is for an index or a training set.

mod factors;
#[cfg(test)]
mod tests;
mod warnings;

use serde::{Deserialize, Serialize};

pub use factors::QualityFactors;
pub use warnings::QualityWarning;

use crate::extract::Extracted;
use crate::markdown::Outline;

/// A page with a title, clean markup and two good sentences passes this.
const USE_FROM: f64 = 0.5;
/// Below this, nothing about the page is good.
const REVIEW_FROM: f64 = 0.3;
/// Less than a sentence.
const NEARLY_EMPTY: f64 = 50.0;

/// A page's score and the reasons for it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Quality {
    /// From 0 to 1: the weighted sum of the factors.
    pub quality_score: f64,
    /// The parts of the score.
    pub quality_factors: QualityFactors,
    /// What is wrong with the page.
    pub quality_warnings: Vec<QualityWarning>,
    /// What the score and the warnings suggest. Nothing is left out because of it.
    pub recommended_action: RecommendedAction,
}

/// What to do with a page.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum RecommendedAction {
    /// It has a fair score and no warning.
    Use,
    /// It has a warning or a low score.
    Review,
    /// It is nearly empty, a placeholder, or poor in every way.
    Skip,
}

pub(crate) fn assess(page: &Extracted, outline: &Outline) -> Quality {
    let length = factors::length_in_letters(&outline.text);
    let opening = factors::opening_words(outline);
    let factors = QualityFactors::of(page, outline, length, &opening);
    let score = factors.score();
    let warnings = warnings::of(outline, length, &opening);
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
