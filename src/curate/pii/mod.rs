//! Finds personal data and leaked credentials, and replaces them with placeholders.
//!
//! Technical text is full of look-alikes, so a value needs a checksum, an unmistakable shape or a telling word nearby.

mod accounts;
mod context;
mod decoded;
mod email;
mod ip;
mod page;
mod phone;
mod secrets;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::cmp::Reverse;
use std::ops::Range;

use context::Text;
use decoded::Decoded;

use crate::record::PiiType;
pub(crate) use page::{redact_page, types_in};

impl PiiType {
    const ALL: [Self; 7] =
        [Self::Email, Self::Phone, Self::Ssn, Self::CreditCard, Self::IpAddress, Self::Iban, Self::Secret];

    fn placeholder(self) -> &'static str {
        match self {
            Self::Email => "[EMAIL]",
            Self::Phone => "[PHONE]",
            Self::Ssn => "[SSN]",
            Self::CreditCard => "[CREDIT_CARD]",
            Self::IpAddress => "[IP_ADDRESS]",
            Self::Iban => "[IBAN]",
            Self::Secret => "[SECRET]",
        }
    }
}

/// A value, by its bytes in the text that was searched.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Finding {
    pub kind: PiiType,
    pub range: Range<usize>,
}

/// No number that a rule looks at is shorter.
const LEAST_NUMBER_BYTES: usize = 7;

/// The values in `text`, in order and apart. They are found through percent-encoding and Markdown's escapes.
pub(crate) fn find(text: &str) -> Vec<Finding> {
    let decoded = Decoded::of(text);
    decoded.in_source(find_plain(&decoded.text))
}

fn find_plain(plain: &str) -> Vec<Finding> {
    let spaced = with_query_spaces(plain);
    let text = Text::new(&spaced);
    let mut found = Vec::new();
    secrets::find(plain, &mut found);
    email::find(plain, &mut found);
    ip::find_v6(plain, &mut found);
    for number in numbers(&spaced) {
        accounts::find_iban(&spaced, number.start, &mut found);
        if number.len() >= LEAST_NUMBER_BYTES {
            ip::find_v4(&text, number.clone(), &mut found);
            accounts::find_cards(&text, number.clone(), &mut found);
            accounts::find_ssns(&text, number.clone(), &mut found);
            phone::find(&text, number, &mut found);
        }
    }
    apart(found)
}

/// Each run of digits and of what may part them, from a digit to a digit.
fn numbers(text: &str) -> impl Iterator<Item = Range<usize>> {
    let (bytes, mut end) = (text.as_bytes(), 0);
    std::iter::from_fn(move || {
        let start = end + bytes[end..].iter().position(u8::is_ascii_digit)?;
        let belongs = |byte: &&u8| matches!(byte, b'0'..=b'9' | b' ' | b'(' | b')' | b'.' | b'/' | b'-');
        let run = &bytes[start..][..bytes[start..].iter().take_while(belongs).count()];
        end = start + 1 + run.iter().rposition(u8::is_ascii_digit)?;
        Some(start..end)
    })
}

/// The text at the same offsets, with a space for each `+` that parts the groups of a number as it does in a query.
fn with_query_spaces(text: &str) -> Cow<'_, str> {
    let bytes = text.as_bytes();
    let gaps = memchr::memchr_iter(b'+', bytes).filter(|&at| {
        let (before, after) = (bytes[..at].last(), bytes.get(at + 1));
        // Elsewhere it begins a country code. A group of an IBAN may be four letters.
        let ends_group = matches!(before, Some(b'0'..=b'9' | b')'))
            || bytes[..at].last_chunk::<5>().is_some_and(|group| group[0] == b'+');
        ends_group && matches!(after, Some(b'0'..=b'9' | b'A'..=b'Z' | b'('))
    });
    splice(text, gaps.map(|at| (at..at + 1, " ")))
}

/// Of findings that overlap, the first is kept and made to cover the rest. Among equals, the earlier rule wins.
fn apart(mut found: Vec<Finding>) -> Vec<Finding> {
    found.sort_by_key(|finding| (finding.range.start, Reverse(finding.range.end)));
    found.dedup_by(|next, kept| {
        let overlaps = next.range.start < kept.range.end;
        if overlaps {
            kept.range.end = kept.range.end.max(next.range.end);
        }
        overlaps
    });
    found
}

/// Plain text with a placeholder for each value.
pub(crate) fn redact(text: &str) -> Cow<'_, str> {
    replace(text, &find(text))
}

fn replace<'a>(text: &'a str, findings: &[Finding]) -> Cow<'a, str> {
    splice(text, findings.iter().map(|finding| (finding.range.clone(), finding.kind.placeholder())))
}

/// Puts each replacement in the place of its range. The ranges are in order and apart.
fn splice(text: &str, edits: impl IntoIterator<Item = (Range<usize>, impl AsRef<str>)>) -> Cow<'_, str> {
    let (mut spliced, mut copied) = (String::new(), 0);
    for (range, replacement) in edits {
        spliced.push_str(&text[copied..range.start.max(copied)]);
        spliced.push_str(replacement.as_ref());
        copied = range.end.max(copied);
    }
    if copied == 0 { Cow::Borrowed(text) } else { Cow::Owned(spliced + &text[copied..]) }
}

pub(crate) fn in_url(url: &str) -> bool {
    !find(url).is_empty()
}

/// The URL with a placeholder for each value. Where its host was an IP address, it no longer parses.
pub(crate) fn redact_url(url: &str) -> String {
    redact(url).into_owned()
}

/// Whether a URL holds a placeholder, and so leads nowhere.
pub(crate) fn is_redacted_url(url: &str) -> bool {
    let decoded = Decoded::of(url).text;
    decoded.contains('[') && PiiType::ALL.iter().any(|kind| decoded.contains(kind.placeholder()))
}
