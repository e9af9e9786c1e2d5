//! The bodies of the targets in `fuzz/`. Each takes any bytes, and panics if the code does or breaks a promise.

mod containers;
mod promises;

use std::ops::ControlFlow;

use url::Url;

use crate::base::{dates, decode, identity};
use crate::extract::{ExtractOptions, Extracted, Mode, RawDocument, extract};
use crate::input::{Environment, Input, Job};
use crate::source::web;

/// A web page, in one of the modes.
pub fn html(bytes: &[u8]) {
    let mode = [Mode::Auto, Mode::Docs, Mode::Article, Mode::Generic][bytes.len() % 4];
    if let Some(page) = read(bytes, "text/html", mode) {
        promises::check_page(page, bytes.len() / 4);
    }
}

/// Markdown as the later stages take it, and as a source; plain text; CSV.
pub fn text(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    promises::check_page(Extracted { markdown: text.to_string(), ..Extracted::default() }, bytes.len());
    read(bytes, "text/markdown", Mode::Auto);
    read(bytes, "text/csv", Mode::Auto);
    if let Some(page) = read(text.as_bytes(), "text/plain; charset=utf-8", Mode::Auto) {
        promises::check_plain_text(&text, &page);
    }
}

/// reStructuredText, AsciiDoc, MDX and source code.
pub fn markup(bytes: &[u8]) {
    for name in ["a.rst", "a.adoc", "a.mdx", "a.py"] {
        read_file(bytes, name);
    }
}

/// An OpenAPI description, and a notebook.
pub fn structured(bytes: &[u8]) {
    read_file(&[b"openapi: 3.0.0\ninfo: {}\n", bytes].concat(), "a.yaml");
    read_file(bytes, "a.json");
    read_file(bytes, "a.ipynb");
}

/// An XLS file, or XML as every part of a DOCX, PPTX, XLSX, ODT, ODS and EPUB file.
pub fn office(xml: &[u8]) {
    read_file(xml, "a.xls");
    for folder in ["word", "ppt", "xl"] {
        read(&containers::office(folder, xml), "", Mode::Auto);
    }
    for kind in ["text", "spreadsheet", "book"] {
        read(&containers::open_format(kind, xml), "", Mode::Auto);
    }
}

/// A PDF, or the operators of its one page.
pub fn pdf(bytes: &[u8]) {
    let file = if bytes.starts_with(b"%PDF") { bytes.to_vec() } else { containers::pdf(bytes) };
    read(&file, "application/pdf", Mode::Auto);
}

/// Encodings, robots.txt, sitemaps, dates, URLs and the input.
pub fn parsers(bytes: &[u8]) {
    let text = decode::decode(bytes, None);
    decode::decode_html(bytes, text.lines().next());
    let rules = web::Rules::parse(bytes, "sitemill");
    _ = web::parse_sitemap(bytes, &mut |_| ControlFlow::Continue(()));
    for line in text.lines().take(8) {
        if let Some(date) = dates::to_iso(line) {
            assert_eq!(dates::to_iso(&date).as_ref(), Some(&date), "a date is read as it is written");
            assert!(dates::to_instant(&date).is_some(), "a date has a moment");
        }
        if let Ok(url) = base().join(line) {
            rules.forbidding(&url);
            identity::key(&identity::clean(url));
        }
    }
    if let Ok(input) = Input::parse(bytes) {
        // A hosted job opens no local file.
        _ = Job::new(&input, &Environment::default().hosted());
    }
}

fn base() -> Url {
    Url::parse("https://site.test/docs/page").expect("the URL is valid")
}

fn read(bytes: &[u8], content_type: &str, mode: Mode) -> Option<Extracted> {
    let source = RawDocument { bytes, url: Some(&base()), content_type: Some(content_type) };
    let page = extract(source, &ExtractOptions { mode, ..ExtractOptions::default() }).ok()?;
    promises::check_links(&page);
    Some(page)
}

fn read_file(bytes: &[u8], name: &str) -> Option<Extracted> {
    let source = RawDocument { bytes, url: Some(&base().join(name).ok()?), content_type: None };
    extract(source, &ExtractOptions::default().include_code(true)).ok().inspect(promises::check_links)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Otherwise the fuzzer would try nothing but their error paths.
    #[test]
    fn the_containers_bring_the_bytes_to_their_readers() {
        let markdown = |file: Vec<u8>| read(&file, "", Mode::Auto).unwrap().markdown;
        let xml =
            b"<p><t>Word</t></p><sldId r:id='part'/><sld><sp><txBody><p><r><t>Slide</t></r></p></txBody></sp></sld>\
                    <sheet r:id='part'/><row><c><v>42</v></c></row>";
        for (folder, text) in [("word", "Word"), ("ppt", "Slide 1\n\nSlide"), ("xl", "| 42 |")] {
            assert!(markdown(containers::office(folder, xml)).contains(text), "{folder}");
        }
        let xml = b"<p>Text</p><table name='a'><table-row><table-cell><p>Cell</p></table-cell></table-row></table>";
        for kind in ["text", "spreadsheet", "book"] {
            assert!(markdown(containers::open_format(kind, xml)).contains("Cell"), "{kind}");
        }
        assert!(markdown(containers::pdf(b"BT /F 9 Tf 72 400 Td (Text) Tj")).contains("Text"));
    }

    #[test]
    fn every_target_passes_every_seed() {
        for seed in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/fuzz/seeds")).unwrap() {
            let bytes = std::fs::read(seed.unwrap().path()).unwrap();
            [html, text, markup, structured, office, pdf, parsers].iter().for_each(|target| target(&bytes));
        }
    }
}
