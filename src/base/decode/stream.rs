//! Bytes to text, for a file that is too large to hold.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use encoding_rs::UTF_8;
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::{DETECTION_WINDOW, Label, markup_encoding};

/// Enough to hold an XML declaration behind stray blank lines.
const HEAD_BYTES: u64 = 1024;

/// The first bytes of `reader`, and a reader that still gives them.
pub fn peek<R: Read>(mut reader: R) -> io::Result<(Vec<u8>, impl Read + use<R>)> {
    let mut head = Vec::new();
    reader.by_ref().take(HEAD_BYTES).read_to_end(&mut head)?;
    Ok((head.clone(), Cursor::new(head).chain(reader)))
}

/// `bytes` in UTF-8, by the rules of [`super::decode_html`].
pub fn decode_stream<'a>(bytes: impl Read + 'a) -> io::Result<Box<dyn BufRead + 'a>> {
    let (head, mut bytes) = peek(bytes)?;
    let (label, rest) = Label::of(&head, markup_encoding(&head));
    bytes.read_exact(&mut vec![0; head.len() - rest.len()])?;
    Ok(match label {
        Label::Sure(encoding) if encoding != UTF_8 => {
            Box::new(BufReader::new(DecodeReaderBytesBuilder::new().encoding(Some(encoding)).build(bytes)))
        }
        label => Box::new(Blocks { bytes, label, undecoded: Vec::new(), text: Cursor::default(), failure: None }),
    })
}

/// Decodes block by block, for a file whose encoding has to be detected from its content.
struct Blocks<R> {
    bytes: R,
    label: Label,
    undecoded: Vec<u8>,
    text: Cursor<Vec<u8>>,
    /// Held back until the bytes before it have been read.
    failure: Option<io::Error>,
}

impl<R: Read> BufRead for Blocks<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.text.fill_buf()?.is_empty() {
            let mut is_last = true;
            if self.failure.is_none() {
                match self.bytes.by_ref().take(DETECTION_WINDOW as u64).read_to_end(&mut self.undecoded) {
                    Ok(read) => is_last = read < DETECTION_WINDOW,
                    Err(failure) => self.failure = Some(failure),
                }
            }
            if let Some(failure) = self.failure.take_if(|_| self.undecoded.is_empty()) {
                return Err(failure);
            }
            // No encoding that gets here uses a byte below `0` within a character.
            let end = self.undecoded.iter().rposition(|&byte| is_last || byte < b'0');
            let rest = self.undecoded.split_off(end.map_or(self.undecoded.len(), |last| last + 1));
            self.text = Cursor::new(self.label.decode(&self.undecoded).into_owned().into_bytes());
            self.undecoded = rest;
        }
        self.text.fill_buf()
    }

    fn consume(&mut self, amount: usize) {
        self.text.consume(amount);
    }
}

impl<R: Read> Read for Blocks<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.fill_buf()?;
        self.text.read(buffer)
    }
}

#[cfg(test)]
mod tests {
    use encoding_rs::SHIFT_JIS;

    use super::*;

    #[test]
    fn no_character_is_cut_between_blocks() {
        let text = "これは日本語の文書です。 ".repeat(20_000);
        for encoding in [UTF_8, SHIFT_JIS] {
            let bytes = encoding.encode(&text).0;
            assert!(io::read_to_string(decode_stream(&*bytes).unwrap()).unwrap() == text, "{}", encoding.name());
        }
    }

    #[test]
    fn the_text_before_a_failure_is_given_first() {
        struct Failing;
        impl Read for Failing {
            fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
                Err(io::Error::other("cut off"))
            }
        }
        let mut text = Vec::new();
        let result = decode_stream([b'a'; 2000].chain(Failing)).unwrap().read_to_end(&mut text);
        assert_eq!((text.len(), result.unwrap_err().to_string().as_str()), (2000, "cut off"));
    }
}
