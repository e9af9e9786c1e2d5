//! PDF. A PDF holds placed glyphs and no structure, so this goes up in steps: `content` runs a page's drawing
//! operators, `lines` gathers the glyphs, `watermarks` and `margins` drop what is not content, `layout` finds the tables
//! and the reading order, and `flow` makes headings, lists, code and paragraphs of the rest.

mod aligned;
mod annotations;
mod budget;
mod columns;
mod content;
mod drawing;
mod flow;
mod fonts;
mod headings;
mod hyphens;
mod indexes;
mod layout;
mod lines;
mod margins;
mod page;
mod recognized;
mod rows;
mod ruled;
mod table;
mod unread;
mod unruled;
mod visibility;
mod watermarks;

use hayro_font::hayro_syntax::object::DateTime;
use hayro_font::hayro_syntax::{LoadPdfError, Pdf};
use url::Url;

use self::budget::Budget;
use self::content::Interpreter;
use self::page::Page;
use self::unread::Trouble;
use self::visibility::HiddenLayers;
use super::markup::Markup;
use super::{is_real_title, page_marks, property_text};
use crate::base::dates::to_iso;
use crate::base::decode::decode;
use crate::extract::{ExtractError, ExtractOptions, Extracted, Recognized};

pub fn read(
    bytes: &[u8],
    url: Option<&Url>,
    options: &ExtractOptions,
    recognized: &Recognized,
) -> Result<Extracted, ExtractError> {
    let (pdf, budget) = open(bytes)?;
    let Pages { mut pages, mut troubles, mut budget } = read_pages(&pdf, budget)?;
    for (page, trouble) in pages.iter_mut().zip(&mut troubles) {
        if let Some(words) = recognized.pages.get(&page.number) {
            (page.lines, *trouble) = (recognized::lines(words), None);
        }
    }
    let unread = unread::describe(&pages, &troubles, recognized.failure.as_deref())?;
    let mut page = write(pages, &mut budget)?.convert(url, options)?;
    page.unread = unread.or_else(|| recognized::doubt(recognized));

    let properties = pdf.metadata();
    let text = |bytes: &Option<Box<[u8]>>| property_text(&text_string(bytes.as_ref()?));
    page.title = text(&properties.title).filter(|title| is_real_title(title)).unwrap_or_default();
    page.metadata.author = text(&properties.author);
    page.metadata.description = text(&properties.subject);
    page.metadata.published_date = properties.creation_date.and_then(day);
    page.metadata.last_modified = properties.modification_date.and_then(day);
    Ok(page)
}

/// The text that was recognized in an image, which is laid out as a scanned page is.
pub fn read_image(options: &ExtractOptions, recognized: &Recognized) -> Result<Extracted, ExtractError> {
    match &recognized.failure {
        Some(failure) => return Err(ExtractError::Unreadable(failure.clone())),
        None if options.ocr_languages.is_empty() => {
            return Err(ExtractError::Unsupported("an image; if it is a scan, turn on `ocr` (--ocr)".into()));
        }
        None => {}
    }
    let page = |(&number, words): (&u32, &String)| Page {
        number,
        height: f32::MAX,
        lines: recognized::lines(words),
        ..Page::default()
    };
    let page = write(recognized.pages.iter().map(page).collect(), &mut Budget::new())?.convert(None, options)?;
    Ok(Extracted { page_starts: Vec::new(), unread: recognized::doubt(recognized), ..page })
}

/// The pages, from 1, whose text only OCR can read.
pub fn scanned_pages(bytes: &[u8]) -> Result<Vec<u32>, ExtractError> {
    let (pdf, budget) = open(bytes)?;
    let troubles = read_pages(&pdf, budget)?.troubles;
    Ok(troubles
        .into_iter()
        .zip(1..)
        .filter(|(trouble, _)| trouble.is_some_and(Trouble::needs_ocr))
        .map(|it| it.1)
        .collect())
}

fn open(bytes: &[u8]) -> Result<(Pdf, Budget), ExtractError> {
    let mut budget = Budget::new();
    indexes::admit(bytes, &mut budget)?;
    let pdf = Pdf::new(bytes.to_vec()).map_err(|error| match error {
        LoadPdfError::Decryption(_) => unread::error("is encrypted; save a copy without the password"),
        LoadPdfError::Invalid => unread::error(unread::CORRUPT),
    })?;
    Ok((pdf, budget))
}

struct Pages {
    pages: Vec<Page>,
    /// For each page, what kept it from being read.
    troubles: Vec<Option<Trouble>>,
    budget: Budget,
}

fn read_pages(pdf: &Pdf, budget: Budget) -> Result<Pages, ExtractError> {
    let mut interpreter = Interpreter::new(budget, HiddenLayers::of(pdf));
    let (mut pages, mut troubles) = (Vec::new(), Vec::new());
    for (source, number) in pdf.pages().iter().zip(1..) {
        let (mut page, tally) = interpreter.read(source, number)?;
        let trouble = Trouble::of(&tally);
        if trouble == Some(Trouble::UnknownLetters) {
            page.lines.clear();
        }
        pages.push(page);
        troubles.push(trouble);
    }
    Ok(Pages { pages, troubles, budget: interpreter.budget })
}

fn write(mut pages: Vec<Page>, budget: &mut Budget) -> Result<Markup, ExtractError> {
    let body_size = flow::body_size(&pages);
    watermarks::remove(&mut pages, body_size);
    margins::remove_running_heads(&mut pages, body_size);
    flow::write(&mut pages, budget)
}

/// A string outside a content stream is UTF-16 with a byte order mark, or else close to Windows-1252.
fn text_string(bytes: &[u8]) -> String {
    decode(bytes, Some("charset=windows-1252")).replace(page_marks::DELIMITER, "")
}

/// Writers often leave out the zone, so only the day is certain.
fn day(date: DateTime) -> Option<String> {
    to_iso(&format!("{:04}-{:02}-{:02}", date.year, date.month, date.day))
}
