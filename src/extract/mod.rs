//! Bytes to Markdown and metadata. Plain functions: no I/O.

mod document;
mod html;
mod model;

pub use model::*;

/// Finds the main content of a page or document and converts it to Markdown.
pub fn extract(source: Source<'_>, options: &ExtractOptions) -> Result<Extracted, ExtractError> {
    let text = crate::decode::decode(source.bytes, source.content_type);
    html::extract(&text, source.url, options)
}
