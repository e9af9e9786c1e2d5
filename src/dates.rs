//! Dates as people and servers spell them, brought to ISO 8601.

use jiff::Timestamp;
use jiff::civil::{Date, DateTime};
use jiff::fmt::rfc2822;
use jiff::tz::TimeZone;

/// Spellings that can be read in one way only, so `01/02/2024` is not among them.
const DAY_FORMATS: [&str; 12] = [
    "%Y-%m-%d",
    "%Y/%m/%d",
    "%Y.%m.%d",
    "%Y%m%d",
    "%Y年%m月%d日",
    "%B %d, %Y",
    "%b %d, %Y",
    "%B %d %Y",
    "%b %d %Y",
    "%d %B %Y",
    "%d %b %Y",
    "%d-%b-%Y",
];

/// Outside these years a value is a placeholder (`0001-01-01`) or no date at all.
const PLAUSIBLE_YEARS: std::ops::RangeInclusive<i16> = 1000..=2999;

/// The present moment, to the second.
pub fn now() -> String {
    format!("{:.0}", Timestamp::now())
}

/// `text` as an ISO 8601 instant in UTC, a local time, a day or a month: whichever it states.
pub fn to_iso(text: &str) -> Option<String> {
    let text = text.trim();
    let (year, iso) = if let Some(instant) = zoned(text) {
        (instant.to_zoned_datetime(TimeZone::UTC).year(), format!("{instant:.0}"))
    } else if let Some(day) = DAY_FORMATS.iter().find_map(|format| Date::strptime(format, text).ok()) {
        (day.year(), day.to_string())
    } else if let Ok(time) = text.parse::<DateTime>() {
        (time.year(), format!("{time:.0}"))
    } else {
        let first = Date::strptime("%Y-%m-%d", format!("{text}-01")).ok()?;
        (first.year(), first.strftime("%Y-%m").to_string())
    };
    PLAUSIBLE_YEARS.contains(&year).then_some(iso)
}

/// The moment at which `text` begins, taking a missing zone for UTC.
pub fn to_instant(text: &str) -> Option<Timestamp> {
    let iso = to_iso(text)?;
    let local = || iso.parse::<DateTime>().or_else(|_| format!("{iso}-01").parse()).ok();
    iso.parse().ok().or_else(|| TimeZone::UTC.to_timestamp(local()?).ok())
}

fn zoned(text: &str) -> Option<Timestamp> {
    let joined = text.replace(" UTC", "Z").replace(" +", "+").replace(" -", "-");
    joined.parse().ok().or_else(|| rfc2822::DateTimeParser::new().relaxed_weekday(true).parse_timestamp(text).ok())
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
        for text in ["01/02/2024", "yesterday", "2024-13-45", "0001-01-01T00:00:00Z", ""] {
            assert_eq!(to_iso(text), None, "{text}");
        }
    }
}
