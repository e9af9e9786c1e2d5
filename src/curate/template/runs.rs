//! Runs of blocks that recur together in one place: a header, a footer, or a box of links amid the text. Unlike a
//! lone paragraph of the template, a run can have headings and lists.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::LazyLock;

use regex::Regex;

use super::wording::{FURNITURE, MAX_PARAGRAPH_BYTES, WARNING};
use crate::base::pattern;
use crate::markdown::{Kind, Layout, ends_sentence};

/// Fewer links in a row than this, amid the text, are a reference and no menu.
const MIN_MENU_BLOCKS: usize = 4;
/// Shorter texts can stand twice in one footer. A longer one that does is the page's own the first time.
const MAX_LABEL_BYTES: usize = 30;

/// How a site speaks of itself, or gives its address.
static SELF_REFERENCE: LazyLock<Regex> = LazyLock::new(|| {
    let words = "we|our|us|wir|uns|unser\\w*|nous|notre|nuestr\\w+|about|contact|kontakt|follow|subscribe|newsletter";
    pattern(&format!(r"(?i)©|(?-u:\b(?:{words}|copyright|powered by)\b|\w@\w|\d[\d ()-]{{8}}\d)"))
});

pub struct Page<'a> {
    pub layout: &'a Layout,
    pub markdown: &'a str,
}

impl Page<'_> {
    pub fn text(&self, index: usize) -> &str {
        &self.layout.text[self.layout.blocks[index].text.clone()]
    }

    fn is_heading(&self, index: usize) -> bool {
        matches!(self.layout.blocks[index].kind, Kind::Heading(_))
    }

    fn is_link(&self, index: usize) -> bool {
        let block = &self.layout.blocks[index];
        2 * block.linked > block.text.len()
    }

    /// Code, tables, quotes and warnings are content wherever they recur, and so is the text under a warning's label.
    fn is_protected(&self, index: usize) -> bool {
        let Layout { blocks, containers, .. } = self.layout;
        let mut around = std::iter::successors(blocks[index].container, |inner| containers[*inner].parent);
        let is_label = |index: usize| !self.text(index).contains(' ') && WARNING.is_match(self.text(index));
        !matches!(blocks[index].kind, Kind::Prose | Kind::Heading(_))
            || blocks[index].text.len() > MAX_PARAGRAPH_BYTES
            || around.any(|outer| self.markdown[containers[outer].marker.clone()].contains(['>', '^']))
            || WARNING.is_match(self.text(index)) && !self.is_link(index)
            || index > 0 && is_label(index - 1)
    }

    /// The recurring blocks that follow one another from an end of the page. Links that differ from page to page, as
    /// those to the next post do, are passed over.
    fn edge(&self, order: impl Iterator<Item = usize>, recurs: &impl Fn(usize) -> bool) -> Vec<usize> {
        let (mut run, mut seen) = (Vec::new(), HashSet::new());
        for index in order {
            let is_new = self.text(index).len() <= MAX_LABEL_BYTES || seen.insert(self.text(index));
            if recurs(index) && is_new && !self.is_protected(index) {
                run.push(index);
            } else if !self.is_link(index) || self.is_protected(index) {
                break;
            }
        }
        run.sort_unstable();
        run
    }

    /// The blocks that stand in a header, a footer or a menu, given which blocks recur.
    pub fn runs(&self, recurs: impl Fn(usize) -> bool) -> Vec<usize> {
        let count = self.layout.blocks.len();
        let mut header = self.edge(0..count, &recurs);
        // A heading above the page's own text titles that text.
        while header.pop_if(|last| self.is_heading(*last) && !self.is_link(*last)).is_some() {}
        let mut found = [header, self.edge((0..count).rev(), &recurs)].map(|run| self.furniture_of(run)).concat();
        let indexes: Vec<_> = (0..count).collect();
        let is_entry = |index: usize| self.is_link(index) && recurs(index) && !self.is_protected(index);
        for menu in indexes.chunk_by(|one, next| is_entry(*one) && is_entry(*next)) {
            if menu.len() >= MIN_MENU_BLOCKS {
                let is_all_of_section = menu[0] + menu.len() == count || self.is_heading(menu[0] + menu.len());
                let title = menu[0].checked_sub(1).filter(|&title| self.is_heading(title) && recurs(title));
                found.extend(title.filter(|_| is_all_of_section).iter().chain(menu));
            }
        }
        found.sort_unstable();
        found.dedup();
        let mut rest = (0..count).filter(|index| found.binary_search(index).is_err());
        if rest.any(|index| !self.is_heading(index)) { found } else { Vec::new() }
    }

    /// A run from its first section that looks like furniture. A manual ends many pages with the same section of
    /// plain sentences, such as "Exit status", and that is content.
    fn furniture_of(&self, run: Vec<usize>) -> Vec<usize> {
        let mut start = 0;
        for section in run.chunk_by(|_, next| !self.is_heading(*next)) {
            if self.is_furniture(section[0]..section[section.len() - 1] + 1) {
                break;
            }
            start += section.len();
        }
        if run.len() - start > 1 { run[start..].to_vec() } else { Vec::new() }
    }

    fn is_furniture(&self, section: Range<usize>) -> bool {
        let (first, blocks) = (section.start, &self.layout.blocks);
        let is_item = |index: usize| blocks[index].container.is_some();
        let is_introduced = |above: usize| {
            self.is_heading(above)
                || self.text(above).ends_with([':', '：'])
                || is_item(above) && is_item(first) && !self.is_link(first)
        };
        if !self.is_heading(first) && first.checked_sub(1).is_some_and(is_introduced) {
            return false;
        }
        // A paragraph further down may be a footer that follows the section.
        let mut telling = section.clone().filter(|&index| index <= first + 1 || is_item(index));
        let is_telling = |index: usize| {
            self.is_link(index) || SELF_REFERENCE.is_match(self.text(index)) || FURNITURE.is_match(self.text(index))
        };
        telling.any(is_telling) || section.len() > 2 && !section.clone().any(|index| ends_sentence(self.text(index)))
    }
}
