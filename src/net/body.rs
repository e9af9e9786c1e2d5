//! Reading a reply's body as curl and browsers do: in any spelling of gzip and deflate, and however it is closed.

use std::io::{self, Write};

use bytes::Bytes;
use flate2::write::{DeflateDecoder, GzDecoder, ZlibDecoder};
use reqwest::Response;
use reqwest::header::{CONTENT_ENCODING, CONTENT_LENGTH, HeaderMap, TRANSFER_ENCODING};

use super::failure::causes;
use super::header_text;
use crate::base::{Failure, IssueType};

/// Deflate expands about a thousandfold at most, so this much input gives a piece of no more than 4 MB.
const STEP_BYTES: usize = 4096;

pub struct BodyReader {
    response: Response,
    decoder: Decoder,
    undecoded: Bytes,
    /// Only the end of the connection marks the end of the body, so a cut cannot be told from that.
    pub is_unframed: bool,
}

enum Decoder {
    Identity,
    /// `deflate`, before its first bytes show whether it has the zlib wrapper.
    Undecided,
    Gzip(GzDecoder<Vec<u8>>),
    Zlib(ZlibDecoder<Vec<u8>>),
    Deflate(DeflateDecoder<Vec<u8>>),
    Done,
}

impl BodyReader {
    /// Takes the headers out of `response`. They then describe the decoded body.
    pub fn new(mut response: Response) -> (HeaderMap, Self) {
        let mut headers = std::mem::take(response.headers_mut());
        let is_framed = headers.contains_key(CONTENT_LENGTH) || headers.contains_key(TRANSFER_ENCODING);
        let decoder = match header_text(&headers, CONTENT_ENCODING).map(|name| name.to_lowercase()).as_deref() {
            Some("gzip" | "x-gzip") => Decoder::Gzip(GzDecoder::new(Vec::new())),
            Some("deflate") => Decoder::Undecided,
            _ => Decoder::Identity,
        };
        if !matches!(decoder, Decoder::Identity) {
            headers.remove(CONTENT_ENCODING);
            headers.remove(CONTENT_LENGTH);
        }
        let is_unframed = !is_framed && response.version() < reqwest::Version::HTTP_2;
        (headers, Self { response, decoder, undecoded: Bytes::new(), is_unframed })
    }

    /// The length that the server announced, before any decoding.
    pub fn announced_length(&self) -> u64 {
        self.response.content_length().unwrap_or_default()
    }

    pub async fn next(&mut self) -> Result<Option<Bytes>, Failure> {
        let broken = |error| Failure::new(IssueType::NetworkError, format!("the reply cannot be unpacked: {error}"));
        while self.undecoded.is_empty() {
            self.undecoded = match self.response.chunk().await {
                Ok(Some(piece)) => piece,
                Err(error) if !(self.is_unframed && lacks_close_notify(&error)) => return Err(error.into()),
                _ => return self.finish().map_err(broken),
            };
        }
        self.decode().map(Some).map_err(broken)
    }

    fn decode(&mut self) -> io::Result<Bytes> {
        fn step<W: Write>(
            decoder: &mut W,
            input: &[u8],
            output: fn(&mut W) -> &mut Vec<u8>,
        ) -> io::Result<(usize, Bytes)> {
            let taken = decoder.write(input)?;
            decoder.flush()?;
            Ok((taken, std::mem::take(output(decoder)).into()))
        }
        if let Decoder::Undecided = self.decoder {
            // A zlib stream begins with method 8 and a window of at most 32 KB. No common deflate block does.
            let is_wrapped = self.undecoded[0] & 0x8f == 0x08;
            self.decoder = match is_wrapped {
                true => Decoder::Zlib(ZlibDecoder::new(Vec::new())),
                false => Decoder::Deflate(DeflateDecoder::new(Vec::new())),
            };
        }
        let input = &self.undecoded[..self.undecoded.len().min(STEP_BYTES)];
        let (taken, piece) = match &mut self.decoder {
            Decoder::Gzip(decoder) => step(decoder, input, GzDecoder::get_mut)?,
            Decoder::Zlib(decoder) => step(decoder, input, ZlibDecoder::get_mut)?,
            Decoder::Deflate(decoder) => step(decoder, input, DeflateDecoder::get_mut)?,
            _ => return Ok(std::mem::take(&mut self.undecoded)),
        };
        // What follows the end of the stream is passed over.
        self.undecoded = if taken == 0 { Bytes::new() } else { self.undecoded.slice(taken..) };
        Ok(piece)
    }

    /// What the decoder still holds. A gzip stream that is cut short fails its checksum here.
    fn finish(&mut self) -> io::Result<Option<Bytes>> {
        let rest = match std::mem::replace(&mut self.decoder, Decoder::Done) {
            Decoder::Gzip(decoder) if decoder.header().is_some() => decoder.finish()?,
            Decoder::Zlib(decoder) => decoder.finish()?,
            Decoder::Deflate(decoder) => decoder.finish()?,
            _ => Vec::new(),
        };
        Ok((!rest.is_empty()).then(|| rest.into()))
    }
}

/// Many servers close a TLS connection without saying so first.
fn lacks_close_notify(error: &reqwest::Error) -> bool {
    causes(error)
        .filter_map(|cause| cause.downcast_ref::<io::Error>())
        .any(|it| it.kind() == io::ErrorKind::UnexpectedEof)
}
