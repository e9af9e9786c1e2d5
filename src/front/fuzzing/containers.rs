//! Sound files around a fuzzer's bytes, which would seldom get past a checksum or an index by themselves.

use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

/// A package whose one part is `xml`, in every role. Each reader picks its own elements from it.
pub fn office(folder: &str, xml: &[u8]) -> Vec<u8> {
    const ROLES: [&str; 7] =
        ["officeDocument", "core-properties", "styles", "numbering", "footnotes", "sharedStrings", "notesSlide"];
    let roles = ROLES.map(|role| format!("<Relationship Id='part' Type='/{role}' Target='/{folder}/a'/>")).concat();
    archive(&[
        ("_rels/.rels", roles.as_bytes()),
        (&format!("{folder}/_rels/a.rels"), &[roles.as_bytes(), xml].concat()),
        (&format!("{folder}/a"), xml),
    ])
}

/// An OpenDocument file of this `kind`, or an EPUB if it is `book`, whose content is `xml`.
pub fn open_format(kind: &str, xml: &[u8]) -> Vec<u8> {
    let media_type = format!("application/vnd.oasis.opendocument.{kind}");
    let spine = b"<item id='a' media-type='text/html' href='content.xml'/><itemref idref='a'/>";
    let parts: [(&str, &[u8]); 4] = [
        ("mimetype", media_type.as_bytes()),
        ("content.xml", xml),
        ("META-INF/container.xml", b"<rootfile full-path='book'/>"),
        ("book", &[spine, xml].concat()),
    ];
    archive(&parts[..if kind == "book" { 4 } else { 2 }])
}

fn archive(parts: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let stored = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    for (name, content) in parts {
        archive.start_file(*name, stored).expect("the names differ");
        archive.write_all(content).expect("memory takes it");
    }
    archive.finish().expect("memory takes it").into_inner()
}

/// Two pages that run `operators`, with the fonts `F`, `B` (bold) and `M` (monospaced).
pub fn pdf(operators: &[u8]) -> Vec<u8> {
    let fonts = [("F", "Helvetica"), ("B", "Helvetica-Bold"), ("M", "Courier")]
        .map(|(name, font)| format!("/{name}<</Subtype/Type1/BaseFont/{font}>>"))
        .concat();
    let page = "<</Type/Page/Contents 3 0 R/Annots[<</Rect[0 690 99 710]/A<</URI(a)>>>>]>>";
    let head = format!(
        "%PDF-1.7\n1 0 obj <</Type/Catalog/Pages 2 0 R>> endobj\n\
         2 0 obj <</Kids[{page}{page}]/MediaBox[0 0 612 792]/Resources<</Font<<{fonts}>>>>>> endobj\n\
         3 0 obj <</Length {}>> stream\n",
        operators.len()
    );
    [head.as_bytes(), operators, b"\nendstream endobj\ntrailer <</Root 1 0 R>>"].concat()
}
