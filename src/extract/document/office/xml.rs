//! The XML of an Office part, as small trees: one row or paragraph at a time, never the whole part.

use std::borrow::Cow;

use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::corrupt;
use crate::extract::ExtractError;

/// Trees are walked by recursion. A table in a text box in a table is some 30 levels deep.
const MAX_DEPTH: usize = 128;

/// The elements of one tree, which take about 100 bytes each. A table of 300 pages has as many.
const MAX_ELEMENTS: usize = 1_000_000;

/// The rows, strings, styles or paragraphs of one part: twice the rows that a sheet can have.
const MAX_TREES: usize = 2_100_000;

/// Elements and attributes go by their local names: prefixes and namespaces differ between writers and editions.
pub struct Element<'a> {
    tag: BytesStart<'a>,
    pub children: Vec<Element<'a>>,
    /// The text directly inside.
    pub text: String,
    /// How much of its parent's text stands before it.
    offset: usize,
}

impl<'a> Element<'a> {
    pub fn name(&self) -> &str {
        self.tag.local_name().into_inner()
    }

    pub fn attribute(&self, name: &str) -> Option<Cow<'_, str>> {
        self.find_attribute(|_, local| local == name)
    }

    /// The `r:id` that names a relationship, as opposed to a plain `id`.
    pub fn relationship_id(&self) -> Option<Cow<'_, str>> {
        self.find_attribute(|prefixed, local| prefixed && local == "id")
    }

    pub fn number(&self, attribute: &str) -> Option<usize> {
        self.attribute(attribute)?.parse().ok()
    }

    pub fn is_set(&self, attribute: &str) -> bool {
        self.attribute(attribute).is_some_and(|value| value == "1" || value == "true")
    }

    /// Each child with the text before it, and then the text after the last.
    pub fn content(&self) -> impl Iterator<Item = (&str, Option<&Element<'a>>)> {
        let starts = [0].into_iter().chain(self.children.iter().map(|child| child.offset));
        let children = self.children.iter().map(Some).chain([None]);
        starts
            .zip(children)
            .map(|(start, child)| (&self.text[start..child.map_or(self.text.len(), |it| it.offset)], child))
    }

    pub fn all(&self, name: &str) -> impl Iterator<Item = &Element<'a>> {
        self.children.iter().filter(move |child| child.name() == name)
    }

    /// The first element down a path of names such as `pPr/numPr`.
    pub fn get(&self, path: &str) -> Option<&Element<'a>> {
        path.split('/').try_fold(self, |parent, name| parent.children.iter().find(|child| child.name() == name))
    }

    /// The `val` attribute of the element at `path`, which is how Word states a property.
    pub fn value(&self, path: &str) -> Option<Cow<'_, str>> {
        self.get(path)?.attribute("val")
    }

    /// What the element at `path` says of a property that is on or off, if it is there.
    pub fn switch(&self, path: &str) -> Option<bool> {
        Some(self.get(path)?.attribute("val").is_none_or(|value| !matches!(&*value, "0" | "false" | "off")))
    }

    fn find_attribute(&self, wanted: impl Fn(bool, &str) -> bool) -> Option<Cow<'_, str>> {
        let mut attributes = self.tag.attributes();
        let mut sound = attributes.with_checks(false).map_while(Result::ok);
        let found = sound.find(|it| wanted(it.key.prefix().is_some(), it.key.local_name().into_inner()))?;
        found.normalized_value(XmlVersion::Implicit1_0).ok()
    }
}

/// Calls `visit` with each outermost element of `xml` that has one of `names`.
pub fn each<'a>(
    xml: &'a str,
    names: &[&str],
    visit: impl FnMut(Element<'a>) -> Result<(), ExtractError>,
) -> Result<(), ExtractError> {
    each_with_openings(xml, names, &[], visit)
}

/// As `each`, and also visits the elements named in `openings` as they open, without their content.
pub fn each_with_openings<'a>(
    xml: &'a str,
    names: &[&str],
    openings: &[&str],
    mut visit: impl FnMut(Element<'a>) -> Result<(), ExtractError>,
) -> Result<(), ExtractError> {
    let mut reader = Reader::from_str(xml);
    reader.config_mut().expand_empty_elements = true;
    let mut open: Vec<Element<'a>> = Vec::new();
    let (mut depth, mut elements, mut trees) = (0, 0, 0);
    loop {
        match (reader.read_event().map_err(corrupt)?, open.last_mut()) {
            (Event::Start(tag), parent) => {
                depth += 1;
                elements = if parent.is_some() { elements + 1 } else { 0 };
                if depth > MAX_DEPTH || elements > MAX_ELEMENTS || trees > MAX_TREES {
                    return Err(ExtractError::TooLarge(format!(
                        "the file's XML has over {MAX_DEPTH} levels, {MAX_TREES} blocks or {MAX_ELEMENTS} elements in one"
                    )));
                }
                if parent.is_some() || names.contains(&tag.local_name().into_inner()) {
                    let offset = parent.map_or(0, |parent| parent.text.len());
                    open.push(Element { tag, children: Vec::new(), text: String::new(), offset });
                } else if openings.contains(&tag.local_name().into_inner()) {
                    trees += 1;
                    visit(Element { tag, children: Vec::new(), text: String::new(), offset: 0 })?;
                }
            }
            (Event::End(_), _) => {
                depth -= 1;
                let Some(mut element) = open.pop() else { continue };
                element.children.shrink_to_fit();
                match open.last_mut() {
                    Some(parent) => parent.children.push(element),
                    None => {
                        trees += 1;
                        visit(element)?;
                    }
                }
            }
            (Event::Text(text), Some(parent)) => parent.text.push_str(&text.xml10_content()),
            (Event::CData(text), Some(parent)) => parent.text.push_str(&text),
            // Entities that a file declares itself are never expanded.
            (Event::GeneralRef(name), Some(parent)) => match name.resolve_char_ref() {
                Ok(Some(c)) => parent.text.push(c),
                _ => parent.text.push_str(resolve_xml_entity(&name).unwrap_or_default()),
            },
            (Event::Eof, _) if depth > 0 => return Err(corrupt("its XML is cut short")),
            (Event::Eof, _) => return Ok(()),
            _ => {}
        }
    }
}
