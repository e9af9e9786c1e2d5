//! Reading HTTP headers.

use reqwest::header::{AsHeaderName, HeaderMap};

/// A header's value. Servers do send raw UTF-8, in `Location` above all.
pub fn header_text(headers: &HeaderMap, name: impl AsHeaderName) -> Option<String> {
    headers.get(name).map(|value| String::from_utf8_lossy(value.as_bytes()).trim().to_owned())
}
