//! How values are stored: as JSON, and when large, as an LZ4 block after its length in four bytes.
//!
//! Zstandard's fastest regular level makes the state a quarter smaller, for up to a tenth more CPU time in a crawl.

use lz4_flex::block;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::base::{Error, Result};

/// No block unpacks to more than so many times its length.
const MOST_GROWTH: usize = 255;

pub fn compress(bytes: &[u8]) -> Vec<u8> {
    let mut packed = block::compress_prepend_size(bytes);
    packed.shrink_to_fit();
    packed
}

pub fn decompress(packed: &[u8]) -> Result<Vec<u8>> {
    let (length, block) = block::uncompressed_size(packed).map_err(damaged)?;
    let bytes = block::decompress(block, length.min(block.len() * MOST_GROWTH)).map_err(damaged)?;
    if bytes.len() == length { Ok(bytes) } else { Err(damaged("it is cut short")) }
}

pub fn to_json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("records have only string keys")
}

pub fn from_json<T: DeserializeOwned>(json: &[u8]) -> Result<T> {
    serde_json::from_slice(json).map_err(damaged)
}

pub fn pack(value: &impl Serialize) -> Vec<u8> {
    compress(to_json(value).as_bytes())
}

pub fn unpack<T: DeserializeOwned>(packed: &[u8]) -> Result<T> {
    from_json(&decompress(packed)?)
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::State(format!("a stored value is damaged ({cause})"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_comes_back_whole_or_as_an_error() {
        for bytes in [Vec::new(), vec![0; 1 << 22]] {
            assert!(decompress(&compress(&bytes)).unwrap() == bytes);
        }
        let packed = compress(&b"The pump moves water. ".repeat(20));
        for cut in 0..packed.len() {
            assert!(decompress(&packed[..cut]).is_err(), "{cut}");
        }
    }
}
