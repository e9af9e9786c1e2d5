//! Bytes to text, for every file and reply that is read.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8};

/// Decodes by the byte order mark, else by the `charset` of `content_type`, else as UTF-8.
pub fn decode<'a>(bytes: &'a [u8], content_type: Option<&str>) -> Cow<'a, str> {
    let declared = content_type.and_then(|value| Encoding::for_label(value.split("charset=").nth(1)?.as_bytes()));
    declared.unwrap_or(UTF_8).decode(bytes).0
}
