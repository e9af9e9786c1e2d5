//! Which page of a PDF a place in its Markdown is on.

use super::Extracted;

/// A longer run of lines is not removed at once.
const MAX_REMOVED_LINES: usize = 500;

impl Extracted {
    /// A function from an offset into the Markdown, in characters, to its page.
    pub(crate) fn page_finder(&self) -> impl Fn(usize) -> Option<u32> + use<> {
        let mut starts = self.page_starts.iter().peekable();
        let (mut offsets, mut offset) = (Vec::new(), 0);
        for (text, line) in self.markdown.split_inclusive('\n').zip(0..).filter(|_| !self.page_starts.is_empty()) {
            offsets.extend(
                std::iter::from_fn(|| starts.next_if(|start| start.line <= line)).map(|start| (offset, start.number)),
            );
            offset += text.chars().count();
        }
        move |offset| {
            offsets.get(offsets.partition_point(|start| start.0 <= offset).saturating_sub(1)).map(|start| start.1)
        }
    }

    /// Replaces the Markdown with a version in which lines were changed or removed, and keeps the pages in step.
    pub(crate) fn replace_markdown(&mut self, markdown: String) {
        if !self.page_starts.is_empty() {
            let (old, new): (Vec<&str>, Vec<&str>) = (self.markdown.lines().collect(), markdown.lines().collect());
            let mut removed = 0;
            // For each new line, the old one that it was.
            let origins = new.iter().enumerate().map(|(at, line)| {
                let spare = old.len().saturating_sub(new.len() + removed).min(MAX_REMOVED_LINES);
                removed += old.iter().skip(at + removed).take(spare + 1).position(|other| other == line).unwrap_or(0);
                (at + removed) as u32
            });
            let origins: Vec<u32> = origins.collect();
            for start in &mut self.page_starts {
                start.line = origins.partition_point(|&origin| origin < start.line) as u32;
            }
        }
        self.markdown = markdown;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::extract::PageStart;

    #[test]
    fn pages_follow_their_lines_when_others_are_changed_or_removed() {
        let page_starts = [(1, 0), (2, 6), (4, 8)].map(|(number, line)| PageStart { number, line }).into();
        let mut page = Extracted {
            markdown: "one\n\nnotice\n\nmail a@b\n\ntwo\n\nfour".into(),
            page_starts,
            ..Extracted::default()
        };
        page.replace_markdown("one\n\nnotice\n\nmail [EMAIL]\n\ntwo\n\nfour".into());
        page.replace_markdown("one\n\nmail [EMAIL]\n\ntwo\n\nfour".into());
        let found = ["one", "mail", "two", "four"].map(|word| page.page_finder()(page.markdown.find(word).unwrap()));
        assert_eq!(found, [1, 1, 2, 4].map(Some));
    }
}
