//! Bytes to Markdown and metadata. Plain functions: no I/O.

mod density;
mod document;
mod file_names;
mod format;
mod html;
mod language;
mod model;
mod obstacle;
mod options;
mod page_numbers;
mod shell;

use std::borrow::Cow;

use percent_encoding::percent_decode_str;
use url::Url;

use self::file_names::Format;
pub use self::file_names::{Pick, is_document_path, pick};
pub use self::format::{check_head, is_api_description, may_be_readable, reading_cost};
pub use self::html::{export_blocks, selectors_matching};
pub use self::model::*;
pub use self::obstacle::{Obstacle, obstacle};
pub use self::options::{ExtractOptions, Mode, parse_selector};
pub use self::shell::{has_mount_point, is_cut_short, needs_browser, script_signs};
use crate::base::decode::{decode, decode_html};
use crate::base::identity::last_segment;

/// Finds the main content of a page or document and converts it to Markdown.
///
/// HTML, Markdown, reStructuredText, AsciiDoc, notebooks, OpenAPI, plain text, CSV, PDF, EPUB, and Office and
/// OpenDocument files are read. The bytes decide which it is, then the content type, then the URL's extension.
pub fn extract(source: RawDocument<'_>, options: &ExtractOptions) -> Result<Extracted, ExtractError> {
    extract_in(source, options, &Context::default())
}

/// What OCR would have to read in `bytes`, if anything.
pub fn scan_in(bytes: &[u8]) -> Option<Scan> {
    match format::detect(bytes, None, "", &ExtractOptions::default()).ok()? {
        Format::Image(_) => Some(Scan::Image),
        Format::Pdf => document::pdf::scanned_pages(bytes).ok().filter(|pages| !pages.is_empty()).map(Scan::Pages),
        _ => None,
    }
}

fn read(
    source: RawDocument<'_>,
    name: &str,
    options: &ExtractOptions,
    context: &Context,
) -> Result<(Extracted, Cow<'static, str>), ExtractError> {
    use document::{asciidoc, code, csv, markdown, notebook, office, openapi, pdf, rst, text};
    let RawDocument { bytes, url, content_type } = source;
    let decoded = || decode(bytes, content_type);
    let (page, media_type) = match format::detect(bytes, content_type, name, options)? {
        Format::Html => (html::extract(&decode_html(bytes, content_type), url, options)?, "text/html"),
        Format::Markdown => {
            (markdown::read(&decoded(), name.to_lowercase().ends_with(".mdx"), url, options)?, "text/markdown")
        }
        Format::Rst => (rst::read(&decoded(), url, context.docs_root.as_ref(), options)?, "text/x-rst"),
        Format::AsciiDoc => (asciidoc::read(&decoded(), url, options)?, "text/asciidoc"),
        Format::Notebook => {
            (markdown::read(&notebook::to_markdown(&decoded())?, false, url, options)?, "application/x-ipynb+json")
        }
        Format::OpenApi => {
            let (restated, unread) = openapi::to_markdown(&decoded())?;
            (Extracted { unread, ..markdown::read(&restated, false, url, options)? }, "application/vnd.oai.openapi")
        }
        Format::Code(language) => {
            return Ok((code::read(&decoded(), name, language), format!("text/x-{language}").into()));
        }
        Format::Text => (text::read(&decoded()), "text/plain"),
        Format::Csv => (csv::read(&decoded(), options)?, "text/csv"),
        Format::Pdf => (pdf::read(bytes, url, options, &context.recognized)?, "application/pdf"),
        Format::Image(media_type) => (pdf::read_image(options, &context.recognized)?, media_type),
        Format::Office => office::read(bytes, name, url, options)?,
    };
    Ok((page, media_type.into()))
}

/// As [`extract()`], with what the caller has found out about the source.
pub fn extract_in(
    source: RawDocument<'_>,
    options: &ExtractOptions,
    context: &Context,
) -> Result<Extracted, ExtractError> {
    let name = source.url.map(file_name).unwrap_or_default();
    let (mut page, media_type) = read(source, &name, options, context)?;
    density::check_marks(&page.markdown)?;
    page.metadata.content_type = media_type.into_owned();
    if page.metadata.language.is_none() {
        page.metadata.language = language::detect(&page.markdown);
    }
    if page.title.is_empty() {
        // A workbook's headings are the names of its sheets.
        let heading = page
            .heading_ids
            .first()
            .filter(|_| name.is_empty() || !document::office::is_workbook(&page.metadata.content_type));
        page.title = heading.and_then(|heading| document::property_text(&heading.text)).unwrap_or(name);
    }
    page.is_doubtful |= needs_browser(source.bytes, &page);
    if page.short_title.is_empty() {
        page.short_title = page.title.clone();
    }
    Ok(page)
}

/// The last segment of the path, or nothing if the URL names a folder.
fn file_name(url: &Url) -> String {
    percent_decode_str(last_segment(url)).decode_utf8_lossy().replace(char::is_control, "")
}

#[cfg(test)]
mod tests {
    use super::*;

    pub fn html_page(title: &str, body: &str) -> Extracted {
        let source = RawDocument { bytes: body.as_bytes(), url: None, content_type: Some("text/html") };
        Extracted { title: title.to_owned(), ..extract(source, &ExtractOptions::default()).unwrap() }
    }
}
