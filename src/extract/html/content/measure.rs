//! How much text each subtree holds, and of what kind.

use crate::extract::html::dom::Node;
use crate::extract::html::write::is_code_block;

/// A block's text is a label up to the first length and a sentence from the second, about 5 and 16 words.
const LABEL_BYTES: f32 = 25.0;
const SENTENCE_BYTES: f32 = 80.0;
/// Cells and list items are short by nature, so this share of them always counts as prose.
const ITEM_PROSE_SHARE: f32 = 0.6;
/// The cards of a listing are its content though they are all links, so this share of them counts as prose.
const LISTING_PROSE_SHARE: f32 = 0.5;
/// Fewer cards than this are the teasers under an article.
const LISTING_CARDS: usize = 6;

/// Amounts of text, in bytes without white space. That weighs a CJK character as three letters, about what it says.
#[derive(Clone, Copy, Default)]
pub struct Amount {
    pub text: f32,
    /// The part of `text` that is in links.
    pub linked: f32,
    /// The part of `text` that is in sentences or code.
    pub prose: f32,
    /// The part of `text` that is in code blocks.
    pub code: f32,
    /// Whether there is a picture or a heading, as the cards of a listing have.
    has_lead: bool,
}

impl Amount {
    pub fn link_density(self) -> f32 {
        self.linked / self.text.max(1.0)
    }
}

/// The amounts of a subtree's nodes, as they were when it was measured.
pub struct Measures {
    totals: Vec<Amount>,
}

impl Measures {
    pub fn of(root: Node<'_>) -> Self {
        let mut measures = Self { totals: vec![Amount::default(); root.end()] };
        measures.measure(root, false, &mut Amount::default());
        measures
    }

    pub fn get(&self, node: Node<'_>) -> Amount {
        self.totals[node.index()]
    }

    /// Whether `node` holds a row of like cards: products, or teasers of articles.
    fn is_listing(&self, node: Node<'_>) -> bool {
        let is_card = |child: &Node<'_>| {
            let amount = self.get(*child);
            amount.has_lead && amount.linked > 0.0 && amount.text > LABEL_BYTES
        };
        let mut cards = node.children().filter(is_card).map(|card| (card.tag(), card.classes().next())).peekable();
        let alike = std::iter::from_fn(|| Some(cards.next()? == *cards.peek()?)).filter(|is_alike| *is_alike);
        alike.count() + 1 >= LISTING_CARDS
    }

    /// `line` gathers the text that the nearest block holds outside other blocks.
    fn measure(&mut self, node: Node<'_>, in_link: bool, line: &mut Amount) -> Amount {
        let mut total = Amount::default();
        if let Some(text) = node.as_text() {
            total.text = weight(text);
            total.linked = if in_link { total.text } else { 0.0 };
            (line.text, line.linked) = (line.text + total.text, line.linked + total.linked);
        } else if is_code_block(node) {
            let text = node.texts().map(weight).sum();
            total = Amount { text, linked: 0.0, prose: text, code: text, has_lead: false };
        } else {
            let in_link = in_link || node.tag() == "a" && node.attr("href").is_some() && !is_self_link(node);
            let (mut own, is_block) = (Amount::default(), node.is_block() || node.children().any(Node::is_block));
            total.has_lead = node.tag() == "img" || node.heading_level().is_some();
            for child in node.children() {
                let part = self.measure(child, in_link, if is_block { &mut own } else { &mut *line });
                total.text += part.text;
                total.linked += part.linked;
                total.prose += part.prose;
                total.code += part.code;
                total.has_lead |= part.has_lead;
            }
            total.prose += prose(node, own);
            if total.has_lead && self.is_listing(node) {
                total.prose = total.prose.max(LISTING_PROSE_SHARE * total.text);
            }
        }
        self.totals[node.index()] = total;
        total
    }
}

pub fn weight(text: &str) -> f32 {
    text.bytes().filter(|byte| *byte > b' ').count() as f32
}

/// A heading that links to itself is not navigation.
fn is_self_link(link: Node<'_>) -> bool {
    link.parent().is_some_and(|parent| parent.heading_level().is_some())
        && link.attr("href").is_some_and(|href| href.starts_with('#'))
}

/// How much of a block's own text counts as prose: none of a label, all of a sentence.
fn prose(block: Node<'_>, line: Amount) -> f32 {
    let unlinked = line.text - line.linked;
    let least = if matches!(block.tag(), "td" | "th" | "li" | "dd" | "dt") { ITEM_PROSE_SHARE } else { 0.0 };
    let length = ((unlinked - LABEL_BYTES) / (SENTENCE_BYTES - LABEL_BYTES)).clamp(least, 1.0);
    unlinked * length * (1.0 - line.link_density())
}
