//! Lines into blocks: headings by their size, code by its font, lists by their markers, paragraphs by their spacing.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use super::page::{Line, Page, list_marker};
use super::{aligned, ruled};
use crate::extract::ExtractError;
use crate::extract::document::markup::{self, Cell, Markup, is_unspaced};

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
    Table(Vec<Vec<Cell>>),
}

/// How a document is set.
struct Setting {
    body_size: f32,
    /// The usual distance between baselines, in ems.
    leading: f32,
    /// Words that have their hyphen in the middle of a line too.
    compounds: HashSet<String>,
}

pub fn write(pages: &[Page]) -> Result<Markup, ExtractError> {
    let setting = Setting::of(pages);
    let mut blocks = Vec::new();
    pages.iter().for_each(|page| setting.add_blocks(page, &mut blocks));
    let levels = heading_levels(&blocks, &setting, pages);
    let mut markup = Markup::default();
    let mut indents: Vec<f32> = Vec::new();
    for block in &blocks {
        markup.check_size()?;
        let lines = match block {
            Block::Text(lines) => lines,
            Block::Table(rows) => {
                markup.table(rows);
                continue;
            }
        };
        let first = lines[0].1;
        if let Some(rank) = setting.heading_rank(lines) {
            markup.heading(1 + levels.range(rank + 1..).count(), &setting.join(lines, 0));
        } else if lines.iter().all(|(_, line)| line.is_code()) {
            markup.code(&listing(lines));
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
        let words = pages.iter().flat_map(|page| &page.lines).flat_map(|line| line.text.split(' '));
        let words = words.filter(|word| word.contains('-')).map(|word| word.trim_matches(|c: char| !c.is_alphabetic()));
        Self {
            body_size: body_size(pages),
            leading: commonest(steps.filter(|(step, _)| (0.9..2.6).contains(step))).unwrap_or(1.2),
            compounds: words.filter(|word| word.contains('-')).map(str::to_lowercase).collect(),
        }
    }

    fn add_blocks<'a>(&self, page: &'a Page, blocks: &mut Vec<Block<'a>>) {
        let mut in_table = vec![false; page.lines.len()];
        let mut tables = HashMap::new();
        for table in ruled::tables(page) {
            table.lines.iter().for_each(|&line| in_table[line] = true);
            tables.insert(table.lines[0], table.rows);
        }
        let free: Vec<&Line> = page.lines.iter().zip(&in_table).filter(|(_, taken)| !**taken).map(|it| it.0).collect();
        let (mut next, mut passed) = (0, 0);
        for (index, line) in page.lines.iter().enumerate() {
            blocks.extend(tables.remove(&index).map(Block::Table));
            passed += usize::from(!in_table[index]);
            if in_table[index] || passed <= next {
                continue;
            }
            if let Some((rows, taken)) = aligned::table(page, &free[next..]).filter(|_| !self.is_large(line)) {
                blocks.push(Block::Table(rows));
                next += taken;
                continue;
            }
            next += 1;
            // A paragraph that runs on to the next page does so past the footnotes.
            let is_footnote = |block: &&mut Block| {
                index == 0
                    && matches!(block, Block::Text(lines) if lines[0].1.size < 0.93 * line.size.min(self.body_size))
            };
            match blocks.iter_mut().rev().take(10).find(|block| !is_footnote(block)) {
                Some(Block::Text(lines)) if self.continues(lines, line, index == 0) => lines.push((page, line)),
                _ => blocks.push(Block::Text(vec![(page, line)])),
            }
        }
    }

    fn is_large(&self, line: &Line) -> bool {
        line.size >= self.body_size * HEADING_SCALE
    }

    /// Whether `line` belongs to the block that `lines` begin.
    fn continues(&self, lines: &[(&Page, &Line)], line: &Line, opens_page: bool) -> bool {
        let (first, above) = (lines[0].1, lines[lines.len() - 1].1);
        let em = above.size;
        let step = (line.baseline - above.baseline) / em;
        if first.is_code() {
            return line.is_code();
        }
        if (line.size - em).abs() > 0.08 * em && !line.is_code() || above.has_leaders() {
            return false;
        }
        if opens_page || step < -1.0 {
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

    /// Higher for a heading that stands out more. `None` if the block is not one.
    fn heading_rank(&self, lines: &[(&Page, &Line)]) -> Option<i32> {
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
        (is_short && is_worded && stands_out && !is_entry && !last.text.ends_with(['.', '。']))
            .then(|| (first.size.min(1000.0) * 2.0).round() as i32)
    }

    /// The text of a block, without the first `skip` words.
    fn join(&self, lines: &[(&Page, &Line)], skip: usize) -> markup::Line {
        let mut text = markup::Line::default();
        for (number, (page, line)) in lines.iter().enumerate() {
            text.wrap(line.text_of(&line.words[0]), |compound| !self.compounds.contains(&compound.to_lowercase()));
            page.write(line, &line.words[if number == 0 { skip } else { 0 }..], &mut text);
        }
        text
    }
}

/// The ranks that make a level. The many sizes of a title page make one between them.
fn heading_levels(blocks: &[Block], setting: &Setting, pages: &[Page]) -> BTreeSet<i32> {
    let headings = blocks.iter().filter_map(|block| match block {
        Block::Text(lines) => Some((setting.heading_rank(lines)?, std::ptr::eq(lines[0].0, &pages[0]))),
        Block::Table(_) => None,
    });
    let (front, rest): (Vec<_>, Vec<_>) = headings.partition(|&(_, on_first_page)| on_first_page && pages.len() > 3);
    rest.into_iter().chain(front.into_iter().max()).map(|(rank, _)| rank).collect()
}

/// Monospaced lines, with the spaces and blank lines that their positions stand for.
fn listing(lines: &[(&Page, &Line)]) -> String {
    let margin = lines.iter().map(|(_, line)| line.left()).fold(f32::MAX, f32::min);
    let mut code = String::new();
    let mut above: Option<&Line> = None;
    for &(_, line) in lines {
        if let Some(above) = above {
            code.push_str(if line.baseline - above.baseline > 1.9 * line.size { "\n\n" } else { "\n" });
        }
        let first = &line.words[0];
        let pitch = (first.right - first.left) / line.text_of(first).chars().count() as f32;
        let (mut end, mut allowance) = (margin, MAX_CODE_COLUMNS);
        for word in &line.words {
            let spaces = ((word.left - end) / pitch).round().min(allowance).max(0.0);
            code.extend(std::iter::repeat_n(' ', (spaces as usize).max(usize::from(line.has_space_before(word)))));
            code.push_str(line.text_of(word));
            (end, allowance) = (word.right, allowance - spaces);
        }
        above = Some(line);
    }
    code
}
