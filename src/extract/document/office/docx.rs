//! Word documents: body text, tables, text boxes and notes, with tracked changes accepted.

use std::collections::HashMap;
use std::rc::Rc;

use super::package::{Package, Relationships};
use super::word_styles::{Role, Styles};
use super::xml::{self, Element};
use super::{equation, graphics};
use crate::extract::ExtractError;
use crate::extract::document::markup::{Cell, Line, Markup, Style, is_monospaced};
use crate::extract::document::symbols;

pub fn read(package: &mut Package, main: &str) -> Result<Markup, ExtractError> {
    let parts = package.relationships(main)?;
    let styles = Styles::parse(&package.related_part(&parts, "styles")?, &package.related_part(&parts, "numbering")?)?;
    let (links, body) = (package.relationships(main)?, package.part(main)?);
    let mut reader = Reader {
        package,
        styles,
        links,
        markup: Markup::default(),
        notes: HashMap::new(),
        field: String::new(),
        field_link: None,
        carried: Line::default(),
    };
    xml::each(&body, &["p", "tbl", "oMathPara", "altChunk"], |block| reader.block(&block))?;
    reader.markup.paragraph(&reader.carried);
    for (kind, note_name) in [("footnotes", "footnote"), ("endnotes", "endnote")] {
        let Some(part) = parts.of_kind(kind).filter(|_| !reader.notes.is_empty()) else { continue };
        reader.links = reader.package.relationships(part)?;
        xml::each(&reader.package.part(part)?, &[note_name], |note| {
            reader.note(&note);
            reader.markup.check_size()
        })?;
    }
    Ok(reader.markup)
}

struct Reader<'r, 'p> {
    package: &'r mut Package<'p>,
    styles: Styles,
    links: Relationships,
    markup: Markup,
    /// The number given to each note that the text refers to.
    notes: HashMap<String, usize>,
    /// The instruction of the field that is open, which may come in several runs.
    field: String,
    /// The target of the `HYPERLINK` field that is open.
    field_link: Option<Rc<str>>,
    /// A drop cap, which Word stores as a paragraph before the one that it begins.
    carried: Line,
}

/// The text of a paragraph, and the text boxes and graphics anchored in it.
#[derive(Default)]
struct Content<'e, 'a> {
    line: Line,
    boxes: Vec<&'e Element<'a>>,
    graphics: Vec<&'e Element<'a>>,
    paragraph_style: String,
    /// The font of the current run, if it has symbols in place of letters.
    symbol_font: Option<String>,
}

impl Reader<'_, '_> {
    fn block(&mut self, element: &Element) -> Result<(), ExtractError> {
        match element.name() {
            "p" => self.paragraph(element)?,
            "tbl" => self.table(element)?,
            "oMathPara" => {
                let mut line = Line::default();
                line.push_formula(&equation::tex(element));
                self.markup.paragraph(&line);
            }
            "altChunk" => {
                let cause = "content that was pasted in from another file was not read; open and save it in Word";
                self.markup.unread = Some(cause.into());
            }
            _ => element.children.iter().try_for_each(|child| self.block(child))?,
        }
        self.markup.check_size()
    }

    fn paragraph(&mut self, paragraph: &Element) -> Result<(), ExtractError> {
        let mut content = Content { line: std::mem::take(&mut self.carried), ..Content::default() };
        self.inline(paragraph, &Style::default(), &mut content);
        let Content { mut line, boxes, graphics, .. } = content;
        if is_drop_cap(paragraph) {
            self.carried = line;
            return Ok(());
        }
        match self.styles.classify(paragraph) {
            (Role::Contents, _) => {}
            (Role::Heading(level), item) => {
                line.prefix(&item.map(|item| item.label).unwrap_or_default());
                self.markup.heading(level, &line);
            }
            (_, Some(item)) => self.markup.labelled_item(item.level, &item.label, line),
            (Role::Code, None) => self.markup.code(&line),
            (Role::Quote, None) => self.markup.quote(&line),
            (Role::Body, None) => self.markup.paragraph(&line),
        }
        boxes.into_iter().try_for_each(|text_box| self.block(text_box))?;
        self.graphics(&graphics)
    }

    fn graphics(&mut self, found: &[&Element]) -> Result<(), ExtractError> {
        found.iter().try_for_each(|graphic| graphics::write(graphic, self.package, &self.links, &mut self.markup))
    }

    fn inline<'e, 'a>(&mut self, parent: &'e Element<'a>, style: &Style, content: &mut Content<'e, 'a>) {
        if parent.name() == "p" {
            content.paragraph_style = parent.value("pPr/pStyle").map(|it| format!("{it:.255}")).unwrap_or_default();
        }
        for child in &parent.children {
            match child.name() {
                "t" if let Some(font) = &content.symbol_font => {
                    content.line.push(&symbols::text_shown(font, &child.text), style);
                }
                "sym" => content.line.push(&String::from_iter(equation::symbol(child)), style),
                "oMath" | "oMathPara" => content.line.push_formula(&equation::tex(child)),
                "ffData" => content.line.push(&form_value(child).unwrap_or_default(), style),
                "t" => content.line.push(&child.text, style),
                "tab" | "ptab" => content.line.push("\t", style),
                "br" | "cr" => content.line.push("\n", style),
                "noBreakHyphen" => content.line.push("-", style),
                "r" => self.run(child, style, content),
                "hyperlink" | "fldSimple" => {
                    let related = child.relationship_id().and_then(|id| self.links.target(&id).cloned());
                    let link = related.or_else(|| field_target(&child.attribute("instr")?));
                    self.inline(child, &Style { link, ..style.clone() }, content);
                }
                "instrText" => self.field.push_str(&child.text),
                "fldChar" => {
                    let is_end = child.attribute("fldCharType").is_some_and(|kind| kind == "end");
                    let target = field_target(&std::mem::take(&mut self.field));
                    self.field_link = target.or(self.field_link.take()).filter(|_| !is_end);
                    self.inline(child, style, content);
                }
                "graphicData" if child.get("chart").or(child.get("relIds")).is_some() => content.graphics.push(child),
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

    fn run<'e, 'a>(&mut self, run: &'e Element<'a>, outer: &Style, content: &mut Content<'e, 'a>) {
        let look = self.styles.look(run, &content.paragraph_style);
        if look.hidden == Some(true) {
            return;
        }
        let style = Style {
            bold: run.switch("rPr/b") == Some(true),
            italic: run.switch("rPr/i") == Some(true),
            struck: look.struck == Some(true),
            raised: look.alignment.as_deref() == Some("superscript"),
            lowered: look.alignment.as_deref() == Some("subscript"),
            code: look.font.as_deref().is_some_and(is_monospaced)
                || run.value("rPr/rStyle").is_some_and(|style| self.styles.is_code(&style)),
            math: false,
            link: outer.link.clone().or_else(|| self.field_link.clone()),
        };
        content.symbol_font = look.font.filter(|font| symbols::is_symbolic(font));
        self.inline(run, &style, content);
    }

    fn table(&mut self, table: &Element) -> Result<(), ExtractError> {
        // A table of one cell is a frame around paragraphs and tables.
        if let [row] = members(table, "tr")[..]
            && let [cell] = members(row, "tc")[..]
        {
            return self.block(cell);
        }
        let mut graphics = Vec::new();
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
                        let mut content = Content::default();
                        self.flatten(cell, &mut content);
                        graphics.append(&mut content.graphics);
                        cells.push(Cell { line: content.line, columns, rows: 1 });
                    }
                }
                column = column.saturating_add(columns);
            }
            rows.push(cells);
        }
        self.markup.table(&rows);
        self.graphics(&graphics)
    }

    /// Adds all the paragraphs below `element` to one line, for a cell or a note. Each row of an inner table takes a
    /// line, with semicolons between its cells.
    fn flatten<'e, 'a>(&mut self, element: &'e Element<'a>, content: &mut Content<'e, 'a>) {
        match element.name() {
            "p" => {
                content.line.end_paragraph();
                if let (_, Some(item)) = self.styles.classify(element) {
                    let label = if item.number.is_some() { &item.label } else { "•" };
                    content.line.push(&format!("{label} "), &Style::default());
                }
                self.inline(element, &Style::default(), content);
                std::mem::take(&mut content.boxes).into_iter().for_each(|text_box| self.flatten(text_box, content));
            }
            "tr" if element.get("trPr/del").is_none() => {
                content.line.end_paragraph();
                for (position, cell) in members(element, "tc").into_iter().enumerate() {
                    let mut inner = Content::default();
                    self.flatten(cell, &mut inner);
                    content.line.push(if position > 0 { "; " } else { "" }, &Style::default());
                    content.line.append(&inner.line.unbroken());
                    content.graphics.append(&mut inner.graphics);
                }
            }
            "tr" => {}
            _ => element.children.iter().for_each(|child| self.flatten(child, content)),
        }
    }

    fn note(&mut self, note: &Element) {
        if let Some(&number) = self.notes.get(&note_key(note)) {
            let mut content = Content::default();
            self.flatten(note, &mut content);
            content.line.prefix(&format!("[{number}]"));
            self.markup.paragraph(&content.line);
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

fn is_drop_cap(paragraph: &Element) -> bool {
    paragraph.get("pPr/framePr").and_then(|frame| frame.attribute("dropCap")).is_some_and(|kind| kind != "none")
}

/// What a check box or a drop-down list of a form shows.
fn form_value(field: &Element) -> Option<String> {
    if let Some(check_box) = field.get("checkBox") {
        let is_checked = check_box.switch("checked").or(check_box.switch("default")) == Some(true);
        return Some(if is_checked { "☒" } else { "☐" }.into());
    }
    let list = field.get("ddList")?;
    let chosen = list.get("result").or(list.get("default")).and_then(|it| it.number("val")).unwrap_or(0);
    list.all("listEntry").nth(chosen)?.attribute("val").map(String::from)
}

/// The same for a note and for a reference to it.
fn note_key(element: &Element) -> String {
    format!("{}{}", element.name().trim_end_matches("Reference"), element.attribute("id").unwrap_or_default())
}

fn field_target(instruction: &str) -> Option<Rc<str>> {
    let quoted = instruction.trim_start().strip_prefix("HYPERLINK")?.trim_start().strip_prefix('"')?;
    quoted.split('"').next().map(Rc::from)
}
