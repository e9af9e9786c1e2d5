//! What Word's styles and numbering make of a paragraph: a heading, a list item, code or a quotation.

use std::collections::HashMap;

use super::numbering::{Item, LEVELS, Numbering};
use super::xml::{self, Element};
use crate::extract::ExtractError;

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
    look: Look,
}

/// The properties of a run that change what its text means.
#[derive(Clone, Default)]
pub struct Look {
    pub hidden: Option<bool>,
    pub struck: Option<bool>,
    /// `superscript`, `subscript` or `baseline`.
    pub alignment: Option<String>,
    pub font: Option<String>,
}

impl Look {
    fn of(owner: &Element) -> Self {
        Self {
            hidden: owner.switch("rPr/vanish"),
            struck: owner.switch("rPr/strike").max(owner.switch("rPr/dstrike")),
            alignment: owner.value("rPr/vertAlign").map(|it| format!("{it:.20}")),
            font: owner.get("rPr/rFonts").and_then(|it| it.attribute("ascii")).map(|it| format!("{it:.40}")),
        }
    }

    fn or(self, outer: &Self) -> Self {
        Self {
            hidden: self.hidden.or(outer.hidden),
            struck: self.struck.or(outer.struck),
            alignment: self.alignment.or_else(|| outer.alignment.clone()),
            font: self.font.or_else(|| outer.font.clone()),
        }
    }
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
            look: Look::of(element),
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

pub struct Styles {
    styles: HashMap<String, Properties>,
    numbering: Numbering,
}

impl Styles {
    pub fn parse(source: &str, numbering: &str) -> Result<Self, ExtractError> {
        let mut styles = HashMap::new();
        xml::each(source, &["style"], |style| {
            let id = style.attribute("styleId").unwrap_or_default();
            styles.insert(id.into_owned(), Properties::of(&style, "basedOn"));
            Ok(())
        })?;
        Ok(Self { styles, numbering: Numbering::parse(numbering)? })
    }

    pub fn is_code(&self, style: &str) -> bool {
        self.styles.get(style).is_some_and(|style| style.role == Some(Role::Code))
    }

    /// What a run states, else its style. The style of its paragraph can only hide it.
    pub fn look(&self, run: &Element, paragraph_style: &str) -> Look {
        let inherited = self.lineage(run.value("rPr/rStyle").as_deref());
        let look = inherited.fold(Look::of(run), |look, style| look.or(&style.look));
        Look {
            hidden: look.hidden.or_else(|| self.lineage(Some(paragraph_style)).find_map(|it| it.look.hidden)),
            ..look
        }
    }

    /// Paragraphs must be given in order, as each takes the next number of its list.
    pub fn classify(&mut self, paragraph: &Element) -> (Role, Option<Item>) {
        let own = Properties::of(paragraph, "pPr/pStyle");
        let lineage = || std::iter::once(&own).chain(self.lineage(own.parent.as_deref()));
        let role = lineage().find_map(|it| it.role).unwrap_or(Role::Body);
        let Some(list) = lineage().find_map(|it| it.list) else { return (role, None) };
        let by_style = || self.numbering.level_of_style(list, own.parent.as_ref()?);
        let level = own.level.or_else(by_style).or_else(|| lineage().find_map(|it| it.level)).unwrap_or(0);
        // A paragraph that is deleted or hidden whole takes no number.
        let is_gone = ["del", "moveFrom", "vanish"].map(|mark| paragraph.switch(&format!("pPr/rPr/{mark}")));
        let is_gone = is_gone.contains(&Some(true)) && paragraph.get("pPr/rPr/specVanish").is_none();
        (role, if is_gone { None } else { self.numbering.next_item(list, level.min(LEVELS - 1)) })
    }

    fn lineage<'s>(&'s self, style: Option<&str>) -> impl Iterator<Item = &'s Properties> + use<'s> {
        let first = style.and_then(|style| self.styles.get(style));
        std::iter::successors(first, |child| self.styles.get(child.parent.as_ref()?)).take(MAX_ANCESTORS)
    }
}
