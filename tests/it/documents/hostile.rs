//! Files that are small and would be huge, deep or endless.

use std::io::{Cursor, Write};

use flate2::Compression;
use flate2::write::ZlibEncoder;
use sitemill::ExtractError;
use zip::CompressionMethod::Stored;
use zip::write::SimpleFileOptions;

use super::{fixture, markdown, read};

#[track_caller]
fn assert_too_large(name: &str, bytes: impl AsRef<[u8]>) {
    let result = read(name, bytes).map(|page| page.markdown.len());
    assert!(matches!(result, Err(ExtractError::TooLarge(_))), "{result:?}");
}

/// A PDF of one page with the font `F`. Its content stream, which has `entries`, is also the form `X`.
pub fn pdf_showing(content: &[u8], entries: &str) -> Vec<u8> {
    let head = format!(
        "%PDF-1.7\n1 0 obj <</Type/Catalog/Pages 2 0 R>> endobj\n2 0 obj <</Type/Pages/Count 1/Kids[3 0 R]>> endobj\n\
         3 0 obj <</Type/Page/Parent 2 0 R/MediaBox[0 0 612 792]/Contents 4 0 R/Resources<</XObject<</X 4 0 R>>\
         /Font<</F<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>>>>>>> endobj\n\
         4 0 obj <</Subtype/Form{entries}/Length {}>> stream\n",
        content.len()
    );
    [head.as_bytes(), content, b"\nendstream endobj\ntrailer <</Root 1 0 R>>\n%%EOF"].concat()
}

fn deflate(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// A DOCX file whose last part is `body`, not compressed.
pub fn docx_with(body: impl AsRef<[u8]>) -> Vec<u8> {
    let root = "<Relationships><Relationship Type='/officeDocument' Target='word/document.xml'/></Relationships>";
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in [("_rels/.rels", root.as_bytes()), ("word/document.xml", body.as_ref())] {
        archive.start_file(name, SimpleFileOptions::default().compression_method(Stored)).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn a_pdf_bomb_is_measured_before_it_is_inflated() {
    let bomb = deflate(&deflate(&vec![b' '; 50 << 20]));
    assert_too_large("a.pdf", pdf_showing(&bomb, "/Filter[/FlateDecode/FlateDecode]"));
    let index = format!("\n9 0 obj <</Type/ObjStm/N 1/First 4/Filter[/Fl/Fl]/Length {}>> stream\n", bomb.len());
    assert_too_large("a.pdf", [&fixture("manual.pdf"), index.as_bytes(), &bomb, b"\nendstream endobj"].concat());
}

#[test]
fn an_encrypted_index_is_measured_too() {
    assert_too_large("a.pdf", fixture("restricted-bomb.pdf"));
}

#[test]
fn a_small_index_cannot_list_millions_of_objects() {
    let entries = deflate(&vec![0; 4 << 20]);
    let index = format!("\n9 0 obj <</Type/XRef/W[0 1 0]/Size 4000000/Filter/Fl/Length {}>> stream\n", entries.len());
    assert_too_large("a.pdf", [b"%PDF-1.7", index.as_bytes(), &entries, b"\nendstream endobj startxref 9"].concat());
}

#[test]
fn a_form_that_draws_itself_ends() {
    assert_too_large("a.pdf", pdf_showing(b"/X Do /X Do /X Do /X Do", &format!("/Note({})", "x".repeat(2000))));
}

#[test]
fn an_office_part_that_would_inflate_past_the_limit_is_refused() {
    let mut file = docx_with("<p><t>Text</t></p>");
    assert_eq!(markdown("a.docx", &file), "Text");
    let entry = memchr::memmem::rfind(&file, b"PK\x01\x02").unwrap();
    file[entry + 24..entry + 28].copy_from_slice(&(1u32 << 30).to_le_bytes());
    assert_too_large("a.docx", file);
}

#[test]
fn a_ragged_table_cannot_be_padded_without_end() {
    assert_too_large("a.csv", "a,".repeat(2000) + &"\nb".repeat(2000));
}

#[test]
fn one_row_or_page_cannot_be_endless() {
    assert_too_large("a.csv", ",".repeat(11_000_000));
    assert_too_large("a.pdf", pdf_showing(format!("BT /F 9 Tf ({}) Tj", "a ".repeat(300_000)).as_bytes(), ""));
}

#[test]
fn too_many_links_are_named_as_the_cause() {
    let result = read("a.md", (0..=100_000).map(|number| format!("[]({number})")).collect::<String>());
    assert!(matches!(result, Err(ExtractError::TooLarge(message)) if message.contains("different links")));
}

#[test]
fn damaged_files_never_panic() {
    let mut random = fastrand::Rng::with_seed(7);
    let page = b"BT /F 10 Tf 12 TL 72 700 Td [(One) -2000 (two)] TJ (- three-) ' 2 Tc (four) ' ET 70 650 90 70 re S";
    for original in [fixture("manual.pdf"), pdf_showing(page, ""), fixture("stock.xlsx")] {
        let outcomes = (0..100).map(|_| {
            let mut bytes = original.clone();
            (0..3).for_each(|_| bytes[random.usize(..original.len())] = *random.choice(b"0919-. /[(<\xFF").unwrap());
            read("a", bytes).is_ok()
        });
        assert!((1..100).contains(&outcomes.filter(|&was_read| was_read).count()));
    }
}
