//! Plain text. Prose is escaped, and what depends on its columns is fenced.

use super::writer::{clean_lines, push_escaped, push_fenced};
use crate::extract::Extracted;

/// A longer first line is the start of a paragraph, not a title.
const MAX_TITLE_CHARS: usize = 100;

pub fn read(source: &str) -> Extracted {
    let source = clean_lines(source);
    let lines: Vec<&str> = source.lines().map(str::trim_end).collect();
    let blocks: Vec<&[&str]> = lines.split(|line| line.is_empty()).filter(|block| !block.is_empty()).collect();
    let mut page = Extracted::default();
    for run in blocks.chunk_by(|a, b| is_laid_out(a) && is_laid_out(b)) {
        if is_laid_out(run[0]) {
            let joined: Vec<String> = run.iter().map(|block| block.join("\n")).collect();
            push_fenced(&mut page.markdown, &joined.join("\n\n"));
            page.markdown.push('\n');
        } else {
            for line in run[0] {
                push_escaped(&mut page.markdown, line.trim_start());
                page.markdown.push('\n');
            }
        }
        page.markdown.push('\n');
    }
    page.markdown.truncate(page.markdown.trim_end().len());
    if let Some([title]) = blocks.first()
        && title.chars().count() <= MAX_TITLE_CHARS
    {
        title.trim().clone_into(&mut page.title);
    }
    page
}

/// Whether a block has columns, or indents that change past the first line, which prose may indent or hang.
fn is_laid_out(block: &[&str]) -> bool {
    let indent = |line: &str| line.len() - line.trim_start().len();
    let has_columns = block.iter().any(|line| line.trim_start().contains("   ") || line.trim_start().contains('\t'));
    has_columns || block[1..].windows(2).any(|pair| indent(pair[0]) != indent(pair[1]))
}
