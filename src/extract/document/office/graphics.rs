//! The text inside the graphics of a document or slide: a chart's data as a table, and SmartArt as a list.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::cell_format::CellFormat;
use super::package::{Package, Relationships};
use super::xml::{self, Element};
use crate::extract::ExtractError;
use crate::extract::document::grid::check_cells;
use crate::extract::document::markup::{Cell, Line, Markup};

/// Writes what a `graphicData` element shows, if that is a chart or SmartArt.
pub fn write(
    graphic: &Element,
    package: &mut Package,
    parts: &Relationships,
    markup: &mut Markup,
) -> Result<(), ExtractError> {
    if let Some(name) = graphic.get("relIds").and_then(|it| parts.target(&it.attribute("dm")?)) {
        diagram(&package.optional_part(name)?, markup)
    } else if let Some(name) = graphic.get("chart").and_then(|it| parts.target(&it.relationship_id()?)) {
        xml::each(&package.optional_part(name)?, &["chart"], |it| chart(&it, markup))
    } else {
        Ok(())
    }
}

/// The points of a diagram are stored in any order, and its connections give their tree.
fn diagram(source: &str, markup: &mut Markup) -> Result<(), ExtractError> {
    let mut points: Vec<(String, String)> = Vec::new();
    let mut children: HashMap<String, Vec<(usize, String)>> = HashMap::new();
    let mut has_parent = BTreeSet::new();
    xml::each(source, &["pt", "cxn"], |element| {
        let attribute = |name| element.attribute(name).unwrap_or_default().into_owned();
        if element.name() == "pt" {
            points.push((attribute("modelId"), element.get("t").map(paragraphs).unwrap_or_default()));
        } else if matches!(attribute("type").as_str(), "" | "parOf") {
            let order = element.number("srcOrd").unwrap_or(0);
            children.entry(attribute("srcId")).or_default().push((order, attribute("destId")));
            has_parent.insert(attribute("destId"));
        }
        Ok(())
    })?;
    let texts: HashMap<&str, &str> = points.iter().map(|(id, text)| (id.as_str(), text.as_str())).collect();
    let roots = points.iter().rev().filter(|(id, _)| !has_parent.contains(id));
    let mut pending: Vec<(usize, String)> = roots.map(|(id, _)| (0, id.clone())).collect();
    while let Some((level, id)) = pending.pop() {
        let text = texts.get(id.as_str()).copied().unwrap_or_default();
        markup.item(level.min(8), None, &Line::plain(text));
        markup.check_size()?;
        // Taking the children out also ends a cycle.
        let mut below = children.remove(&id).unwrap_or_default();
        below.sort();
        pending.extend(below.into_iter().rev().map(|(_, id)| (level + usize::from(!text.is_empty()), id)));
    }
    Ok(())
}

fn chart(chart: &Element, markup: &mut Markup) -> Result<(), ExtractError> {
    markup.paragraph(&Line::plain(&title(chart)));
    let Some(area) = chart.get("plotArea") else { return Ok(()) };
    let axis = |names: &[&str]| area.children.iter().filter(|it| names.contains(&it.name())).map(title).next_back();
    let unit = axis(&["valAx"]).unwrap_or_default();
    let series: Vec<&Element> = area.children.iter().flat_map(|plot| plot.all("ser")).collect();
    let labels = |series: &Element| series.get("cat").or(series.get("xVal")).map(points).unwrap_or_default();
    // The series of a scatter chart each have their own positions, and so their own table.
    for group in series.chunk_by(|a, b| b.get("cat").or(b.get("xVal")).is_none() || labels(a) == labels(b)) {
        let mut columns = vec![(axis(&["catAx", "dateAx"]).unwrap_or_default(), labels(group[0]))];
        for series in group {
            let name = series.get("tx").map(name).unwrap_or_default();
            let name = if name.is_empty() || unit.is_empty() { name + &unit } else { format!("{name} ({unit})") };
            columns.extend(series.get("val").or(series.get("yVal")).map(|values| (name, points(values))));
            columns.extend(series.get("bubbleSize").map(|sizes| ("Size".to_owned(), points(sizes))));
        }
        let indexes: BTreeSet<usize> = columns.iter().flat_map(|(_, values)| values.keys().copied()).collect();
        check_cells(indexes.len().saturating_mul(columns.len()))?;
        let mut rows: Vec<Vec<Cell>> = vec![columns.iter().map(|(name, _)| Cell::plain(name)).collect()];
        for index in &indexes {
            rows.push(columns.iter().map(|(_, values)| Cell::plain(values.get(index).map_or("", |it| it))).collect());
        }
        if !indexes.is_empty() {
            markup.table(&rows);
        }
        markup.check_size()?;
    }
    Ok(())
}

fn title(owner: &Element) -> String {
    owner.get("title/tx").map(name).unwrap_or_default()
}

/// A name that is typed in, or taken from cells.
fn name(text: &Element) -> String {
    let typed = text.get("rich").map(paragraphs).or_else(|| Some(text.get("v")?.text.clone()));
    typed.unwrap_or_else(|| points(text).into_values().collect::<Vec<_>>().join(" "))
}

/// The values that a chart keeps a copy of, by their index.
fn points(source: &Element) -> BTreeMap<usize, String> {
    let mut values: BTreeMap<usize, String> = BTreeMap::new();
    let holders = source.children.iter().flat_map(|it| it.children.iter().chain([it]));
    for cache in holders.filter(|it| it.name().ends_with("Cache") || it.name().ends_with("Lit")) {
        let format = cache.get("formatCode").map(|code| CellFormat::from_code(&code.text));
        let own = |level: &Element| -> BTreeMap<usize, String> {
            let value = |point: &Element| {
                let text = &point.get("v")?.text;
                let shown = format.as_ref().zip(text.parse().ok()).map(|(format, number)| format.show(number, false));
                Some((point.number("idx")?, shown.unwrap_or_else(|| text.clone())))
            };
            level.all("pt").filter_map(value).collect()
        };
        let mut levels = cache.all("lvl").take(4).map(own);
        values = levels.next().unwrap_or_else(|| own(cache));
        // An outer category is stated once, at the first of those that it covers.
        for outer in levels {
            for (index, label) in &mut values {
                if let Some((_, group)) = outer.range(..=index).next_back() {
                    *label = format!("{group:.100} {label}");
                }
            }
        }
    }
    values
}

fn paragraphs(body: &Element) -> String {
    let piece =
        |run: &'_ Element| run.get("t").map_or(if run.name() == "br" { " " } else { "" }, |it| &it.text).to_owned();
    let lines: Vec<String> = body.all("p").map(|paragraph| paragraph.children.iter().map(piece).collect()).collect();
    lines.join(" ").trim().to_owned()
}
