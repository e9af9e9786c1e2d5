//! Bytes to Markdown and metadata. Plain functions: no I/O.

mod density;
mod document;
mod format;
mod html;
mod language;
mod model;
mod obstacle;
mod options;
mod shell;

use percent_encoding::percent_decode_str;
use url::Url;

use self::format::Format;
pub use self::format::{is_document_path, may_be_readable, reading_cost};
pub use self::model::*;
pub use self::obstacle::{Obstacle, obstacle};
pub use self::options::{ExtractOptions, Mode, parse_selector};
pub use self::shell::needs_browser;
use crate::base::decode::{decode, decode_html};
use crate::base::identity::last_segment;

/// Finds the main content of a page or document and converts it to Markdown.
///
/// HTML, Markdown, plain text, CSV, PDF, DOCX, PPTX and XLSX are read. The bytes decide which it is, then the
/// content type, then the URL's extension.
pub fn extract(source: RawDocument<'_>, options: &ExtractOptions) -> Result<Extracted, ExtractError> {
    let RawDocument { bytes, url, content_type } = source;
    let name = url.map(file_name).unwrap_or_default();
    let (mut page, media_type) = match format::detect(bytes, content_type, &name)? {
        Format::Html => (html::extract(&decode_html(bytes, content_type), url, options)?, "text/html"),
        Format::Markdown => (document::markdown::read(&decode(bytes, content_type), url, options)?, "text/markdown"),
        Format::Text => (document::text::read(&decode(bytes, content_type)), "text/plain"),
        Format::Csv => (document::csv::read(&decode(bytes, content_type), options)?, "text/csv"),
        Format::Pdf => (document::pdf::read(bytes, url, options)?, "application/pdf"),
        Format::Office => document::office::read(bytes, url, options)?,
    };
    density::check_marks(&page.markdown)?;
    page.metadata.content_type = media_type.to_owned();
    if page.metadata.language.is_none() {
        page.metadata.language = language::detect(&page.markdown);
    }
    if page.title.is_empty() {
        // A workbook's headings are the names of its sheets.
        let heading = page.heading_ids.first().filter(|_| name.is_empty() || media_type != document::office::XLSX);
        page.title = heading.and_then(|heading| document::property_text(&heading.text)).unwrap_or(name);
    }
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
