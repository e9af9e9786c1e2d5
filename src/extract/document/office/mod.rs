//! The files of Office and OpenDocument, and EPUB: which of them a container holds, and the properties that they share.

mod binary_records;
mod binary_workbook;
mod cell_format;
mod docx;
mod epub;
mod equation;
mod graphics;
mod numbering;
mod ods;
mod odt;
mod package;
mod pptx;
mod slide_order;
mod word_styles;
mod xlsx;
mod xml;

use std::fmt::Display;

use url::Url;

use self::package::Package;
use super::grid::Book;
use crate::base::dates::to_iso;
use crate::extract::{ExtractError, ExtractOptions, Extracted};

const DOCX: &str = "application/vnd.openxmlformats-officedocument.wordprocessingml.document";
const PPTX: &str = "application/vnd.openxmlformats-officedocument.presentationml.presentation";
const XLSX: &str = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet";
const XLSB: &str = "application/vnd.ms-excel.sheet.binary.macroenabled.12";
const XLS: &str = "application/vnd.ms-excel";
const ODT: &str = "application/vnd.oasis.opendocument.text";
const ODS: &str = "application/vnd.oasis.opendocument.spreadsheet";
const EPUB: &str = "application/epub+zip";

type Read = Result<(Extracted, &'static str), ExtractError>;

pub fn is_workbook(media_type: &str) -> bool {
    [XLSX, XLSB, XLS, ODS].contains(&media_type)
}

/// The page, and the media type that the file turned out to have.
pub fn read(bytes: &[u8], name: &str, url: Option<&Url>, options: &ExtractOptions) -> Read {
    let mut book = Book::new(url, options);
    if !bytes.starts_with(b"PK") {
        return read_compound(bytes, &name.to_lowercase(), book);
    }
    let mut package = Package::open(bytes)?;
    let root = package.relationships("")?;
    let Some(main) = root.of_kind("officeDocument") else { return read_open_format(package, url, options) };
    let (mut page, media_type) = match program(main) {
        _ if main.ends_with(".bin") => {
            package.admit(&[".bin", ".rels", ".xml"])?;
            binary_workbook::read_xlsb(bytes, main, &mut book).map(|()| (book.finish(), XLSB))?
        }
        Some("word") => (docx::read(&mut package, main)?.convert(url, options)?, DOCX),
        Some("ppt") => (pptx::read(&mut package, main)?.convert(url, options)?, PPTX),
        Some("xl") => xlsx::read(&mut package, main, &mut book).map(|()| (book.finish(), XLSX))?,
        _ => return Err(ExtractError::Unsupported("an Office file of this kind; save it as PDF".into())),
    };
    add_properties(&package.related_part(&root, "core-properties")?, &mut page)?;
    Ok((page, media_type))
}

/// The folder that holds the main part says which program a file is for. At the root, the part's name does.
fn program(main: &str) -> Option<&'static str> {
    let main = main.to_lowercase();
    let known = [("word", "document"), ("ppt", "presentation"), ("xl", "workbook")];
    known
        .into_iter()
        .find(|(folder, name)| main.split('/').next() == Some(folder) || main.starts_with(name))
        .map(|it| it.0)
}

fn read_open_format(mut package: Package, url: Option<&Url>, options: &ExtractOptions) -> Read {
    if package.has("META-INF/container.xml") {
        return Ok((epub::read(&mut package, options)?, EPUB));
    }
    let kind = package.optional_part("mimetype")?;
    if package.optional_part("META-INF/manifest.xml")?.contains(":encryption-data") {
        return Err(encrypted());
    }
    let mut book = Book::new(url, options);
    let (mut page, media_type) = match kind.trim() {
        kind if kind.starts_with(ODT) => (odt::read(&mut package)?.convert(url, options)?, ODT),
        kind if kind.starts_with(ODS) => ods::read(&mut package, &mut book).map(|()| (book.finish(), ODS))?,
        "" => return Err(ExtractError::Unsupported("a ZIP archive".into())),
        _ => {
            return Err(ExtractError::Unsupported(
                "an OpenDocument presentation or drawing; save it as PPTX or PDF".into(),
            ));
        }
    };
    add_properties(&package.optional_part("meta.xml")?, &mut page)?;
    Ok((page, media_type))
}

/// A file in the container of Office 97-2003, which names its streams in UTF-16.
fn read_compound(bytes: &[u8], name: &str, mut book: Book) -> Read {
    let has = |stream: &str| {
        let stream: Vec<u8> = stream.encode_utf16().chain([0]).flat_map(u16::to_le_bytes).collect();
        memchr::memmem::find(bytes, &stream).is_some()
    };
    let old = |program: &str, format: &str| {
        Err(ExtractError::Unsupported(format!("a file of {program} 97-2003; save it as {format}")))
    };
    // One document may embed another, so a name that tells comes first.
    match name.rsplit('.').next().unwrap_or_default() {
        _ if has("EncryptedPackage") => Err(encrypted()),
        "doc" => old("Word", "DOCX"),
        "ppt" | "pps" => old("PowerPoint", "PPTX"),
        extension if extension != "xls" && has("WordDocument") => old("Word", "DOCX"),
        extension if extension != "xls" && has("PowerPoint Document") => old("PowerPoint", "PPTX"),
        _ if has("Workbook") || has("Book") || has("WORKBOOK") || has("BOOK") => {
            binary_workbook::read_xls(bytes, &mut book).map(|()| (book.finish(), XLS))
        }
        "docx" | "pptx" | "xlsx" | "xls" => {
            Err(ExtractError::Unreadable("the file is encrypted or corrupt; save a copy without a password".into()))
        }
        _ => old("Office", "PDF"),
    }
}

fn add_properties(source: &str, page: &mut Extracted) -> Result<(), ExtractError> {
    let names = ["title", "description", "creator", "initial-creator", "created", "creation-date", "modified", "date"];
    xml::each(source, &names, |property| {
        let (text, metadata) = (super::property_text(&property.text), &mut page.metadata);
        match property.name() {
            "title" if let Some(title) = text.clone().filter(|title| super::is_real_title(title)) => page.title = title,
            "description" => metadata.description = text,
            // In OpenDocument, the creator is whoever saved it last.
            "creator" => metadata.author = metadata.author.take().or(text),
            "initial-creator" => metadata.author = text.or(metadata.author.take()),
            "created" | "creation-date" => metadata.published_date = to_iso(&property.text),
            "modified" | "date" => metadata.last_modified = to_iso(&property.text),
            _ => {}
        }
        Ok(())
    })
}

fn encrypted() -> ExtractError {
    ExtractError::Unreadable("the file is encrypted; save a copy without the password".into())
}

fn corrupt(cause: impl Display) -> ExtractError {
    ExtractError::Unreadable(format!("the file is corrupt ({:.200}); save it again", cause.to_string()))
}
