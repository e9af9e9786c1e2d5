//! Dates as people and servers spell them, brought to ISO 8601.

use std::sync::LazyLock;

use jiff::Timestamp;
use jiff::civil::{Date, DateTime};
use jiff::fmt::rfc2822;
use jiff::tz::TimeZone;
use regex::Regex;
use unicode_normalization::UnicodeNormalization;

use super::pattern;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

const WEEKDAYS: [&str; 7] = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// Words in a date that add nothing to its numbers.
const FILLERS: [&str; 13] = ["st", "nd", "rd", "th", "of", "at", "t", "年", "月", "日", "년", "월", "일"];

/// Room for JavaScript's spelling, which names the zone in full.
const LONGEST_DATE: usize = 100;

/// A time of day with its zone, if it has one.
static CLOCK: LazyLock<Regex> = LazyLock::new(|| {
    let time = r"([0-9]{1,2}):([0-9]{2})(:[0-9]{2})?(?:[.,][0-9]+)? *(?:([ap])\.?m\.?)?";
    let zone = r" *(z|utc|gmt)? *([+-][0-9]{2}(?::?[0-9]{2})?)?(?: utc| \(.*\))?";
    pattern(&format!("{time}{zone}"))
});

static NUMBER_OR_WORD: LazyLock<Regex> = LazyLock::new(|| pattern("[0-9]+|[^0-9 ,./-]+"));

/// Outside these years a value is a placeholder (`0001-01-01`) or no date at all.
const PLAUSIBLE_YEARS: std::ops::RangeInclusive<i16> = 1000..=2999;

/// The present moment, to the second.
pub fn now() -> String {
    format!("{:.0}", Timestamp::now())
}

/// `text` as an ISO 8601 instant in UTC, a local time, a day, a month or a year: whichever it states. A spelling that
/// can be read in two ways, such as `01/02/2024`, gives nothing.
pub fn to_iso(text: &str) -> Option<String> {
    let text = Some(text.trim()).filter(|text| (4..=LONGEST_DATE).contains(&text.len()))?;
    let iso = standard(text).or_else(|| standard(&respelled(text)?))?;
    PLAUSIBLE_YEARS.contains(&iso.get(..4)?.parse().ok()?).then_some(iso)
}

/// The moment at which `text` begins, taking a missing zone for UTC.
pub fn to_instant(text: &str) -> Option<Timestamp> {
    let iso = to_iso(text)?;
    iso.parse().ok().or_else(|| TimeZone::UTC.to_timestamp(start_of(&iso)?).ok())
}

fn start_of(local: &str) -> Option<DateTime> {
    ["", "-01", "-01-01"].iter().find_map(|rest| format!("{local}{rest}").parse().ok())
}

/// Reads ISO 8601, and the spelling of mail and HTTP.
fn standard(text: &str) -> Option<String> {
    let mailed = || rfc2822::DateTimeParser::new().relaxed_weekday(true).parse_timestamp(text).ok();
    if let Some(instant) = text.parse().ok().or_else(mailed) {
        return Some(format!("{instant:.0}"));
    }
    let start = start_of(text)?;
    Some(match text.len() {
        ..=7 => text.to_owned(),
        8..=10 => start.date().to_string(),
        _ => format!("{start:.0}"),
    })
}

/// Any other spelling as ISO 8601, not yet checked.
fn respelled(text: &str) -> Option<String> {
    let text = text.nfkc().collect::<String>().to_lowercase();
    // Unix time from 2001 to 2033, in seconds or milliseconds.
    if matches!(text.len(), 10 | 13) && text.starts_with('1') && text.bytes().all(|byte| byte.is_ascii_digit()) {
        return Some(Timestamp::from_second(text[..10].parse().ok()?).ok()?.to_string());
    }
    // XML lets a day have a zone.
    if let Some((day, zone)) = text.split_at_checked(10)
        && matches!(zone.as_bytes(), b"z" | [b'+' | b'-', _, _, b':', _, _])
    {
        return calendar(day);
    }
    let Some(clock) = CLOCK.captures(&text) else { return calendar(&text) };
    let part = |group| clock.get(group).map_or("", |found| found.as_str());
    let hour = match (part(1).parse::<u8>().ok()?, part(4)) {
        (hour @ 1..=12, "a") => hour % 12,
        (hour @ 1..=12, "p") => hour % 12 + 12,
        (hour, _) => hour,
    };
    let zone = if part(6).is_empty() && !part(5).is_empty() { "Z" } else { part(6) };
    let day: Date = calendar(&text.replacen(part(0), " ", 1))?.parse().ok()?;
    Some(format!("{day}T{hour:02}:{}{}{zone}", part(2), part(3)))
}

/// A day or a month, from its numbers and words in any order that leaves no doubt.
fn calendar(text: &str) -> Option<String> {
    let (mut numbers, mut named_month) = (Vec::<u16>::new(), None);
    for piece in NUMBER_OR_WORD.find_iter(text).map(|piece| piece.as_str()) {
        let among = |names: &[&str]| names.iter().position(|name| piece.len() >= 3 && name.starts_with(piece));
        match (piece.parse(), among(&MONTHS)) {
            (Ok(number), _) => numbers.push(number),
            (_, Some(month)) if named_month.is_none() => named_month = Some(month as u16 + 1),
            _ if among(&WEEKDAYS).is_some() || FILLERS.contains(&piece) => {}
            _ => return None,
        }
    }
    // Those who write a date with points put the day first.
    let has_points = text.matches('.').count() >= 2;
    let (year, month, day) = match (named_month, numbers.as_slice()) {
        (Some(month), &[year @ 1000..=9999]) | (None, &[year @ 1000..=9999, month] | &[month, year @ 1000..=9999]) => {
            return Some(format!("{year}-{month:02}"));
        }
        (Some(month), &[year @ 1000..=9999, day] | &[day, year @ 1000..=9999]) => (year, month, day),
        (None, &[year @ 1000..=9999, month, day] | &[month, day @ 13..=31, year @ 1000..=9999]) => (year, month, day),
        (None, &[day, month, year @ 1000..=9999]) if day > 12 || day == month || has_points => (year, month, day),
        _ => return None,
    };
    Some(format!("{year}-{month:02}-{day:02}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_become_iso() {
        for (text, iso) in [
            (" 2024-03-05 ", "2024-03-05"),
            ("2024/3/5", "2024-03-05"),
            ("March 5, 2024", "2024-03-05"),
            ("5 Mar 2024", "2024-03-05"),
            ("2024-03", "2024-03"),
            ("March 2024", "2024-03"),
            ("2024", "2024"),
            ("20240305", "2024-03-05"),
            ("2024-03-05-05:00", "2024-03-05"),
            ("2024-3-5", "2024-03-05"),
            ("05.03.2024", "2024-03-05"),
            ("25/03/2024", "2024-03-25"),
            ("3/25/2024 12:20 AM", "2024-03-25T00:20:00"),
            ("Thursday, Sept. 5th,\u{a0}2024 at 1:20 pm", "2024-09-05T13:20:00"),
            ("05-MAR-2024", "2024-03-05"),
            ("２０２４年3月5日", "2024-03-05"),
            ("1709634030000", "2024-03-05T10:20:30Z"),
            ("Tue Mar  5 10:20:30 2024", "2024-03-05T10:20:30"),
            ("Tue Mar 05 2024 10:20:30 GMT+0100 (Central European Time)", "2024-03-05T09:20:30Z"),
            ("2024-03-05 10:20:30.5 +0000 UTC", "2024-03-05T10:20:30Z"),
            ("2024/03/05 10:20 UTC", "2024-03-05T10:20:00Z"),
            ("2024-03-05 10:20:30", "2024-03-05T10:20:30"),
            ("2024-03-05T10:20+02:00", "2024-03-05T08:20:00Z"),
            ("2024-03-05 10:20:30 -0500", "2024-03-05T15:20:30Z"),
            ("Tue, 05 Mar 2024 10:20:30 GMT", "2024-03-05T10:20:30Z"),
        ] {
            assert_eq!(to_iso(text).as_deref(), Some(iso), "{text}");
        }
    }

    #[test]
    fn ambiguous_and_impossible_dates_are_dropped() {
        for text in [
            "01/02/2024",
            "1/2/24",
            "30.02.2024",
            "2024-13",
            "v1.2.2024",
            "45356",
            "10:20",
            "yesterday",
            "2024-13-45",
            "0001-01-01T00:00:00Z",
            "",
        ] {
            assert_eq!(to_iso(text), None, "{text}");
        }
    }
}
