//! What the name of a file says about it.

use std::path::Path;

use super::ExtractOptions;
use super::document::code;

/// A kind of source that can be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Html,
    Markdown,
    Rst,
    AsciiDoc,
    Notebook,
    OpenApi,
    /// Source code in this language.
    Code(&'static str),
    Text,
    Csv,
    Pdf,
    /// An image of this media type, which only OCR can read.
    Image(&'static str),
    /// An Office or OpenDocument file, or an EPUB. What is inside tells which.
    Office,
}

/// What a file in a folder may be, going by its name.
#[derive(Debug, PartialEq, Eq)]
pub enum Pick {
    /// It becomes a page, or an issue that says why not.
    Document,
    Code,
    /// JSON or YAML, which is a document if it describes an API.
    Data,
    Other,
}

/// Whether a folder's crawl takes the file called `name`.
pub fn pick(name: &str, options: &ExtractOptions) -> Pick {
    let extension = name.rsplit_once('.').map_or(String::new(), |(_, extension)| extension.to_ascii_lowercase());
    match extension.as_str() {
        known if by_extension(known).is_some() || not_read(known).is_some() => Pick::Document,
        // A TIFF file is nearly always a scan.
        "tif" | "tiff" => Pick::Document,
        "png" | "jpg" | "jpeg" if !options.ocr_languages.is_empty() => Pick::Document,
        "json" | "yaml" | "yml" => Pick::Data,
        other if options.include_code && code::language(other).is_some() => Pick::Code,
        _ => Pick::Other,
    }
}

/// Whether the extension of a local file is that of a page or document that can be read.
pub fn is_document_path(path: &Path) -> bool {
    path.extension().and_then(|extension| by_extension(&extension.to_str()?.to_ascii_lowercase())).is_some()
}

pub fn by_extension(extension: &str) -> Option<Format> {
    Some(match extension {
        "html" | "htm" | "xhtml" => Format::Html,
        "md" | "markdown" | "mdx" | "qmd" | "rmd" => Format::Markdown,
        "rst" => Format::Rst,
        "adoc" | "asciidoc" => Format::AsciiDoc,
        "ipynb" => Format::Notebook,
        "txt" | "text" => Format::Text,
        "csv" | "tsv" => Format::Csv,
        "pdf" => Format::Pdf,
        "docx" | "docm" | "dotx" | "pptx" | "pptm" | "ppsx" | "potx" | "xlsx" | "xlsm" | "xltx" | "xlsb" | "xls"
        | "odt" | "ott" | "ods" | "ots" | "epub" => Format::Office,
        _ => return None,
    })
}

/// For a kind of document that has no reader, what to save it as.
pub fn not_read(extension: &str) -> Option<&'static str> {
    Some(match extension {
        "doc" | "rtf" | "wpd" | "wps" | "pages" | "fodt" => "DOCX",
        "ppt" | "pps" | "odp" | "fodp" => "PPTX",
        "numbers" | "fods" => "XLSX",
        "msg" | "eml" | "mht" | "mhtml" | "xps" | "oxps" | "djvu" | "one" | "vsd" | "vsdx" | "odg" | "chm" | "tex" => {
            "PDF"
        }
        "mobi" | "azw3" | "fb2" => "EPUB",
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn local_files_are_picked_by_extension() {
        let picks = ["Report.PDF", "old.doc", "api.yml", "style.css", "LICENSE", "main.rs", "logo.png"];
        let expected = [Pick::Document, Pick::Document, Pick::Data, Pick::Other, Pick::Other, Pick::Other, Pick::Other];
        assert_eq!(picks.map(|name| pick(name, &ExtractOptions::default())), expected);
        assert_eq!(pick("main.rs", &ExtractOptions::default().include_code(true)), Pick::Code);
    }
}
