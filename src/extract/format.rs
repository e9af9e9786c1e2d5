//! What kind of thing a source is: by its bytes, then its content type, then its name.

use std::sync::LazyLock;

use memchr::memmem;
use regex::Regex;

use super::document::code;
use super::file_names::{Format, by_extension, not_read};
use super::{ExtractError, ExtractOptions};
use crate::base::decode::decode;
use crate::base::pattern;

/// How much of a source is looked at. Licence comments can push a page's first tag this far down.
const HEAD: usize = 4096;

const OFFICE_TYPE_PREFIXES: [&str; 7] = [
    "application/vnd.openxmlformats-officedocument.",
    "application/vnd.oasis.opendocument.text",
    "application/vnd.oasis.opendocument.spreadsheet",
    "application/vnd.ms-excel.",
    "application/vnd.ms-word.",
    "application/vnd.ms-powerpoint.",
    "application/epub+zip",
];

/// Whichever part such a file starts with, its name nearly always starts with one of these.
const OFFICE_PARTS: [&str; 9] =
    ["[content_types].xml", "_rels/", "docprops/", "customxml/", "word/", "ppt/", "xl/", "[trash]/", "mimetype"];

/// How much of a ZIP file's end, where its entries are listed, is looked at.
const ZIP_TAIL: usize = 256 * 1024;

const IMAGES: [(&[u8], &str); 4] =
    [(b"\x89PNG", "image/png"), (b"\xFF\xD8\xFF", "image/jpeg"), (b"II*\0", "image/tiff"), (b"MM\0*", "image/tiff")];

const SIGNATURES: [(&[u8], &str); 6] = [
    (b"GIF87a", "an image"),
    (b"GIF89a", "an image"),
    (b"\x1F\x8B", "a gzip archive"),
    (b"BZh9", "a bzip2 archive"),
    (b"%!PS", "PostScript"),
    (b"{\\rtf", "RTF; save it as DOCX"),
];

/// The name of the first element or doctype, past any XML declaration and comments.
static FIRST_TAG: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"(?is)\A(?:\s|<\?[^>]*>|<!--(?:[^-]|-[^-]|--+[^>-])*--+>)*<(?:!doctype\s+)?([a-z][a-z0-9:]*)[\s/>]")
});

/// The key that states the version of an OpenAPI description, in JSON or at the top level of YAML.
static API_VERSION: LazyLock<regex::bytes::Regex> = LazyLock::new(|| {
    let key = r#"(?m-u)(?:^(?:\xEF\xBB\xBF)?["']?|[{,]\s*")(?:openapi|swagger)["']?\s*:\s*["']?[23]\.[0-9]"#;
    regex::bytes::Regex::new(key).expect("the pattern is valid")
});

/// How a notebook or an API description begins, also with its keys sorted.
static FIRST_KEY: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r#"\A(?:\s*\{\s*"|(?:---\s*|#.*\n|\s)*)(cells|components|info|paths|basePath|consumes|definitions|servers)"?\s*:\s*[\[{"\n/]"#,
    )
});

/// Whether a download that starts with `head` is worth finishing.
pub fn may_be_readable(content_type: Option<&str>, head: &[u8]) -> bool {
    match detect(head, content_type, "", &ExtractOptions::default()) {
        Ok(Format::Image(_)) => false,
        Err(ExtractError::Unsupported(_)) => FIRST_KEY.is_match(&decode(&head[..head.len().min(HEAD)], content_type)),
        _ => true,
    }
}

/// Fails if the file called `name` would not be read whatever its size.
pub fn check_head(head: &[u8], name: &str, options: &ExtractOptions) -> Result<(), ExtractError> {
    match detect(head, None, name, options)? {
        Format::Image(_) if options.ocr_languages.is_empty() => Err(unsupported("an image")),
        _ => Ok(()),
    }
}

/// Whether `bytes`, which are JSON or YAML, describe an API.
pub fn is_api_description(bytes: &[u8]) -> bool {
    API_VERSION.is_match(bytes)
}

/// The bytes of a document that count against the memory budget while it is read.
pub fn reading_cost(bytes: &[u8]) -> usize {
    // A large PDF is mostly images, which are not decoded.
    if bytes.starts_with(b"%PDF") { 0 } else { bytes.len() }
}

/// The format of a source whose file is called `name`, which may be empty.
pub fn detect(
    bytes: &[u8],
    content_type: Option<&str>,
    name: &str,
    options: &ExtractOptions,
) -> Result<Format, ExtractError> {
    let media_type = content_type.and_then(|value| value.split([';', ',']).next()).unwrap_or("");
    let media_type = media_type.trim().to_ascii_lowercase();
    let name = name.to_ascii_lowercase();
    let head = &bytes[..bytes.len().min(HEAD)];
    let labelled = by_label(&media_type, &name, options);
    if let Some(found) = by_signature(bytes, labelled.as_ref().ok().copied().flatten()) {
        return found;
    }
    let text = decode(head, content_type);
    let first_tag = FIRST_TAG.captures(&text).map(|found| found[1].to_ascii_lowercase());
    match (first_tag.as_deref(), labelled) {
        (_, Ok(Some(Format::Markdown))) if media_type.ends_with("markdown") && !is_binary(&text) => {
            Ok(Format::Markdown)
        }
        (_, Ok(Some(code @ Format::Code(_)))) if !is_binary(&text) => Ok(code),
        (Some("html" | "head" | "body"), _) => Ok(Format::Html),
        (None, Ok(None | Some(Format::Text)) | Err(_))
            if let Some(format) = by_keys(bytes, &text, &media_type, &name) =>
        {
            Ok(format)
        }
        (_, Err(error)) => Err(error),
        (Some("rss" | "feed" | "rdf:rdf" | "urlset" | "sitemapindex"), _) => Err(unsupported("a feed or sitemap")),
        (Some("svg"), Ok(None)) => Err(unsupported("an image")),
        (Some(_), Ok(None | Some(Format::Pdf | Format::Office))) => Ok(Format::Html),
        // Many programs export a table as delimited text, under Excel's name.
        (None, Ok(Some(Format::Office))) if name.ends_with(".xls") && !is_binary(&text) => Ok(Format::Csv),
        (None, Ok(Some(Format::Pdf | Format::Office))) => Err(ExtractError::Unreadable(
            "the file is corrupt: it does not begin as the kind of document that its name or type promises".into(),
        )),
        _ if is_binary(&text) => Err(unsupported("binary data")),
        // A mirror of a site saves its API's answers as index.html too.
        (None, Ok(Some(Format::Html))) if is_json(&text) => Err(unsupported("JSON")),
        (_, Ok(Some(format))) => Ok(format),
        (None, Ok(None)) => unlabelled(&text),
    }
}

/// A notebook or an API description, which are served as any JSON or YAML is.
fn by_keys(bytes: &[u8], text: &str, media_type: &str, name: &str) -> Option<Format> {
    let has = |label: &str| media_type.contains(label) || name.ends_with(&format!(".{label}"));
    let is_data =
        ["json", "yaml", "yml", "openapi"].into_iter().any(has) || says_nothing(media_type) && !name.contains('.');
    match FIRST_KEY.captures(text) {
        Some(key) if &key[1] == "cells" && is_data && text.contains("\"cell_type\"") => Some(Format::Notebook),
        // Text without a type may be Markdown that quotes a description.
        _ if !has("json") && !has("yaml") && !has("yml") && text.lines().any(|line| line.starts_with("```")) => None,
        _ => (is_data && is_api_description(bytes)).then_some(Format::OpenApi),
    }
}

fn by_signature(bytes: &[u8], labelled: Option<Format>) -> Option<Result<Format, ExtractError>> {
    let head = &bytes[..bytes.len().min(HEAD)];
    // Readers accept a PDF after some junk, but a text that mentions the signature is not one.
    if head.trim_ascii_start().starts_with(b"%PDF-")
        || labelled == Some(Format::Pdf) && memmem::find(head, b"%PDF-").is_some()
    {
        return Some(Ok(Format::Pdf));
    }
    let office = labelled == Some(Format::Office);
    if head.starts_with(b"PK\x03\x04") {
        let first_name = head.get(30..).unwrap_or_default().to_ascii_lowercase();
        let tail = &bytes[bytes.len().saturating_sub(ZIP_TAIL)..];
        let office = office
            || OFFICE_PARTS.iter().any(|part| first_name.starts_with(part.as_bytes()))
            || memmem::find(tail, b"_rels/.rels").is_some();
        return Some(if office { Ok(Format::Office) } else { Err(unsupported("a ZIP archive")) });
    }
    if head.starts_with(b"\xD0\xCF\x11\xE0") {
        // The container of Office 97-2003 also holds the encrypted files of later versions.
        return Some(Ok(Format::Office));
    }
    if let Some((_, media_type)) = IMAGES.iter().find(|(signature, _)| head.starts_with(signature)) {
        return Some(Ok(Format::Image(media_type)));
    }
    SIGNATURES.iter().find(|(signature, _)| head.starts_with(signature)).map(|(_, kind)| Err(unsupported(kind)))
}

fn by_label(media_type: &str, name: &str, options: &ExtractOptions) -> Result<Option<Format>, ExtractError> {
    let extension = name.rsplit_once('.').map_or("", |(_, extension)| extension);
    Ok(Some(match media_type {
        "text/html" | "application/xhtml+xml" => Format::Html,
        "text/markdown" | "text/x-markdown" | "application/markdown" => Format::Markdown,
        "text/csv" | "application/csv" | "text/tab-separated-values" | "text/comma-separated-values" => Format::Csv,
        "application/pdf" | "application/x-pdf" => Format::Pdf,
        "text/x-rst" | "text/prs.fallenstein.rst" => Format::Rst,
        "text/asciidoc" | "text/x-asciidoc" => Format::AsciiDoc,
        "application/x-ipynb+json" => Format::Notebook,
        _ if OFFICE_TYPE_PREFIXES.iter().any(|prefix| media_type.starts_with(prefix)) => Format::Office,
        _ if options.include_code
            && let Some(language) = code::language(extension) =>
        {
            Format::Code(language)
        }
        _ if !says_nothing(media_type) => return Err(unsupported(media_type)),
        _ if name == "llms.txt" || name == "llms-full.txt" => Format::Markdown,
        _ if let Some(format) = by_extension(extension) => format,
        _ if let Some(other) = not_read(extension) => {
            return Err(unsupported(&format!("a .{extension} file; save it as {other}")));
        }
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

fn is_code_or_data(extension: &str) -> bool {
    matches!(
        extension,
        "css" | "js" | "mjs" | "map" | "json" | "jsonl" | "yaml" | "yml" | "xml" | "rss" | "atom" | "svg" | "ics"
    )
}

fn is_json(text: &str) -> bool {
    let start: String = text.chars().filter(|c| !c.is_whitespace()).take(3).collect();
    start.starts_with("{\"") || start == "[{\""
}

fn unlabelled(text: &str) -> Result<Format, ExtractError> {
    if is_json(text) {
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
            assert_eq!(detect(body.as_bytes(), content_type, name, &ExtractOptions::default()), Ok(format), "{body}");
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
}
