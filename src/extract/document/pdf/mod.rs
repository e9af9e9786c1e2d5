//! PDF. A PDF holds placed glyphs and no structure, so this goes up in steps: `content` runs a page's drawing
//! operators, `lines` gathers the glyphs, `margins` drops running heads, `ruled` and `aligned` find tables, and `flow`
//! makes headings, lists, code and paragraphs of the rest. Text is read in the order in which it is drawn.

mod aligned;
mod budget;
mod content;
mod flow;
mod fonts;
mod indexes;
mod lines;
mod margins;
mod page;
mod ruled;

use hayro_font::hayro_syntax::object::DateTime;
use hayro_font::hayro_syntax::{LoadPdfError, Pdf};
use url::Url;

use self::budget::Budget;
use self::content::Interpreter;
use self::page::Page;
use super::{is_real_title, property_text};
use crate::base::dates::to_iso;
use crate::base::decode::decode;
use crate::extract::{ExtractError, ExtractOptions, Extracted};

/// A scan may bear a stamp or a page number as text, but no more than this a page.
const MAX_STAMP_GLYPHS: usize = 12;

pub fn read(bytes: &[u8], url: Option<&Url>, options: &ExtractOptions) -> Result<Extracted, ExtractError> {
    let mut budget = Budget::new();
    indexes::admit(bytes, &mut budget)?;
    let pdf = Pdf::new(bytes.to_vec()).map_err(|error| match error {
        LoadPdfError::Decryption(_) => unreadable("is encrypted; save a copy without the password"),
        LoadPdfError::Invalid => unreadable("is corrupt or cut short; get a whole copy"),
    })?;
    let mut pages = read_pages(&pdf, budget)?;
    margins::remove_running_heads(&mut pages);
    let markup = flow::write(&pages)?;
    drop(pages);
    let mut page = markup.convert(url, options)?;

    let properties = pdf.metadata();
    let text = |bytes: &Option<Box<[u8]>>| property_text(&decode(bytes.as_ref()?, Some("charset=windows-1252")));
    page.title = text(&properties.title).filter(|title| is_real_title(title)).unwrap_or_default();
    page.metadata.author = text(&properties.author);
    page.metadata.description = text(&properties.subject);
    page.metadata.published_date = properties.creation_date.and_then(day);
    page.metadata.last_modified = properties.modification_date.and_then(day);
    Ok(page)
}

fn read_pages(pdf: &Pdf, budget: Budget) -> Result<Vec<Page>, ExtractError> {
    let mut interpreter = Interpreter::new(budget);
    let pages: Vec<Page> = pdf.pages().iter().map(|page| interpreter.read(page)).collect::<Result<_, _>>()?;
    let found = interpreter.tally;
    if found.unknown_glyphs > found.glyphs {
        Err(unreadable("has fonts that do not say which letters they draw; run it through OCR"))
    } else if found.images >= pages.len().max(1) && found.glyphs <= MAX_STAMP_GLYPHS * pages.len() {
        Err(unreadable("is scanned: its pages are images without text; run it through OCR"))
    } else if found.glyphs == 0 && (found.is_damaged || pages.is_empty()) {
        Err(unreadable("is corrupt or cut short; get a whole copy"))
    } else if found.glyphs == 0 {
        Err(unreadable("has no text, only drawings or blank pages; if it shows text, run it through OCR"))
    } else {
        Ok(pages)
    }
}

fn unreadable(cause: &str) -> ExtractError {
    ExtractError::Unreadable(format!("the PDF {cause}"))
}

/// Writers often leave out the zone, so only the day is certain.
fn day(date: DateTime) -> Option<String> {
    to_iso(&format!("{:04}-{:02}-{:02}", date.year, date.month, date.day))
}
