//! The date and author that a page shows its reader. Teasers and comments show them too, so each candidate is rated
//! by how it is marked and by how near it is to the start or the end of the content.

use url::Url;

use super::{authors, written_date};
use crate::base::dates::to_iso;
use crate::extract::html::dom::Node;

/// A longer piece of text is a sentence that mentions a day or a person.
const MAX_LINE_BYTES: usize = 120;
/// A text this long is the content's first or last paragraph.
const PARAGRAPH_BYTES: usize = 100;
/// The unit of the distance between a candidate and the content's start or end.
const DISTANCE_BYTES: f32 = 150.0;
/// What the end of the content is worth less than its start.
const AT_END: f32 = 1.0;
/// What it costs to be in a comment, a teaser or a side column.
const ELSEWHERE: f32 = 4.0;
/// Further away than this, no mark makes a name the author's.
const MAX_CREDIT_DISTANCE: f32 = 12.0;
/// How many elements around a text can say what it is.
const MARK_REACH: usize = 3;

#[derive(Default)]
pub struct Byline {
    pub published: Option<String>,
    pub modified: Option<String>,
    pub author: Option<String>,
}

/// The candidate with most points so far. One without any is none.
#[derive(Default)]
struct Best(f32, Option<String>);

impl Best {
    fn offer(&mut self, points: f32, value: impl FnOnce() -> Option<String>) {
        if let Some(value) = (points > self.0).then(value).flatten() {
            *self = Self(points, Some(value));
        }
    }
}

impl Byline {
    /// `content` is what was kept of the page.
    pub fn read(root: Node<'_>, content: &[Node<'_>], url: Option<&Url>) -> Self {
        let texts = shown_texts(root);
        let offset = |node: Node<'_>| {
            texts.get(texts.partition_point(|(text, _)| text.index() < node.index())).map_or(0, |(_, at)| *at)
        };
        let kept = || content.iter().flat_map(|root| root.descendants()).filter(|node| !node.is_white_space());
        let paragraph = kept().find(|node| node.as_text().is_some_and(|text| text.trim().len() > PARAGRAPH_BYTES));
        let Some(last) = kept().filter(|node| !node.is_element()).last() else { return Self::default() };
        let before = |node: &Node<'_>| paragraph.is_none_or(|paragraph| node.index() < paragraph.index());
        let title = content.iter().copied().chain(kept()).filter(before).find(|node| node.heading_level().is_some());
        let starts = [title, paragraph].map(|node| node.map(offset));
        let end = offset(last) + last.as_text().map_or(0, str::len);

        let (mut published, mut modified, mut author) = (Best::default(), Best::default(), Best::default());
        let mut days: Vec<(String, f32)> = Vec::new();
        published.offer(3.5, || written_date::in_path(url?.path()));
        for (place, &(node, at)) in texts.iter().enumerate() {
            let Some(text) = node.as_text().map(str::trim).filter(|text| text.len() <= MAX_LINE_BYTES) else {
                continue;
            };
            let distance_to = |anchor: usize| at.abs_diff(anchor) as f32 / DISTANCE_BYTES;
            let distance = starts.into_iter().flatten().map(distance_to).fold(distance_to(end) + AT_END, f32::min);
            let cost = || 2.0 * distance.ln_1p() + if is_elsewhere(node, last) { ELSEWHERE } else { 0.0 };
            let previous = place.checked_sub(1).and_then(|place| texts[place].0.as_text()).unwrap_or_default().trim();
            let line = Line { node, text, previous };
            if let Some(date) = line.date() {
                let (points, is_update) = line.date_points();
                if is_update {
                    modified.offer(points - cost(), || Some(date));
                } else {
                    days.extend((!is_elsewhere(node, last)).then(|| (date[..10].to_owned(), points)));
                    published.offer(points - cost(), || Some(date));
                }
            }
            let points = if distance < MAX_CREDIT_DISTANCE { line.credit_points() } else { 0.0 };
            if points > 0.0 {
                let rest = texts[place + 1..].iter().take(6).filter_map(|(next, _)| next.as_text());
                author.offer(points - cost(), || with_coauthors(authors::names(text)?, rest));
            }
        }
        // Where a page shows one day and no other, its place matters less.
        if days.iter().all(|(day, _)| *day == days[0].0) {
            days.into_iter().for_each(|(day, points)| published.offer(points / 100.0, || Some(day)));
        }
        Self { published: published.1, modified: modified.1, author: author.1 }
    }
}

/// A short piece of text, with the one before it, which may be its label.
struct Line<'a> {
    node: Node<'a>,
    text: &'a str,
    previous: &'a str,
}

impl<'a> Line<'a> {
    fn around(&self) -> impl Iterator<Item = Node<'a>> {
        self.node.ancestors().take(MARK_REACH)
    }

    fn time(&self) -> Option<Node<'a>> {
        self.around().find(|outer| matches!(outer.tag(), "time" | "abbr" | "relative-time"))
    }

    fn date(&self) -> Option<String> {
        let stated = self.time().and_then(|time| to_iso(time.attr("datetime").or_else(|| time.attr("title"))?));
        stated.filter(|date| date.len() >= 10).or_else(|| written_date::find(self.text))
    }

    /// How surely its date is the page's, and whether it is that of a change.
    fn date_points(&self) -> (f32, bool) {
        let labels = [self.previous, self.text].map(|text| text[..text.floor_char_boundary(50)].to_lowercase());
        let says = |words: &[&str]| labels.iter().any(|label| words.iter().any(|word| label.contains(word)));
        let is_first = is_named(self.around(), &["publish", "pubdate", "posted", "created"])
            || says(&["publish", "posted", "veröffentlicht", "erstellt", "erschienen", "publié", "publicado"]);
        // Blog themes give the class `updated` to a post's only date.
        let is_update = is_named(self.around().take(2), &["modif", "last"])
            || says(&["updat", "modifi", "edited", "aktualis", "geändert", "änderung", "mis à jour"]);
        let is_marked = self.time().is_some() || is_named(self.around(), &["date", "datum", "time", "meta", "byline"]);
        let is_alone = self.text.len() < 60 && !is_in_sentence(self.node) && self.around().all(|it| it.tag() != "td");
        let points = 2.0 * f32::from(is_first) + 3.0 * f32::from(is_marked) + 3.0 * f32::from(is_alone);
        (points - f32::from(is_named(self.around().take(1), &["updat"])), is_update && !is_first)
    }

    /// How surely it names the page's author.
    fn credit_points(&self) -> f32 {
        let is_credit = |outer: Node<'_>| {
            outer.attr("rel") == Some("author")
                || outer.attr("href").is_some_and(|href| href.contains("/author/") || href.contains("/autor"))
                || outer.end() < outer.index() + 60 && is_named([outer].into_iter(), &["author", "autor", "byline"])
        };
        let follows_lead = self.previous.len() < 50
            && self.previous.rsplit(' ').next().and_then(authors::after_lead) == Some("")
            && !is_in_sentence(self.node);
        let has_lead = authors::after_lead(self.text).is_some() && self.text.len() < 70 && !self.text.ends_with('.');
        let is_title = || self.around().any(|outer| matches!(outer.tag(), "h1" | "h2" | "figcaption"));
        6.0 * f32::from(self.around().any(is_credit)) + 3.5 * f32::from((follows_lead || has_lead) && !is_title())
    }
}

/// Adds the names that follow in elements of their own: `<a>Ann</a> and <a>Jo</a>`.
fn with_coauthors<'a>(mut names: String, mut rest: impl Iterator<Item = &'a str>) -> Option<String> {
    while rest.next().is_some_and(|joint| matches!(joint.trim(), "and" | "und" | "et" | "&"))
        && let Some(next) = rest.next().and_then(authors::names)
    {
        names.extend([", ", &next]);
    }
    Some(names)
}

/// Each piece of text in the source that a browser could show, with the bytes of such text before it.
fn shown_texts(root: Node<'_>) -> Vec<(Node<'_>, usize)> {
    let (mut texts, mut bytes, mut resume) = (Vec::new(), 0, 0);
    for node in root.source_nodes() {
        if node.index() < resume || node.is_white_space() {
            continue;
        } else if let Some(text) = node.as_text() {
            texts.push((node, bytes));
            bytes += text.trim_ascii().len();
        } else if node.is_excluded()
            || matches!(node.tag(), "head" | "script" | "style" | "svg" | "select" | "pre" | "code" | "nav")
        {
            resume = node.end();
        }
    }
    texts
}

fn is_named<'a>(mut nodes: impl Iterator<Item = Node<'a>>, parts: &[&str]) -> bool {
    let has_part = |name: &str| {
        let holds =
            |part: &&str| name.as_bytes().windows(part.len()).any(|it| it.eq_ignore_ascii_case(part.as_bytes()));
        // A post's wrapper has its state, author and tags among its many classes.
        name.len() < 100 && parts.iter().any(holds)
    };
    nodes.any(|node| {
        node.tag() != "body"
            && node.attrs().any(|(key, name)| matches!(key, "class" | "id" | "itemprop") && has_part(name))
    })
}

/// Whether `node` is in a comment, a teaser or a side column that does not also hold the `content`.
fn is_elsewhere(node: Node<'_>, content: Node<'_>) -> bool {
    let is_candidate = node.as_text().is_some_and(|text| text.len() > 2);
    let outer = node.ancestors().take_while(|outer| is_candidate && !outer.contains(content));
    is_named(outer, &["comment", "related", "sidebar", "teaser", "recent"])
}

/// Whether the paragraph around a piece of text has much more of it.
fn is_in_sentence(node: Node<'_>) -> bool {
    let paragraph = node.ancestors().find(|outer| outer.is_block()).filter(|block| matches!(block.tag(), "p" | "li"));
    let mut texts =
        paragraph.into_iter().flat_map(|paragraph| paragraph.source_nodes().take(40)).filter_map(Node::as_text);
    texts.any(|text| text.trim_ascii().len() > MAX_LINE_BYTES)
}
