//! A page's plain text, with where each part of it stands in the Markdown.

use std::ops::Range;

/// The result of one parse. Offsets are in bytes: `source` ones into the Markdown, `text` ones into [`Layout::text`].
#[derive(Debug, Default)]
pub(crate) struct Layout {
    pub text: String,
    /// The blocks that have text, in order.
    pub blocks: Vec<Block>,
    pub containers: Vec<Container>,
    pub(super) runs: Vec<Run>,
}

/// A paragraph, heading, code block or table.
#[derive(Debug)]
pub(crate) struct Block {
    pub kind: Kind,
    pub text: Range<usize>,
    pub source: Range<usize>,
    /// The innermost list item or quote that holds it.
    pub container: Option<usize>,
    /// The outermost list item or quote that begins with it.
    pub opens: Option<usize>,
    /// How many bytes of its text are the text of links.
    pub linked: usize,
}

#[derive(Debug)]
pub(crate) enum Kind {
    Prose,
    Heading(u8),
    Code {
        fenced: bool,
        language: Option<String>,
    },
    /// The first row is the header.
    Table(Vec<Row>),
}

#[derive(Debug)]
pub(crate) struct Row {
    pub source: usize,
    /// Where its text begins. A row without text begins where the next one does.
    pub text: usize,
    pub cells: Vec<Range<usize>>,
}

/// A list item, a quote or a footnote.
#[derive(Debug)]
pub(crate) struct Container {
    pub parent: Option<usize>,
    /// Its `>`, bullet, number or label in the source.
    pub marker: Range<usize>,
    /// How many containers hold it.
    pub depth: u8,
    /// Whether it is a list item other than the first.
    pub continues_list: bool,
}

/// A stretch of text that came from one stretch of source.
#[derive(Debug)]
pub(super) struct Run {
    pub text: usize,
    pub length: usize,
    pub source: Range<usize>,
    /// Whether it is code or a formula, where a backslash escapes nothing.
    pub verbatim: bool,
    /// Where the markup that opens with it begins, such as a link's `[`.
    pub lead: usize,
    /// Whether it is within a link, emphasis, code span or formula.
    pub enclosed: bool,
    /// Whether that began before this run.
    pub continues: bool,
}

impl Layout {
    fn run_at(&self, text: usize) -> &Run {
        &self.runs[self.runs.partition_point(|run| run.text <= text).saturating_sub(1)]
    }

    /// Where the source of the text from this offset on begins.
    pub fn source_from(&self, markdown: &str, text: usize) -> usize {
        let run = self.run_at(text);
        if text <= run.text { run.lead } else { run.source_at(markdown, text) }
    }

    /// Where the source of the text before this offset ends, without the markup that closes there.
    pub fn source_until(&self, markdown: &str, text: usize) -> usize {
        self.run_at(text.saturating_sub(1)).source_at(markdown, text)
    }

    /// The stretches of source that a part of the text came from, without the markup between them.
    pub fn sources_of(&self, markdown: &str, text: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let first = self.runs.partition_point(|run| run.text + run.length <= text.start);
        self.runs[first..].iter().take_while(move |run| run.text < text.end).map(move |run| {
            let escaped = text.start <= run.text && markdown.get(run.lead..run.source.start) == Some("\\");
            let whole = !run.verbatim && run.text + run.length <= text.end;
            let end = if whole { run.source.end } else { run.source_at(markdown, text.end.min(run.text + run.length)) };
            run.source_at(markdown, text.start) - usize::from(escaped)..end
        })
    }

    /// Whether this offset of the source is text in which escapes work.
    pub fn is_prose_at(&self, source: usize) -> bool {
        let run = self.runs.get(self.runs.partition_point(|run| run.source.end <= source));
        run.is_some_and(|run| run.source.start <= source && !run.verbatim)
    }

    /// Whether a cut at this offset would part a link, emphasis, code span or formula.
    pub fn is_enclosed(&self, text: usize) -> bool {
        let run = self.run_at(text);
        if text == run.text { run.continues } else { run.enclosed }
    }

    /// Whether a link, emphasis, code span or formula begins at this offset.
    pub fn opens_markup(&self, text: usize) -> bool {
        let run = self.run_at(text);
        text == run.text && run.enclosed && !run.continues
    }
}

impl Run {
    /// Exact where the text is a copy of the source, and within the run's source where it is not, as for an entity.
    fn source_at(&self, markdown: &str, text: usize) -> usize {
        markdown.floor_char_boundary((self.source.start + text.saturating_sub(self.text)).min(self.source.end))
    }
}
