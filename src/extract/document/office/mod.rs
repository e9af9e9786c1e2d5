//! DOCX, PPTX and XLSX: which of them a package is, and the properties that all three share.

mod cell_format;
mod docx;
mod package;
mod pptx;
mod word_styles;
mod xlsx;
mod xml;

use std::fmt::Display;

use url::Url;

use self::package::Package;
use crate::base::dates::to_iso;
use crate::extract::{ExtractError, ExtractOptions, Extracted};

const DOCX: &str = "application/vnd.openxmlformats-officedocument.wordprocessingml.document";
const PPTX: &str = "application/vnd.openxmlformats-officedocument.presentationml.presentation";
pub const XLSX: &str = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet";

/// The page, and the media type that the file turned out to have.
pub fn read(
    bytes: &[u8],
    url: Option<&Url>,
    options: &ExtractOptions,
) -> Result<(Extracted, &'static str), ExtractError> {
    let mut package = Package::open(bytes)?;
    let root = package.relationships("")?;
    let main = root.of_kind("officeDocument").ok_or_else(|| ExtractError::Unsupported("a ZIP archive".into()))?;
    let (mut page, media_type) = match main.split('/').next() {
        _ if main.ends_with(".bin") => return Err(ExtractError::Unsupported("a binary workbook (XLSB)".into())),
        Some("word") => (docx::read(&mut package, main)?.convert(url, options)?, DOCX),
        Some("ppt") => (pptx::read(&mut package, main)?.convert(url, options)?, PPTX),
        Some("xl") => (xlsx::read(&mut package, main, options)?, XLSX),
        _ => return Err(ExtractError::Unsupported("an Office file other than DOCX, PPTX or XLSX".into())),
    };
    add_properties(&package.related_part(&root, "core-properties")?, &mut page)?;
    Ok((page, media_type))
}

fn add_properties(source: &str, page: &mut Extracted) -> Result<(), ExtractError> {
    xml::each(source, &["title", "description", "creator", "created", "modified"], |property| {
        let text = super::property_text(&property.text);
        match property.name() {
            "title" if let Some(title) = text.clone().filter(|title| super::is_real_title(title)) => page.title = title,
            "description" => page.metadata.description = text,
            "creator" => page.metadata.author = text,
            "created" => page.metadata.published_date = to_iso(&property.text),
            "modified" => page.metadata.last_modified = to_iso(&property.text),
            _ => {}
        }
        Ok(())
    })
}

fn corrupt(cause: impl Display) -> ExtractError {
    ExtractError::Unreadable(format!("the Office file is corrupt ({:.200}); save it again", cause.to_string()))
}
