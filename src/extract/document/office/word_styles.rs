//! What Word's styles and numbering make of a paragraph: a heading, a list item, code or a quotation.

use std::collections::HashMap;

use super::xml::{self, Element};
use crate::extract::ExtractError;

/// Word has nine levels of list.
const LEVELS: usize = 9;

/// How far `basedOn` is followed, which also ends a cycle.
const MAX_ANCESTORS: usize = 10;

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Heading(usize),
    Code,
    Quote,
    /// An entry of a generated table of contents.
    Contents,
    Body,
}

/// What a style or a paragraph states. What it does not state, it inherits.
struct Properties {
    parent: Option<String>,
    role: Option<Role>,
    list: Option<usize>,
    level: Option<usize>,
}

impl Properties {
    fn of(element: &Element, parent_path: &str) -> Self {
        let number = |path| element.get(path)?.number("val");
        let outline = number("pPr/outlineLvl").map(|n| if n < LEVELS { Role::Heading(n + 1) } else { Role::Body });
        Self {
            parent: element.value(parent_path).map(String::from),
            role: element.value("name").and_then(|name| role_by_name(&name.to_lowercase())).or(outline),
            list: number("pPr/numPr/numId"),
            level: number("pPr/numPr/ilvl"),
        }
    }
}

/// Built-in styles keep their English names in every language.
fn role_by_name(name: &str) -> Option<Role> {
    let numbered = |prefix| name.strip_prefix(prefix)?.trim().parse().ok();
    Some(match name {
        _ if let Some(level) = numbered("heading") => Role::Heading(level),
        _ if numbered("toc").is_some() || name == "toc heading" => Role::Contents,
        "title" => Role::Heading(1),
        "quote" | "intense quote" | "block text" | "quotations" | "block quotation" => Role::Quote,
        _ if name.split(' ').any(|word| matches!(word, "code" | "preformatted" | "verbatim")) => Role::Code,
        _ => return None,
    })
}

#[derive(Clone, Default)]
struct Level {
    format: String,
    /// The label, with `%1` for the number of the first level and so on.
    pattern: String,
    start: usize,
}

/// The place of a paragraph in a list.
pub struct Item {
    pub level: usize,
    /// `None` for a bullet.
    pub number: Option<usize>,
    /// The number as Word shows it, such as `2.1`.
    pub label: String,
}

#[derive(Default)]
pub struct Styles {
    styles: HashMap<String, Properties>,
    definitions: HashMap<usize, [Level; LEVELS]>,
    /// Each list's definition, and the numbers with which it restarts.
    lists: HashMap<usize, (usize, [Option<usize>; LEVELS])>,
    /// The last numbers given, by definition: lists that share one count on.
    counters: HashMap<usize, [Option<usize>; LEVELS]>,
}

impl Styles {
    pub fn parse(styles: &str, numbering: &str) -> Result<Self, ExtractError> {
        let mut parsed = Self::default();
        xml::each(styles, &["style"], |style| {
            let id = style.attribute("styleId").unwrap_or_default();
            parsed.styles.insert(id.into_owned(), Properties::of(&style, "basedOn"));
            Ok(())
        })?;
        xml::each(numbering, &["abstractNum", "num"], |element| {
            parsed.add_numbering(&element);
            Ok(())
        })?;
        Ok(parsed)
    }

    fn add_numbering(&mut self, element: &Element) -> Option<()> {
        // Word's own ceiling on the number of lists.
        let id = |attribute| element.number(attribute).filter(|&id| id <= 32_767);
        if element.name() == "num" {
            let mut restarts = [None; LEVELS];
            for level in element.all("lvlOverride") {
                *restarts.get_mut(level.number("ilvl")?)? = level.get("startOverride").and_then(|it| it.number("val"));
            }
            self.lists.insert(id("numId")?, (element.get("abstractNumId")?.number("val")?, restarts));
        } else {
            let levels = self.definitions.entry(id("abstractNumId")?).or_default();
            for level in element.all("lvl") {
                *levels.get_mut(level.number("ilvl")?)? = Level {
                    format: level.value("numFmt").map_or("decimal".into(), String::from),
                    pattern: level.value("lvlText").unwrap_or_default().chars().take(50).collect(),
                    start: level.get("start").and_then(|start| start.number("val")).unwrap_or(1),
                };
            }
        }
        Some(())
    }

    pub fn is_code(&self, style: &str) -> bool {
        self.styles.get(style).is_some_and(|style| style.role == Some(Role::Code))
    }

    /// Paragraphs must be given in order, as each takes the next number of its list.
    pub fn classify(&mut self, paragraph: &Element) -> (Role, Option<Item>) {
        let own = Properties::of(paragraph, "pPr/pStyle");
        let lineage =
            || std::iter::successors(Some(&own), |child| self.styles.get(child.parent.as_ref()?)).take(MAX_ANCESTORS);
        let role = lineage().find_map(|it| it.role).unwrap_or(Role::Body);
        let level = lineage().find_map(|it| it.level).unwrap_or(0).min(LEVELS - 1);
        let list = lineage().find_map(|it| it.list);
        (role, list.and_then(|list| self.next_item(list, level)))
    }

    fn next_item(&mut self, list: usize, level: usize) -> Option<Item> {
        let (definition, restarts) = self.lists.get_mut(&list)?;
        let levels = self.definitions.get(definition)?;
        match levels[level].format.as_str() {
            "" | "none" => return None,
            "bullet" => return Some(Item { level, number: None, label: String::new() }),
            _ => {}
        }
        let counters = self.counters.entry(*definition).or_default();
        let next = counters[level].map_or(levels[level].start, |last| last.saturating_add(1));
        counters[level] = restarts[level].take().or(Some(next));
        counters[level + 1..].fill(None);
        let label = (0..=level).fold(levels[level].pattern.clone(), |label, outer| {
            let number = counters[outer].unwrap_or(levels[outer].start);
            label.replace(&format!("%{}", outer + 1), &spell(number, &levels[outer].format))
        });
        Some(Item { level, number: counters[level], label })
    }
}

fn spell(number: usize, format: &str) -> String {
    const UNITS: [&str; 10] = ["", "I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX"];
    let upper = match number {
        1..=26 if format.ends_with("Letter") => char::from(b'A' + number as u8 - 1).to_string(),
        1..=39 if format.ends_with("Roman") => "X".repeat(number / 10) + UNITS[number % 10],
        _ => number.to_string(),
    };
    if format.starts_with("lower") { upper.to_lowercase() } else { upper }
}
