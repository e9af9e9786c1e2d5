//! Slide decks: a section for each slide that is shown, with its text, tables, diagrams and speaker notes.

use std::collections::HashMap;
use std::collections::hash_map::Entry;

use super::package::{Package, Relationships};
use super::slide_order::Placeholders;
use super::xml::{self, Element};
use super::{equation, graphics};
use crate::extract::ExtractError;
use crate::extract::document::markup::{Cell, Line, Markup, Style, is_monospaced};
use crate::extract::document::numerals::spell;
use crate::extract::document::symbols;

pub fn read(package: &mut Package, main: &str) -> Result<Markup, ExtractError> {
    let parts = package.relationships(main)?;
    let mut markup = Markup::default();
    let mut number = 0;
    let mut layouts = HashMap::new();
    xml::each(&package.part(main)?, &["sldId"], |entry| {
        let Some(name) = entry.relationship_id().and_then(|id| parts.target(&id)) else { return Ok(()) };
        number += 1;
        let links = package.relationships(name)?;
        let source = package.part(name)?;
        let layout = match layouts.entry(links.of_kind("slideLayout").unwrap_or_default().to_owned()) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                let found = placeholders(package, new.key())?;
                new.insert(found)
            }
        };
        let mut slide = Slide { package, links, markup: &mut markup };
        xml::each(&source, &["sld"], |root| slide.read(&root, layout, number))
    })?;
    Ok(markup)
}

fn placeholders(package: &mut Package, layout: &str) -> Result<Placeholders, ExtractError> {
    let mut found = Placeholders::default();
    let parts = package.relationships(layout)?;
    for source in [package.optional_part(layout)?, package.related_part(&parts, "slideMaster")?] {
        xml::each(&source, &["sp"], |shape| {
            found.add(&shape);
            Ok(())
        })?;
    }
    Ok(found)
}

struct Slide<'r, 'a> {
    package: &'r mut Package<'a>,
    links: Relationships,
    markup: &'r mut Markup,
}

impl Slide<'_, '_> {
    fn read(&mut self, root: &Element, layout: &Placeholders, number: usize) -> Result<(), ExtractError> {
        if root.attribute("show").is_some() && !root.is_set("show") {
            return Ok(());
        }
        let mut shapes = layout.shapes(root);
        let title = shapes.iter().position(|shape| matches!(placeholder(shape).as_deref(), Some("title" | "ctrTitle")));
        let title = title.map(|position| shapes.remove(position));
        let mut heading = title.map(|shape| self.flatten(shape)).unwrap_or_default();
        if heading.is_blank() {
            heading.prefix(&format!("Slide {number}"));
        }
        let opens_deck = number == 1 && title.and_then(placeholder).is_some();
        self.markup.heading(if opens_deck { 1 } else { 2 }, &heading);
        for shape in shapes {
            self.shape(shape)?;
        }
        self.notes()?;
        self.markup.check_size()
    }

    fn shape(&mut self, shape: &Element) -> Result<(), ExtractError> {
        let kind = placeholder(shape);
        if let Some(table) = shape.get("graphic/graphicData/tbl") {
            self.table(table);
        } else if let Some(graphic) = shape.get("graphic/graphicData") {
            graphics::write(graphic, self.package, &self.links, self.markup)?;
        } else if let Some(body) = shape.get("txBody")
            && !matches!(kind.as_deref(), Some("sldNum" | "dt" | "ftr" | "hdr"))
        {
            self.text(body, matches!(kind.as_deref(), Some("body" | "obj")));
        }
        Ok(())
    }

    /// `bulleted` is for the placeholders that get their bullets from the slide's layout.
    fn text(&mut self, body: &Element, bulleted: bool) {
        let mut counts = [0usize; 9];
        for paragraph in body.all("p") {
            let line = self.line(paragraph, Line::default());
            let level = paragraph.get("pPr").and_then(|it| it.number("lvl")).unwrap_or(0).min(counts.len() - 1);
            if let Some(numbering) = paragraph.get("pPr/buAutoNum").filter(|_| !line.is_blank()) {
                let number = numbering.number("startAt").unwrap_or(1).saturating_add(counts[level]);
                counts[level] += 1;
                counts[level + 1..].fill(0);
                let scheme = numbering.attribute("type").unwrap_or_default();
                self.markup.labelled_item(level, &label(number, &scheme), line);
            } else if paragraph.get("pPr/buChar").is_some() || bulleted && paragraph.get("pPr/buNone").is_none() {
                counts[level..].fill(0);
                self.markup.item(level, None, &line);
            } else {
                counts[level..].iter_mut().filter(|_| !line.is_blank()).for_each(|count| *count = 0);
                self.markup.paragraph(&line);
            }
        }
    }

    fn table(&mut self, table: &Element) {
        let cell = |cell: &Element| Cell {
            line: self.flatten(cell),
            columns: cell.number("gridSpan").unwrap_or(1),
            rows: cell.number("rowSpan").unwrap_or(1),
        };
        let is_covered = |cell: &Element| cell.is_set("hMerge") || cell.is_set("vMerge");
        let rows: Vec<Vec<Cell>> =
            table.all("tr").map(|row| row.all("tc").filter(|it| !is_covered(it)).map(cell).collect()).collect();
        self.markup.table(&rows);
    }

    fn notes(&mut self) -> Result<(), ExtractError> {
        let Some(name) = self.links.of_kind("notesSlide").map(str::to_owned) else { return Ok(()) };
        self.links = self.package.relationships(&name)?;
        xml::each(&self.package.part(&name)?, &["sp"], |shape| {
            let mut notes = self.flatten(&shape);
            if placeholder(&shape).is_some_and(|kind| kind == "body") && !notes.is_blank() {
                notes.prefix("Notes:");
                self.markup.quote(&notes);
            }
            Ok(())
        })
    }

    /// The paragraphs of a shape or cell as one line.
    fn flatten(&self, holder: &Element) -> Line {
        holder.all("txBody").flat_map(|body| body.all("p")).fold(Line::default(), |mut line, paragraph| {
            line.end_paragraph();
            self.line(paragraph, line)
        })
    }

    fn line(&self, paragraph: &Element, mut line: Line) -> Line {
        for run in &paragraph.children {
            match run.get("t") {
                Some(text) => {
                    line.push(&shown(run, &text.text), &run.get("rPr").map(|it| self.style(it)).unwrap_or_default())
                }
                None if let Some(math) = run.get("Choice/m").or((run.name() == "m").then_some(run)) => {
                    math.children.iter().for_each(|formula| line.push_formula(&equation::tex(formula)));
                }
                None if run.name() == "br" => line.push("\n", &Style::default()),
                None => {}
            }
        }
        line
    }

    fn style(&self, properties: &Element) -> Style {
        // A click with an action jumps to another slide, which is no URL.
        let click =
            properties.get("hlinkClick").filter(|click| click.attribute("action").is_none_or(|it| it.is_empty()));
        Style {
            bold: properties.is_set("b"),
            italic: properties.is_set("i"),
            struck: properties.attribute("strike").is_some_and(|strike| strike != "noStrike"),
            raised: properties.number("baseline").is_some_and(|offset| offset > 0),
            lowered: properties.attribute("baseline").is_some_and(|offset| offset.starts_with('-')),
            math: false,
            code: properties.get("latin").and_then(|it| it.attribute("typeface")).is_some_and(|it| is_monospaced(&it)),
            link: click.and_then(Element::relationship_id).and_then(|id| self.links.target(&id).cloned()),
        }
    }
}

/// The text of a run. Its symbol font draws the private codes, and its Latin font the rest.
fn shown(run: &Element, text: &str) -> String {
    let [symbol, latin] = ["rPr/sym", "rPr/latin"].map(|path| run.get(path).and_then(|it| it.attribute("typeface")));
    let font = |c: char| if c >= '\u{F000}' { symbol.as_ref().or(latin.as_ref()) } else { latin.as_ref() };
    if ![&symbol, &latin].into_iter().flatten().any(|font| symbols::is_symbolic(font)) {
        return text.to_owned();
    }
    text.chars().map(|c| font(c).map_or(c, |font| symbols::shown(&font[..font.floor_char_boundary(40)], c))).collect()
}

/// `number` in a scheme such as `alphaLcParenR`.
fn label(number: usize, scheme: &str) -> String {
    let formats =
        [("alphaLc", "lowerLetter"), ("alphaUc", "upperLetter"), ("romanLc", "lowerRoman"), ("romanUc", "upperRoman")];
    let numeral = spell(number, formats.iter().find(|it| scheme.starts_with(it.0)).map_or("decimal", |it| it.1));
    match scheme {
        _ if scheme.ends_with("ParenBoth") => format!("({numeral})"),
        _ if scheme.ends_with("ParenR") => format!("{numeral})"),
        _ => format!("{numeral}."),
    }
}

fn placeholder(shape: &Element) -> Option<String> {
    Some(shape.get("nvSpPr/nvPr/ph")?.attribute("type").map_or("obj".into(), String::from))
}
