//! Gives packed atoms their context and overlap, and holds the result to the cap by exact measure.

use super::overlap;
use super::page::{Atom, Page, Point};

/// A chunk's extent and text.
pub(super) struct Draft {
    pub start: Point,
    pub end: Point,
    pub section: usize,
    pub embedding_text: String,
    /// The length in bytes of the title and heading path that `embedding_text` begins with.
    pub context_length: usize,
    /// Of `embedding_text`, in the budget's unit.
    pub size: usize,
}

/// Adds the chunk of `atoms`, which reach to `end`.
///
/// Packing adds up the sizes of atoms, but the tokens of a text can be a few more than those of its parts. The rare
/// chunk that is then too big is cut again.
pub(super) fn add(page: &Page<'_>, atoms: &[Atom], end: Point, drafts: &mut Vec<Draft>) {
    let (budget, start) = (page.budget, atoms[0].start);
    let size = page.overhead(start) + atoms.iter().map(|atom| atom.size).sum::<usize>();
    let floor = drafts.last().map_or(0, |previous| previous.start.text);
    let mut allowance = budget.overlap.min(budget.max.saturating_sub(size));
    let draft = loop {
        let draft = Draft::new(page, overlap::extend(page, start, floor, allowance), end);
        if draft.size <= budget.max || draft.start == start {
            break draft;
        }
        allowance /= 2;
    };
    if draft.size <= budget.max {
        return drafts.push(draft);
    }
    let best = (1..atoms.len()).max_by_key(|&index| (atoms[index].rank, index.min(atoms.len() - index)));
    if let Some(cut) = best {
        add(page, &atoms[..cut], atoms[cut].start, drafts);
        return add(page, &atoms[cut..], end, drafts);
    }
    match super::atoms::halve(page, atoms[0], end) {
        Some(halves) => add(page, &halves, end, drafts),
        None => drafts.push(draft),
    }
}

impl Draft {
    fn new(page: &Page<'_>, start: Point, end: Point) -> Self {
        let last = page.block_before(end);
        let content = &page.layout.text[start.text..end.text.min(page.layout.blocks[last].text.end)];
        let header = page.repeated_header(start).unwrap_or_default();
        let in_section = |section: usize| {
            let context = page.sections.context(section);
            let embedding_text = [context, header, content.trim_end()].concat();
            let size = page.budget.measure(&embedding_text);
            Self { start, end, section, embedding_text, context_length: context.len(), size }
        };
        let draft = in_section(page.sections.of_chunk(page.layout, start.block, last));
        // Packing reckoned with the first block's own heading path, which may be shorter than a subsection's.
        if draft.size <= page.budget.max {
            return draft;
        }
        in_section(page.sections.of_chunk(page.layout, start.block, start.block))
    }
}
