//! Markdown sources. The text is kept as written, but for what a chunk could not carry on its own: links become
//! inline and absolute, and blocks of HTML and the extensions of docs generators become Markdown.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::LazyLock;

use pulldown_cmark::{BrokenLink, CowStr, Event, LinkType, Options, Parser, Tag, TagEnd};
use regex::Regex;
use url::Url;

use super::links::Links;
use super::markup::convert_html;
use super::writer::clean_lines;
use super::{check_size, dialects, front_matter};
use crate::base::pattern;
use crate::extract::density::check_marks;
use crate::extract::{ExtractError, ExtractOptions, Extracted};
use crate::markdown::HeadingId;

/// What a block of HTML counts for against the limit, since each takes a parse of its own.
const BLOCK_COST: usize = 1024;

/// A block of HTML that is nested deeper than this many columns stays as it is.
const MAX_MARKS: usize = 100;

static HREF: LazyLock<Regex> = LazyLock::new(|| pattern(r#"(?i)\A<a\s[^>]*?href\s*=\s*["']?([^"'\s>]+)"#));
static TAG_NAME: LazyLock<Regex> = LazyLock::new(|| pattern(r"\A<(/?)([a-z]+)[\s/>]"));
static COMPONENT: LazyLock<Regex> = LazyLock::new(|| pattern("</?[A-Z][a-z]"));

pub fn read(
    source: &str,
    is_mdx: bool,
    url: Option<&Url>,
    options: &ExtractOptions,
) -> Result<Extracted, ExtractError> {
    let source = clean_lines(source);
    let (mut page, body) = front_matter::split(&source);
    check_marks(body)?;
    let body = &dialects::restate(body, is_mdx)?;
    check_marks(body)?;
    // Docs generators define references for all their files at once. Such a link keeps its text, and `a[i][j]` is none.
    let undefined = |link: BrokenLink| {
        let is_index = body[..link.span.start].ends_with(|c: char| c.is_alphanumeric() || "])_".contains(c));
        let is_link = link.link_type == LinkType::Reference
            && !is_index
            && link.reference.len() > 2
            && link.reference.starts_with(char::is_alphabetic);
        is_link.then(|| ("about:blank".into(), "".into()))
    };
    let parser = Parser::new_with_broken_link_callback(
        body,
        Options::ENABLE_TABLES | Options::ENABLE_FOOTNOTES,
        Some(undefined),
    );
    let mut reader = Reader {
        body,
        url,
        options,
        added_bytes: 0,
        edits: parser.reference_definitions().iter().map(|(_, it)| (it.span.clone(), String::new())).collect(),
        links: Links::new(url),
        open_links: Vec::new(),
        open_tags: Vec::new(),
        text: String::new(),
        content_end: 0,
        headings: Vec::new(),
        slugs: HashMap::new(),
    };
    for (event, range) in parser.into_offset_iter() {
        reader.take(event, range);
        reader.links.check_size()?;
        check_size(reader.added_bytes)?;
    }
    page.markdown = apply(body, reader.edits).trim_start_matches('\n').trim_end().to_owned();
    page.heading_ids = reader.headings;
    page.links = reader.links.found;
    Ok(page)
}

type Edit = (Range<usize>, String);

struct OpenLink<'a> {
    target: CowStr<'a>,
    kind: LinkType,
    text_start: usize,
}

struct Reader<'a> {
    body: &'a str,
    url: Option<&'a Url>,
    options: &'a ExtractOptions,
    edits: Vec<Edit>,
    /// A short reference can stand for a long URL, so what the edits add has a limit.
    added_bytes: usize,
    links: Links<'a>,
    open_links: Vec<OpenLink<'a>>,
    /// The name of each open element in the current block, with the edit for its start and the text for its end.
    open_tags: Vec<(String, Edit, String)>,
    /// The plain text of the current block.
    text: String,
    /// Where the last inline item ended in `body`.
    content_end: usize,
    headings: Vec<HeadingId>,
    slugs: HashMap<String, usize>,
}

impl<'a> Reader<'a> {
    fn take(&mut self, event: Event<'a>, range: Range<usize>) {
        match event {
            Event::Start(Tag::Link { dest_url, link_type, .. } | Tag::Image { dest_url, link_type, .. }) => {
                self.open_links.push(OpenLink { target: dest_url, kind: link_type, text_start: self.text.len() });
                self.content_end = range.start;
                return;
            }
            Event::End(end @ (TagEnd::Link | TagEnd::Image)) => self.close_link(end == TagEnd::Image, range.clone()),
            Event::Start(Tag::HtmlBlock) => self.text.clear(),
            Event::Html(html) => self.text.push_str(&html),
            Event::End(TagEnd::HtmlBlock) => self.convert_block(range.clone()),
            Event::InlineHtml(ref tag) => self.convert_tag(tag, range.clone()),
            Event::Start(Tag::Heading { .. } | Tag::Paragraph | Tag::TableCell | Tag::Item) => {
                self.text.clear();
                self.open_tags.clear();
            }
            Event::End(TagEnd::Heading(_)) => self.close_heading(range.start),
            Event::Text(text) | Event::Code(text) => self.text.push_str(&text),
            Event::SoftBreak | Event::HardBreak => self.text.push(' '),
            _ => {}
        }
        self.content_end = range.end;
    }

    /// Only a block of plain HTML is converted. An unknown component may hold Markdown, and stays.
    fn convert_block(&mut self, range: Range<usize>) {
        let html = &std::mem::take(&mut self.text);
        // What stands before it on its line are the marks of the lists and quotations that it is in.
        let marks = self.body[..range.start].rsplit('\n').next().unwrap_or_default();
        if marks.len() > MAX_MARKS || html.contains("```") || COMPONENT.is_match(html) {
            return;
        }
        let margin = marks.replace(|c| c != '>' && c != '\t', " ");
        self.added_bytes += BLOCK_COST;
        let Ok(block) = convert_html(html, self.url, self.options) else { return };
        block.links.iter().for_each(|link| self.links.add(&link.url, &link.text));
        self.headings.extend(block.heading_ids);
        let text = match block.markdown {
            text if !margin.is_empty() => text.replace('\n', &format!("\n{margin}")) + "\n",
            text if text.is_empty() => text,
            text => format!("\n{text}\n\n"),
        };
        self.added_bytes += text.len();
        self.edits.push((range, text));
    }

    /// An element within a line becomes Markdown if that has a form for it, and goes if it only styles its text.
    fn convert_tag(&mut self, tag: &str, range: Range<usize>) {
        let Some(found) = TAG_NAME.captures(tag) else { return };
        let (open, close) = match &found[2] {
            name if !found[1].is_empty() => {
                if let Some((_, start, end)) = self.open_tags.pop_if(|open| open.0 == name) {
                    // Emphasis cannot begin or end at a space.
                    let inner = &self.body[start.0.end.min(range.start)..range.start];
                    let is_marked = name == "a"
                        || !inner.is_empty() && inner.trim() == inner && !inner.contains(['`', '&', '<', '\\']);
                    let shown = |text: String| if is_marked { text } else { String::new() };
                    self.edits.extend([(start.0, shown(start.1)), (range, shown(end))]);
                }
                return;
            }
            "img" | "iframe" => {
                self.added_bytes += BLOCK_COST + tag.len();
                let image = convert_html(tag, self.url, self.options).map(|it| it.markdown).unwrap_or_default();
                self.edits.push((range.clone(), image.replace('\n', " ")));
                return self.open_tags.extend(
                    (&found[2] == "iframe")
                        .then(|| ("iframe".into(), (range.end..range.end, String::new()), String::new())),
                );
            }
            "a" => {
                let target = HREF.captures(tag).map(|it| it[1].replace("&amp;", "&"));
                target.iter().for_each(|target| self.links.add(target, ""));
                let destination =
                    target.and_then(|it| self.links.destination(&it)).filter(|_| self.options.preserve_links);
                destination.map_or(("", String::new()), |destination| ("[", format!("]({destination})")))
            }
            "b" | "strong" => ("**", "**".into()),
            "i" | "em" => ("*", "*".into()),
            "code" | "kbd" | "tt" => ("`", "`".into()),
            "span" | "small" | "font" | "u" | "mark" | "abbr" | "big" | "nobr" => ("", String::new()),
            _ => return,
        };
        self.added_bytes += close.len();
        self.open_tags.push((found[2].to_owned(), (range, open.into()), close));
    }

    fn close_link(&mut self, is_image: bool, mut range: Range<usize>) {
        let Some(link) = self.open_links.pop() else { return };
        self.added_bytes += link.target.len();
        if !is_image && link.kind != LinkType::Email {
            self.links.add(&link.target, self.text.get(link.text_start..).unwrap_or_default());
        }
        if matches!(link.kind, LinkType::Autolink | LinkType::Email) {
            return;
        }
        if link.kind == LinkType::Collapsed && self.body[range.end..].starts_with("[]") {
            range.end += 2;
        }
        let Some(bracket) = self.body.get(self.content_end..range.end).and_then(|tail| tail.find(']')) else { return };
        let tail = self.content_end + bracket..range.end;
        match self.links.destination(&link.target).filter(|_| self.options.preserve_links) {
            Some(destination) => {
                self.added_bytes += destination.len();
                self.edits.push((tail, format!("]({destination})")));
            }
            None => {
                let opening = range.start..range.start + 1 + usize::from(is_image);
                self.edits.extend([(opening, String::new()), (tail, String::new())]);
            }
        }
    }

    fn close_heading(&mut self, start: usize) {
        let text = self.text.trim();
        let explicit = text.strip_suffix('}').and_then(|text| text.rsplit_once("{#"));
        let written_at = explicit.and_then(|_| self.body[start..self.content_end.max(start)].rfind("{#"));
        let written_at = written_at.map(|offset| start + offset);
        let (text, id) = match explicit.zip(written_at) {
            Some(((text, id), start)) => {
                self.edits.push((self.body[..start].trim_end().len()..self.content_end, String::new()));
                (text.trim_end(), id.trim().to_owned())
            }
            None => {
                let slug = github_slug(text);
                let repeat = *self.slugs.entry(slug.clone()).and_modify(|count| *count += 1).or_default();
                (text, if repeat == 0 { slug } else { format!("{slug}-{repeat}") })
            }
        };
        self.headings.push(HeadingId { text: text.to_owned(), id: Some(id).filter(|id| !id.is_empty()) });
    }
}

fn github_slug(text: &str) -> String {
    text.to_lowercase().replace(|c: char| !c.is_alphanumeric() && !" -_".contains(c), "").replace(' ', "-")
}

fn apply(body: &str, mut edits: Vec<Edit>) -> String {
    edits.sort_by_key(|(range, _)| range.start);
    let mut edited = String::with_capacity(body.len());
    let mut copied = 0;
    for (range, replacement) in edits {
        if range.start >= copied {
            edited.push_str(&body[copied..range.start]);
            edited.push_str(if edited.ends_with("\n\n") { replacement.trim_start_matches('\n') } else { &replacement });
            // A block that was replaced or removed leaves one blank line, not two.
            let blanks = body[range.end..].bytes().take_while(|&byte| byte == b'\n' && edited.ends_with("\n\n"));
            copied = range.end + blanks.count();
        }
    }
    edited + &body[copied..]
}
