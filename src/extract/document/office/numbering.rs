//! The numbers that Word shows before list items, clauses and headings (ECMA-376 part 1, section 17.9).

use std::collections::HashMap;

use super::xml::{self, Element};
use crate::extract::ExtractError;
use crate::extract::document::numerals::spell;

/// Word has nine levels of list.
pub const LEVELS: usize = 9;

/// Word's own ceiling on the number of lists.
const MAX_ID: usize = 32_767;

struct Level {
    format: String,
    /// The label, with `%1` for the number of the first level and so on.
    pattern: String,
    start: usize,
    /// How many of the outermost levels restart it, if not all above it.
    restarted_by: Option<usize>,
    /// Whether it shows the numbers of all levels in digits.
    is_legal: bool,
    /// The paragraph style that has this level.
    style: Option<String>,
}

type Levels = HashMap<usize, Level>;

struct List {
    definition: usize,
    /// The levels that it defines anew.
    levels: Levels,
    restarts: [Option<usize>; LEVELS],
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
pub struct Numbering {
    definitions: HashMap<usize, Levels>,
    lists: HashMap<usize, List>,
    /// The last numbers given, by definition: lists that share one count on.
    counters: HashMap<usize, [Option<usize>; LEVELS]>,
}

impl Numbering {
    pub fn parse(source: &str) -> Result<Self, ExtractError> {
        let mut parsed = Self::default();
        // A definition may only name a list style, which another one defines.
        let (mut borrowers, mut owners) = (HashMap::new(), HashMap::new());
        xml::each(source, &["abstractNum", "num"], |element| {
            let id = |attribute| element.number(attribute).filter(|&id| id <= MAX_ID);
            if let Some(id) = id("abstractNumId") {
                borrowers.extend(element.value("numStyleLink").map(|style| (id, style.into_owned())));
                owners.extend(element.value("styleLink").map(|style| (style.into_owned(), id)));
                parsed.definitions.insert(id, element.all("lvl").filter_map(level).collect());
            } else {
                parsed.lists.extend(id("numId").zip(list(&element)));
            }
            Ok(())
        })?;
        for list in parsed.lists.values_mut() {
            list.definition =
                *borrowers.get(&list.definition).and_then(|it| owners.get(it)).unwrap_or(&list.definition);
        }
        Ok(parsed)
    }

    /// The level of `list` that belongs to a paragraph style.
    pub fn level_of_style(&self, list: usize, style: &str) -> Option<usize> {
        let levels = self.definitions.get(&self.lists.get(&list)?.definition)?;
        (0..LEVELS).find(|at| levels.get(at).is_some_and(|level| level.style.as_deref() == Some(style)))
    }

    /// Counts one more item.
    pub fn next_item(&mut self, list: usize, level: usize) -> Option<Item> {
        let List { definition, levels, restarts } = self.lists.get_mut(&list)?;
        let defined = self.definitions.get(definition)?;
        let at = |level: usize| levels.get(&level).or_else(|| defined.get(&level));
        let own = at(level)?;
        let counters = self.counters.entry(*definition).or_default();
        let next = counters[level].map_or(own.start, |last| last.saturating_add(1));
        counters[level] = restarts[level].take().or(Some(next));
        for inner in (level + 1..LEVELS).filter(|&it| at(it).and_then(|it| it.restarted_by).is_none_or(|by| level < by))
        {
            counters[inner] = None;
        }
        if own.format == "bullet" {
            return Some(Item { level, number: None, label: String::new() });
        }
        let mut label = own.pattern.clone();
        for (outer, shown) in (0..=level).filter_map(|outer| Some((outer, at(outer)?))) {
            let number = *counters[outer].get_or_insert(restarts[outer].take().unwrap_or(shown.start));
            let format = if own.is_legal && shown.format != "decimalZero" { "decimal" } else { &shown.format };
            label = label.replace(&format!("%{}", outer + 1), &spell(number, format));
        }
        let label = label.trim().to_owned();
        (!label.is_empty()).then_some(Item { level, number: counters[level], label })
    }
}

fn list(element: &Element) -> Option<List> {
    let mut restarts = [None; LEVELS];
    for changed in element.all("lvlOverride") {
        if let Some(restart) = changed.number("ilvl").and_then(|at| restarts.get_mut(at)) {
            *restart = changed.get("startOverride").and_then(|it| it.number("val"));
        }
    }
    let levels = element.all("lvlOverride").filter_map(|it| level(it.get("lvl")?)).collect();
    Some(List { definition: element.get("abstractNumId")?.number("val")?, levels, restarts })
}

fn level(element: &Element) -> Option<(usize, Level)> {
    let number = |path| element.get(path)?.number("val");
    let format = element.value("numFmt").or_else(|| element.value("AlternateContent/Fallback/numFmt"));
    let at = element.number("ilvl").filter(|&at| at < LEVELS)?;
    let level = Level {
        format: format.map_or("decimal".into(), String::from),
        pattern: element.value("lvlText").map_or(format!("%{}.", at + 1), |it| it.chars().take(50).collect()),
        start: number("start").unwrap_or(1),
        restarted_by: number("lvlRestart"),
        is_legal: element.switch("isLgl") == Some(true),
        style: element.value("pStyle").map(String::from),
    };
    Some((at, level))
}
