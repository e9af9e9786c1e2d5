//! What kind of thing a source is: by its bytes, then its content type, then its name.

use std::path::Path;
use std::sync::LazyLock;

use memchr::memmem;
use regex::Regex;

use super::ExtractError;
use crate::base::decode::decode;
use crate::base::pattern;

/// How much of a source is looked at. Licence comments can push a page's first tag this far down.
const HEAD: usize = 4096;

const OFFICE_TYPE_PREFIX: &str = "application/vnd.openxmlformats-officedocument.";

/// Whichever part an Office file starts with, its name starts with one of these.
const OFFICE_PARTS: [&str; 7] = ["[Content_Types].xml", "_rels/", "docProps/", "customXml/", "word/", "ppt/", "xl/"];

const SIGNATURES: [(&[u8], &str); 8] = [
    (b"\x89PNG", "an image"),
    (b"\xFF\xD8\xFF", "an image"),
    (b"GIF87a", "an image"),
    (b"GIF89a", "an image"),
    (b"\x1F\x8B", "a gzip archive"),
    (b"BZh9", "a bzip2 archive"),
    (b"%!PS", "PostScript"),
    (b"{\\rtf", "RTF"),
];

/// The name of the first element or doctype, past any XML declaration and comments.
static FIRST_TAG: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"(?is)\A(?:\s|<\?[^>]*>|<!--(?:[^-]|-[^-]|--+[^>-])*--+>)*<(?:!doctype\s+)?([a-z][a-z0-9:]*)[\s/>]")
});

/// A kind of source that can be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Html,
    Markdown,
    Text,
    Csv,
    Pdf,
    /// DOCX, PPTX or XLSX. The parts inside tell which.
    Office,
}

/// Whether a download that starts with `head` is worth finishing.
pub fn may_be_readable(content_type: Option<&str>, head: &[u8]) -> bool {
    !matches!(detect(head, content_type, ""), Err(ExtractError::Unsupported(_)))
}

/// The bytes of a document that count against the memory budget while it is read.
pub fn reading_cost(bytes: &[u8]) -> usize {
    // A large PDF is mostly images, which are not decoded.
    if bytes.starts_with(b"%PDF") { 0 } else { bytes.len() }
}

/// Whether the extension of a local file is that of a page or document.
pub fn is_document_path(path: &Path) -> bool {
    path.extension().and_then(|extension| by_extension(&extension.to_str()?.to_ascii_lowercase())).is_some()
}

/// The format of a source whose file is called `name`, which may be empty.
pub fn detect(bytes: &[u8], content_type: Option<&str>, name: &str) -> Result<Format, ExtractError> {
    let media_type = content_type.and_then(|value| value.split([';', ',']).next()).unwrap_or("");
    let media_type = media_type.trim().to_ascii_lowercase();
    let name = name.to_ascii_lowercase();
    let head = &bytes[..bytes.len().min(HEAD)];
    let labelled = by_label(&media_type, &name);
    if let Some(found) = by_signature(head, labelled.as_ref().ok().copied().flatten()) {
        return found;
    }
    let text = decode(head, content_type);
    let first_tag = FIRST_TAG.captures(&text).map(|found| found[1].to_ascii_lowercase());
    match (first_tag.as_deref(), labelled) {
        (_, Ok(Some(Format::Markdown))) if media_type.ends_with("markdown") && !is_binary(&text) => {
            Ok(Format::Markdown)
        }
        (Some("html" | "head" | "body"), _) => Ok(Format::Html),
        (_, Err(error)) => Err(error),
        (Some("rss" | "feed" | "rdf:rdf" | "urlset" | "sitemapindex"), _) => Err(unsupported("a feed or sitemap")),
        (Some("svg"), Ok(None)) => Err(unsupported("an image")),
        (Some(_), Ok(None | Some(Format::Pdf | Format::Office))) => Ok(Format::Html),
        (None, Ok(Some(Format::Pdf | Format::Office))) => Err(ExtractError::Unreadable(
            "the file is corrupt: it does not begin as the kind of document that its name or type promises".into(),
        )),
        _ if is_binary(&text) => Err(unsupported("binary data")),
        (_, Ok(Some(format))) => Ok(format),
        (None, Ok(None)) => unlabelled(&text),
    }
}

fn by_signature(head: &[u8], labelled: Option<Format>) -> Option<Result<Format, ExtractError>> {
    // Readers accept a PDF after some junk, but a text that mentions the signature is not one.
    if head.trim_ascii_start().starts_with(b"%PDF-")
        || labelled == Some(Format::Pdf) && memmem::find(head, b"%PDF-").is_some()
    {
        return Some(Ok(Format::Pdf));
    }
    let office = labelled == Some(Format::Office);
    if head.starts_with(b"PK\x03\x04") {
        let first_name = head.get(30..).unwrap_or_default();
        let office = office || OFFICE_PARTS.iter().any(|part| first_name.starts_with(part.as_bytes()));
        return Some(if office { Ok(Format::Office) } else { Err(unsupported("a ZIP archive")) });
    }
    if head.starts_with(b"\xD0\xCF\x11\xE0") {
        // Office wraps an encrypted file in the container of its older formats.
        return Some(Err(if office {
            ExtractError::Unreadable(
                "the file is encrypted, or in the format of Office 97-2003; save a copy as DOCX, PPTX or XLSX \
                 without a password"
                    .into(),
            )
        } else {
            unsupported("a file of Office 97-2003")
        }));
    }
    SIGNATURES.iter().find(|(signature, _)| head.starts_with(signature)).map(|(_, kind)| Err(unsupported(kind)))
}

fn by_label(media_type: &str, name: &str) -> Result<Option<Format>, ExtractError> {
    let extension = name.rsplit_once('.').map_or("", |(_, extension)| extension);
    Ok(Some(match media_type {
        "text/html" | "application/xhtml+xml" => Format::Html,
        "text/markdown" | "text/x-markdown" | "application/markdown" => Format::Markdown,
        "text/csv" | "application/csv" | "text/tab-separated-values" | "text/comma-separated-values" => Format::Csv,
        "application/pdf" | "application/x-pdf" => Format::Pdf,
        "text/x-rst" | "text/prs.fallenstein.rst" | "text/asciidoc" => Format::Text,
        _ if media_type.starts_with(OFFICE_TYPE_PREFIX) => Format::Office,
        _ if !says_nothing(media_type) => return Err(unsupported(media_type)),
        _ if name == "llms.txt" || name == "llms-full.txt" => Format::Markdown,
        _ if let Some(format) = by_extension(extension) => format,
        _ if is_code_or_data(extension) => return Err(unsupported(&format!("a .{extension} file"))),
        "text/plain" => Format::Text,
        _ => return Ok(None),
    }))
}

/// Types that servers give to files that they do not know. Windows gives Excel's to CSV.
fn says_nothing(media_type: &str) -> bool {
    matches!(media_type, "" | "text/plain" | "application/vnd.ms-excel" | "application/unknown")
        || media_type.ends_with("/octet-stream")
        || media_type.ends_with("download")
}

fn by_extension(extension: &str) -> Option<Format> {
    Some(match extension {
        "html" | "htm" | "xhtml" => Format::Html,
        "md" | "markdown" | "mdx" => Format::Markdown,
        "txt" | "text" | "rst" | "adoc" => Format::Text,
        "csv" | "tsv" => Format::Csv,
        "pdf" => Format::Pdf,
        "docx" | "pptx" | "xlsx" => Format::Office,
        _ => return None,
    })
}

fn is_code_or_data(extension: &str) -> bool {
    matches!(extension, "css" | "js" | "mjs" | "map" | "json" | "jsonl" | "xml" | "rss" | "atom" | "svg" | "ics")
}

fn unlabelled(text: &str) -> Result<Format, ExtractError> {
    let start: String = text.chars().filter(|c| !c.is_whitespace()).take(3).collect();
    if start.starts_with("{\"") || start == "[{\"" {
        Err(unsupported("JSON"))
    } else if text.starts_with("---") || text.lines().any(|line| line.starts_with("# ") || line.starts_with("```")) {
        Ok(Format::Markdown)
    } else if text.contains("</") || text.trim_start().starts_with("<!") {
        Ok(Format::Html)
    } else {
        Ok(Format::Text)
    }
}

/// Random bytes hold a control character in ten; text holds a stray one at most.
fn is_binary(text: &str) -> bool {
    let controls = text.bytes().filter(|byte| matches!(byte, 0..=7 | 0x0E..=0x1A | 0x1C..=0x1F)).count();
    controls > 2 && controls * 50 > text.chars().count()
}

fn unsupported(kind: &str) -> ExtractError {
    ExtractError::Unsupported(kind.to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bytes_come_before_the_type_and_the_type_before_the_name() {
        for (body, content_type, name, format) in [
            ("%PDF-1.7", Some("text/html"), "a.html", Format::Pdf),
            ("<!-- x -->\n<!DOCTYPE html><p>", Some("application/pdf"), "a.pdf", Format::Html),
            ("<?xml version='1.0'?><html xmlns='x'>", Some("application/xml"), "", Format::Html),
            ("<h1>Gone</h1>", None, "a.pdf", Format::Html),
            ("<html> is a tag", Some("text/markdown; charset=utf-8"), "a.html", Format::Markdown),
            ("<p align=center>Logo</p>", Some("text/plain"), "README.MD", Format::Markdown),
            ("Files begin with %PDF-", Some("text/plain"), "notes", Format::Text),
            ("a,b", Some("application/vnd.ms-excel"), "a.csv", Format::Csv),
            ("Hello", Some("text/html"), "a.md", Format::Html),
            ("# Title", None, "", Format::Markdown),
        ] {
            assert_eq!(detect(body.as_bytes(), content_type, name), Ok(format), "{body}");
        }
    }

    #[test]
    fn downloads_without_prose_are_dropped() {
        let zip = |first: &str| [b"PK\x03\x04".as_slice(), &[0; 26], first.as_bytes()].concat();
        for (head, content_type) in [
            (b"body { color: red }".as_slice(), "text/css"),
            (b"{\"a\": 1}", "application/octet-stream"),
            (b"<?xml version='1.0'?><rss version='2.0'>", "text/html"),
            (b"\x89PNG\r\n", "text/html"),
            (b"\x7FELF\x02\x01\x01\0\0\0\0\0", "application/octet-stream"),
            (&zip("src/main.rs"), "application/zip"),
        ] {
            assert!(!may_be_readable(Some(content_type), head), "{content_type}");
        }
        assert!(may_be_readable(Some("application/zip"), &zip("[Content_Types].xml")));
        assert!(may_be_readable(Some("application/octet-stream"), b"Some notes"));
    }

    #[test]
    fn local_files_are_picked_by_extension() {
        assert!(is_document_path(Path::new("a/Report.PDF")));
        assert!(!is_document_path(Path::new("a/style.css")));
        assert!(!is_document_path(Path::new("a/LICENSE")));
    }
}
