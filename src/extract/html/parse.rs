//! HTML text to a tree, within limits that keep the parser's time and memory linear.

use std::cell::Cell;

use ego_tree::NodeId;
use html5ever::tendril::StrTendril;
use html5ever::tokenizer::{BufferQueue, Tag, TagKind, Token, TokenSink, TokenSinkResult, Tokenizer};
use html5ever::tree_builder::{Tracer, TreeBuilder, TreeBuilderOpts, TreeSink};
use html5ever::{TokenizerResult, local_name};
use scraper::{Html, HtmlTreeSink};

use super::streamed::is_boundary;
use crate::extract::ExtractError;

/// Pages that never close their `font` or `div` tags get this deep. Below it such tags are ignored.
const FLATTEN_DEPTH: usize = 200;
/// The parser's work for each tag, and our recursion, grow with the depth. Browsers stop nesting at about 500.
const MAX_DEPTH: usize = 400;
/// About 25 MB of dense markup, and 400 MB of memory.
const MAX_NODES: usize = 2_000_000;
/// What a node and an attribute take in memory, to count the one as a share of the other.
const NODE_BYTES: usize = 200;
const ATTRIBUTE_BYTES: usize = 40;
/// The parser compares a formatting element's attributes with those of every open one.
const MAX_FORMATTING_ATTRIBUTES: usize = 12;
/// Each further `html` or `body` tag adds its attributes to the first.
const MAX_ROOT_TAGS: usize = 8;
/// The tokenizer compares each attribute of a tag with every earlier one.
const MAX_ATTRIBUTES: usize = 1000;
/// Measuring the depth walks the parser's stack, so it is done only once in this many tags.
const TAGS_PER_CHECK: u32 = 32;
/// The input is fed in pieces, so that a page past a limit is given up early.
const PIECE_BYTES: usize = 16 * 1024;

#[derive(Clone, Copy)]
enum Excess {
    Depth,
    Nodes,
    Attributes,
}

impl From<Excess> for ExtractError {
    fn from(excess: Excess) -> Self {
        Self::TooLarge(match excess {
            Excess::Depth => format!("the page nests its elements more than {MAX_DEPTH} deep"),
            Excess::Nodes => format!("the page has more than {MAX_NODES} elements, attributes and pieces of text"),
            Excess::Attributes => format!("the page has a tag with more than {MAX_ATTRIBUTES} attributes"),
        })
    }
}

/// Parses as a browser without scripts would, so `noscript` holds elements. Comments are left out, so that the text
/// around one stays in one piece.
pub fn parse(html: &str) -> Result<Html, ExtractError> {
    let options = TreeBuilderOpts { scripting_enabled: false, ..TreeBuilderOpts::default() };
    let guard = Guard {
        builder: TreeBuilder::new(HtmlTreeSink::new(Html::new_document()), options),
        is_xhtml: ["<?xml", "//DTD XHTML"].iter().any(|mark| html[..html.floor_char_boundary(200)].contains(mark)),
        tokens: Cell::new(0),
        tags: Cell::new(0),
        nodes: Cell::new((0, 0)),
        roots: Cell::new(0),
        is_deep: Cell::new(false),
        ignored_divs: Cell::new(0),
        excess: Cell::new(None),
    };
    let tokenizer = Tokenizer::new(guard, Default::default());
    let (guard, queue) = (&tokenizer.sink, BufferQueue::default());
    let (mut start, mut scanned) = (0, 0);
    while start < html.len() {
        let end = html.ceil_char_boundary(start + PIECE_BYTES);
        let tokens = guard.tokens.get();
        queue.push_back(StrTendril::from_slice(&html[start..end]));
        while !matches!(tokenizer.feed(&queue), TokenizerResult::Done) {}
        if guard.tokens.get() != tokens {
            scanned = scanned.max(start);
        } else if scanned < end {
            scanned = check_long_tag(html.as_bytes(), scanned, end)?;
        }
        if let Some(excess) = guard.excess.get() {
            return Err(excess.into());
        }
        start = end;
    }
    tokenizer.end();
    Ok(tokenizer.sink.builder.sink.finish())
}

/// Counts the attributes of a tag that is still open at `end`, before the tokenizer spends its time on them. Returns
/// how far it read.
fn check_long_tag(html: &[u8], mut at: usize, end: usize) -> Result<usize, Excess> {
    while let Some(offset) = html.get(at..end).and_then(|rest| memchr::memchr(b'<', rest)) {
        at += offset + 1;
        if !html.get(at).is_some_and(|&byte| byte.is_ascii_alphabetic() || byte == b'/') {
            continue;
        }
        let (mut attributes, mut last, mut in_gap) = (0, b'<', false);
        while let Some(&byte) = html.get(at).filter(|&&byte| byte != b'>') {
            let is_gap = byte.is_ascii_whitespace() || byte == b'/';
            let is_value = last == b'=' && matches!(byte, b'"' | b'\'');
            attributes += usize::from(in_gap && !is_gap && byte != b'=' && last != b'=');
            if is_value {
                at = memchr::memchr(byte, &html[at + 1..]).map_or(html.len(), |length| at + 1 + length);
            }
            (at, last, in_gap) = (at + 1, if is_gap { last } else { byte }, is_gap || is_value);
        }
        if at >= end && attributes > MAX_ATTRIBUTES {
            return Err(Excess::Attributes);
        }
    }
    Ok(at.max(end))
}

/// Stands between the tokenizer and the tree builder.
struct Guard {
    builder: TreeBuilder<NodeId, HtmlTreeSink>,
    is_xhtml: bool,
    tokens: Cell<usize>,
    tags: Cell<u32>,
    /// How many nodes have been counted, and the bytes of their attributes.
    nodes: Cell<(usize, usize)>,
    roots: Cell<usize>,
    is_deep: Cell<bool>,
    ignored_divs: Cell<usize>,
    excess: Cell<Option<Excess>>,
}

impl Guard {
    fn measure(&self) {
        let open = Count(Cell::new(0));
        self.builder.trace_handles(&open);
        self.is_deep.set(open.0.get() > FLATTEN_DEPTH);
        if open.0.get() > MAX_DEPTH {
            self.excess.set(Some(Excess::Depth));
        } else if self.count_nodes() > MAX_NODES {
            self.excess.set(Some(Excess::Nodes));
        }
    }

    /// The parser copies unclosed formatting elements into every later block, so their attributes count too.
    fn count_nodes(&self) -> usize {
        let html = self.builder.sink.0.borrow();
        let (counted, size) = self.nodes.get();
        let total = html.tree.values().len();
        let elements = html.tree.values().rev().take(total - counted).filter_map(|node| node.as_element());
        let bytes: usize =
            elements.flat_map(|element| &element.attrs).map(|(_, value)| ATTRIBUTE_BYTES + value.len()).sum();
        self.nodes.set((total, size + bytes));
        total + (size + bytes) / NODE_BYTES
    }

    fn tag(&self, mut tag: Tag, line: u64) -> TokenSinkResult<NodeId> {
        self.tags.set(self.tags.get() + 1);
        if self.tags.get().is_multiple_of(TAGS_PER_CHECK) {
            self.measure();
        }
        if tag.attrs.len() > MAX_ATTRIBUTES {
            self.excess.set(Some(Excess::Attributes));
        }
        if matches!(tag.name, local_name!("html") | local_name!("body")) {
            self.roots.set(self.roots.get() + 1);
            tag.attrs.truncate(if self.roots.get() > MAX_ROOT_TAGS { 0 } else { MAX_ATTRIBUTES });
        } else if is_formatting(&tag.name) {
            tag.attrs.truncate(MAX_FORMATTING_ATTRIBUTES);
        }
        let opens = tag.kind == TagKind::StartTag;
        if opens && self.is_deep.get() && (is_formatting(&tag.name) || matches!(&*tag.name, "span" | "center")) {
            return TokenSinkResult::Continue;
        }
        let ignored = self.ignored_divs.get();
        if tag.name == local_name!("div") && if opens { self.is_deep.get() } else { ignored > 0 } {
            self.ignored_divs.set(if opens { ignored + 1 } else { ignored - 1 });
            (tag.name, tag.kind) = (local_name!("br"), TagKind::StartTag);
        }
        // Read as HTML, XHTML's `<script/>` or `<a id="x"/>` would swallow what follows.
        let closes_itself = self.is_xhtml && tag.self_closing && opens;
        if closes_itself && matches!(&*tag.name, "a" | "div" | "span" | "script" | "title" | "iframe" | "textarea") {
            let end = Tag { kind: TagKind::EndTag, self_closing: false, attrs: Vec::new(), ..tag.clone() };
            let _raw_text_mode = self.builder.process_token(Token::TagToken(tag), line);
            tag = end;
        }
        self.builder.process_token(Token::TagToken(tag), line)
    }
}

/// Elements that the parser reopens in each later block until they are closed, links aside.
#[rustfmt::skip]
fn is_formatting(name: &str) -> bool {
    matches!(name, "b" | "big" | "code" | "em" | "font" | "i" | "nobr" | "s" | "small" | "strike" | "strong" | "tt" | "u")
}

impl TokenSink for Guard {
    type Handle = NodeId;

    fn process_token(&self, token: Token, line: u64) -> TokenSinkResult<NodeId> {
        if matches!(token, Token::ParseError(_)) || self.excess.get().is_some() {
            return TokenSinkResult::Continue;
        }
        self.tokens.set(self.tokens.get() + 1);
        match token {
            Token::CommentToken(text) if !is_boundary(&text) => TokenSinkResult::Continue,
            Token::TagToken(tag) => self.tag(tag, line),
            other => self.builder.process_token(other, line),
        }
    }

    fn end(&self) {
        self.builder.end();
    }

    fn adjusted_current_node_present_but_not_in_html_namespace(&self) -> bool {
        self.builder.adjusted_current_node_present_but_not_in_html_namespace()
    }
}

struct Count(Cell<usize>);

impl Tracer for Count {
    type Handle = NodeId;

    fn trace_handle(&self, _: &NodeId) {
        self.0.set(self.0.get() + 1);
    }
}
