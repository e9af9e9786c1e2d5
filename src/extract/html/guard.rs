//! Builds the tree from tokens, within limits that keep the parser's time and memory linear.

use std::cell::Cell;

use ego_tree::NodeId;
use html5ever::local_name;
use html5ever::tokenizer::{Tag, TagKind, Token, TokenSink, TokenSinkResult};
use html5ever::tree_builder::{Tracer, TreeBuilder, TreeBuilderOpts, TreeSink};
use scraper::{Html, HtmlTreeSink};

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
/// Each attribute of a tag is compared with every earlier one.
pub const MAX_ATTRIBUTES: usize = 1000;
/// Measuring the depth walks the parser's stack, so it is done only once in this many tags.
const TAGS_PER_CHECK: u32 = 32;
/// The builder wants one for its error messages, which are not kept.
const LINE: u64 = 1;

#[derive(Clone, Copy)]
pub enum Excess {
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

/// Stands between the tokenizer and the tree builder.
pub struct Guard {
    builder: TreeBuilder<NodeId, HtmlTreeSink>,
    is_xhtml: bool,
    tags: u32,
    counted_nodes: usize,
    /// Of the counted nodes.
    attribute_bytes: usize,
    roots: usize,
    is_deep: bool,
    ignored_divs: usize,
    /// Once it is set, the page is given up.
    pub excess: Option<Excess>,
}

impl Guard {
    /// It builds as a browser without scripts would, so `noscript` holds elements.
    pub fn new(html: &str) -> Self {
        let options = TreeBuilderOpts { scripting_enabled: false, ..TreeBuilderOpts::default() };
        // Growing the tree would copy it. Nearly every node begins or ends at a `<`.
        let nodes = memchr::memchr_iter(b'<', html.as_bytes()).count().min(MAX_NODES) * 5 / 4;
        let mut document = Html::new_document();
        document.tree = ego_tree::Tree::with_capacity(scraper::Node::Document, nodes + 8);
        Self {
            builder: TreeBuilder::new(HtmlTreeSink::new(document), options),
            is_xhtml: ["<?xml", "//DTD XHTML"].iter().any(|mark| html[..html.floor_char_boundary(200)].contains(mark)),
            tags: 0,
            counted_nodes: 0,
            attribute_bytes: 0,
            roots: 0,
            is_deep: false,
            ignored_divs: 0,
            excess: None,
        }
    }

    pub fn finish(self) -> Html {
        self.builder.end();
        self.builder.sink.finish()
    }

    /// Takes any token but a tag.
    pub fn pass(&self, token: Token) {
        let _only_tags_change_the_mode = self.builder.process_token(token, LINE);
    }

    pub fn is_in_foreign_element(&self) -> bool {
        self.builder.adjusted_current_node_present_but_not_in_html_namespace()
    }

    fn measure(&mut self) {
        let open = Count(Cell::new(0));
        self.builder.trace_handles(&open);
        self.is_deep = open.0.get() > FLATTEN_DEPTH;
        if open.0.get() > MAX_DEPTH {
            self.excess = Some(Excess::Depth);
        } else if self.count_nodes() > MAX_NODES {
            self.excess = Some(Excess::Nodes);
        }
    }

    /// The parser copies unclosed formatting elements into every later block, so their attributes count too.
    fn count_nodes(&mut self) -> usize {
        let html = self.builder.sink.0.borrow();
        let total = html.tree.values().len();
        let elements = html.tree.values().rev().take(total - self.counted_nodes).filter_map(|node| node.as_element());
        let attributes = elements.flat_map(|element| &element.attrs);
        self.attribute_bytes += attributes.map(|(_, value)| ATTRIBUTE_BYTES + value.len()).sum::<usize>();
        self.counted_nodes = total;
        total + self.attribute_bytes / NODE_BYTES
    }

    /// Says how to read what follows the tag.
    pub fn tag(&mut self, mut tag: Tag) -> TokenSinkResult<NodeId> {
        self.tags += 1;
        if self.tags.is_multiple_of(TAGS_PER_CHECK) {
            self.measure();
        }
        if matches!(tag.name, local_name!("html") | local_name!("body")) {
            self.roots += 1;
            tag.attrs.truncate(if self.roots > MAX_ROOT_TAGS { 0 } else { MAX_ATTRIBUTES });
        } else if tag.attrs.len() > MAX_FORMATTING_ATTRIBUTES && is_formatting(&tag.name) {
            tag.attrs.truncate(MAX_FORMATTING_ATTRIBUTES);
        }
        let opens = tag.kind == TagKind::StartTag;
        if opens && self.is_deep && (is_formatting(&tag.name) || matches!(&*tag.name, "span" | "center")) {
            return TokenSinkResult::Continue;
        }
        if tag.name == local_name!("div") && if opens { self.is_deep } else { self.ignored_divs > 0 } {
            self.ignored_divs = if opens { self.ignored_divs + 1 } else { self.ignored_divs - 1 };
            (tag.name, tag.kind) = (local_name!("br"), TagKind::StartTag);
        }
        // Read as HTML, XHTML's `<script/>` or `<a id="x"/>` would swallow what follows.
        let closes_itself = self.is_xhtml && tag.self_closing && opens;
        if closes_itself && matches!(&*tag.name, "a" | "div" | "span" | "script" | "title" | "iframe" | "textarea") {
            let end = Tag { kind: TagKind::EndTag, self_closing: false, attrs: Vec::new(), ..tag.clone() };
            let _raw_text_mode = self.builder.process_token(Token::TagToken(tag), LINE);
            tag = end;
        }
        self.builder.process_token(Token::TagToken(tag), LINE)
    }
}

/// Elements that the parser reopens in each later block until they are closed, links aside.
#[rustfmt::skip]
fn is_formatting(name: &str) -> bool {
    matches!(name, "b" | "big" | "code" | "em" | "font" | "i" | "nobr" | "s" | "small" | "strike" | "strong" | "tt" | "u")
}

struct Count(Cell<usize>);

impl Tracer for Count {
    type Handle = NodeId;

    fn trace_handle(&self, _: &NodeId) {
        self.0.set(self.0.get() + 1);
    }
}
