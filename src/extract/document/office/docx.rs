//! Word documents: body text, tables, text boxes and notes, with tracked changes accepted.

use std::collections::HashMap;
use std::rc::Rc;

use super::package::{Package, Relationships};
use super::word_styles::{Role, Styles};
use super::xml::{self, Element};
use crate::extract::ExtractError;
use crate::extract::document::markup::{Cell, Line, Markup, Style, is_monospaced};

pub fn read(package: &mut Package, main: &str) -> Result<Markup, ExtractError> {
    let parts = package.relationships(main)?;
    let styles = Styles::parse(&package.related_part(&parts, "styles")?, &package.related_part(&parts, "numbering")?)?;
    let links = package.relationships(main)?;
    let mut reader = Reader { styles, links, markup: Markup::default(), notes: HashMap::new(), field_link: None };
    xml::each(&package.part(main)?, &["p", "tbl"], |block| {
        reader.block(&block);
        reader.markup.check_size()
    })?;
    for (kind, note_name) in [("footnotes", "footnote"), ("endnotes", "endnote")] {
        let Some(part) = parts.of_kind(kind).filter(|_| !reader.notes.is_empty()) else { continue };
        reader.links = package.relationships(part)?;
        xml::each(&package.part(part)?, &[note_name], |note| {
            reader.note(&note);
            reader.markup.check_size()
        })?;
    }
    Ok(reader.markup)
}

struct Reader {
    styles: Styles,
    links: Relationships,
    markup: Markup,
    /// The number given to each note that the text refers to.
    notes: HashMap<String, usize>,
    /// The target of the `HYPERLINK` field that is open.
    field_link: Option<Rc<str>>,
}

/// The text of a paragraph, and the text boxes anchored in it.
#[derive(Default)]
struct Content<'e, 'a> {
    line: Line,
    boxes: Vec<&'e Element<'a>>,
}

impl Reader {
    fn block(&mut self, element: &Element) {
        match element.name() {
            "p" => self.paragraph(element),
            "tbl" => self.table(element),
            _ => element.children.iter().for_each(|child| self.block(child)),
        }
    }

    fn paragraph(&mut self, paragraph: &Element) {
        let mut content = Content::default();
        self.inline(paragraph, &Style::default(), &mut content);
        let Content { mut line, boxes } = content;
        match self.styles.classify(paragraph) {
            (Role::Contents, _) => {}
            (Role::Heading(level), item) => {
                line.prefix(&item.map(|item| item.label).unwrap_or_default());
                self.markup.heading(level, &line);
            }
            (_, Some(item)) => self.markup.item(item.level, item.number, &line),
            (Role::Code, None) => self.markup.code(&line.text()),
            (Role::Quote, None) => self.markup.quote(&line),
            (Role::Body, None) => self.markup.paragraph(&line),
        }
        boxes.into_iter().for_each(|text_box| self.block(text_box));
    }

    fn inline<'e, 'a>(&mut self, parent: &'e Element<'a>, style: &Style, content: &mut Content<'e, 'a>) {
        for child in &parent.children {
            match child.name() {
                "t" => content.line.push(&child.text, style),
                "tab" | "ptab" => content.line.push("\t", style),
                "br" | "cr" => content.line.push("\n", style),
                "noBreakHyphen" => content.line.push("-", style),
                "r" if is_on(child, "rPr/vanish") => {}
                "r" => self.inline(child, &self.run_style(child, style), content),
                "hyperlink" | "fldSimple" => {
                    let related = child.relationship_id().and_then(|id| self.links.target(&id).cloned());
                    let link = related.or_else(|| field_target(&child.attribute("instr")?));
                    self.inline(child, &Style { link, ..style.clone() }, content);
                }
                "instrText" => self.field_link = field_target(&child.text).or(self.field_link.take()),
                "fldChar" if child.attribute("fldCharType").is_some_and(|kind| kind == "end") => self.field_link = None,
                "footnoteReference" | "endnoteReference" => {
                    let next = self.notes.len() + 1;
                    let number = self.notes.entry(note_key(child)).or_insert(next);
                    content.line.push(&format!("[{number}]"), &Style::default());
                }
                "txbxContent" => content.boxes.push(child),
                // `Fallback` repeats its sibling for older readers, and `rt` is a reading aid over the text.
                "pPr" | "rPr" | "del" | "moveFrom" | "Fallback" | "rt" => {}
                _ => self.inline(child, style, content),
            }
        }
    }

    fn run_style(&self, run: &Element, outer: &Style) -> Style {
        let font = run.get("rPr/rFonts").and_then(|fonts| fonts.attribute("ascii"));
        Style {
            bold: is_on(run, "rPr/b"),
            italic: is_on(run, "rPr/i"),
            struck: is_on(run, "rPr/strike"),
            raised: run.value("rPr/vertAlign").is_some_and(|alignment| alignment == "superscript"),
            code: font.is_some_and(|font| is_monospaced(&font))
                || run.value("rPr/rStyle").is_some_and(|style| self.styles.is_code(&style)),
            link: outer.link.clone().or_else(|| self.field_link.clone()),
        }
    }

    fn table(&mut self, table: &Element) {
        let mut rows: Vec<Vec<Cell>> = Vec::new();
        // For each grid column, the row and position of the cell that a vertical merge would extend.
        let mut above: HashMap<usize, (usize, usize)> = HashMap::new();
        for row in members(table, "tr").into_iter().filter(|row| row.get("trPr/del").is_none()) {
            let span = |element: &Element, path| element.get(path).and_then(|it| it.number("val"));
            let mut column = span(row, "trPr/gridBefore").unwrap_or(0);
            let mut cells = Vec::from_iter((column > 0).then(|| Cell { columns: column, ..Cell::default() }));
            for cell in members(row, "tc") {
                let columns = span(cell, "tcPr/gridSpan").unwrap_or(1).max(1);
                let continues =
                    cell.get("tcPr/vMerge").is_some_and(|it| it.attribute("val").is_none_or(|v| v != "restart"));
                match above.get(&column).and_then(|&(row, position)| rows.get_mut(row)?.get_mut(position)) {
                    Some(upper) if continues => upper.rows += 1,
                    _ => {
                        above.insert(column, (rows.len(), cells.len()));
                        cells.push(Cell { line: self.flatten(cell), columns, rows: 1 });
                    }
                }
                column = column.saturating_add(columns);
            }
            rows.push(cells);
        }
        self.markup.table(&rows);
    }

    /// All the paragraphs below `element` as one line, for a cell or a note.
    fn flatten(&mut self, element: &Element) -> Line {
        let mut content = Content::default();
        let mut pending = vec![element];
        while let Some(element) = pending.pop() {
            if element.name() != "p" {
                pending.extend(element.children.iter().rev());
                continue;
            }
            content.line.end_paragraph();
            if let (_, Some(item)) = self.styles.classify(element) {
                let label = if item.number.is_some() { &item.label } else { "•" };
                content.line.push(&format!("{label} "), &Style::default());
            }
            self.inline(element, &Style::default(), &mut content);
            pending.extend(content.boxes.drain(..).rev());
        }
        content.line
    }

    fn note(&mut self, note: &Element) {
        if let Some(&number) = self.notes.get(&note_key(note)) {
            let mut line = self.flatten(note);
            line.prefix(&format!("[{number}]"));
            self.markup.paragraph(&line);
        }
    }
}

/// The children called `name`, those that a content control wraps included.
fn members<'e, 'a>(parent: &'e Element<'a>, name: &str) -> Vec<&'e Element<'a>> {
    let unwrap = |child: &'e Element<'a>| match child.name() {
        "sdt" | "sdtContent" | "customXml" => members(child, name),
        found => Vec::from_iter((found == name).then_some(child)),
    };
    parent.children.iter().flat_map(unwrap).collect()
}

fn is_on(element: &Element, path: &str) -> bool {
    element
        .get(path)
        .is_some_and(|it| it.attribute("val").is_none_or(|value| !matches!(&*value, "0" | "false" | "off")))
}

/// The same for a note and for a reference to it.
fn note_key(element: &Element) -> String {
    format!("{}{}", element.name().trim_end_matches("Reference"), element.attribute("id").unwrap_or_default())
}

fn field_target(instruction: &str) -> Option<Rc<str>> {
    let quoted = instruction.trim_start().strip_prefix("HYPERLINK")?.trim_start().strip_prefix('"')?;
    quoted.split('"').next().map(Rc::from)
}
