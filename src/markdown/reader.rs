//! Builds a [`Layout`] from the parser's events.

use std::ops::Range;

use pulldown_cmark::{CodeBlockKind, Event, Options, Parser, Tag, TagEnd};

use super::layout::{Block, Container, Kind, Layout, Row, Run};
use super::tags;

/// Lists and quotes below this depth count as part of their ancestor, which bounds the work of reopening them.
const MAX_DEPTH: usize = 24;
/// A footnote's label is repeated in each chunk of it.
const MAX_MARKER_BYTES: usize = 100;

const GFM: Options = Options::ENABLE_TABLES.union(Options::ENABLE_STRIKETHROUGH).union(Options::ENABLE_FOOTNOTES);

impl Layout {
    pub fn of(markdown: &str) -> Self {
        let read = |options: Options| {
            let mut reader = Reader { markdown, ..Reader::default() };
            reader.layout.text.reserve(markdown.len() / 2);
            for (event, source) in Parser::new_ext(markdown, options).into_offset_iter() {
                if matches!(&event, Event::InlineMath(tex) if is_not_tex(tex, &markdown[source.end..])) {
                    return None;
                }
                reader.read(event, source);
            }
            reader.close_block();
            Some(reader.layout)
        };
        read(GFM | Options::ENABLE_MATH).or_else(|| read(GFM)).unwrap_or_default()
    }
}

/// Two prices or shell variables can pass for a formula, and hide the markup between them. A page where they do is
/// read without formulas.
fn is_not_tex(tex: &str, after: &str) -> bool {
    after.starts_with(|c: char| c.is_ascii_digit()) || tex.contains("://") || tex.ends_with(['`', '['])
}

#[derive(Default)]
struct Reader<'a> {
    markdown: &'a str,
    layout: Layout,
    block: Option<Block>,
    container: Option<usize>,
    depth: usize,
    /// The outermost container that has begun and has no block yet.
    opened: Option<usize>,
    list_began: bool,
    /// How many links and emphases are open.
    spans: usize,
    /// Where the outermost of them began, until it has text.
    span_lead: Option<usize>,
    links: usize,
    images: usize,
}

impl Reader<'_> {
    fn read(&mut self, event: Event<'_>, source: Range<usize>) {
        match event {
            Event::Start(Tag::Image { .. }) => self.images += 1,
            Event::End(TagEnd::Image) => self.images -= 1,
            _ if self.images > 0 => {}
            Event::Start(tag) => self.start(tag, source),
            Event::End(tag) => self.end(tag),
            Event::Text(text) => self.push(&text, source),
            Event::Code(code) => {
                let ticks = self.markdown[source.clone()].bytes().take_while(|&byte| byte == b'`').count();
                let padding = usize::from(source.len() == code.len() + 2 * ticks + 2);
                self.push_enclosed(&code, source.start, source.start + ticks + padding..source.end);
            }
            Event::InlineMath(tex) => self.push_enclosed(&format!("${tex}$"), source.start, source),
            Event::DisplayMath(tex) => self.push_enclosed(&format!("$${tex}$$"), source.start, source),
            Event::SoftBreak | Event::HardBreak => self.push("\n", source),
            Event::InlineHtml(tag) if tags::breaks_line(&tag) => self.push("\n", source),
            Event::Rule => self.close_block(),
            _ => {}
        }
    }

    fn start(&mut self, tag: Tag<'_>, source: Range<usize>) {
        match tag {
            Tag::Paragraph => self.open_block(Kind::Prose, source),
            Tag::Heading { level, .. } => self.open_block(Kind::Heading(level as u8), source),
            Tag::CodeBlock(CodeBlockKind::Indented) => {
                self.open_block(Kind::Code { fenced: false, language: None }, source);
            }
            Tag::CodeBlock(CodeBlockKind::Fenced(info)) => {
                let language = info.split([' ', '\t', ',']).next().filter(|word| !word.is_empty()).map(str::to_owned);
                self.open_block(Kind::Code { fenced: true, language }, source);
            }
            Tag::HtmlBlock => {
                self.open_block(Kind::Prose, source.clone());
                for (text, part) in tags::text_parts(&self.markdown[source.clone()]) {
                    self.push(text, source.start + part.start..source.start + part.end);
                }
            }
            Tag::Table(_) => self.open_block(Kind::Table(Vec::new()), source),
            Tag::TableHead | Tag::TableRow => self.open_row(source.start),
            Tag::TableCell => self.open_cell(),
            Tag::List(_) => self.list_began = true,
            Tag::Item => {
                let continues_list = !std::mem::take(&mut self.list_began);
                self.open_container(source, continues_list);
            }
            Tag::BlockQuote(_) | Tag::FootnoteDefinition(_) => self.open_container(source, false),
            Tag::Link { .. } => {
                self.links += 1;
                self.open_span(source.start);
            }
            Tag::Emphasis | Tag::Strong | Tag::Strikethrough => self.open_span(source.start),
            _ => {}
        }
    }

    fn end(&mut self, tag: TagEnd) {
        match tag {
            TagEnd::Link => {
                self.links -= 1;
                self.close_span();
            }
            TagEnd::Emphasis | TagEnd::Strong | TagEnd::Strikethrough => self.close_span(),
            TagEnd::TableCell => {
                let end = self.layout.text.len();
                if let Some(cell) = last_row(&mut self.block).and_then(|row| row.cells.last_mut()) {
                    cell.end = end;
                }
            }
            TagEnd::TableHead | TagEnd::TableRow => self.close_row(),
            TagEnd::Item | TagEnd::BlockQuote(_) | TagEnd::FootnoteDefinition => self.close_container(),
            _ => self.close_block(),
        }
    }

    fn open_container(&mut self, source: Range<usize>, continues_list: bool) {
        self.close_block();
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return;
        }
        let bytes = &self.markdown.as_bytes()[source.clone()];
        // Where a tab indents an item, the parser's range can begin on the line before.
        let indent = bytes.iter().take_while(|byte| byte.is_ascii_whitespace()).count();
        let digits = bytes[indent..].iter().take_while(|byte| byte.is_ascii_digit()).count();
        let start = source.start + indent;
        let label = bytes[indent..].starts_with(b"[^").then(|| memchr::memmem::find(&bytes[indent..], b"]:")).flatten();
        let length = label.map_or(digits + 1, |end| (end + 2).min(MAX_MARKER_BYTES));
        let marker = start..self.markdown.floor_char_boundary(start + length);
        let index = self.layout.containers.len();
        let depth = (self.depth - 1) as u8;
        self.layout.containers.push(Container { parent: self.container, marker, depth, continues_list });
        self.container = Some(index);
        self.opened.get_or_insert(index);
    }

    fn close_container(&mut self) {
        self.close_block();
        if self.depth <= MAX_DEPTH {
            self.opened.take_if(|opened| Some(*opened) == self.container);
            self.container = self.container.and_then(|index| self.layout.containers[index].parent);
        }
        self.depth -= 1;
    }

    fn open_block(&mut self, kind: Kind, source: Range<usize>) {
        self.close_block();
        let is_item = |index: usize| &self.markdown[self.layout.containers[index].marker.clone()] != ">";
        if !self.layout.blocks.is_empty() {
            self.layout.text.push_str(if self.opened.is_some_and(is_item) { "\n" } else { "\n\n" });
        }
        let at = self.layout.text.len();
        self.block = Some(Block { kind, text: at..at, source, container: self.container, opens: None, linked: 0 });
    }

    fn close_block(&mut self) {
        let Some(mut block) = self.block.take() else { return };
        let Layout { text, blocks, runs, .. } = &mut self.layout;
        let content = &text[block.text.start..];
        if content.trim_start().is_empty() {
            text.truncate(blocks.last().map_or(0, |last| last.text.end));
        } else {
            let kept = match block.kind {
                Kind::Prose | Kind::Heading(_) => content.trim_end(),
                _ => content.strip_suffix('\n').unwrap_or(content),
            };
            block.text.end = block.text.start + kept.len();
            block.opens = self.opened.take();
            text.truncate(block.text.end);
            blocks.push(block);
        }
        while runs.pop_if(|run| run.text >= text.len()).is_some() {}
    }

    fn open_row(&mut self, source: usize) {
        if let Some(Block { kind: Kind::Table(rows), .. }) = &mut self.block {
            rows.push(Row { source, text: self.layout.text.len(), cells: Vec::new() });
        }
    }

    fn open_cell(&mut self) {
        let Some(row) = last_row(&mut self.block) else { return };
        if !row.cells.is_empty() {
            self.layout.text.push('\t');
        }
        row.cells.push(self.layout.text.len()..self.layout.text.len());
    }

    fn close_row(&mut self) {
        let Some(row) = last_row(&mut self.block) else { return };
        if self.layout.text[row.text..].trim_start().is_empty() {
            self.layout.text.truncate(row.text);
            while self.layout.runs.pop_if(|run| run.text >= row.text).is_some() {}
            row.cells.fill(0..0);
        } else {
            self.layout.text.push('\n');
        }
    }

    fn open_span(&mut self, source: usize) {
        if self.spans == 0 {
            self.span_lead = Some(source);
        }
        self.spans += 1;
    }

    fn close_span(&mut self) {
        self.spans -= 1;
        if self.spans == 0 {
            self.span_lead = None;
        }
    }

    fn push_enclosed(&mut self, text: &str, lead: usize, source: Range<usize>) {
        self.open_span(lead);
        self.push(text, source);
        if let Some(run) = self.layout.runs.last_mut() {
            run.verbatim = true;
        }
        self.close_span();
    }

    fn push(&mut self, text: &str, source: Range<usize>) {
        let span_lead = self.span_lead.take();
        let after_last = self.layout.runs.last().is_none_or(|run| run.source.end < source.start);
        let in_code = matches!(self.block, Some(Block { kind: Kind::Code { .. }, .. }));
        let escaped = !in_code && after_last && self.markdown.as_bytes()[..source.start].ends_with(b"\\");
        let lead = span_lead.unwrap_or(source.start - usize::from(escaped));
        // The text of a tight list's item comes without a paragraph around it.
        if self.block.is_none() {
            self.open_block(Kind::Prose, lead..source.end);
        }
        if let Some(block) = &mut self.block {
            block.source.end = block.source.end.max(source.end);
            block.linked += if self.links > 0 { text.len() } else { 0 };
        }
        let enclosed = self.spans > 0;
        let continues = enclosed && span_lead.is_none();
        self.layout.runs.push(Run {
            text: self.layout.text.len(),
            length: text.len(),
            verbatim: in_code,
            source,
            lead,
            enclosed,
            continues,
        });
        self.layout.text.push_str(text);
    }
}

fn last_row(block: &mut Option<Block>) -> Option<&mut Row> {
    match block {
        Some(Block { kind: Kind::Table(rows), .. }) => rows.last_mut(),
        _ => None,
    }
}
