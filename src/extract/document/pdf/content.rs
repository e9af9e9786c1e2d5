//! Runs the operators of a page that place text and draw straight lines (ISO 32000, sections 8 and 9).

use std::rc::Rc;

use hayro_font::hayro_syntax::content::UntypedIter;
use hayro_font::hayro_syntax::object::{self, Array, Dict, Name, Object, Stream};
use hayro_font::hayro_syntax::page::{self as source, Resources};
use hayro_font::kurbo::{Affine, Point, Rect, Vec2};

use super::budget::Budget;
use super::fonts::{Font, Fonts};
use super::lines::{Lines, Placed};
use super::page::{Link, Page};
use super::ruled::Drawing;
use crate::extract::ExtractError;

/// Forms nest two or three deep, unless one draws itself.
const MAX_FORM_DEPTH: usize = 12;

/// The standard advises 28.
const MAX_SAVED_STATES: usize = 256;

/// Fifty dense pages. The lines of a page are charged for only once it is read.
const MAX_PAGE_TEXT_BYTES: usize = 500_000;

/// Each is tested against each line of its page.
const MAX_LINKS: usize = 300;

/// What is taken from the budget for each glyph and line that is kept, since they outlive their page.
const GLYPH_COST: usize = 8;
const LINE_COST: usize = 200;

/// Looking up a form or image takes as long as running this many bytes of operators.
const OBJECT_COST: usize = 256;

/// What the pages turned out to hold.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub glyphs: usize,
    pub unknown_glyphs: usize,
    pub images: usize,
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
    pub tally: Tally,
    budget: Budget,
    fonts: Fonts<'a>,
    page_text_bytes: usize,
    lines: Lines,
    drawing: Drawing,
}

impl<'a> Interpreter<'a> {
    pub fn new(budget: Budget) -> Self {
        Self {
            tally: Tally::default(),
            budget,
            fonts: Fonts::new(),
            page_text_bytes: 0,
            lines: Lines::default(),
            drawing: Drawing::default(),
        }
    }

    pub fn read(&mut self, page: &source::Page<'a>) -> Result<Page, ExtractError> {
        self.page_text_bytes = 0;
        let parts = page.raw().get::<Array>(b"Contents");
        let mut content = Vec::new();
        for stream in parts.iter().flat_map(Array::iter::<Stream>).chain(page.raw().get::<Stream>(b"Contents")) {
            self.append(&stream, &mut content)?;
        }
        self.tally.is_damaged |= content.is_empty() && page.raw().contains_key(b"Contents");
        let matrix = Affine::new(page.initial_transform(true).as_coeffs());
        self.run(&content, page.resources(), State { matrix, stretch: 1.0, ..State::default() }, 0)?;
        let lines = std::mem::take(&mut self.lines).finish();
        let links = links(page.raw(), matrix);
        self.budget.spend((lines.len() + 1) * LINE_COST + links.iter().map(|link| link.target.len()).sum::<usize>())?;
        let (horizontals, verticals) = std::mem::take(&mut self.drawing).finish();
        Ok(Page { height: page.render_dimensions().1, lines, horizontals, verticals, links })
    }

    fn append(&mut self, stream: &Stream, content: &mut Vec<u8>) -> Result<(), ExtractError> {
        self.budget.admit(stream)?;
        if let Some(data) = stream.decoded_data().ok().filter(|data| !data.is_empty()) {
            content.extend_from_slice(&data);
            content.push(b'\n');
        }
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
            let (mut numbers, mut other) = ([0.0; 6], None);
            for (slot, operand) in numbers.iter_mut().zip(instruction.operands()) {
                match operand {
                    Object::Number(number) => *slot = number.as_f64(),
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
                (b"BI", _) => self.tally.images += 1,
                (operator, _) => self.drawing.take(operator, numbers, state.matrix),
            }
        }
        Ok(())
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
            self.tally.images += 1;
        } else if depth < MAX_FORM_DEPTH {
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
        let (mut at, mut distance) = (0, 0.0);
        while at < codes.len() {
            let (code, length) = font.inner.read_code(codes, at);
            let glyph = font.glyph(code);
            let left = (start + distance * scale) as f32;
            let right = left + (glyph.advance * state.size * scale) as f32;
            let is_placed = (left + right + (baseline + size) as f32).is_finite() && size > 0.0;
            match glyph.text.filter(|text| !text.is_empty()) {
                Some(text) if is_placed => {
                    // Ideographs have one width in any font, which does not make them code.
                    let face = super::page::Face { mono: font.face.mono && glyph.advance < 0.8 * font.em, ..font.face };
                    self.lines.push(&text, Placed { left, right, baseline: baseline as f32, size: size as f32, face });
                    self.tally.glyphs += usize::from(&*text != " ");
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

fn links(page: &Dict, matrix: Affine) -> Vec<Link> {
    let link = |annotation: Dict| {
        let target = annotation.get::<Dict>(b"A")?.get::<object::String>(b"URI")?;
        let [x0, y0, x1, y1] = annotation.get::<[f64; 4]>(b"Rect")?;
        let area = matrix.transform_rect_bbox(Rect::new(x0, y0, x1, y1));
        let target = str::from_utf8(target.as_bytes()).ok().filter(|target| target.len() <= 2048)?.into();
        Some(Link { across: area.x0 as f32..area.x1 as f32, down: area.y0 as f32..area.y1 as f32, target })
    };
    page.get::<Array>(b"Annots").iter().flat_map(Array::iter::<Dict>).take(MAX_LINKS).filter_map(link).collect()
}
