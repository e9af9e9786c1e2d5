//! What is kept of a page. Positions are in points from its top left corner.

use std::ops::Range;
use std::rc::Rc;

use crate::extract::document::markup::{self, Style};

/// The direction of text that is not turned.
pub const UPRIGHT: [f32; 2] = [1.0, 0.0];

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Face {
    pub bold: bool,
    pub italic: bool,
    pub mono: bool,
    pub raised: bool,
    pub lowered: bool,
}

/// Glyphs of one face with no space between them.
#[derive(Clone)]
pub struct Word {
    /// Where it is in its line's text.
    pub bytes: Range<u32>,
    pub left: f32,
    pub right: f32,
    pub face: Face,
}

/// Never empty.
#[derive(Clone)]
pub struct Line {
    pub text: String,
    pub words: Vec<Word>,
    pub baseline: f32,
    /// The font size of most of it.
    pub size: f32,
    /// The direction of writing. Its positions are in coordinates that are turned so that it is upright.
    pub along: [f32; 2],
    /// Its place in the order of drawing.
    pub order: u32,
    /// Its words are then read from the last, and the text of each is in reading order already.
    pub is_right_to_left: bool,
}

impl Line {
    pub fn of_word(text: &str, across: Range<f32>, baseline: f32, size: f32) -> Self {
        let word = Word { bytes: 0..text.len() as u32, left: across.start, right: across.end, face: Face::default() };
        Self { text: text.into(), words: vec![word], baseline, size, along: UPRIGHT, order: 0, is_right_to_left: false }
    }

    /// The line shrunk to its middle, in the coordinates of text that runs `along`.
    pub fn seen_along(mut self, [x, y]: [f32; 2]) -> Self {
        let (middle, height, [own_x, own_y]) =
            (self.left().midpoint(self.right()), self.baseline - self.size / 4.0, self.along);
        let point = [middle * own_x - height * own_y, middle * own_y + height * own_x];
        let left = point[0] * x + point[1] * y;
        self.baseline = point[1] * x - point[0] * y + self.size / 4.0;
        self.words.iter_mut().for_each(|word| (word.left, word.right) = (left, left + 0.1));
        self
    }

    pub fn is_aslant(&self) -> bool {
        !self.along.contains(&0.0)
    }

    pub fn text_across(&self, words: &[Word]) -> &str {
        &self.text[words[0].bytes.start as usize..words[words.len() - 1].bytes.end as usize]
    }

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
    /// From 1.
    pub number: u32,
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
        out.page.get_or_insert(self.number);
        for position in 0..words.len() {
            let word = &words[if line.is_right_to_left { words.len() - 1 - position } else { position }];
            let is_dots = has_leaders && line.text_of(word).bytes().all(|byte| byte == b'.');
            if std::mem::replace(&mut is_leading, is_dots) && is_dots {
                continue;
            }
            let link = links.iter().find(|link| link.across.contains(&word.left.midpoint(word.right)));
            let Face { bold, italic, mono, raised, lowered } = word.face;
            let link = link.map(|it| it.target.clone());
            let style = Style { bold, italic, raised, lowered, code: mono, link, ..Style::default() };
            if position > 0 && (line.is_right_to_left || line.has_space_before(word)) {
                out.space();
            }
            match line.text_of(word) {
                _ if is_dots => out.push("…", &style),
                text if text.ends_with("....") => out.push(text.trim_end_matches('.'), &style),
                text => out.push(text, &style),
            }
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
