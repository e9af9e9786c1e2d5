//! Markdown sources. The text is kept as written, but for what a chunk could not carry on its own: links become
//! inline and absolute, and blocks of HTML become Markdown.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::LazyLock;

use pulldown_cmark::{CowStr, Event, LinkType, Options, Parser, Tag, TagEnd};
use regex::Regex;
use url::Url;

use super::links::Links;
use super::markup::convert_html;
use super::writer::clean_lines;
use super::{check_size, front_matter};
use crate::base::pattern;
use crate::extract::density::check_marks;
use crate::extract::{ExtractError, ExtractOptions, Extracted};
use crate::markdown::HeadingId;

/// What a block of HTML counts for against the limit, since each takes a parse of its own.
const BLOCK_COST: usize = 1024;

static HREF: LazyLock<Regex> = LazyLock::new(|| pattern(r#"(?i)\A<a\s[^>]*?href\s*=\s*["']?([^"'\s>]+)"#));
static COMPONENT: LazyLock<Regex> = LazyLock::new(|| pattern("</?[A-Z][a-z]"));

/// How an MDX file loads a component.
static IMPORT: LazyLock<Regex> = LazyLock::new(|| pattern(r#"\Aimport .+ from ["'][^"']+["'];?\s*\z"#));

pub fn read(source: &str, url: Option<&Url>, options: &ExtractOptions) -> Result<Extracted, ExtractError> {
    let source = clean_lines(source);
    let (mut page, body) = front_matter::split(&source);
    check_marks(body)?;
    let parser = Parser::new_ext(body, Options::ENABLE_TABLES | Options::ENABLE_FOOTNOTES);
    let mut reader = Reader {
        body,
        url,
        options,
        added_bytes: 0,
        edits: parser.reference_definitions().iter().map(|(_, it)| (it.span.clone(), String::new())).collect(),
        links: Links::new(url),
        open_links: Vec::new(),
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
            Event::Start(Tag::HtmlBlock) => self.convert_block(range.clone()),
            Event::InlineHtml(ref tag) if let Some(target) = HREF.captures(tag) => self.links.add(&target[1], ""),
            Event::Start(Tag::Paragraph) if self.body[range.clone()].lines().all(|line| IMPORT.is_match(line)) => {
                self.edits.push((range.clone(), String::new()));
            }
            Event::Start(Tag::Heading { .. } | Tag::Paragraph) => self.text.clear(),
            Event::End(TagEnd::Heading(_)) => self.close_heading(range.start),
            Event::Text(text) | Event::Code(text) => self.text.push_str(&text),
            Event::SoftBreak | Event::HardBreak => self.text.push(' '),
            _ => {}
        }
        self.content_end = range.end;
    }

    /// Only a block of plain HTML outside any list is converted. An MDX component may hold Markdown, and stays.
    fn convert_block(&mut self, range: Range<usize>) {
        let html = &self.body[range.clone()];
        let is_outermost = range.start == 0 || self.body[..range.start].ends_with('\n');
        if !is_outermost || html.contains("```") || COMPONENT.is_match(html) {
            return;
        }
        self.added_bytes += BLOCK_COST;
        let Ok(block) = convert_html(html, self.url, self.options) else { return };
        block.links.iter().for_each(|link| self.links.add(&link.url, &link.text));
        self.headings.extend(block.heading_ids);
        self.added_bytes += block.markdown.len();
        let text = if block.markdown.is_empty() { String::new() } else { format!("\n{}\n\n", block.markdown) };
        self.edits.push((range, text));
    }

    fn close_link(&mut self, is_image: bool, mut range: Range<usize>) {
        let Some(link) = self.open_links.pop() else { return };
        self.added_bytes += link.target.len();
        if !is_image && link.kind != LinkType::Email {
            self.links.add(&link.target, &self.text[link.text_start..]);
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
