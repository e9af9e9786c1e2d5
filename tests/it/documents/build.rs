//! Small files of each format, made from their parts.

use std::io::{Cursor, Write};

pub fn archive(parts: &[(&str, &str)]) -> Vec<u8> {
    binary_archive(&parts.iter().map(|(name, text)| (*name, text.as_bytes())).collect::<Vec<_>>())
}

pub fn binary_archive(parts: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in parts {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(text).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// An Office file whose main part is in `folder`. Each of `related` is both the type and the id of its relationship.
pub fn office(folder: &str, main: &str, related: &[(&str, &str)]) -> Vec<u8> {
    let link = |kind: &str, target: &str| format!("<Relationship Id='{kind}' Type='/{kind}' Target='{target}'/>");
    let mut links: String = related.iter().map(|(kind, _)| link(kind, kind)).collect();
    links += "<Relationship Id='web' Target='https://example.org/' TargetMode='External'/>";
    let mut parts = vec![("_rels/.rels".to_owned(), link("officeDocument", &format!("{folder}/main")))];
    for (name, text) in related.iter().chain([&("main", main)]) {
        parts.push((format!("{folder}/{name}"), (*text).to_owned()));
        parts.push((format!("{folder}/_rels/{name}.rels"), links.clone()));
    }
    archive(&parts.iter().map(|(name, text)| (name.as_str(), text.as_str())).collect::<Vec<_>>())
}

/// A PDF with the fonts `F` and `B` (bold), and with `entries` in the dictionary of each page.
pub fn pdf(pages: &[impl AsRef<str>], entries: &str) -> Vec<u8> {
    let font = |name| format!("<</Type/Font/Subtype/Type1/BaseFont/{name}/Encoding/WinAnsiEncoding>>");
    let kids: String = (0..pages.len()).map(|at| format!("{} 0 R ", 3 + 2 * at)).collect();
    let mut file = format!(
        "%PDF-1.7\n1 0 obj <</Type/Catalog/Pages 2 0 R>> endobj\n2 0 obj <</Type/Pages/Count {}/Kids[{kids}]\
         /MediaBox[0 0 612 792]/Resources<</Font<</F{}/B{}>>>>>> endobj\n",
        pages.len(),
        font("Helvetica"),
        font("Helvetica-Bold")
    );
    for (content, id) in pages.iter().map(AsRef::as_ref).zip((3..).step_by(2)) {
        let (next, length) = (id + 1, content.len());
        file += &format!("{id} 0 obj <</Type/Page/Parent 2 0 R{entries}/Contents {next} 0 R>> endobj\n");
        file += &format!("{next} 0 obj <</Length {length}>> stream\n{content}\nendstream endobj\n");
    }
    (file + "trailer <</Root 1 0 R>>\n%%EOF").into_bytes()
}

/// Lines of 10-point text, the first at `x` and `y` from the bottom left.
pub fn at(x: usize, y: usize, text: &str) -> String {
    text.lines().zip(0..).map(|(line, row)| format!("BT /F 10 Tf {x} {} Td ({line}) Tj ET\n", y - 12 * row)).collect()
}

/// A page that is one image.
pub const SCAN: &str = "q 612 0 0 792 0 0 cm BI /W 2 /H 2 /BPC 8 /CS /G /F /AHx ID f0 f0 f0 f0 > EI Q\n";

/// The Markdown of a table, from rows whose cells are parted by commas.
pub fn table(rows: &[&str]) -> String {
    let mut lines: Vec<String> = rows.iter().map(|row| format!("| {} |", row.replace(',', " | "))).collect();
    lines.insert(1, "| --- ".repeat(rows[0].split(',').count()) + "|");
    lines.join("\n")
}
