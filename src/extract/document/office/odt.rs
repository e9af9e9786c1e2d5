//! OpenDocument text: headings, lists, tables, frames, notes, formulas and the data of charts.

use std::collections::HashMap;

use super::package::Package;
use super::xml::{self, Element};
use crate::extract::document::markup::{Cell, Line, Markup, Style, convert_html, is_monospaced};
use crate::extract::document::numerals::spell;
use crate::extract::{ExtractError, ExtractOptions};

const LEVELS: usize = 10;

/// How far a style's parents are followed, which also ends a cycle.
const MAX_ANCESTORS: usize = 10;

/// A run of spaces or of equal cells is written out no further.
const MAX_REPEATS: usize = 100;

/// The name under which the numbering of headings is kept among the list styles.
const OUTLINE: &str = "";

pub fn read(package: &mut Package) -> Result<Markup, ExtractError> {
    let (shared, content) = (package.optional_part("styles.xml")?, package.part("content.xml")?);
    let (mut styles, mut lists) = (HashMap::new(), HashMap::new());
    for source in [&shared, &content] {
        xml::each(source, &["style", "list-style", "outline-style"], |style| {
            let name = style.attribute("name").filter(|_| style.name() != "outline-style").unwrap_or(OUTLINE.into());
            if style.name() == "style" {
                styles.insert(name.into_owned(), Properties::of(&style));
            } else {
                lists.insert(name.into_owned(), style.children.iter().take(LEVELS).map(Level::of).collect());
            }
            Ok(())
        })?;
    }
    let mut reader =
        Reader { package, styles, lists, counters: HashMap::new(), markup: Markup::default(), notes: Vec::new() };
    let blocks = ["p", "h", "list", "table", "tracked-changes", "table-of-content"];
    xml::each(&content, &blocks, |block| reader.block(&block))?;
    reader.notes.iter().for_each(|note| reader.markup.paragraph(note));
    Ok(reader.markup)
}

struct Properties {
    parent: Option<String>,
    /// Its weight, slant, line-through, position, font and display, where it states them.
    values: [Option<String>; 6],
}

impl Properties {
    fn of(style: &Element) -> Self {
        let names = ["font-weight", "font-style", "text-line-through-style", "text-position", "font-name", "display"];
        let value = |name| style.get("text-properties")?.attribute(name).map(|it| format!("{it:.40}"));
        Self { parent: style.attribute("parent-style-name").map(String::from), values: names.map(value) }
    }
}

struct Level {
    /// As Word names it, or `None` for a bullet.
    format: Option<&'static str>,
    around: [String; 2],
    shown_levels: usize,
    start: usize,
}

impl Level {
    fn of(level: &Element) -> Self {
        let formats =
            [("1", "decimal"), ("a", "lowerLetter"), ("A", "upperLetter"), ("i", "lowerRoman"), ("I", "upperRoman")];
        let format = level.attribute("num-format").filter(|it| !it.is_empty());
        Self {
            format: format.map(|format| formats.iter().find(|it| it.0 == format).map_or("decimal", |it| it.1)),
            around: ["num-prefix", "num-suffix"]
                .map(|name| format!("{:.30}", level.attribute(name).unwrap_or_default())),
            shown_levels: level.number("display-levels").unwrap_or(1).max(1),
            start: level.number("start-value").unwrap_or(1),
        }
    }
}

struct Reader<'r, 'p> {
    package: &'r mut Package<'p>,
    styles: HashMap<String, Properties>,
    lists: HashMap<String, Vec<Level>>,
    /// The last numbers given, by list style.
    counters: HashMap<String, [Option<usize>; LEVELS]>,
    markup: Markup,
    notes: Vec<Line>,
}

impl Reader<'_, '_> {
    fn block(&mut self, element: &Element) -> Result<(), ExtractError> {
        match element.name() {
            "p" | "h" => self.paragraph(element, None)?,
            "list" => {
                let style = element.attribute("style-name").unwrap_or("-".into());
                if !element.is_set("continue-numbering") && element.attribute("continue-list").is_none() {
                    self.counters.remove(&*style);
                }
                self.list(element, &format!("{style:.200}"), 0)?;
            }
            "table" => {
                let mut rows = Vec::new();
                self.rows(element, &mut rows)?;
                self.markup.table(&rows);
            }
            "tracked-changes" | "table-of-content" => {}
            _ => element.children.iter().try_for_each(|child| self.block(child))?,
        }
        self.markup.check_size()
    }

    /// `item` is its level and label, if it opens a list item.
    fn paragraph(&mut self, paragraph: &Element, item: Option<(usize, String)>) -> Result<(), ExtractError> {
        let (mut line, mut anchored) = (Line::default(), Vec::new());
        self.inline(paragraph, &Style::default(), &mut line, &mut anchored)?;
        let style = paragraph.attribute("style-name").unwrap_or_default();
        let is = |name: &str| self.lineage(&style).any(|(own, _)| own == name);
        let (is_title, is_quote, is_code) = (is("Title"), is("Quotations"), is("Preformatted_20_Text"));
        if paragraph.name() == "h" || is_title {
            let level = paragraph.number("outline-level").unwrap_or(1).clamp(1, LEVELS);
            let is_numbered = !is_title && !paragraph.is_set("is-list-header");
            line.prefix(
                &item
                    .map(|it| it.1)
                    .or_else(|| is_numbered.then(|| self.label(OUTLINE, level - 1, None)))
                    .unwrap_or_default(),
            );
            self.markup.heading(level, &line);
        } else if let Some((level, label)) = item {
            self.markup.labelled_item(level, &label, line);
        } else if is_code {
            self.markup.code(&line);
        } else if is_quote {
            self.markup.quote(&line);
        } else {
            self.markup.paragraph(&line);
        }
        anchored.into_iter().try_for_each(|element| self.anchored(element))
    }

    /// A text box, or a chart, which holds its data as a table.
    fn anchored(&mut self, element: &Element) -> Result<(), ExtractError> {
        if element.name() != "object" {
            return self.block(element);
        }
        xml::each(&self.embedded(element)?, &["table"], |table| {
            let text = |cell: &Element| Cell::plain(cell.get("p").map_or("", |it| &it.text));
            let rows = table.children.iter().flat_map(|group| group.all("table-row"));
            self.markup.table(&rows.map(|row| row.children.iter().map(text).collect()).collect::<Vec<_>>());
            self.markup.check_size()
        })
    }

    fn embedded(&mut self, object: &Element) -> Result<String, ExtractError> {
        let folder = object.attribute("href").unwrap_or("-".into());
        self.package.optional_part(&format!("{}/content.xml", folder.trim_start_matches("./").trim_end_matches('/')))
    }

    fn list(&mut self, list: &Element, style: &str, level: usize) -> Result<(), ExtractError> {
        for item in &list.children {
            for (position, child) in item.children.iter().filter(|it| it.name() != "soft-page-break").enumerate() {
                match child.name() {
                    "list" => self.list(child, style, (level + 1).min(LEVELS - 1))?,
                    "p" | "h" if position == 0 && item.name() == "list-item" => {
                        let label = self.label(style, level, item.number("start-value"));
                        self.paragraph(child, Some((level, label)))?;
                    }
                    _ => self.block(child)?,
                }
            }
        }
        self.markup.check_size()
    }

    /// Counts one more item. A bullet has no label.
    fn label(&mut self, style: &str, level: usize, start: Option<usize>) -> String {
        let levels = self.lists.get(style).map_or(&[][..], Vec::as_slice);
        let Some(own) = levels.get(level) else { return String::new() };
        let counters = self.counters.entry(style.to_owned()).or_default();
        counters[level] = start.or(counters[level].map(|last| last.saturating_add(1))).or(Some(own.start));
        counters[level + 1..].fill(None);
        let shown = ((level + 1).saturating_sub(own.shown_levels)..=level).filter(|_| own.format.is_some());
        let numbers: Vec<String> =
            shown.filter_map(|at| Some(spell(counters[at].unwrap_or(levels[at].start), levels[at].format?))).collect();
        if numbers.is_empty() { String::new() } else { own.around.join(&numbers.join(".")).trim().to_owned() }
    }

    fn rows(&mut self, parent: &Element, rows: &mut Vec<Vec<Cell>>) -> Result<(), ExtractError> {
        for child in &parent.children {
            if child.name() != "table-row" {
                self.rows(child, rows)?;
                continue;
            }
            let mut cells = Vec::new();
            for cell in child.all("table-cell") {
                let mut line = Line::default();
                self.flatten(cell, &mut line)?;
                let [columns, rows] =
                    ["number-columns-spanned", "number-rows-spanned"].map(|name| cell.number(name).unwrap_or(1));
                let repeats = cell.number("number-columns-repeated").unwrap_or(1).min(MAX_REPEATS);
                cells.push(Cell { columns: if line.is_blank() { columns.max(repeats) } else { columns }, line, rows });
            }
            rows.push(cells);
        }
        Ok(())
    }

    /// Adds all the paragraphs below `element` to one line. Each row of an inner table takes a line.
    fn flatten(&mut self, element: &Element, line: &mut Line) -> Result<(), ExtractError> {
        match element.name() {
            "p" | "h" => {
                let mut anchored = Vec::new();
                line.end_paragraph();
                self.inline(element, &Style::default(), line, &mut anchored)?;
                anchored.into_iter().try_for_each(|inner| self.flatten(inner, line))
            }
            "table-row" => {
                line.end_paragraph();
                element.all("table-cell").enumerate().try_for_each(|(position, cell)| {
                    let mut inner = Line::plain(if position > 0 { "; " } else { "" });
                    self.flatten(cell, &mut inner)?;
                    line.append(&inner.unbroken());
                    Ok(())
                })
            }
            _ => element.children.iter().try_for_each(|child| self.flatten(child, line)),
        }
    }

    fn inline<'e, 'a>(
        &mut self,
        parent: &'e Element<'a>,
        outer: &Style,
        line: &mut Line,
        anchored: &mut Vec<&'e Element<'a>>,
    ) -> Result<(), ExtractError> {
        let Some(style) = self.style(parent, outer) else { return Ok(()) };
        for (text, child) in parent.content() {
            line.push(&text.replace(['\n', '\r'], " "), &style);
            let Some(child) = child else { break };
            match child.name() {
                "s" => line.push(&" ".repeat(child.number("c").unwrap_or(1).min(MAX_REPEATS)), &style),
                "tab" => line.push("\t", &style),
                "line-break" => line.push("\n", &style),
                "note" => {
                    let label = format!("[{}]", self.notes.len() + 1);
                    let mut note = Line::default();
                    child.all("note-body").try_for_each(|body| self.flatten(body, &mut note))?;
                    note.prefix(&label);
                    line.push(&label, &Style::default());
                    self.notes.push(note);
                }
                "object" if let Some(math) = Some(self.embedded(child)?).filter(|it| it.contains("<math ")) => {
                    let formula = convert_html(&math, None, &ExtractOptions::default())?.markdown;
                    line.push_formula(formula.trim().trim_matches('$'));
                }
                "text-box" | "object" => anchored.push(child),
                "annotation" | "number" | "title" | "desc" | "binary-data" | "ruby-text" | "hidden-text" => {}
                _ => self.inline(child, &style, line, anchored)?,
            }
        }
        Ok(())
    }

    /// `None` if the element is hidden.
    fn style(&self, element: &Element, outer: &Style) -> Option<Style> {
        let name = element.attribute("style-name").unwrap_or_default();
        let value = |at: usize| self.lineage(&name).find_map(|(_, style)| style?.values[at].as_deref());
        let position = value(3).unwrap_or("0");
        let is_lowered = position.starts_with("sub") || position.starts_with('-');
        let link = element.attribute("href").filter(|it| element.name() == "a" && !it.starts_with('#'));
        (value(5) != Some("none")).then(|| Style {
            bold: value(0).map_or(outer.bold, |weight| weight == "bold"),
            italic: value(1).map_or(outer.italic, |slant| slant != "normal"),
            struck: value(2).map_or(outer.struck, |line| line != "none"),
            raised: outer.raised || !is_lowered && !position.starts_with('0'),
            lowered: outer.lowered || is_lowered,
            code: value(4).map_or(outer.code, is_monospaced),
            math: false,
            link: link.map(|it| it.as_ref().into()).or_else(|| outer.link.clone()),
        })
    }

    /// The style called `name` and its parents, each with its name.
    fn lineage<'s>(&'s self, name: &'s str) -> impl Iterator<Item = (&'s str, Option<&'s Properties>)> {
        let names = std::iter::successors(Some(name), |name| self.styles.get(*name)?.parent.as_deref());
        names.take(MAX_ANCESTORS).map(|name| (name, self.styles.get(name)))
    }
}
