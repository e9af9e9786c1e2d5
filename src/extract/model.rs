//! What goes into extraction and what comes out.

use scraper::Selector;
use serde::{Deserialize, Serialize};
use url::Url;

use crate::record::Metadata;

/// A page or document as it arrived.
#[derive(Clone, Copy, Debug)]
pub struct Source<'a> {
    /// Its body, after any transfer compression is undone.
    pub bytes: &'a [u8],
    /// Where it was loaded from. Without it, relative links stay relative.
    pub url: Option<&'a Url>,
    /// The `Content-Type` header, if there was one.
    pub content_type: Option<&'a str>,
}

/// How the main content is found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mode {
    /// A known docs platform's layout, else the general extractor.
    #[default]
    Auto,
    /// As `Auto`, and the page is taken for documentation, whose lists of links are content.
    Docs,
    /// The body of one article, without comments or teasers.
    Article,
    /// The whole body less evident furniture.
    Generic,
}

/// Choices about what to keep. The default suits most sites.
#[derive(Clone, Debug)]
pub struct ExtractOptions {
    pub(crate) mode: Mode,
    /// When any of these match, the matches are the content.
    pub(crate) keep_selectors: Vec<Selector>,
    /// Matches are never content. Their links are still followed.
    pub(crate) remove_selectors: Vec<Selector>,
    pub(crate) preserve_code_blocks: bool,
    pub(crate) preserve_tables: bool,
    pub(crate) preserve_links: bool,
}

impl Default for ExtractOptions {
    fn default() -> Self {
        Self {
            mode: Mode::Auto,
            keep_selectors: Vec::new(),
            remove_selectors: Vec::new(),
            preserve_code_blocks: true,
            preserve_tables: true,
            preserve_links: true,
        }
    }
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
}

/// The fragment id of a heading. It is matched to the Markdown's headings by text and order, so that it survives
/// when blocks are removed. Headings without an id are listed too.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct HeadingId {
    /// The heading's plain text. Only its letters and digits are compared.
    pub text: String,
    pub id: Option<String>,
}

/// A link to another page: `http`, `https` or `file`, absolute, with no fragment unless that is a hash route
/// (`#/…` or `#!…`).
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Link {
    pub url: String,
    /// The first anchor text that is not empty.
    pub text: String,
}

/// Why a source gave no page. Each message names the cause.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum ExtractError {
    /// It is of a kind that holds no readable text, such as an image or a script.
    #[error("{0} is not a kind of document that can be read")]
    Unsupported(String),
    /// It is corrupt, encrypted or only scanned.
    #[error("{0}")]
    Unreadable(String),
    /// It is past a stated limit of size or depth.
    #[error("{0}")]
    TooLarge(String),
}
