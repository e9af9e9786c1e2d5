//! What makes drawn text unseen: its rendering mode, its colour, or the layer or artifact that it belongs to.

use std::collections::HashSet;

use hayro_font::hayro_syntax::Pdf;
use hayro_font::hayro_syntax::object::{Array, Dict, Name, ObjectIdentifier};

/// The part of the graphics state that decides whether text and lines show.
#[derive(Clone, Copy, Default)]
pub struct Ink {
    /// The text rendering mode (ISO 32000, 9.3.6).
    mode: u8,
    pub fills_white: bool,
    pub strokes_white: bool,
    is_transparent: bool,
}

impl Ink {
    /// Follows an operator that has `count` numbers.
    pub fn take(&mut self, operator: &[u8], numbers: &[f64; 6], count: usize) {
        let are_all = |count: usize, value: f64| numbers[..count].iter().all(|it| (it - value).abs() < 0.01);
        match operator {
            b"Tr" => self.mode = numbers[0] as u8,
            b"g" => self.fills_white = are_all(1, 1.0),
            b"rg" => self.fills_white = are_all(3, 1.0),
            b"k" => self.fills_white = are_all(4, 0.0),
            b"G" => self.strokes_white = are_all(1, 1.0),
            b"RG" => self.strokes_white = are_all(3, 1.0),
            b"K" => self.strokes_white = are_all(4, 0.0),
            b"SC" | b"SCN" | b"CS" => self.strokes_white = count == 3 && are_all(3, 1.0),
            // One number may be a tint, which is darkest at 1.
            b"sc" | b"scn" | b"cs" => self.fills_white = count == 3 && are_all(3, 1.0),
            _ => {}
        }
    }

    pub fn take_parameters(&mut self, parameters: &Dict) {
        self.is_transparent = parameters.get::<f32>(b"ca").map_or(self.is_transparent, |alpha| alpha == 0.0);
    }

    pub fn draws_nothing(self) -> bool {
        self.mode % 4 == 3 || self.mode.is_multiple_of(4) && self.is_transparent
    }

    pub fn is_white(self) -> bool {
        self.mode.is_multiple_of(4) && self.fills_white
    }
}

/// The layers that are switched off when the document opens (ISO 32000, 8.11).
pub struct HiddenLayers(HashSet<ObjectIdentifier>);

impl HiddenLayers {
    pub fn of(pdf: &Pdf) -> Self {
        let catalog = pdf.xref().get::<Dict>(pdf.xref().root_id());
        let off = catalog.and_then(|it| it.get::<Dict>(b"OCProperties")?.get::<Dict>(b"D")?.get::<Array>(b"OFF"));
        Self(off.iter().flat_map(Array::raw_iter).filter_map(|it| Some(it.as_obj_ref()?.into())).collect())
    }

    /// Whether the entry `key` of `owner` is such a layer.
    pub fn has(&self, owner: &Dict, key: &[u8]) -> bool {
        owner.get_ref(key).is_some_and(|layer| self.0.contains(&layer.into()))
    }
}

/// Whether the properties of marked content say that it is a watermark.
pub fn is_watermark(properties: &Dict) -> bool {
    properties.get::<Name>(b"Subtype").is_some_and(|subtype| subtype.as_str() == "Watermark")
}
