//! The sections of a page, and the lines of context that they put before a chunk's content.

use std::cell::OnceCell;

use super::budget::Budget;
use crate::extract::Extracted;
use crate::markdown::{Block, Kind, Layout, clip};

/// Titles, headings and ids are repeated in every chunk, so one that is as long as a page is cut to this.
pub(super) const MAX_LABEL_CHARS: usize = 1000;

/// The page itself, at index 0 and level 0, or the part under one heading.
struct Section {
    parent: usize,
    level: u8,
    heading: String,
    anchor: Option<String>,
    /// The context and its size.
    context: OnceCell<(String, usize)>,
}

pub(super) struct Sections<'a> {
    title: &'a str,
    budget: &'a Budget,
    all: Vec<Section>,
    of_block: Vec<usize>,
}

/// The level of the section that this block opens. A heading in a list or quote titles only that.
pub(super) fn section_level(block: &Block) -> Option<u8> {
    match block.kind {
        Kind::Heading(level) if block.container.is_none() => Some(level),
        _ => None,
    }
}

impl<'a> Sections<'a> {
    pub fn of(page: &'a Extracted, layout: &Layout, budget: &'a Budget) -> Self {
        let mut all =
            vec![Section { parent: 0, level: 0, heading: String::new(), anchor: None, context: OnceCell::new() }];
        let mut headings = layout.headings(&page.heading_ids).into_iter();
        let mut of_block = Vec::with_capacity(layout.blocks.len());
        for block in &layout.blocks {
            let heading = matches!(block.kind, Kind::Heading(_)).then(|| headings.next()).flatten();
            if let (Some(heading), Some(level)) = (heading, section_level(block)) {
                let mut parent = all.len() - 1;
                while all[parent].level >= level {
                    parent = all[parent].parent;
                }
                let anchor =
                    heading.anchor.filter(|id| id.len() <= MAX_LABEL_CHARS).or_else(|| all[parent].anchor.clone());
                let heading = clip(&heading.text, MAX_LABEL_CHARS).to_owned();
                all.push(Section { parent, level, heading, anchor, context: OnceCell::new() });
            }
            of_block.push(all.len() - 1);
        }
        let title = if page.short_title.is_empty() { &page.title } else { &page.short_title };
        Self { title: clip(title.trim(), MAX_LABEL_CHARS), budget, all, of_block }
    }

    /// The section of a chunk from block `first` to block `last`: the one that it begins in, or the subsection that
    /// holds all of it but the opening headings.
    pub fn of_chunk(&self, layout: &Layout, first: usize, last: usize) -> usize {
        let mut block = first;
        while block < last && section_level(&layout.blocks[block]).is_some() {
            let (here, next) = (self.of_block[block], self.of_block[block + 1]);
            if self.all[next].parent != here || !self.lineage(self.of_block[last]).any(|section| section == next) {
                break;
            }
            block += 1;
        }
        self.of_block[block]
    }

    /// The size of the context of a chunk that begins at this block.
    pub fn context_size(&self, block: usize) -> usize {
        self.measured_context(self.of_block[block]).1
    }

    pub fn anchor(&self, section: usize) -> Option<String> {
        self.all[section].anchor.clone()
    }

    pub fn path(&self, section: usize) -> Vec<&str> {
        let mut path: Vec<_> = self.lineage(section).map(|index| self.all[index].heading.as_str()).collect();
        path.reverse();
        path
    }

    /// The title and heading path, with the blank line that follows them.
    pub fn context(&self, section: usize) -> &str {
        &self.measured_context(section).0
    }

    fn lineage(&self, section: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(section), |&index| Some(self.all[index].parent)).take_while(|&index| index > 0)
    }

    /// A context that is too big loses its middle headings, outermost first, and then the ends of what is left.
    fn measured_context(&self, section: usize) -> &(String, usize) {
        self.all[section].context.get_or_init(|| {
            let mut labels = self.path(section);
            if !self.title.is_empty() && labels.first() != Some(&self.title) {
                labels.insert(0, self.title);
            }
            loop {
                let context = if labels.is_empty() { String::new() } else { labels.join(" > ") + "\n\n" };
                let size = self.budget.measure(&context);
                if size <= self.budget.max_context() {
                    return (context, size);
                }
                if labels.len() > 2 {
                    labels.remove(1);
                } else if let Some(longest) = labels.iter_mut().max_by_key(|label| label.len()) {
                    *longest = clip(longest, longest.chars().count() * 2 / 3).trim_end();
                    labels.retain(|label| !label.is_empty());
                }
            }
        })
    }
}
