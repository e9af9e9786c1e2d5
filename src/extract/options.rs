//! Choices about what extraction keeps.

use scraper::Selector;

use crate::base::{Error, Result};

/// How the main content is found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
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
///
/// ```
/// use sitemill::{ExtractMode, ExtractOptions, RawDocument};
///
/// let options = ExtractOptions::default().mode(ExtractMode::Docs).remove_selector(".advert")?.preserve_links(false);
/// let html = br#"<main><p>See <a href="/guide">the guide</a>.</p><p class="advert">Buy now</p></main>"#;
/// let page = sitemill::extract(RawDocument { bytes: html, url: None, content_type: None }, &options)?;
/// assert_eq!(page.markdown.trim(), "See the guide.");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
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
    pub(crate) include_code: bool,
    /// Tesseract's codes. Empty when OCR is off.
    pub(crate) ocr_languages: Vec<String>,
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
            include_code: false,
            ocr_languages: Vec::new(),
        }
    }
}

impl ExtractOptions {
    /// Sets how the main content is found.
    #[must_use]
    pub fn mode(self, mode: Mode) -> Self {
        Self { mode, ..self }
    }

    /// Adds a CSS selector for the content. Where it matches, the matches are taken in place of the main content.
    pub fn keep_selector(mut self, selector: &str) -> Result<Self> {
        self.keep_selectors.push(parse_selector("keepSelectors", selector)?);
        Ok(self)
    }

    /// Adds a CSS selector for elements that are never content.
    pub fn remove_selector(mut self, selector: &str) -> Result<Self> {
        self.remove_selectors.push(parse_selector("removeSelectors", selector)?);
        Ok(self)
    }

    /// Whether code is written as fenced blocks, or else as plain text.
    #[must_use]
    pub fn preserve_code_blocks(self, preserve_code_blocks: bool) -> Self {
        Self { preserve_code_blocks, ..self }
    }

    /// Whether tables are written as Markdown tables, or else as plain text.
    #[must_use]
    pub fn preserve_tables(self, preserve_tables: bool) -> Self {
        Self { preserve_tables, ..self }
    }

    /// Whether links keep their targets, or else only their text.
    #[must_use]
    pub fn preserve_links(self, preserve_links: bool) -> Self {
        Self { preserve_links, ..self }
    }

    /// Whether a file of source code, known by the extension in its URL, is read.
    #[must_use]
    pub fn include_code(self, include_code: bool) -> Self {
        Self { include_code, ..self }
    }
}

/// Compiles a selector that was given in the input's `field`.
pub fn parse_selector(field: &str, source: &str) -> Result<Selector> {
    let problem = || format!("`{source}` is not a CSS selector that is understood; write it like `main .content`");
    Selector::parse(source).map_err(|_| Error::field(field, problem()))
}
