//! Limits on what a PDF may inflate to. The parser has none, so each stream is measured before it is decoded.

use std::borrow::Cow;
use std::io::{self, Read};

use flate2::read::DeflateDecoder;
use hayro_font::hayro_syntax::Filter;
use hayro_font::hayro_syntax::object::{FromBytes, Stream};

use crate::extract::ExtractError;

/// Twice a whole CJK font, the largest stream that text needs. Images are never decoded.
const MAX_STREAM_BYTES: usize = 48 << 20;

/// All that is decoded or run, a form once for each use. A manual of 3,000 pages takes a sixth of it.
const MAX_TOTAL_BYTES: usize = 200 << 20;

/// The least that a stream costs, so that a million empty ones end too.
const STREAM_COST: usize = 256;

pub struct Budget {
    left: usize,
}

impl Budget {
    pub fn new() -> Self {
        Self { left: MAX_TOTAL_BYTES }
    }

    pub fn spend(&mut self, bytes: usize) -> Result<(), ExtractError> {
        self.left = self.left.checked_sub(bytes).ok_or_else(too_large)?;
        Ok(())
    }

    pub fn admit(&mut self, stream: &Stream) -> Result<(), ExtractError> {
        self.admit_data(&stream.raw_data(), &stream.filters()).map(drop)
    }

    /// Returns the most that `data` decodes to.
    pub fn admit_data(&mut self, data: &[u8], filters: &[Filter]) -> Result<usize, ExtractError> {
        let (mut data, mut decoded_size) = (Cow::Borrowed(data), data.len());
        let mut filters = filters.iter().peekable();
        self.spend(STREAM_COST + data.len())?;
        while let Some(filter) = filters.next() {
            let (name, size) = match filter {
                Filter::FlateDecode => ("Fl", inflated_size(&data)),
                Filter::LzwDecode => ("LZW", lzw_size(&data)),
                Filter::RunLengthDecode => ("RL", data.len() * 64),
                // A `z` stands for four bytes.
                Filter::Ascii85Decode => ("A85", data.len() + 3 * memchr::memchr_iter(b'z', &data).count()),
                Filter::AsciiHexDecode => ("AHx", data.len()),
                _ => continue,
            };
            if size > MAX_STREAM_BYTES {
                return Err(too_large());
            }
            self.spend(size)?;
            decoded_size = size;
            if filters.peek().is_some() {
                data = undo(name, &data).unwrap_or_default().into();
            }
        }
        Ok(decoded_size)
    }
}

fn too_large() -> ExtractError {
    let (one, all) = (MAX_STREAM_BYTES >> 20, MAX_TOTAL_BYTES >> 20);
    ExtractError::TooLarge(format!("the PDF inflates to over {one} MB in one stream or {all} MB in all; split it"))
}

/// Undoes one filter of a chain. The parser offers that only for a stream, so one is made up.
fn undo(filter: &str, data: &[u8]) -> Option<Vec<u8>> {
    let head = format!("<</Filter/{filter}/Length {}>>stream\n", data.len());
    let source = [head.as_bytes(), data, b"\nendstream"].concat();
    Some(Stream::from_bytes(&source)?.decoded_data().ok()?.into_owned())
}

/// Stops counting past the limit.
fn inflated_size(data: &[u8]) -> usize {
    let has_header = matches!(data, [a, b, ..] if a & 0x0F == 8 && u16::from_be_bytes([*a, *b]).is_multiple_of(31));
    let mut decoder = DeflateDecoder::new(if has_header { &data[2..] } else { data });
    // Damage ends the count, and what came before it stands.
    _ = io::copy(&mut decoder.by_ref().take(MAX_STREAM_BYTES as u64 + 1), &mut io::sink());
    decoder.total_out() as usize
}

/// Follows the codes of ISO 32000, 7.4.4.2, keeping only the length of each table entry.
fn lzw_size(data: &[u8]) -> usize {
    const CLEAR: usize = 256;
    const FIRST_ENTRY: usize = 258;
    let mut lengths = vec![1; FIRST_ENTRY];
    let (mut total, mut previous, mut bits, mut held) = (0, 0, 0usize, 0);
    for &byte in data {
        (bits, held) = (bits << 8 | usize::from(byte), held + 8);
        let width = ((lengths.len() + 1).ilog2() + 1).min(12);
        if held < width {
            continue;
        }
        held -= width;
        let code = bits >> held;
        bits &= (1 << held) - 1;
        if code == CLEAR {
            lengths.truncate(FIRST_ENTRY);
            previous = 0;
            continue;
        }
        if previous > 0 && lengths.len() < 4096 {
            lengths.push(previous + 1);
        }
        previous = lengths.get(code).copied().unwrap_or(1);
        total += previous;
    }
    total
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lzw_is_measured_as_it_decodes() {
        // The standard's own example, which holds ten bytes, and then the end code.
        let example = [0x80, 0x0B, 0x60, 0x50, 0x22, 0x0C, 0x0C, 0x85, 0x01];
        assert_eq!(undo("LZW", &example).unwrap().len(), 10);
        assert_eq!(lzw_size(&example), 10 + 1);
    }
}
