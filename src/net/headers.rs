//! Reading HTTP headers.

use percent_encoding::{CONTROLS, percent_encode};
use reqwest::header::{AsHeaderName, HeaderMap, LOCATION, REFRESH};

/// After a longer delay, a refresh is no redirect: the page is meant to be read first.
const LONGEST_REFRESH_SECONDS: f32 = 5.0;

/// A header's value. Servers do send raw UTF-8.
pub fn header_text(headers: &HeaderMap, name: impl AsHeaderName) -> Option<String> {
    headers.get(name).map(|value| String::from_utf8_lossy(value.as_bytes()).trim().to_owned())
}

/// `Location`, with its bytes as the server wrote them, in whatever encoding.
pub fn location(headers: &HeaderMap) -> Option<String> {
    headers.get(LOCATION).map(|value| percent_encode(value.as_bytes().trim_ascii(), CONTROLS).to_string())
}

/// The target of a prompt `Refresh`.
pub fn refresh_target(headers: &HeaderMap) -> Option<String> {
    let value = header_text(headers, REFRESH)?;
    let (delay, rest) = value.split_once([';', ','])?;
    let target =
        rest.split_once('=').filter(|(name, _)| name.trim().eq_ignore_ascii_case("url")).map_or(rest, |it| it.1);
    let is_prompt = delay.trim().parse().is_ok_and(|seconds: f32| seconds <= LONGEST_REFRESH_SECONDS);
    is_prompt.then(|| target.trim().trim_matches(['"', '\'']).to_owned())
}
