//! The queries of `search -`, one a line.

use std::io::BufRead;

use crate::base::decode::{decode, guess_warning};
use crate::base::{Control, Error, Result};

/// A line of UTF-8 is taken as soon as it ends, as its sender may be waiting for the hits. Any other encoding is told
/// from all that is left.
pub fn each(mut input: impl BufRead, control: &Control, mut take: impl FnMut(&str) -> Result<()>) -> Result<()> {
    let unread = |error| Error::Input(format!("cannot read the queries from standard input: {error}"));
    let mut take_lines = |text: &str| {
        let lines = text.split(['\n', '\r']).map(|line| line.trim_start_matches('\u{feff}').trim());
        lines.filter(|line| !line.is_empty()).try_for_each(&mut take)
    };
    let is_line_end = |byte: &u8| b"\n\r".contains(byte);
    // The ends of the lines that are done are kept, so that a warning names the right line.
    let (mut done, mut pending) = (Vec::new(), Vec::new());
    loop {
        let arrived = input.fill_buf().map_err(unread)?;
        let (length, is_utf16) = (arrived.len(), arrived.contains(&0));
        let end = arrived.iter().rposition(is_line_end).map_or(0, |at| pending.len() + at + 1);
        pending.extend(arrived);
        input.consume(length);
        match str::from_utf8(&pending[..end]) {
            _ if length == 0 => break,
            Ok(lines) if !is_utf16 => take_lines(lines)?,
            _ => {
                input.read_to_end(&mut pending).map_err(unread)?;
                break;
            }
        }
        done.extend(pending.drain(..end).filter(is_line_end));
    }
    let rest = [done, pending].concat();
    guess_warning(&rest).iter().for_each(|warning| control.notice(format!("warning: in the queries, {warning}")));
    take_lines(&decode(&rest, None))
}
