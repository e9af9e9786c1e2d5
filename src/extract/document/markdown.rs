//! Markdown sources. The text is kept as written, but for what a chunk could not carry on its own: links become
//! inline and absolute, and blocks of HTML become Markdown.

use std::collections::HashMap;
use std::ops::Range;

use pulldown_cmark::{CowStr, Event, LinkType, Options, Parser, Tag, TagEnd};
use url::Url;

use super::front_matter;
use super::links::Links;
use super::writer::clean_lines;
use crate::extract::{ExtractOptions, Extracted, HeadingId};

pub fn read(source: &str, url: Option<&Url>, options: &ExtractOptions) -> Extracted {
    let source = clean_lines(source);
    let (mut page, body) = front_matter::split(&source);
    let parser = Parser::new_ext(body, Options::ENABLE_TABLES | Options::ENABLE_FOOTNOTES);
    let mut reader = Reader {
        body,
        options,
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
    }
    page.markdown = apply(body, reader.edits).trim_start_matches('\n').trim_end().to_owned();
    page.heading_ids = reader.headings;
    page.links = reader.links.finish();
    page
}

type Edit = (Range<usize>, String);

struct OpenLink<'a> {
    target: CowStr<'a>,
    kind: LinkType,
    text_start: usize,
}

struct Reader<'a> {
    body: &'a str,
    options: &'a ExtractOptions,
    edits: Vec<Edit>,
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
            Event::Start(Tag::Heading { .. } | Tag::Paragraph) => self.text.clear(),
            Event::End(TagEnd::Heading(_)) => self.close_heading(),
            Event::Text(text) | Event::Code(text) => self.text.push_str(&text),
            Event::SoftBreak | Event::HardBreak => self.text.push(' '),
            _ => {}
        }
        self.content_end = range.end;
    }

    fn close_link(&mut self, is_image: bool, mut range: Range<usize>) {
        let Some(link) = self.open_links.pop() else { return };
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
            Some(destination) => self.edits.push((tail, format!("]({destination})"))),
            None => {
                let opening = range.start..range.start + 1 + usize::from(is_image);
                self.edits.extend([(opening, String::new()), (tail, String::new())]);
            }
        }
    }

    fn close_heading(&mut self) {
        let text = self.text.trim();
        let explicit = text.strip_suffix('}').and_then(|text| text.rsplit_once("{#"));
        let written_at = explicit.and_then(|_| self.body[..self.content_end].rfind("{#"));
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
            edited.extend([&body[copied..range.start], &replacement]);
            copied = range.end;
        }
    }
    edited + &body[copied..]
}
