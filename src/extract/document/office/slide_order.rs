//! The shapes of a slide in the order in which they are seen. A file lists them from back to front.

use std::collections::HashMap;

use super::xml::Element;

/// Slides are divided a few times at most, and each division sorts the shapes again.
const MAX_DIVISIONS: usize = 12;

/// The start and end of a shape across the slide, and then down it.
type Frame = [[f64; 2]; 2];

/// Where the placeholders of a slide's layout and master are, by index and by type.
#[derive(Default)]
pub struct Placeholders(HashMap<String, Frame>);

impl Placeholders {
    /// The first shape to give a place keeps it, so a layout goes before its master.
    pub fn add(&mut self, shape: &Element) {
        if let Some(frame) = frame(shape) {
            keys(shape).into_iter().for_each(|key| _ = self.0.entry(key).or_insert(frame));
        }
    }

    /// The shapes with text below `parent`. A group stays together, and shapes that have no place come first.
    pub fn shapes<'e, 'a>(&self, parent: &'e Element<'a>) -> Vec<&'e Element<'a>> {
        let (mut shapes, mut placed) = (Vec::new(), Vec::new());
        for child in &parent.children {
            let inside = match child.name() {
                "sp" | "graphicFrame" if !is_hidden(child) => vec![child],
                "sp" | "graphicFrame" | "Fallback" => continue,
                _ if is_hidden(child) => continue,
                _ => self.shapes(child),
            };
            let shape = if child.name() == "AlternateContent" { inside.first().unwrap_or(&child) } else { child };
            match frame(shape).or_else(|| keys(shape).iter().find_map(|key| self.0.get(key).copied())) {
                // A panel behind the text would join what it lies under.
                Some(frame) if inside.iter().any(|shape| has_content(shape)) => placed.push((frame, inside)),
                _ => shapes.extend(inside),
            }
        }
        arrange(&mut placed, 0);
        shapes.extend(placed.into_iter().flat_map(|(_, inside)| inside));
        shapes
    }
}

fn has_content(shape: &Element) -> bool {
    shape
        .get("txBody")
        .is_none_or(|body| body.all("p").flat_map(|it| &it.children).any(|it| !it.name().ends_with("Pr")))
}

fn is_hidden(shape: &Element) -> bool {
    shape.children.first().and_then(|it| it.get("cNvPr")).is_some_and(|it| it.is_set("hidden"))
}

fn keys(shape: &Element) -> Vec<String> {
    let Some(holder) = shape.children.first().and_then(|it| it.get("nvPr/ph")) else { return Vec::new() };
    let kind = holder.attribute("type").map_or("body".into(), String::from);
    holder.attribute("idx").map(String::from).into_iter().chain([kind]).collect()
}

fn frame(shape: &Element) -> Option<Frame> {
    let transform = shape.get("spPr/xfrm").or(shape.get("grpSpPr/xfrm")).or(shape.get("xfrm"))?;
    let number = |path, name| Some(transform.get(path)?.attribute(name)?.parse::<i64>().ok()? as f64);
    // Boxes are drawn by hand and overlap a little.
    let span = |start: f64, length: Option<f64>| [0.1, 0.9].map(|share| start + share * length.unwrap_or(0.0));
    Some([span(number("off", "x")?, number("ext", "cx")), span(number("off", "y")?, number("ext", "cy"))])
}

/// Divides the shapes at the widest empty strip between them, and then each side likewise.
fn arrange<T>(shapes: &mut [(Frame, T)], depth: usize) {
    let sort = |shapes: &mut [(Frame, T)], axis: usize| shapes.sort_by(|a, b| a.0[axis][0].total_cmp(&b.0[axis][0]));
    let [across, down] = [0, 1].map(|axis| {
        sort(shapes, axis);
        let mut end = f64::MIN;
        let gaps = shapes.windows(2).zip(1..).map(|(pair, at)| {
            end = end.max(pair[0].0[axis][1]);
            (pair[1].0[axis][0] - end, at)
        });
        gaps.filter(|(gap, _)| *gap > 0.0).max_by(|a, b| a.0.total_cmp(&b.0))
    });
    // Two rows of two are more often two headed columns than a grid, and then the rows are the closer.
    let (axis, at) = match (across, down) {
        _ if depth == MAX_DIVISIONS => return,
        (Some((width, at)), Some((height, _))) if width > height => (0, at),
        (_, Some((_, at))) => (1, at),
        (Some((_, at)), None) => (0, at),
        (None, None) => return,
    };
    sort(shapes, axis);
    let (first, second) = shapes.split_at_mut(at);
    arrange(first, depth + 1);
    arrange(second, depth + 1);
}
