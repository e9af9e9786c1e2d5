//! What goes into extraction and what comes out.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use url::Url;

use crate::base::{Failure, IssueType};
use crate::markdown::HeadingId;
use crate::record::Metadata;

/// A page or document as it arrived.
#[derive(Clone, Copy, Debug)]
pub struct RawDocument<'a> {
    /// Its body, after any transfer compression is undone.
    pub bytes: &'a [u8],
    /// Where it was loaded from. Without it, relative links stay relative.
    pub url: Option<&'a Url>,
    /// The `Content-Type` header, if there was one.
    pub content_type: Option<&'a str>,
}

/// What extraction cannot find out by itself, as it does no I/O.
#[derive(Debug, Default)]
pub struct Context {
    pub recognized: Recognized,
    /// The folder from which a Sphinx project's absolute paths start.
    pub docs_root: Option<Url>,
}

/// What in a source only OCR can read.
pub enum Scan {
    Image,
    /// These pages of a PDF, from 1.
    Pages(Vec<u32>),
}

/// What OCR read in a source.
#[derive(Debug, Default)]
pub struct Recognized {
    /// Tesseract's TSV output for each page, from 1.
    pub pages: BTreeMap<u32, String>,
    /// Why pages were left unread, and what to do about it.
    pub failure: Option<String>,
}

impl Recognized {
    /// The resolution at which pages are drawn for OCR.
    pub const DPI: u32 = 300;
}

/// A page's content as Markdown, with what the source says about itself.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Extracted {
    /// The main content, in CommonMark with GFM tables. Empty if the page has no text.
    pub markdown: String,
    /// The title as the page gives it, else its first heading.
    pub title: String,
    /// The title without the site's name.
    pub short_title: String,
    /// What the page says about itself.
    pub metadata: Metadata,
    /// The absolute target of `rel=canonical`.
    pub canonical_url: Option<String>,
    /// The fragment ids of the headings in `markdown`, in order.
    pub(crate) heading_ids: Vec<HeadingId>,
    /// Every link of the whole page, menus included, once each and in order.
    pub(crate) links: Vec<Link>,
    /// Whether a robots `meta` element asks not to be indexed.
    pub(crate) noindex: bool,
    /// The absolute target of a prompt `meta` refresh: such a page is a redirect.
    pub(crate) redirect: Option<String>,
    /// The bytes of markup that the main content took in the source, so without the theme. 0 if it was not HTML.
    pub(crate) markup_bytes: usize,
    /// Whether much that looks like content was left out.
    #[serde(default)]
    pub(crate) is_doubtful: bool,
    /// Where each page of a PDF starts, in order.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) page_starts: Vec<PageStart>,
    /// Which part of the source could not be read, why, and what to do about it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unread: Option<String>,
}

/// The first line of the Markdown that begins on a page of a PDF.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct PageStart {
    /// From 1, as a viewer counts.
    pub number: u32,
    /// From 0.
    pub line: u32,
}

impl Extracted {
    pub(crate) fn is_html(&self) -> bool {
        self.metadata.content_type == "text/html"
    }
}

/// A link to another page: `http`, `https` or `file`, absolute, with no fragment unless that is a hash route
/// (`#/…` or `#!…`).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Link {
    pub url: String,
    /// The first anchor text that is not empty.
    pub text: String,
    /// Every link to it says `nofollow`, or the page does.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_nofollow: bool,
}

/// Why a source gave no page. Each message names the cause.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ExtractError {
    /// It is of a kind that holds no readable text, such as an image or a script.
    #[error("{}", not_read(.0))]
    Unsupported(String),
    /// It is corrupt, encrypted or only scanned.
    #[error("{0}")]
    Unreadable(String),
    /// It is past a stated limit of size or depth.
    #[error("{0}")]
    TooLarge(String),
}

/// `kind` may have advice after a semicolon.
fn not_read(kind: &str) -> String {
    let (kind, advice) = kind.split_at(kind.find("; ").unwrap_or(kind.len()));
    format!("{kind} is not a kind of document that can be read{advice}")
}

impl From<ExtractError> for Failure {
    fn from(error: ExtractError) -> Self {
        let kind = match error {
            ExtractError::Unsupported(_) => IssueType::UnsupportedContent,
            ExtractError::Unreadable(_) => IssueType::Unreadable,
            ExtractError::TooLarge(_) => IssueType::TooLarge,
        };
        Self::new(kind, error.to_string())
    }
}
