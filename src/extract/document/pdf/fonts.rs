//! From a font's character codes to text and widths.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use hayro_cmap::BfString;
use hayro_font::hayro_syntax::object::{Array, Dict, Name, Stream};
use hayro_font::{CMapResolverFn, FontCache, FontGlyph, FontQuery, FontResolverFn, StandardFont, UNITS_PER_EM};
use unicode_normalization::UnicodeNormalization;

use super::budget::Budget;
use super::page::Face;
use crate::extract::ExtractError;
use crate::extract::document::markup::is_monospaced;
use crate::extract::document::{page_marks, symbols};

/// What loading a font takes from the budget besides its streams: its tables are built anew for each dictionary.
const FONT_COST: usize = 16 * 1024;

/// What remembering a font under one more name takes.
const NAME_COST: usize = 128;

/// No ligature is longer, and a font that maps one glyph to a page of text is a bomb.
const MAX_GLYPH_CHARS: usize = 8;

#[derive(Clone)]
pub struct Glyph {
    /// `None` if the font does not say.
    pub text: Option<Rc<str>>,
    /// In units of the font size, along the direction of writing.
    pub advance: f64,
}

pub struct Font<'a> {
    pub inner: hayro_font::Font<'a>,
    pub face: Face,
    /// Its name, if it has symbols in place of letters.
    symbols: Option<String>,
    /// The height of an em in units of the font size. Type 3 fonts choose their own scale.
    pub em: f64,
    glyphs: RefCell<HashMap<u32, Glyph>>,
}

impl Font<'_> {
    pub fn glyph(&self, code: u32) -> Glyph {
        self.glyphs.borrow_mut().entry(code).or_insert_with(|| self.look_up(code)).clone()
    }

    fn look_up(&self, code: u32) -> Glyph {
        let text = match self.inner.glyph(self.inner.map_code(code), code) {
            FontGlyph::Outline(glyph) => glyph.as_unicode(),
            // The bitmap fonts of TeX name no letters, but keep ASCII's codes.
            FontGlyph::Type3(glyph) => {
                glyph.as_unicode().or(char::from_u32(code).filter(char::is_ascii_graphic).map(BfString::Char))
            }
        };
        let text = text.map(|text| match text {
            BfString::Char(c @ '\u{F020}'..='\u{F0FF}') if let Some(name) = &self.symbols => {
                plain([symbols::shown(name, c)].into_iter())
            }
            BfString::Char(c) => plain([c].into_iter()),
            BfString::String(text) => plain(text.chars().take(MAX_GLYPH_CHARS)),
        });
        let advance = self.inner.code_advance(code) / f64::from(UNITS_PER_EM);
        Glyph { text, advance: if self.inner.is_horizontal() { advance.x } else { -advance.y } }
    }
}

/// Spells out ligatures, presentation forms and radicals, which would not match a search for the letters.
fn plain(chars: impl Iterator<Item = char>) -> Rc<str> {
    let mut text = String::new();
    for c in chars {
        match c {
            '\u{2E80}'..='\u{2FDF}' | '\u{FB00}'..='\u{FDFF}' | '\u{FE70}'..='\u{FEFC}' => text.extend(c.nfkc()),
            // Word's bullets, in the private codes of Symbol and Wingdings.
            '\u{F0B7}' | '\u{F0A7}' | '\u{F0D8}' | '\u{F0FC}' | '\u{F076}' => text.push('•'),
            '\u{AD}' => text.push('-'),
            _ if c.is_whitespace() => text.push(' '),
            _ if c.is_control() || c == page_marks::DELIMITER => {}
            _ => text.push(c),
        }
    }
    text.into()
}

/// `None` if the font is too damaged to use.
type Loaded<'a> = Option<Rc<Font<'a>>>;

pub struct Fonts<'a> {
    cache: FontCache<'a>,
    /// By the address of the dictionary's bytes.
    loaded: HashMap<*const u8, Loaded<'a>>,
    /// By the address of a page's list of fonts, and then by name. It spares parsing a dictionary at each use.
    named: HashMap<*const u8, HashMap<Vec<u8>, Loaded<'a>>>,
    substitutes: FontResolverFn,
    cmaps: CMapResolverFn,
}

impl<'a> Fonts<'a> {
    pub fn new() -> Self {
        let substitutes: FontResolverFn = Arc::new(|query| match query {
            FontQuery::Standard(font) => Some(font.get_font_data()),
            FontQuery::Fallback(wanted) => Some(wanted.pick_standard_font().get_font_data()),
        });
        Self {
            cache: FontCache::new(),
            loaded: HashMap::new(),
            named: HashMap::new(),
            substitutes,
            cmaps: Arc::new(hayro_cmap::load_embedded),
        }
    }

    /// The font that `list` has under `name`.
    pub fn get(&mut self, list: &Dict<'a>, name: &[u8], budget: &mut Budget) -> Result<Loaded<'a>, ExtractError> {
        let place = list.data().as_ptr();
        if let Some(font) = self.named.get(&place).and_then(|fonts| fonts.get(name)) {
            return Ok(font.clone());
        }
        let dict = list.get::<Dict>(name);
        budget.spend(NAME_COST + dict.as_ref().map_or(0, |dict| dict.data().len()))?;
        let font = self.load(dict, budget)?;
        self.named.entry(place).or_default().insert(name.to_vec(), font.clone());
        Ok(font)
    }

    /// A font that is missing is taken for Helvetica, as viewers do.
    fn load(&mut self, dict: Option<Dict<'a>>, budget: &mut Budget) -> Result<Loaded<'a>, ExtractError> {
        let key = dict.as_ref().map_or(std::ptr::null(), |dict| dict.data().as_ptr());
        if let Some(font) = self.loaded.get(&key) {
            return Ok(font.clone());
        }
        let dict = dict.unwrap_or_default();
        let descendant = dict.get::<Array>(b"DescendantFonts").and_then(|fonts| fonts.iter::<Dict>().next());
        let descendant = descendant.unwrap_or_else(|| dict.clone());
        let descriptor = descendant.get::<Dict>(b"FontDescriptor").unwrap_or_default();
        budget.spend(FONT_COST)?;
        let streams = [
            (&dict, "ToUnicode"),
            (&dict, "Encoding"),
            (&descendant, "CIDToGIDMap"),
            (&descriptor, "FontFile"),
            (&descriptor, "FontFile2"),
            (&descriptor, "FontFile3"),
        ];
        streams.iter().filter_map(|(owner, key)| owner.get::<Stream>(key)).try_for_each(|it| budget.admit(&it))?;

        let subtype = dict.get::<Name>(b"Subtype");
        let is = |name: &str| subtype.as_ref().is_some_and(|subtype| subtype.as_str() == name);
        let inner = self
            .cache
            .font(&dict, &self.substitutes, &self.cmaps)
            .or_else(|| self.cache.standard_font(StandardFont::Helvetica, &self.substitutes).filter(|_| !is("Type0")));
        let font = inner.map(|inner| {
            let symbols = Some(name(&descendant)).filter(|name| symbols::is_symbolic(name));
            let mut font =
                Font { inner, symbols, face: face(&descendant, &descriptor), em: 1.0, glyphs: RefCell::default() };
            if !is("Type0") {
                measure(&mut font, is("Type3"));
            }
            Rc::new(font)
        });
        self.loaded.insert(key, font.clone());
        Ok(font)
    }
}

fn name(font: &Dict) -> String {
    let name = font.get::<Name>(b"BaseFont").map(|name| name.as_str().to_ascii_lowercase()).unwrap_or_default();
    // Six letters and a plus sign mark a subset.
    name.rsplit('+').next().unwrap_or_default().to_owned()
}

fn face(font: &Dict, descriptor: &Dict) -> Face {
    const FIXED_PITCH: u32 = 1;
    let name = &name(font);
    let has = |words: &[&str]| words.iter().any(|word| name.contains(word));
    let is_tex = |families: &[&str]| families.iter().any(|family| name.starts_with(family));
    Face {
        bold: has(&["bold", "black", "demi", "-medi"]) && !has(&["medium"])
            || is_tex(&["cmb", "sfbx", "cmssbx", "sfsx"]),
        italic: has(&["ital", "oblique"]) || is_tex(&["cmti", "sfti", "cmsl1", "cmbxti"]),
        mono: is_monospaced(name) || descriptor.get::<u32>(b"Flags").is_some_and(|flags| flags & FIXED_PITCH != 0),
        ..Face::default()
    }
}

/// Names and flags often hide that a font is monospaced, but the widths of its small letters show it.
fn measure(font: &mut Font, is_type3: bool) {
    let widths = (b'a'..=b'z').map(|code| font.inner.code_advance(code.into()).x / f64::from(UNITS_PER_EM));
    let widths: Vec<f64> = widths.filter(|&width| width > 0.0).collect();
    if widths.len() < 5 {
        return;
    }
    let names_letters = font.glyph(b'e'.into()).text.as_deref() == Some("e");
    font.face.mono |= names_letters && widths.iter().all(|width| (width - widths[0]).abs() < 0.002);
    if is_type3 {
        // A small letter is about half an em wide.
        font.em = 2.0 * widths.iter().sum::<f64>() / widths.len() as f64;
    }
}
