//! What a page draws besides text: its straight lines, and the areas that it paints.

use hayro_font::kurbo::{Affine, Point, Rect};

use super::page::Rule;
use super::visibility::Ink;

/// In points. Rules this close are one rule, and a filled box this thin is a rule.
pub const TOLERANCE: f32 = 3.0;

/// A page with more is a chart or a map. Word draws each side of each cell as a piece of its own.
const MAX_PIECES: usize = 20_000;
const MAX_RULES: usize = 2000;

/// Past this many, further areas are held as one box around them all.
const MAX_AREAS: usize = 200;

#[derive(Default)]
pub struct Drawing {
    pen: Point,
    /// The edges of the path that has yet to be painted, and the box around each of its parts.
    edges: Vec<(Point, Point)>,
    boxes: Vec<Rect>,
    horizontals: Vec<Rule>,
    verticals: Vec<Rule>,
    /// Where something other than white has been painted.
    areas: Vec<Rect>,
}

impl Drawing {
    pub fn take(&mut self, operator: &[u8], numbers: [f64; 6], matrix: Affine, ink: Ink) {
        let [x, y, width, height, ..] = numbers;
        let point = matrix * Point::new(x, y);
        match operator {
            _ if self.edges.len() + self.boxes.len() + self.horizontals.len() + self.verticals.len() > MAX_PIECES => {
                self.paint_all();
            }
            b"m" => {
                self.pen = point;
                self.boxes.push(Rect::from_points(point, point));
            }
            b"l" => {
                self.edges.push((self.pen, point));
                self.extend(point);
            }
            b"c" | b"v" | b"y" => {
                let points = numbers.chunks(2).take(if operator == b"c" { 3 } else { 2 });
                points.for_each(|pair| self.extend(matrix * Point::new(pair[0], pair[1])));
            }
            b"re" => {
                let bounds = Rect::from_points(point, matrix * Point::new(x + width, y + height));
                let Rect { x0, y0, x1, y1 } = bounds;
                let corners = [(x0, y0), (x1, y0), (x1, y1), (x0, y1), (x0, y0)].map(Point::from);
                self.edges.extend(corners.windows(2).map(|pair| (pair[0], pair[1])));
                self.boxes.push(bounds);
            }
            b"S" | b"s" | b"B" | b"B*" | b"b" | b"b*" | b"f" | b"F" | b"f*" => {
                let (edges, boxes) = (std::mem::take(&mut self.edges), std::mem::take(&mut self.boxes));
                if !ink.fills_white && !operator[0].eq_ignore_ascii_case(&b's') {
                    boxes.iter().for_each(|bounds| self.paint(*bounds));
                }
                if operator[0].eq_ignore_ascii_case(&b'f') {
                    boxes.into_iter().for_each(|bounds| self.add(bounds));
                } else {
                    for (from, to) in edges {
                        if !ink.strokes_white || self.is_painted(from.midpoint(to)) {
                            self.add(Rect::from_points(from, to));
                        }
                    }
                }
            }
            b"sh" => self.paint_all(),
            b"n" => (self.edges, self.boxes) = Default::default(),
            _ => {}
        }
    }

    pub fn paint(&mut self, area: Rect) {
        let is_full = self.areas.len() >= MAX_AREAS;
        match self.areas.last_mut() {
            Some(last) if is_full => *last = last.union(area),
            _ => self.areas.push(area),
        }
    }

    fn paint_all(&mut self) {
        self.areas = vec![Rect::new(f64::MIN, f64::MIN, f64::MAX, f64::MAX)];
    }

    /// Whether something white at `point` would have something behind it.
    pub fn is_painted(&self, point: Point) -> bool {
        self.areas.iter().any(|area| area.inflate(5.0, 5.0).contains(point))
    }

    fn extend(&mut self, point: Point) {
        self.pen = point;
        self.boxes.last_mut().into_iter().for_each(|bounds| *bounds = bounds.union_pt(point));
    }

    fn add(&mut self, bounds: Rect) {
        let [x0, y0, x1, y1] = [bounds.x0, bounds.y0, bounds.x1, bounds.y1].map(|value| value as f32);
        match (x1 - x0 <= TOLERANCE, y1 - y0 <= TOLERANCE) {
            _ if !(x0 + y0 + x1 + y1).is_finite() => {}
            (false, true) => self.horizontals.push(Rule { at: y0.midpoint(y1), from: x0, to: x1 }),
            (true, false) => self.verticals.push(Rule { at: x0.midpoint(x1), from: y0, to: y1 }),
            _ => {}
        }
    }

    /// The rules across and the rules down.
    pub fn finish(self) -> (Vec<Rule>, Vec<Rule>) {
        let rules = (joined(self.horizontals), joined(self.verticals));
        if rules.0.len() + rules.1.len() > MAX_RULES { Default::default() } else { rules }
    }
}

/// One rule for each run of pieces that continue each other.
fn joined(mut rules: Vec<Rule>) -> Vec<Rule> {
    rules.sort_by(|a, b| a.at.round().total_cmp(&b.at.round()).then(a.from.total_cmp(&b.from)));
    rules.dedup_by(|next, kept| {
        let continues = next.at.round() == kept.at.round() && next.from <= kept.to + TOLERANCE;
        kept.to = if continues { kept.to.max(next.to) } else { kept.to };
        continues
    });
    rules
}
