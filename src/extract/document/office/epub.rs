//! EPUB: the chapters of a book in the order of its spine, as one page.

use std::collections::HashMap;
use std::sync::LazyLock;

use regex::{Captures, Regex};

use super::package::{Package, resolve};
use super::{corrupt, xml};
use crate::base::dates::to_iso;
use crate::base::pattern;
use crate::extract::document::markup::convert_html;
use crate::extract::document::{check_size, property_text};
use crate::extract::{ExtractError, ExtractOptions, Extracted};

/// XHTML closes any element within its tag, which HTML would leave open.
static EMPTY_ELEMENT: LazyLock<Regex> = LazyLock::new(|| pattern(r"<([a-zA-Z][\w:-]*)((?:\s[^<>]*)?)/>"));
static TARGET: LazyLock<Regex> = LazyLock::new(|| pattern(r#"\s(?:href|src)\s*=\s*(?:"[^":<]*"|'[^':<]*')"#));
static TAG: LazyLock<Regex> = LazyLock::new(|| pattern(r"<(?:a|img)\s[^<>]*>"));

pub fn read(package: &mut Package, options: &ExtractOptions) -> Result<Extracted, ExtractError> {
    let mut main = None;
    xml::each(&package.part("META-INF/container.xml")?, &["rootfile"], |root| {
        main = main.take().or(root.attribute("full-path").map(String::from));
        Ok(())
    })?;
    let main = main.ok_or_else(|| corrupt("it names no contents"))?;
    let mut encrypted = std::collections::HashSet::new();
    xml::each(&package.optional_part("META-INF/encryption.xml")?, &["CipherReference"], |entry| {
        encrypted.extend(entry.attribute("URI").map(|name| resolve("", &name)));
        Ok(())
    })?;

    let mut book = Extracted::default();
    let mut files = HashMap::new();
    let names = ["title", "creator", "description", "language", "date", "item", "itemref"];
    xml::each(&package.part(&main)?, &names, |entry| {
        let attribute = |name| entry.attribute(name).unwrap_or_default();
        let (text, metadata) = (property_text(&entry.text), &mut book.metadata);
        match entry.name() {
            "title" if book.title.is_empty() => book.title = text.unwrap_or_default(),
            "creator" => metadata.author = metadata.author.take().or(text),
            "description" => metadata.description = text,
            "language" => metadata.language = metadata.language.take().or(text),
            "date" => metadata.published_date = metadata.published_date.take().or(to_iso(&entry.text)),
            // The table of contents repeats the headings.
            "item"
                if attribute("media-type").contains("html")
                    && !attribute("properties").split(' ').any(|it| it == "nav") =>
            {
                files.insert(attribute("id").into_owned(), resolve(&main, &attribute("href")));
            }
            "itemref" if let Some(name) = files.remove(&*attribute("idref")) => {
                if encrypted.contains(&name) {
                    return Err(ExtractError::Unreadable(
                        "the book is encrypted with DRM; get a copy without it".into(),
                    ));
                }
                let chapter = convert_html(&as_html(&package.part(&name)?), None, options)?;
                book.markdown.extend([chapter.markdown.trim(), if chapter.markdown.is_empty() { "" } else { "\n\n" }]);
                book.heading_ids.extend(chapter.heading_ids);
                book.links.extend(chapter.links.into_iter().take(crate::extract::html::MAX_LINKS - book.links.len()));
            }
            _ => {}
        }
        check_size(book.markdown.len())
    })?;
    let mut seen = std::collections::HashSet::new();
    book.links.retain(|link| seen.insert(link.url.clone()));
    book.markdown.truncate(book.markdown.trim_end().len());
    Ok(book)
}

/// Also drops the targets that lie within the book, which have no URL.
fn as_html(xhtml: &str) -> String {
    let close = |found: &Captures| {
        if &found[1] == "br" { "<br>".to_owned() } else { format!("<{0}{1}></{0}>", &found[1], &found[2]) }
    };
    let html = EMPTY_ELEMENT.replace_all(xhtml, close);
    TAG.replace_all(&html, |tag: &Captures| TARGET.replace_all(&tag[0], "").into_owned()).into_owned()
}
