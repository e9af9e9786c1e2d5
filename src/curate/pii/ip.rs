//! Public IP addresses. Private, reserved and example ones identify nobody.

use std::net::{Ipv4Addr, Ipv6Addr};
use std::ops::Range;
use std::sync::LazyLock;

use regex::Regex;

use super::Finding;
use super::context::Text;
use crate::base::pattern;
use crate::record::PiiType;

static DOTTED: LazyLock<Regex> = LazyLock::new(|| pattern(r"[0-9]+(?:\.[0-9]+){3,}"));
/// Only 2000::/3 is assigned to hosts on the internet.
static GLOBAL_V6: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"(?-u)\b[23][0-9A-Fa-f]{3}(?::[0-9A-Fa-f]{0,4}){1,6}:[0-9A-Fa-f]{1,4}\b"));

const ADDRESS_CUES: [&str; 11] =
    ["ip", "ips", "ipv", "addr", "address", "host", "inet", "ping", "ssh", "http", "https"];
const NUMBERING_CUES: [&str; 13] = [
    "v", "ver", "version", "versions", "release", "build", "firmware", "section", "sections", "chapter", "clause",
    "oid", "ec",
];

/// The long-time address of example.com, public resolvers, and the addresses that examples use by habit.
const WELL_KNOWN: [[u8; 4]; 10] = [
    [93, 184, 216, 34],
    [1, 0, 0, 1],
    [8, 8, 4, 4],
    [1, 2, 3, 4],
    [4, 3, 2, 1],
    [5, 6, 7, 8],
    [12, 34, 56, 78],
    [123, 45, 67, 89],
    [208, 67, 222, 222],
    [208, 67, 220, 220],
];

pub(super) fn find_v4(text: &Text<'_>, number: Range<usize>, found: &mut Vec<Finding>) {
    for dotted in DOTTED.find_iter(&text.all[number.clone()]) {
        let range = number.start + dotted.start()..number.start + dotted.end();
        let Some(address) = dotted.as_str().parse().ok().filter(is_public) else { continue };
        let (before, after) = (&text.all.as_bytes()[..range.start], &text.all.as_bytes()[range.end..]);
        let stem = before.strip_suffix(b"-").or(before.strip_suffix(b"_")).unwrap_or(before);
        let in_name = stem.last().is_some_and(u8::is_ascii_alphabetic)
            || matches!(before, [.., b'=' | b'>' | b'~', b'='])
            || matches!(after, [b'a'..=b'z' | b'A'..=b'Z', ..] | [b'.' | b'-', b'a'..=b'z', ..]);
        let label = text.label(range.start);
        // Sections and versions count from zero or one, so most of their parts are small.
        let [first, second, third, fourth] = address.octets();
        let like_numbering = (first < 100 && second.max(third).max(fourth) <= 30)
            || (first < 30 && second < 10 && third < 10)
            || (second, third) == (0, 0);
        if !in_name && !label.has(&NUMBERING_CUES, 1) && (!like_numbering || label.has(&ADDRESS_CUES, 1)) {
            found.push(Finding { kind: PiiType::IpAddress, range });
        }
    }
}

fn is_public(address: &Ipv4Addr) -> bool {
    let octets = address.octets();
    let reserved = matches!(octets, [0 | 224.., ..] | [100, 64..=127, ..] | [192, 0, 0, _] | [198, 18 | 19, ..]);
    let local = address.is_private() || address.is_loopback() || address.is_link_local();
    let is_network = matches!(octets, [.., 0] | [.., 255, 255]);
    let one_number = octets.iter().all(|&octet| octet == octets[0]);
    !(reserved || local || is_network || one_number || address.is_documentation() || WELL_KNOWN.contains(&octets))
}

pub(super) fn find_v6(text: &str, found: &mut Vec<Finding>) {
    // The pattern has no literal to look for, so it is slow over a whole page.
    let ends_first_group =
        |at: usize| matches!(text.as_bytes()[..at], [.., b'2' | b'3', _, _, last] if last.is_ascii_hexdigit());
    if !memchr::memchr_iter(b':', text.as_bytes()).any(ends_first_group) {
        return;
    }
    for candidate in GLOBAL_V6.find_iter(text) {
        let Ok(address) = candidate.as_str().parse::<Ipv6Addr>() else { continue };
        let segments = address.segments();
        let reserved =
            matches!(segments, [0x2001, 0xdb8 | ..0x200, ..] | [0x3fff, ..] | [0x2606, 0x2800, 0x220, 1, ..]);
        let resolver = matches!(segments, [0x2001, 0x4860, 0x4860, ..] | [0x2606, 0x4700, 0x4700, ..]);
        // Fewer parts are a slice, such as `2000::2`, and a longer run of them is a fingerprint.
        let has_parts = segments.iter().filter(|&&segment| segment != 0).count() >= 3;
        let continues =
            matches!(text.as_bytes()[candidate.end()..], [b':', next, ..] if next.is_ascii_hexdigit() || next == b':');
        if has_parts && !reserved && !resolver && !continues {
            found.push(Finding { kind: PiiType::IpAddress, range: candidate.range() });
        }
    }
}
