//! Plain text. Prose is escaped, and what depends on its columns is fenced.

use super::writer::{clean_lines, escaped};
use crate::extract::Extracted;
use crate::extract::html::{Place, fenced};

/// A longer first line is the start of a paragraph, not a title.
const MAX_TITLE_CHARS: usize = 100;

pub fn read(source: &str) -> Extracted {
    let mut text = String::with_capacity(source.len());
    text.extend(clean_lines(source).lines().flat_map(|line| [line.trim_end(), "\n"]));
    let mut blocks = text.split("\n\n").map(|block| block.trim_matches('\n')).filter(|it| !it.is_empty()).peekable();
    let title = blocks.peek().filter(|first| !first.contains('\n') && first.chars().count() <= MAX_TITLE_CHARS);
    let title = title.map_or("", |line| line.trim()).to_owned();

    let mut markdown = String::with_capacity(text.len());
    while let Some(block) = blocks.next() {
        if is_laid_out(block) {
            let mut listing = block.to_owned();
            while let Some(next) = blocks.next_if(|next| is_laid_out(next)) {
                listing.extend(["\n\n", next]);
            }
            markdown.push_str(&fenced(&listing, None));
        } else {
            markdown.push_str(&escaped(block, Place::Paragraph));
        }
        markdown.push_str("\n\n");
    }
    markdown.truncate(markdown.trim_end().len());
    Extracted { markdown, title, ..Extracted::default() }
}

/// Whether a block has columns, or indents that change past the first line, which prose may indent or hang.
fn is_laid_out(block: &str) -> bool {
    let has_columns = block.lines().map(str::trim_start).any(|line| line.contains("   ") || line.contains('\t'));
    let mut indents = block.lines().skip(1).map(|line| line.len() - line.trim_start().len());
    has_columns || indents.next().is_some_and(|first| indents.any(|indent| indent != first))
}
