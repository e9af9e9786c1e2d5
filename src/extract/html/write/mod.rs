//! Writes the content as CommonMark with GFM tables, in one walk over the tree.

mod blocks;
mod callout;
mod code;
mod escape;
mod grid;
mod heading;
mod inline;
mod link;
mod list;
mod math;
mod media;
mod notes;
mod spacing;
mod table;

use self::blocks::Blocks;
pub use self::callout::{is_callout, is_title};
pub use self::code::{fenced, is_code_block, is_gutter};
pub use self::escape::{Escaper, Place, destination};
use self::inline::{EMPHASIS, Gap, Inline, STRONG, STRUCK, SUBSCRIPT, SUPERSCRIPT, Style};
pub use self::link::has_image_source;
use self::list::ListEnd;
use self::math::Formula;
pub use self::math::is_formula;
pub use self::media::video_source;
use self::notes::Notes;
use super::dom::Node;
use super::links::Resolver;
use crate::extract::{ExtractError, ExtractOptions};
use crate::markdown::HeadingId;

/// What is to be written.
pub struct Content<'a> {
    /// The subtrees to write, in order. What is not content has been removed from them.
    pub roots: Vec<Node<'a>>,
    pub platform: Option<&'static str>,
    /// The label of each tab panel, by node index.
    pub tab_labels: std::collections::HashMap<usize, String>,
    /// Whether much that looks like content was left out.
    pub is_doubtful: bool,
}

/// Twice the largest body that is fetched. Only links and indents that are repeated without end get here.
const MAX_MARKDOWN_BYTES: usize = 64 << 20;

pub struct Written {
    pub markdown: String,
    pub heading_ids: Vec<HeadingId>,
}

pub fn write<'a>(
    content: &Content<'a>,
    resolver: &mut Resolver<'a>,
    options: &ExtractOptions,
    typesets_math: bool,
) -> Result<Written, ExtractError> {
    let mut writer = Writer {
        content,
        resolver,
        options,
        typesets_math,
        notes: Notes::find(&content.roots),
        blocks: Blocks::default(),
        inline: Inline::default(),
        style: Style::default(),
        place: Place::Paragraph,
        heading_ids: Vec::new(),
        scratch: String::new(),
        item_depth: 0,
        is_after_marker: false,
        list_end: ListEnd::default(),
        paragraph_end: 0,
        held_bytes: 0,
        root: 0,
    };
    for root in &content.roots {
        writer.root = root.index();
        writer.node(*root);
        writer.end_block();
    }
    if writer.is_full() {
        let message = format!("the page's Markdown would be over {} MB", MAX_MARKDOWN_BYTES >> 20);
        return Err(ExtractError::TooLarge(message));
    }
    Ok(Written { markdown: writer.blocks.finish(), heading_ids: writer.heading_ids })
}

fn is_break(node: Node<'_>) -> bool {
    node.is_block() || node.tag() == "br"
}

struct Writer<'a, 'w> {
    content: &'w Content<'a>,
    resolver: &'w mut Resolver<'a>,
    options: &'w ExtractOptions,
    typesets_math: bool,
    notes: Notes,
    blocks: Blocks,
    inline: Inline,
    style: Style,
    /// In a heading or cell, blocks become parts of its one line.
    place: Place,
    heading_ids: Vec<HeadingId>,
    scratch: String,
    item_depth: usize,
    /// Whether a list marker in a cell still waits for its text.
    is_after_marker: bool,
    list_end: ListEnd,
    /// The offset at which the last paragraph ended.
    paragraph_end: usize,
    /// The size of the URLs and cells that were made before their block was written.
    held_bytes: usize,
    /// The index of the root that is being written.
    root: usize,
}

impl<'a> Writer<'a, '_> {
    fn is_full(&self) -> bool {
        self.blocks.len().max(self.held_bytes) > MAX_MARKDOWN_BYTES
    }

    fn node(&mut self, node: Node<'a>) {
        if let Some(text) = node.as_text() {
            return self.text(text);
        } else if self.is_full() {
            return;
        }
        if let Some(label) = self.content.tab_labels.get(&node.index()) {
            self.title(label);
        }
        if let Some(formula) = Formula::of(node) {
            return self.formula(&formula);
        } else if is_code_block(node) {
            return self.code_block(node);
        }
        match node.tag() {
            "span" if !self.style.is_code && spacing::stands_apart(node) => self.spaced(node),
            "span" => self.children(node),
            "script" | "svg" => {}
            "iframe" | "video" | "lite-youtube" | "lite-vimeo" => self.video(node),
            "a" => self.link(node),
            "code" | "tt" | "kbd" | "samp" => self.styled(node, |style| style.is_code = true),
            "b" | "strong" if self.place != Place::Heading => self.marked(node, STRONG),
            "i" | "em" | "cite" | "dfn" | "var" => self.marked(node, EMPHASIS),
            "del" | "s" | "strike" => self.marked(node, STRUCK),
            "sup" if node.children().all(|child| child.tag() != "a") => self.marked(node, SUPERSCRIPT),
            "sub" => self.marked(node, SUBSCRIPT),
            "br" if self.inline.ends_with_break() => self.end_block(),
            "br" => self.inline.gap(Gap::Break),
            "img" => self.image(node),
            "input" => self.checkbox(node),
            "hr" => self.rule(),
            "ul" | "ol" | "menu" | "dir" => self.list(node),
            "dt" => self.term(node),
            _ if grid::is_table(node) => self.table(node),
            // Outside a grid, a row of plain cells is one line.
            "td" | "th" if self.place != Place::Paragraph || !node.children().any(is_break) => self.spaced(node),
            "button" | "label" if !callout::is_title(node) => self.spaced(node),
            "summary" | "legend" if !node.descendants().any(|inner| inner.heading_level().is_some()) => {
                self.label(node)
            }
            "blockquote" => self.quote(node),
            _ => self.other(node),
        }
    }

    fn other(&mut self, node: Node<'a>) {
        if let Some(level) = heading::level(node) {
            self.heading(node, level);
        } else if let Some(label) = self.notes.definition(node).filter(|_| self.place == Place::Paragraph) {
            let marker = format!("[^{label}]: ");
            self.end_block();
            self.blocks.set_tight(false);
            self.blocks.cancel_rule();
            self.blocks.open_item(marker, 4);
            self.block(node);
            self.blocks.close();
        } else if callout::is_title(node) {
            self.label(node);
        } else if is_callout(node) && node.index() != self.root {
            self.quote(node);
        } else if node.is_block() {
            self.block(node);
        } else {
            self.children(node);
        }
    }

    fn children(&mut self, parent: Node<'a>) {
        let mut last_was_link = false;
        let is_spread = parent.end() > parent.index() + 2
            && !self.style.is_code
            && (parent.tag() == "button" || spacing::spreads_children(parent));
        for child in parent.children() {
            // Links with nothing between them are set apart by the style sheet.
            let touches_link = last_was_link && child.tag() == "a" && !self.style.is_code;
            if touches_link || is_spread && (child.is_element() || child.previous_element().is_some()) {
                self.inline.gap(Gap::Space);
            }
            last_was_link = child.tag() == "a" && child.end() > child.index() + 1;
            self.node(child);
        }
    }

    fn text(&mut self, mut text: &str) {
        self.is_after_marker &= text.trim_ascii().is_empty();
        while let Some((range, formula)) =
            (!self.style.is_code).then(|| math::find_in_text(text, self.typesets_math)).flatten()
        {
            self.inline.text(&text[..range.start], &self.style);
            self.formula(&formula);
            text = &text[range.end..];
        }
        self.inline.text(text, &self.style);
    }

    fn end_block(&mut self) {
        if self.place != Place::Paragraph {
            self.inline.gap(if self.is_after_marker { Gap::Space } else { Gap::Break });
        } else if !self.inline.is_empty() {
            self.scratch.clear();
            self.inline.take(Place::Paragraph, &mut self.scratch);
            self.blocks.push(&self.scratch);
            self.paragraph_end = self.blocks.len();
        }
    }

    fn block(&mut self, node: Node<'a>) {
        self.end_block();
        self.children(node);
        self.end_block();
    }

    fn spaced(&mut self, node: Node<'a>) {
        self.inline.gap(Gap::Space);
        self.children(node);
        self.inline.gap(Gap::Space);
    }

    fn styled(&mut self, node: Node<'a>, change: impl FnOnce(&mut Style)) {
        let outer = self.style.clone();
        change(&mut self.style);
        self.children(node);
        self.style = outer;
    }

    /// A code span cannot hold emphasis.
    fn marked(&mut self, node: Node<'a>, mark: u8) {
        self.styled(node, |style| style.marks |= if style.is_code { 0 } else { mark });
    }

    /// A bold line that names what follows.
    fn label(&mut self, node: Node<'a>) {
        self.end_block();
        self.marked(node, STRONG);
        self.end_block();
    }

    fn title(&mut self, text: &str) {
        self.end_block();
        self.inline.text(text, &Style { marks: STRONG, ..Style::default() });
        self.end_block();
    }

    fn quote(&mut self, node: Node<'a>) {
        if self.place != Place::Paragraph {
            return self.block(node);
        }
        self.end_block();
        self.blocks.open_quote();
        if let Some(title) = callout::implied_title(node) {
            self.title(title);
        }
        self.block(node);
        self.blocks.close();
    }

    fn rule(&mut self) {
        self.end_block();
        if self.place == Place::Paragraph && !self.blocks.is_at_start() {
            self.blocks.rule();
        }
    }

    fn checkbox(&mut self, input: Node<'a>) {
        if input.attr("type") == Some("checkbox") && self.item_depth > 0 && self.inline.is_empty() {
            self.inline.verbatim(if input.attr("checked").is_some() { "[x]" } else { "[ ]" }, &Style::default());
            self.inline.gap(Gap::Space);
        }
    }

    fn formula(&mut self, formula: &Formula) {
        let is_block = formula.is_display && self.place == Place::Paragraph;
        if is_block {
            self.end_block();
        }
        self.inline.verbatim(&formula.markdown(), &Style { link: self.style.link.clone(), ..Style::default() });
        if is_block {
            self.end_block();
        }
    }

    fn code_block(&mut self, block: Node<'a>) {
        let code = code::text(block);
        self.end_block();
        if self.place == Place::Paragraph && self.options.preserve_code_blocks && !code.is_empty() {
            return self.blocks.push(&code::fenced(&code, code::language(block)));
        }
        let style = Style { is_code: self.options.preserve_code_blocks, ..Style::default() };
        for line in code.lines() {
            self.inline.text(line, &style);
            self.inline.gap(Gap::Break);
        }
        self.end_block();
    }
}
