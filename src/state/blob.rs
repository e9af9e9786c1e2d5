//! How values are stored: as JSON, and when large, compressed with Zstandard.

use std::cell::RefCell;

use serde::Serialize;
use serde::de::DeserializeOwned;
use zstd::bulk::{Compressor, Decompressor};

use crate::error::{Error, Result};

/// The fastest regular level. Higher ones cost more CPU than the rest of storing.
const LEVEL: i32 = 1;

thread_local! {
    // Setting up a context costs more than compressing a chunk.
    static COMPRESSOR: RefCell<Compressor<'static>> = RefCell::new(Compressor::new(LEVEL).expect("the level is valid"));
    static DECOMPRESSOR: RefCell<Decompressor<'static>> = RefCell::default();
}

pub fn compress(bytes: &[u8]) -> Vec<u8> {
    let mut packed = COMPRESSOR.with_borrow_mut(|compressor| compressor.compress(bytes)).expect("any bytes compress");
    packed.shrink_to_fit();
    packed
}

pub fn decompress(packed: &[u8]) -> Result<Vec<u8>> {
    let length =
        zstd::zstd_safe::get_frame_content_size(packed).ok().flatten().ok_or_else(|| damaged("a bad frame"))?;
    DECOMPRESSOR.with_borrow_mut(|decompressor| decompressor.decompress(packed, length as usize)).map_err(damaged)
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
