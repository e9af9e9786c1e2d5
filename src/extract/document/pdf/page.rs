//! What is kept of a page. Positions are in points from its top left corner.

use std::ops::Range;
use std::rc::Rc;

use crate::extract::document::markup::{self, Style};

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Face {
    pub bold: bool,
    pub italic: bool,
    pub mono: bool,
    pub raised: bool,
}

/// Glyphs of one face with no space between them.
pub struct Word {
    /// Where it is in its line's text.
    pub bytes: Range<u32>,
    pub left: f32,
    pub right: f32,
    pub face: Face,
}

/// Never empty.
pub struct Line {
    pub text: String,
    pub words: Vec<Word>,
    pub baseline: f32,
    /// The font size of most of it.
    pub size: f32,
}

impl Line {
    pub fn left(&self) -> f32 {
        self.words[0].left
    }

    pub fn right(&self) -> f32 {
        self.words[self.words.len() - 1].right
    }

    pub fn text_of(&self, word: &Word) -> &str {
        &self.text[word.bytes.start as usize..word.bytes.end as usize]
    }

    pub fn has_space_before(&self, word: &Word) -> bool {
        self.text[..word.bytes.start as usize].ends_with(' ')
    }

    /// Whether it has the dots that lead to a page number.
    pub fn has_leaders(&self) -> bool {
        self.text.contains(". . . . .") || self.text.contains(".......")
    }

    pub fn is_code(&self) -> bool {
        self.words.iter().all(|word| word.face.mono)
    }

    pub fn is_bold(&self) -> bool {
        self.words[0].face.bold && self.words.iter().all(|word| word.face.bold || word.face.mono)
    }
}

/// A straight line across or down the page.
#[derive(Clone, Copy)]
pub struct Rule {
    /// Its height if it runs across, else its distance from the left.
    pub at: f32,
    pub from: f32,
    pub to: f32,
}

pub struct Link {
    pub across: Range<f32>,
    pub down: Range<f32>,
    pub target: Rc<str>,
}

#[derive(Default)]
pub struct Page {
    pub height: f32,
    pub lines: Vec<Line>,
    pub horizontals: Vec<Rule>,
    pub verticals: Vec<Rule>,
    pub links: Vec<Link>,
}

impl Page {
    /// Appends some `words` of `line` to `out`, with their faces and links.
    pub fn write(&self, line: &Line, words: &[Word], out: &mut markup::Line) {
        let links: Vec<&Link> =
            self.links.iter().filter(|it| it.down.contains(&(line.baseline - line.size / 4.0))).collect();
        let has_leaders = line.has_leaders();
        let mut is_leading = false;
        for (position, word) in words.iter().enumerate() {
            let is_dots = has_leaders && line.text_of(word).bytes().all(|byte| byte == b'.');
            if std::mem::replace(&mut is_leading, is_dots) && is_dots {
                continue;
            }
            let link = links.iter().find(|link| link.across.contains(&word.left.midpoint(word.right)));
            let Face { bold, italic, mono, raised } = word.face;
            let style =
                Style { bold, italic, raised, code: mono, struck: false, link: link.map(|it| it.target.clone()) };
            if position > 0 && line.has_space_before(word) {
                out.space();
            }
            out.push(if is_dots { "…" } else { line.text_of(word) }, &style);
        }
    }
}

/// `Some(None)` if the line starts with a bullet, and `Some(Some(n))` if with a number.
pub fn list_marker(line: &Line) -> Option<Option<usize>> {
    let [marker, next, ..] = &line.words[..] else { return None };
    let text = line.text_of(marker);
    if text.chars().count() == 1 && "•◦▪▫‣●○■□∙⁃".contains(text) {
        return Some(None);
    }
    let is_plain = line.has_space_before(next) && !marker.face.mono;
    let number = text.strip_suffix(['.', ')']).filter(|digits| digits.len() <= 2).and_then(|it| it.parse().ok());
    (is_plain && (number.is_some() || matches!(text, "-" | "–" | "*"))).then_some(number)
}
