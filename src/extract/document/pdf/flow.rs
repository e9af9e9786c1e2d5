//! Lines into blocks: headings by their size, code by its font, lists by their markers, paragraphs by their spacing.

use std::collections::BTreeMap;

use super::budget::Budget;
use super::columns::Part;
use super::headings::{Outline, Rank};
use super::hyphens::Vocabulary;
use super::layout;
use super::page::{Line, Page, list_marker};
use super::table::Table;
use crate::extract::ExtractError;
use crate::extract::document::markup::{self, Markup, is_unspaced};

/// How much larger than the text a heading is, at the least: 10 points to 11.
const HEADING_SCALE: f32 = 1.09;

/// Large or bold text that runs on for longer is a lead paragraph.
const MAX_HEADING_BYTES: usize = 160;

/// In ems. A line this much further down than usual starts a block.
const PARAGRAPH_GAP: f32 = 0.17;

/// No listing is wider, whatever its coordinates say.
const MAX_CODE_COLUMNS: f32 = 200.0;

enum Block<'a> {
    Text(Vec<(&'a Page, &'a Line)>),
    Table(Table),
}

/// How a document is set.
struct Setting {
    body_size: f32,
    /// The usual distance between baselines, in ems.
    leading: f32,
    words: Vocabulary,
}

pub fn write(pages: &mut [Page], budget: &mut Budget) -> Result<Markup, ExtractError> {
    let setting = Setting::of(pages);
    // Each page gets its lines back in reading order, and each table the number of lines before it.
    let mut tables = Vec::new();
    for page in pages.iter_mut() {
        let mut placed = Vec::new();
        for part in layout::arrange(page, setting.body_size, &setting.words, budget)? {
            match part {
                Part::Text(line) => page.lines.push(line),
                Part::Table(table) => placed.push((page.lines.len(), table)),
            }
        }
        tables.push(placed);
    }
    let mut blocks = Vec::new();
    pages.iter().zip(tables).for_each(|(page, tables)| setting.add_blocks(page, tables, &mut blocks));
    let mut outline = Outline::new(blocks.iter().filter_map(|block| match block {
        Block::Text(lines) => Some((setting.heading_rank(lines)?, lines[0].0.number == 1 && pages.len() > 3)),
        Block::Table(_) => None,
    }));
    let mut markup = Markup::default();
    let mut indents: Vec<f32> = Vec::new();
    for block in &blocks {
        markup.check_size()?;
        let lines = match block {
            Block::Text(lines) => lines,
            Block::Table(table) => {
                markup.table(&table.rows);
                continue;
            }
        };
        let first = lines[0].1;
        if let Some(rank) = setting.heading_rank(lines) {
            markup.heading(outline.level(rank), &setting.join(lines, 0));
        } else if lines.iter().all(|(_, line)| line.is_code()) {
            listing(lines, &mut markup);
        } else if let Some(number) = list_marker(first) {
            indents.retain(|&outer| outer < first.left() - first.size * 0.7);
            markup.item(indents.len().min(8), number, &setting.join(lines, 1));
            indents.push(first.left());
            continue;
        } else {
            markup.paragraph(&setting.join(lines, 0));
        }
        indents.clear();
    }
    Ok(markup)
}

/// The size that most of the prose has.
pub fn body_size(pages: &[Page]) -> f32 {
    let lines = pages.iter().flat_map(|page| &page.lines);
    commonest(lines.map(|line| (line.size, if line.is_code() { 1 } else { line.text.len() }))).unwrap_or(10.0)
}

/// The value, to a twentieth, that has the most weight.
fn commonest(weighted: impl Iterator<Item = (f32, usize)>) -> Option<f32> {
    let mut weights: BTreeMap<i32, usize> = BTreeMap::new();
    weighted.for_each(|(value, weight)| *weights.entry((value * 20.0).round() as i32).or_default() += weight);
    weights.into_iter().max_by_key(|&(_, weight)| weight).map(|(value, _)| value as f32 / 20.0)
}

impl Setting {
    fn of(pages: &[Page]) -> Self {
        let pairs = pages.iter().flat_map(|page| page.lines.windows(2)).filter(|pair| !pair[0].is_code());
        let steps = pairs.map(|pair| ((pair[1].baseline - pair[0].baseline) / pair[0].size, pair[0].text.len()));
        Self {
            body_size: body_size(pages),
            leading: commonest(steps.filter(|(step, _)| (0.9..2.6).contains(step))).unwrap_or(1.2),
            words: Vocabulary::of(pages),
        }
    }

    fn add_blocks<'a>(&self, page: &'a Page, tables: Vec<(usize, Table)>, blocks: &mut Vec<Block<'a>>) {
        let mut tables = tables.into_iter().peekable();
        let mut lines = &page.lines[..];
        if let Some((before, table)) = tables.peek_mut()
            && *before <= 2
            && (*before == 0 || lines[..*before].iter().any(|line| says_continued(&line.text)))
            && let Some(Block::Table(earlier)) = blocks.iter_mut().rev().take(4).find(|it| !self.is_aside(it))
            && earlier.continue_with(table)
        {
            lines = &lines[*before..];
            tables.next();
        }
        for (line, index) in lines.iter().zip(page.lines.len() - lines.len()..) {
            while let Some((_, table)) = tables.next_if(|(before, _)| *before <= index) {
                blocks.push(Block::Table(table));
            }
            // A paragraph that runs on to the next page or column does so past the footnotes.
            let opens_column = index == 0 || line.baseline < page.lines[index - 1].baseline - 2.0 * line.size;
            let is_footnote = |block: &&mut Block| {
                opens_column
                    && matches!(block, Block::Text(lines) if lines[0].1.size < 0.93 * line.size.min(self.body_size))
            };
            match blocks.iter_mut().rev().take(10).find(|block| !is_footnote(block)) {
                Some(Block::Text(lines)) if self.continues(lines, line, opens_column) => lines.push((page, line)),
                _ => blocks.push(Block::Text(vec![(page, line)])),
            }
        }
        blocks.extend(tables.map(|(_, table)| Block::Table(table)));
    }

    /// Whether a block at the foot of a page can stand between two parts of a table.
    fn is_aside(&self, block: &Block) -> bool {
        let Block::Text(lines) = block else { return false };
        let (page, line) = lines[0];
        says_continued(&line.text)
            || line.baseline > 0.85 * page.height && (line.size < 0.93 * self.body_size || line.text.len() < 16)
    }

    fn is_large(&self, line: &Line) -> bool {
        line.size >= self.body_size * HEADING_SCALE
    }

    /// Whether `line` belongs to the block that `lines` begin.
    fn continues(&self, lines: &[(&Page, &Line)], line: &Line, opens_column: bool) -> bool {
        let (first, above) = (lines[0].1, lines[lines.len() - 1].1);
        let em = above.size;
        let step = (line.baseline - above.baseline) / em;
        if first.is_code() {
            return line.is_code();
        }
        if (line.size - em).abs() > 0.08 * em && !line.is_code() || above.has_leaders() {
            return false;
        }
        if opens_column || step < -1.0 {
            // A new page or column: only the wording can tell.
            let runs_on = line.text.starts_with(|c: char| c.is_lowercase() || is_unspaced(c));
            return runs_on && !line.is_code() && !self.is_large(line) && !above.text.ends_with(['.', ':', '。']);
        }
        if step > self.leading.max(if self.is_large(line) { 1.3 } else { 1.0 }) + PARAGRAPH_GAP {
            return false;
        }
        if self.is_large(line) {
            return !line.text.starts_with(char::is_numeric);
        }
        let edge = lines.iter().rev().take(4).map(|(_, line)| line.right()).fold(line.right(), f32::max);
        let unbroken = line.words[1..].iter().take_while(|word| !line.has_space_before(word)).count();
        let word_width =
            if line.text.starts_with(is_unspaced) { 2.0 * em } else { line.words[unbroken].right - line.left() };
        let ended_early = above.right() + word_width + 1.5 * em < edge;
        let indent = (line.left() - above.left()) / em;
        let is_indented = indent > 0.7 && (lines.len() > 1 || line.is_code() && above.text.ends_with([':', '.']));
        // A dash or a number may also begin a line by chance.
        let is_item = list_marker(line).is_some()
            && (list_marker(first).is_some()
                || above.text.ends_with([':', '.'])
                || !line.text.starts_with(|c: char| c.is_ascii() || c == '–'));
        !(ended_early
            || is_indented
            || is_item
            || lines.len() == 1 && above.is_bold() && !line.words[0].face.bold && above.right() < edge - 2.0 * em)
    }

    /// `None` if the block is not one.
    fn heading_rank(&self, lines: &[(&Page, &Line)]) -> Option<Rank> {
        let (first, last) = (lines[0].1, lines[lines.len() - 1].1);
        let is_short =
            lines.len() <= 3 && lines.iter().map(|(_, line)| line.text.len()).sum::<usize>() <= MAX_HEADING_BYTES;
        let is_worded = first.text.chars().filter(|c| c.is_alphabetic()).nth(1).is_some() && !last.has_leaders();
        let is_bold = lines.len() == 1
            && first.is_bold()
            && !first.is_code()
            && first.size > self.body_size * 0.95
            && list_marker(first) != Some(None)
            && !first.text.ends_with([':', ',', ';']);
        // An entry of a table of contents ends in a page number, far to the right.
        let is_entry = matches!(&last.words[..], [.., a, b] if b.left - a.right > 3.0 * last.size);
        let stands_out = self.is_large(first) || is_bold;
        (is_short && is_worded && stands_out && !is_entry && !last.text.ends_with(['.', '。'])).then(|| Rank::of(first))
    }

    /// The text of a block, without the first `skip` words.
    fn join(&self, lines: &[(&Page, &Line)], skip: usize) -> markup::Line {
        let mut text = markup::Line::default();
        for (number, (page, line)) in lines.iter().enumerate() {
            text.wrap(line.text_of(&line.words[0]), |before, after| self.words.is_broken_word(before, after));
            page.write(line, &line.words[if number == 0 { skip } else { 0 }..], &mut text);
        }
        text
    }
}

fn says_continued(text: &str) -> bool {
    let text = text.to_lowercase();
    let text = text.trim_end_matches(|c: char| !c.is_alphabetic());
    text.len() < 200
        && ["continued", "(cont", "cont'd", "cont’d", "on next page", "previous page"]
            .iter()
            .any(|end| text.ends_with(end))
}

/// Monospaced lines, with the spaces and blank lines that their positions stand for.
fn listing(lines: &[(&Page, &Line)], markup: &mut Markup) {
    let margin = lines.iter().map(|(_, line)| line.left()).fold(f32::MAX, f32::min);
    let mut above: Option<&Line> = None;
    for &(page, line) in lines {
        if above.is_some_and(|above| line.baseline - above.baseline > 1.9 * line.size) {
            markup.code(&markup::Line::default());
        }
        let mut code = String::new();
        let first = &line.words[0];
        let pitch = (first.right - first.left) / line.text_of(first).chars().count() as f32;
        let (mut end, mut allowance) = (margin, MAX_CODE_COLUMNS);
        for word in &line.words {
            let spaces = ((word.left - end) / pitch).round().min(allowance).max(0.0);
            code.extend(std::iter::repeat_n(' ', (spaces as usize).max(usize::from(line.has_space_before(word)))));
            code.push_str(line.text_of(word));
            (end, allowance) = (word.right, allowance - spaces);
        }
        let mut code = markup::Line::plain(&code);
        code.page = Some(page.number);
        markup.code(&code);
        above = Some(line);
    }
}
