//! A page's quality score, and the reasons for it.

use serde::{Deserialize, Serialize};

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

/// The parts of the score, each from 0 to 1.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct QualityFactors {
    /// Weighs 0.25. Full at 2,000 characters.
    pub length: f64,
    /// Weighs 0.25. The text's share of the main content's HTML, so the theme does not count.
    pub text_to_html_ratio: f64,
    /// Weighs 0.15. Full at ten, with code and tables counted.
    pub paragraphs: f64,
    /// Weighs 0.15. Full when sentences average 10 to 25 words.
    pub sentences: f64,
    /// Weighs 0.10. The variety of words.
    pub vocabulary: f64,
    /// Weighs 0.10. Whether there is a title, a heading, a language, and a description, author or date.
    pub metadata: f64,
}

/// Something wrong with a page.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum QualityWarning {
    /// It has under 200 characters.
    Thin,
    /// Over three quarters of its text is links.
    MostlyLinks,
    /// Its prose says the same again and again.
    Repetitive,
    /// It shows the marks of a wrong character encoding.
    GarbledEncoding,
    /// It is filler, or a promise of content.
    PlaceholderText,
    /// Much of its source that looks like content was left out.
    DoubtfulExtraction,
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
