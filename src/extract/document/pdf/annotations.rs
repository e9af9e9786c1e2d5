//! What lies over a page's content: its links, and the values filled into its form (ISO 32000, 12.5 and 12.7).

use hayro_font::hayro_syntax::object::{self, Array, Dict, Name};
use hayro_font::kurbo::{Affine, Rect};

use super::page::{Line, Link};
use super::text_string;

/// Each is tested against each line of its page.
const MAX_ANNOTATIONS: usize = 300;

/// The flags `Hidden` and `NoView` of an annotation, and `Password` and `Pushbutton` of a field.
const UNSEEN: u32 = 1 << 1 | 1 << 5;
const VALUELESS: u32 = 1 << 13 | 1 << 16;

/// A field inherits from its parents, which may form a cycle.
const MAX_PARENTS: usize = 8;

fn placed<'a>(page: &Dict<'a>, matrix: Affine) -> Vec<(Dict<'a>, Rect)> {
    let place = |annotation: Dict<'a>| {
        let [x0, y0, x1, y1] = annotation.get::<[f64; 4]>(b"Rect")?;
        let area = matrix.transform_rect_bbox(Rect::new(x0, y0, x1, y1));
        (area.abs().area() as f32).is_finite().then_some((annotation, area))
    };
    page.get::<Array>(b"Annots").iter().flat_map(Array::iter::<Dict>).take(MAX_ANNOTATIONS).filter_map(place).collect()
}

/// The links of `page`. The values of its fields are added to `lines`, each beside its label.
pub fn read(page: &Dict, matrix: Affine, lines: &mut Vec<Line>) -> Vec<Link> {
    let mut links = Vec::new();
    let labels = lines.len();
    for (annotation, area) in placed(page, matrix) {
        let (across, down) = (area.x0 as f32..area.x1 as f32, area.y0 as f32..area.y1 as f32);
        if let Some(target) = annotation.get::<Dict>(b"A").and_then(|action| action.get::<object::String>(b"URI")) {
            let target = str::from_utf8(target.as_bytes()).ok().filter(|target| target.len() <= 2048);
            links.extend(target.map(|target| Link { across, down, target: target.into() }));
        } else if let Some(value) = value(&annotation) {
            let distance = |line: &&Line| {
                let aside = (across.start - line.right()).max(line.left() - across.end).max(0.0);
                let above = (down.start - line.baseline).max(line.baseline - down.end - 2.0).max(0.0);
                (aside + 20.0 * above) as u32
            };
            let label = lines[..labels].iter().min_by_key(distance);
            let size = label.map_or(10.0, |label| label.size.min(12.0));
            let beside = label.map(|label| label.baseline).filter(|at| (down.start..down.end + 2.0).contains(at));
            let baseline = beside.unwrap_or((down.start + size).min(down.end));
            let right = across.end.min(across.start + value.chars().count() as f32 * size / 2.0);
            let order = label.map_or(0, |label| label.order);
            lines.push(Line { order, ..Line::of_word(&value, across.start..right, baseline, size) });
        }
    }
    links
}

fn value(widget: &Dict) -> Option<String> {
    let lineage =
        || std::iter::successors(Some(widget.clone()), |field| field.get::<Dict>(b"Parent")).take(MAX_PARENTS);
    let kind = lineage().find_map(|field| field.get::<Name>(b"FT"))?;
    let flags = lineage().find_map(|field| field.get::<u32>(b"Ff")).unwrap_or(0);
    if widget.get::<u32>(b"F").unwrap_or(0) & UNSEEN != 0 || flags & VALUELESS != 0 {
        return None;
    }
    if kind.as_str() == "Btn" {
        let state = widget.get::<Name>(b"AS").or_else(|| widget.get::<Name>(b"V"));
        return Some(if state.is_some_and(|state| state.as_str() != "Off") { "☒" } else { "☐" }.into());
    }
    let field = lineage().find(|field| field.contains_key(b"V"))?;
    let several = field.get::<Array>(b"V");
    let values = several.iter().flat_map(Array::iter::<object::String>).chain(field.get::<object::String>(b"V"));
    // A list stores a code, and its options pair each code with the text that is shown.
    let options = lineage().find_map(|field| field.get::<Array>(b"Opt"));
    let shown = |code: object::String| {
        let pairs = options.iter().flat_map(Array::iter::<Array>).take(MAX_ANNOTATIONS);
        let mut pairs = pairs.map(|pair| pair.iter::<object::String>().take(2).collect::<Vec<_>>());
        let text = pairs.find(|pair| pair.len() == 2 && pair[0].as_bytes() == code.as_bytes());
        text_string(text.as_ref().map_or(&code, |pair| &pair[1]).as_bytes())
    };
    let text = values.take(20).map(shown).collect::<Vec<_>>().join(", ");
    Some(text.split_whitespace().collect::<Vec<_>>().join(" ")).filter(|text| !text.is_empty())
}
