//! Runs the operators of a page that place text and draw straight lines (ISO 32000, sections 8 and 9).

use std::rc::Rc;

use hayro_font::hayro_syntax::content::UntypedIter;
use hayro_font::hayro_syntax::object::{Array, Dict, Name, Object, Stream};
use hayro_font::hayro_syntax::page::{self as source, Resources};
use hayro_font::kurbo::{Affine, Point, Rect, Vec2};

use super::annotations;
use super::budget::Budget;
use super::drawing::Drawing;
use super::fonts::{Font, Fonts};
use super::lines::{Lines, Placed};
use super::page::{Face, Page};
use super::visibility::{HiddenLayers, Ink, is_watermark};
use crate::extract::ExtractError;

/// Forms nest two or three deep, unless one draws itself.
const MAX_FORM_DEPTH: usize = 12;

/// The standard advises 28.
const MAX_SAVED_STATES: usize = 256;

/// Fifty dense pages. The lines of a page are charged for only once it is read.
const MAX_PAGE_TEXT_BYTES: usize = 500_000;

/// Nothing, compressed and encrypted, takes no more.
const MAX_EMPTY_STREAM_BYTES: usize = 32;

/// In points. Smaller text cannot be read.
const MIN_SIZE: f64 = 0.5;

/// The sine of 5 degrees. The text layer of a scan leans less.
const MAX_LEAN: f64 = 0.087;

/// What is taken from the budget for each glyph and line that is kept, since they outlive their page.
const GLYPH_COST: usize = 8;
const LINE_COST: usize = 200;

/// Looking up a form or image takes as long as running this many bytes of operators.
const OBJECT_COST: usize = 256;

/// What a page turned out to hold.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub lines: usize,
    pub glyphs: usize,
    pub unknown_glyphs: usize,
    /// The share of the page that its images cover.
    pub image_share: f64,
    pub is_damaged: bool,
}

#[derive(Clone, Default)]
struct State<'a> {
    matrix: Affine,
    font: Option<Rc<Font<'a>>>,
    size: f64,
    char_spacing: f64,
    word_spacing: f64,
    stretch: f64,
    leading: f64,
    rise: f64,
    text_matrix: Affine,
    line_matrix: Affine,
    ink: Ink,
}

impl State<'_> {
    fn start_line(&mut self, matrix: Affine) {
        (self.text_matrix, self.line_matrix) = (matrix, matrix);
    }

    fn move_line(&mut self, x: f64, y: f64) {
        self.start_line(self.line_matrix.pre_translate(Vec2::new(x, y)));
    }

    /// The direction of writing, in text space.
    fn forward(&self) -> Vec2 {
        let is_vertical = self.font.as_ref().is_some_and(|font| !font.inner.is_horizontal());
        if is_vertical { Vec2::new(0.0, -1.0) } else { Vec2::new(self.stretch, 0.0) }
    }

    fn advance(&mut self, distance: f64) {
        self.text_matrix = self.text_matrix.pre_translate(self.forward() * distance);
    }
}

pub struct Interpreter<'a> {
    tally: Tally,
    pub budget: Budget,
    hidden_layers: HiddenLayers,
    bounds: Rect,
    fonts: Fonts<'a>,
    page_text_bytes: usize,
    lines: Lines,
    /// Text that draws nothing, which on a scan is what was recognized in it.
    unseen: Lines,
    /// How deep the interpreter is in marked content that is hidden or a watermark.
    skipped_depth: usize,
    drawing: Drawing,
}

impl<'a> Interpreter<'a> {
    pub fn new(budget: Budget, hidden_layers: HiddenLayers) -> Self {
        Self {
            tally: Tally::default(),
            budget,
            hidden_layers,
            bounds: Rect::ZERO,
            unseen: Lines::default(),
            skipped_depth: 0,
            fonts: Fonts::new(),
            page_text_bytes: 0,
            lines: Lines::default(),
            drawing: Drawing::default(),
        }
    }

    pub fn read(&mut self, page: &source::Page<'a>, number: u32) -> Result<(Page, Tally), ExtractError> {
        let (width, height) = page.render_dimensions();
        self.bounds = Rect::new(0.0, 0.0, width.into(), height.into());
        (self.page_text_bytes, self.skipped_depth, self.tally) = (0, 0, Tally::default());
        let parts = page.raw().get::<Array>(b"Contents");
        let (mut content, mut streams) = (Vec::new(), 0);
        for stream in parts.iter().flat_map(Array::iter::<Stream>).chain(page.raw().get::<Stream>(b"Contents")) {
            self.append(&stream, &mut content)?;
            streams += 1;
        }
        self.tally.is_damaged |= streams == 0
            && page.raw().contains_key(b"Contents")
            && parts.is_none_or(|it| it.raw_iter().next().is_some());
        let matrix = Affine::new(page.initial_transform(true).as_coeffs());
        self.run(&content, page.resources(), State { matrix, stretch: 1.0, ..State::default() }, 0)?;
        let [mut lines, unseen] = [&mut self.lines, &mut self.unseen].map(|lines| std::mem::take(lines).finish());
        let bytes = |lines: &[super::page::Line]| lines.iter().map(|line| line.text.len()).sum::<usize>();
        if self.tally.image_share > 0.25 && bytes(&unseen) > bytes(&lines) {
            lines.extend(unseen);
            lines.iter_mut().zip(0..).for_each(|(line, order)| line.order = order);
        }
        let links = annotations::read(page.raw(), matrix, &mut lines);
        self.tally.glyphs = lines.iter().flat_map(|line| line.text.chars()).filter(|&c| c != ' ').count();
        self.tally.lines = lines.len();
        let link_bytes: usize = links.iter().map(|link| link.target.len()).sum();
        self.budget.spend((lines.len() + 1) * LINE_COST + bytes(&lines) + link_bytes)?;
        let (horizontals, verticals) = std::mem::take(&mut self.drawing).finish();
        Ok((Page { number, height, lines, horizontals, verticals, links }, self.tally))
    }

    fn append(&mut self, stream: &Stream, content: &mut Vec<u8>) -> Result<(), ExtractError> {
        self.budget.admit(stream)?;
        let data = stream.decoded_data().unwrap_or_default();
        self.tally.is_damaged |= data.is_empty() && stream.raw_data().len() > MAX_EMPTY_STREAM_BYTES;
        content.extend_from_slice(&data);
        content.push(b'\n');
        Ok(())
    }

    fn run(
        &mut self,
        content: &[u8],
        resources: &Resources<'a>,
        mut state: State<'a>,
        depth: usize,
    ) -> Result<(), ExtractError> {
        let mut saved = Vec::new();
        let mut instructions = UntypedIter::new(content);
        while let Some(instruction) = instructions.next() {
            let (mut numbers, mut count, mut other) = ([0.0; 6], 0, None);
            for (slot, operand) in numbers.iter_mut().zip(instruction.operands()) {
                match operand {
                    Object::Number(number) => (*slot, count) = (number.as_f64(), count + 1),
                    _ => other = Some(operand),
                }
            }
            let [first, second, ..] = numbers;
            match (&**instruction.operator, other) {
                (b"q", _) if saved.len() < MAX_SAVED_STATES => saved.push(state.clone()),
                (b"Q", _) if let Some(earlier) = saved.pop() => state = earlier,
                (b"cm", _) => state.matrix *= Affine::new(numbers),
                (b"BT", _) => state.start_line(Affine::IDENTITY),
                (b"Tm", _) => state.start_line(Affine::new(numbers)),
                (b"Td", _) => state.move_line(first, second),
                (b"TD", _) => {
                    state.leading = -second;
                    state.move_line(first, second);
                }
                (b"T*", _) => state.move_line(0.0, -state.leading),
                (b"Tc", _) => state.char_spacing = first,
                (b"Tw", _) => state.word_spacing = first,
                (b"Tz", _) => state.stretch = first / 100.0,
                (b"TL", _) => state.leading = first,
                (b"Ts", _) => state.rise = first,
                (b"Tf", Some(Object::Name(name))) => {
                    (state.font, state.size) = (self.fonts.get(&resources.fonts, name, &mut self.budget)?, second);
                }
                (b"Tj", Some(Object::String(text))) => self.show(text.as_bytes(), &mut state)?,
                (operator @ (b"'" | b"\""), Some(Object::String(text))) => {
                    if operator == b"\"" {
                        (state.word_spacing, state.char_spacing) = (first, second);
                    }
                    state.move_line(0.0, -state.leading);
                    self.show(text.as_bytes(), &mut state)?;
                }
                (b"TJ", Some(Object::Array(parts))) => self.show_parts(parts, &mut state)?,
                (b"Do", Some(Object::Name(name))) if let Some(object) = resources.get_x_object(name) => {
                    self.draw_object(&object, resources, state.clone(), depth)?;
                }
                (b"BI", _) => self.draw_image(state.matrix),
                (b"gs", Some(Object::Name(name))) if let Some(parameters) = resources.get_ext_g_state(name) => {
                    self.budget.spend(parameters.data().len())?;
                    state.ink.take_parameters(&parameters);
                }
                (b"BDC" | b"BMC", _) if self.skipped_depth > 0 => self.skipped_depth += 1,
                (b"BDC", Some(Object::Dict(properties))) if is_watermark(properties) => self.skipped_depth = 1,
                (b"BDC", Some(Object::Name(name))) if self.hidden_layers.has(&resources.properties, name) => {
                    self.skipped_depth = 1;
                }
                (b"EMC", _) => self.skipped_depth = self.skipped_depth.saturating_sub(1),
                (operator, _) => {
                    state.ink.take(operator, &numbers, count);
                    self.drawing.take(operator, numbers, state.matrix, state.ink);
                }
            }
        }
        Ok(())
    }

    fn draw_image(&mut self, matrix: Affine) {
        let area = matrix.transform_rect_bbox(Rect::new(0.0, 0.0, 1.0, 1.0));
        self.tally.image_share += area.intersect(self.bounds).area() / self.bounds.area();
        self.drawing.paint(area);
    }

    fn draw_object(
        &mut self,
        object: &Stream<'a>,
        outer: &Resources<'a>,
        mut state: State<'a>,
        depth: usize,
    ) -> Result<(), ExtractError> {
        let dict = object.dict();
        self.budget.spend(OBJECT_COST + dict.data().len())?;
        if dict.get::<Name>(b"Subtype").is_some_and(|subtype| subtype.as_str() == "Image") {
            self.draw_image(state.matrix);
        } else if depth < MAX_FORM_DEPTH && !self.hidden_layers.has(dict, b"OC") {
            let mut content = Vec::new();
            self.append(object, &mut content)?;
            state.matrix *= dict.get::<[f64; 6]>(b"Matrix").map(Affine::new).unwrap_or_default();
            let own = dict.get::<Dict>(b"Resources").map(Resources::new);
            self.run(&content, own.as_ref().unwrap_or(outer), state, depth + 1)?;
        }
        Ok(())
    }

    fn show_parts(&mut self, parts: &Array, state: &mut State) -> Result<(), ExtractError> {
        for part in parts.iter::<Object>() {
            match part {
                Object::String(text) => self.show(text.as_bytes(), state)?,
                Object::Number(shift) => {
                    let sign = if state.forward().y == 0.0 { -1.0 } else { 1.0 };
                    state.advance(sign * shift.as_f64() / 1000.0 * state.size);
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn show(&mut self, codes: &[u8], state: &mut State) -> Result<(), ExtractError> {
        self.budget.spend(codes.len() * GLYPH_COST)?;
        self.page_text_bytes += codes.len();
        if self.page_text_bytes > MAX_PAGE_TEXT_BYTES {
            let message = format!("one page of the PDF has over {MAX_PAGE_TEXT_BYTES} bytes of text");
            return Err(ExtractError::TooLarge(message));
        }
        let Some(font) = state.font.clone() else {
            self.tally.unknown_glyphs += codes.len();
            return Ok(());
        };
        let to_page = state.matrix * state.text_matrix;
        let origin = (to_page * Point::new(0.0, state.rise)).to_vec2();
        let on_page = |vector: Vec2| (to_page * vector.to_point()) - (to_page * Point::ZERO);
        let forward = on_page(state.forward());
        let along = (forward * state.size.signum()).normalize();
        let size = (on_page(state.forward().normalize().turn_90()).cross(along) * state.size * font.em).abs();
        let (start, baseline, scale) = (origin.dot(along), along.cross(origin), forward.dot(along));
        let direction = [along.x, along.y]
            .map(|it| if along.x.abs().min(along.y.abs()) < MAX_LEAN { it.round() } else { it } as f32);
        let is_unseen = state.ink.draws_nothing()
            || state.ink.is_white() && !self.drawing.is_painted(origin.to_point())
            || size < MIN_SIZE && font.em == 1.0;
        let reach = self.bounds.inflate(size, size);
        let (mut at, mut distance) = (0, 0.0);
        while at < codes.len() {
            let (code, length) = font.inner.read_code(codes, at);
            let glyph = font.glyph(code);
            let left = (start + distance * scale) as f32;
            let right = left + (glyph.advance * state.size * scale) as f32;
            let is_placed = (left + right + (baseline + size) as f32).is_finite() && size > 0.0;
            match glyph.text.filter(|text| !text.is_empty()) {
                _ if self.skipped_depth > 0 || !reach.contains((origin + forward * distance).to_point()) => {}
                Some(text) if is_placed => {
                    // Ideographs have one width in any font, which does not make them code.
                    let face = Face { mono: font.face.mono && glyph.advance < 0.8 * font.em, ..font.face };
                    let placed =
                        Placed { left, right, baseline: baseline as f32, size: size as f32, face, along: direction };
                    if is_unseen {
                        // The fonts of a text layer are not those of the scan.
                        self.unseen.push(&text, Placed { face: Face::default(), ..placed });
                    } else {
                        self.lines.push(&text, placed);
                    }
                }
                _ => self.tally.unknown_glyphs += 1,
            }
            let word_spacing = if code == 32 && length == 1 { state.word_spacing } else { 0.0 };
            distance += glyph.advance * state.size + state.char_spacing + word_spacing;
            at += length.max(1);
        }
        state.advance(distance);
        Ok(())
    }
}
