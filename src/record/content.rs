//! The parts of a page record that describe what the page holds.

use serde::{Deserialize, Serialize};

/// What a page says about itself, and how it was read.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Metadata {
    /// The page's own summary.
    pub description: Option<String>,
    /// Who wrote it.
    pub author: Option<String>,
    /// When it was published, in ISO 8601.
    pub published_date: Option<String>,
    /// When it last changed, in ISO 8601.
    pub last_modified: Option<String>,
    /// A BCP 47 tag, declared or detected.
    pub language: Option<String>,
    /// The generator that built the page, if it is a known one.
    pub docs_platform: Option<String>,
    /// The media type of the source, without parameters.
    pub content_type: String,
    /// Whether a browser was used.
    pub renderer: Renderer,
}

/// How a page's source was obtained.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Renderer {
    /// As the server sent it.
    #[default]
    Static,
    /// From Chromium, after its scripts ran.
    Browser,
}

/// A heading of a page.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Heading {
    /// 1 to 6.
    pub level: u8,
    /// Its plain text.
    pub text: String,
    /// The fragment id that links to it.
    pub anchor: Option<String>,
}

/// A code block of a page.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CodeBlock {
    /// The language on its fence.
    pub language: Option<String>,
    /// Its exact text.
    pub code: String,
}

/// A table of a page, as plain text cells.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Table {
    /// The header row.
    pub headers: Vec<String>,
    /// The other rows, each as wide as the header.
    pub rows: Vec<Vec<String>>,
}
