//! How much markup a page's Markdown may hold. Every later stage parses it, at a cost that follows its marks and
//! cells and not its length.

use super::ExtractError;

/// Each takes up to 200 bytes. 32 MB of a manual, the most that is fetched, have about half as many.
const MAX_MARKS: usize = 4_000_000;

pub fn check_marks(markdown: &str) -> Result<(), ExtractError> {
    let cells = cells(markdown);
    if cells + markdown.len() > MAX_MARKS && cells + marks(markdown.as_bytes()) > MAX_MARKS {
        return Err(ExtractError::TooLarge(format!(
            "the page has over {MAX_MARKS} lines, table cells and marks of Markdown; split it"
        )));
    }
    Ok(())
}

fn marks(markdown: &[u8]) -> usize {
    let is_mark = |pair: &&[u8; 2]| match pair {
        [b'-' | b'+' | b'.' | b')', next] => matches!(next, b' ' | b'\t'),
        [byte, _] => {
            matches!(byte, b'\n' | b'*' | b'_' | b'~' | b'`' | b'[' | b']' | b'<' | b'>' | b'&' | b'\\' | b'$')
        }
    };
    markdown.array_windows().filter(is_mark).count()
}

/// At the most. The parser pads every row to the width of the rule under its header.
fn cells(markdown: &str) -> usize {
    let (mut cells, mut columns) = (0, 0);
    for line in markdown.lines().map(str::as_bytes) {
        if line.iter().all(|byte| matches!(byte, b' ' | b'\t')) {
            columns = 0;
        } else if line.iter().all(|byte| b"|-:> \t".contains(byte)) && line.contains(&b'|') {
            columns = columns.max(line.split(|&byte| byte == b'|').filter(|cell| cell.contains(&b'-')).count());
        }
        cells += columns;
    }
    cells
}
