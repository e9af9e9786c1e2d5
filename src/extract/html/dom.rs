//! The parsed page as a flat list in document order. A subtree is a range of it, so walks need no recursion, facts
//! about nodes fit in plain vectors, and removing a node only sets a flag.

use std::cell::Cell;
use std::iter::{from_fn, successors};

use ego_tree::NodeRef;
use ego_tree::iter::Edge;
use html5ever::local_name;
use scraper::{ElementRef, Html, Selector};

/// The parser checks the depth only now and then, and can move subtrees. This bound on recursion is exact: elements
/// below it are left out and their text is kept.
const MAX_DEPTH: usize = 450;

/// A parent's classes are searched for each of its children, so only this much of them is read.
const MAX_CLASS_BYTES: usize = 2000;

/// Enough for a code block with its title, buttons and the white space between them.
const FEW_CHILDREN: usize = 16;

pub struct Dom<'a> {
    items: Vec<Item<'a>>,
}

struct Item<'a> {
    source: NodeRef<'a, scraper::Node>,
    /// Empty for text.
    tag: &'a str,
    class: &'a str,
    parent: u32,
    /// The sibling before it.
    previous: Option<u32>,
    /// The index after its last descendant.
    end: u32,
    is_white_space: bool,
    is_removed: Cell<bool>,
    is_excluded: Cell<bool>,
}

impl<'a> Dom<'a> {
    pub fn new(html: &'a Html) -> Self {
        let mut items: Vec<Item<'a>> = Vec::with_capacity(html.tree.values().len());
        let mut open: Vec<u32> = Vec::new();
        let mut last_closed = None;
        for edge in html.root_element().traverse() {
            match edge {
                Edge::Open(source) => {
                    let (tag, class) = match source.value() {
                        scraper::Node::Element(element) if open.len() < MAX_DEPTH => {
                            // Mintlify's paragraphs are spans that say so.
                            let is_paragraph =
                                element.name.local == local_name!("span") && attribute(element, "data-as") == Some("p");
                            (if is_paragraph { "p" } else { &*element.name.local }, class(element))
                        }
                        scraper::Node::Text(_) => ("", ""),
                        _ => continue,
                    };
                    let (index, parent) = (items.len() as u32, open.last().copied().unwrap_or(0));
                    let is_white_space = source.value().as_text().is_some_and(|text| text.trim_start().is_empty());
                    items.push(Item {
                        source,
                        tag,
                        class,
                        parent,
                        previous: last_closed.take(),
                        end: index + 1,
                        is_white_space,
                        is_removed: Cell::new(false),
                        is_excluded: Cell::new(false),
                    });
                    if tag.is_empty() {
                        last_closed = Some(index);
                    } else {
                        open.push(index);
                    }
                }
                Edge::Close(source) => {
                    if let Some(index) = open.pop_if(|index| items[*index as usize].source.id() == source.id()) {
                        items[index as usize].end = items.len() as u32;
                        last_closed = Some(index);
                    }
                }
            }
        }
        Self { items }
    }

    /// The `html` element.
    pub fn root(&'a self) -> Node<'a> {
        Node { dom: self, index: 0 }
    }
}

fn class(element: &scraper::node::Element) -> &str {
    let class = attribute(element, "class").unwrap_or("");
    &class[..class.floor_char_boundary(MAX_CLASS_BYTES)]
}

/// Faster than scraper's look-up, which interns the name first.
fn attribute<'a>(element: &'a scraper::node::Element, name: &str) -> Option<&'a str> {
    element.attrs.iter().find(|(key, _)| *key.local == *name).map(|(_, value)| &**value)
}

/// An element or a piece of text. Its walks skip removed nodes, unless their name says `source`.
#[derive(Clone, Copy)]
pub struct Node<'a> {
    dom: &'a Dom<'a>,
    index: usize,
}

impl PartialEq for Node<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.index == other.index
    }
}

impl<'a> Node<'a> {
    fn item(self) -> &'a Item<'a> {
        &self.dom.items[self.index]
    }

    fn at(self, index: usize) -> Self {
        Self { dom: self.dom, index }
    }

    /// Its place in document order.
    pub fn index(self) -> usize {
        self.index
    }

    /// The index after its last descendant.
    pub fn end(self) -> usize {
        self.item().end as usize
    }

    /// The element's name; empty for text.
    pub fn tag(self) -> &'a str {
        self.item().tag
    }

    pub fn is_element(self) -> bool {
        !self.tag().is_empty()
    }

    pub fn as_text(self) -> Option<&'a str> {
        if self.is_element() { None } else { self.item().source.value().as_text().map(|text| &**text) }
    }

    /// Whether it is text of white space alone.
    pub fn is_white_space(self) -> bool {
        self.item().is_white_space
    }

    pub fn attr(self, name: &str) -> Option<&'a str> {
        attribute(self.item().source.value().as_element()?, name)
    }

    pub fn attrs(self) -> impl Iterator<Item = (&'a str, &'a str)> {
        let attrs = self.item().source.value().as_element().map_or(&[][..], |element| &element.attrs);
        attrs.iter().map(|(name, value)| (&*name.local, &**value))
    }

    /// The value of a property in its `style` attribute.
    pub fn style(self, property: &str) -> Option<&'a str> {
        let mut rules = self.attr("style")?.split(';').filter_map(|rule| rule.split_once(':'));
        rules.find(|(name, _)| name.trim_ascii() == property).map(|(_, value)| value.trim_ascii())
    }

    pub fn role(self) -> &'a str {
        self.attr("role").unwrap_or("")
    }

    pub fn classes(self) -> impl Iterator<Item = &'a str> {
        self.item().class.split_ascii_whitespace()
    }

    pub fn has_class(self, name: &str) -> bool {
        self.item().class.len() >= name.len() && self.classes().any(|class| class == name)
    }

    pub fn matches(self, selector: &Selector) -> bool {
        ElementRef::wrap(self.item().source).is_some_and(|element| selector.matches(&element))
    }

    /// 1 to 6 for a heading.
    pub fn heading_level(self) -> Option<u8> {
        match self.tag().as_bytes() {
            [b'h', level @ b'1'..=b'6'] => Some(level - b'0'),
            _ => None,
        }
    }

    /// Whether a browser starts a new line for it.
    #[rustfmt::skip]
    pub fn is_block(self) -> bool {
        matches!(
            self.tag(),
            "address" | "article" | "aside" | "blockquote" | "body" | "caption" | "center" | "dd" | "details"
                | "dialog" | "dir" | "div" | "dl" | "dt" | "fieldset" | "figcaption" | "figure" | "footer" | "form"
                | "h1" | "h2" | "h3" | "h4" | "h5" | "h6" | "header" | "hgroup" | "hr" | "legend" | "li" | "main"
                | "menu" | "nav" | "ol" | "p" | "pre" | "section" | "summary" | "table" | "tbody" | "td" | "tfoot"
                | "th" | "thead" | "tr" | "ul"
        )
    }

    /// Takes it and its descendants out of the content.
    pub fn remove(self) {
        self.item().is_removed.set(true);
    }

    /// Removes it at the user's wish, so that nothing is read from it either.
    pub fn exclude(self) {
        self.remove();
        self.item().is_excluded.set(true);
    }

    pub fn is_excluded(self) -> bool {
        self.item().is_excluded.get()
    }

    pub fn restore(self) {
        self.item().is_removed.set(false);
    }

    pub fn is_removed(self) -> bool {
        self.item().is_removed.get()
    }

    /// Whether `other` is this node or inside it.
    pub fn contains(self, other: Self) -> bool {
        (self.index..self.end()).contains(&other.index)
    }

    pub fn parent(self) -> Option<Self> {
        (self.index > 0).then(|| self.at(self.item().parent as usize))
    }

    pub fn ancestors(self) -> impl Iterator<Item = Self> {
        successors(self.parent(), |node| node.parent())
    }

    /// The node just before it in document order.
    pub fn source_previous(self) -> Option<Self> {
        self.index.checked_sub(1).map(|index| self.at(index))
    }

    /// The sibling element before it, removed or not, if only white space lies between them.
    pub fn previous_element(self) -> Option<Self> {
        let previous = self.at(self.item().previous? as usize);
        Some(if previous.is_white_space() { self.at(previous.item().previous? as usize) } else { previous })
            .filter(|node| node.is_element())
    }

    pub fn next_siblings(self) -> impl Iterator<Item = Self> {
        self.run(self.end(), self.parent().map_or(0, Self::end)).filter(|node| !node.is_removed())
    }

    pub fn children(self) -> impl Iterator<Item = Self> {
        self.run(self.index + 1, self.end()).filter(|node| !node.is_removed())
    }

    /// Its children if it has only a few. For looking around a node, which is done for each of its siblings too.
    pub fn few_children(self) -> Option<impl Iterator<Item = Self>> {
        self.run(self.index + 1, self.end()).nth(FEW_CHILDREN).is_none().then(|| self.children())
    }

    fn run(self, first: usize, end: usize) -> impl Iterator<Item = Self> {
        let at = move |index| (index < end).then(|| self.at(index));
        successors(at(first), move |node| at(node.end()))
    }

    /// What is inside it, in document order. A node that the caller removes on the way is not entered.
    pub fn descendants(self) -> impl Iterator<Item = Self> {
        self.descendants_outside(|_| false)
    }

    /// As `descendants`, but nodes for which `is_closed` holds are given and not entered.
    pub fn descendants_outside(self, is_closed: impl Fn(Self) -> bool) -> impl Iterator<Item = Self> {
        let (mut last, end) = (self, self.end());
        from_fn(move || {
            let skips = last != self && (last.is_removed() || is_closed(last));
            let mut next = if skips { last.end() } else { last.index + 1 };
            while next < end && self.at(next).is_removed() {
                next = self.at(next).end();
            }
            (next < end).then(|| {
                last = self.at(next);
                last
            })
        })
    }

    /// Itself and all that the source has inside it, removed or not.
    pub fn source_nodes(self) -> impl DoubleEndedIterator<Item = Self> {
        (self.index..self.end()).map(move |index| self.at(index))
    }

    /// The pieces of text inside it.
    pub fn texts(self) -> impl Iterator<Item = &'a str> {
        self.descendants().filter_map(Self::as_text)
    }

    pub fn has_text(self) -> bool {
        self.texts().any(|text| !text.chars().all(is_blank))
    }

    /// Its text on one line, cut after about `limit` bytes.
    pub fn line(self, limit: usize) -> String {
        let mut line = String::new();
        for node in self.descendants_outside(|node| matches!(node.tag(), "script" | "style" | "svg")) {
            let text = node.as_text().unwrap_or(if node.is_block() || node.tag() == "br" { " " } else { "" });
            for character in text.chars() {
                if line.len() >= limit {
                    return line.trim_end().to_owned();
                } else if !is_blank(character) {
                    line.push(character);
                } else if character.is_whitespace() && !line.is_empty() && !line.ends_with(' ') {
                    line.push(' ');
                }
            }
        }
        line.truncate(line.trim_end().len());
        line
    }
}

/// White space, or a character that shows nothing: controls, soft hyphens, zero-width spaces.
pub fn is_blank(character: char) -> bool {
    character.is_whitespace() || character.is_control() || matches!(character, '\u{ad}' | '\u{200b}' | '\u{feff}')
}
