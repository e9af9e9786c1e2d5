//! What a spreadsheet number means under its format. Values are never rounded to the format's decimals.

use std::rc::Rc;

use jiff::SignedDuration;
use jiff::civil::date;

const SECONDS_A_DAY: f64 = 86_400.0;

/// 31 December 9999, the last day that Excel shows.
const LAST_DAY: f64 = 2_958_465.0;

#[derive(Clone, Debug, PartialEq)]
pub enum CellFormat {
    Number,
    Percent,
    /// With leading zeros up to this many digits, as for postcodes.
    Padded(usize),
    Date,
    Time,
    /// A count of hours that may pass 24.
    Elapsed,
    /// With a currency or unit.
    Amount(Rc<Amount>),
    /// With its digits in the places of the zeros, as for a telephone number.
    Grouped(Rc<str>),
}

#[derive(Debug, Default, PartialEq)]
pub struct Amount {
    before: String,
    after: String,
    /// How many times the value is divided by 1,000, as it is before a unit such as `k`.
    thousands: i32,
}

impl CellFormat {
    /// The formats that ECMA-376 part 1, 18.8.30, gives a number and no code.
    pub fn built_in(id: usize) -> Self {
        match id {
            9 | 10 => Self::Percent,
            14..=17 | 22 | 27..=31 | 36 | 50..=58 => Self::Date,
            18..=21 | 32..=35 | 45 | 47 => Self::Time,
            46 => Self::Elapsed,
            _ => Self::Number,
        }
    }

    pub fn from_code(code: &str) -> Self {
        // Excel allows no longer code.
        let code = code[..code.floor_char_boundary(255)].replace("General", "#").replace("GENERAL", "#");
        // `shape` is the first section as it shows, with a zero for each place of a digit.
        let (mut symbols, mut shape, mut amount) = (String::new(), String::new(), Amount::default());
        let mut chars = code.chars();
        while let Some(c) = chars.next() {
            let literal: String = match c {
                ';' => break,
                '_' | '*' => chars.next().map(|_| String::new()).unwrap_or_default(),
                '\\' => chars.next().into_iter().collect(),
                '"' => chars.by_ref().take_while(|&c| c != '"').collect(),
                '[' => {
                    let inside: String = chars.by_ref().take_while(|&c| c != ']').collect();
                    inside.strip_prefix('$').and_then(|it| it.split('-').next()).unwrap_or_default().to_owned()
                }
                '$' | ' ' | '-' | '(' | ')' | '\u{80}'.. => c.into(),
                _ => {
                    symbols.push(c.to_ascii_lowercase());
                    shape.push(if c == '#' { '0' } else { c });
                    amount.after.clear();
                    continue;
                }
            };
            shape.push_str(&literal);
            if symbols.is_empty() { &mut amount.before } else { &mut amount.after }.push_str(&literal);
        }
        amount.thousands = (symbols.len() - symbols.trim_end_matches(',').len()) as i32;
        let has_unit = [&amount.before, &amount.after].iter().any(|it| it.contains(|c| !" ()-+".contains(c)));
        let is_digits = !symbols.is_empty() && symbols.bytes().all(|byte| byte == b'0' || byte == b'#');
        let code = code.to_ascii_lowercase();
        match symbols.as_str() {
            _ if ["[h", "[m]", "[mm]", "[s"].iter().any(|unit| code.contains(unit)) => Self::Elapsed,
            _ if symbols.contains(['y', 'd']) => Self::Date,
            _ if symbols.contains(['h', 's']) => Self::Time,
            _ if symbols.contains('m') => Self::Date,
            _ if symbols.contains('%') => Self::Percent,
            // Which section applies depends on the value, so the unit of the first may be the wrong one.
            _ if ["[<", "[>", "[="].iter().any(|condition| code.contains(condition)) => Self::Number,
            _ if is_digits && shape.trim_matches(|c| c != '0').contains('-') => Self::Grouped(shape.into()),
            _ if has_unit && symbols.contains(['0', '#', '?']) => Self::Amount(amount.into()),
            zeros if (2..=20).contains(&zeros.len()) && zeros.bytes().all(|b| b == b'0') => Self::Padded(zeros.len()),
            _ => Self::Number,
        }
    }

    /// Dates and times come out in ISO 8601, whatever their format.
    pub fn show(&self, value: f64, from_1904: bool) -> String {
        let seconds = (value * SECONDS_A_DAY).round() as i64;
        let clock = || format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
        match self {
            Self::Number => plain(value),
            Self::Percent => plain(value * 100.0) + "%",
            Self::Padded(width) if value >= 0.0 => format!("{:0>width$}", plain(value)),
            Self::Amount(amount) => {
                let (sign, size) = (if value < 0.0 { "-" } else { "" }, value.abs() / 1000f64.powi(amount.thousands));
                [sign, &amount.before, &plain(size), &amount.after].concat().trim().to_owned()
            }
            Self::Grouped(places) => grouped(value, places).unwrap_or_else(|| plain(value)),
            _ if !(0.0..=LAST_DAY).contains(&value) => plain(value),
            Self::Date | Self::Time if value >= 1.0 => {
                moment(value, seconds, from_1904).unwrap_or_else(|| plain(value))
            }
            _ => clock(),
        }
    }
}

fn grouped(value: f64, places: &str) -> Option<String> {
    let width = places.matches('0').count();
    let digits = format!("{:0>width$}", plain(value));
    let mut rest = digits.chars();
    let shown = places.chars().map(|place| if place == '0' { rest.next().unwrap_or(place) } else { place }).collect();
    (digits.len() == width && digits.bytes().all(|byte| byte.is_ascii_digit())).then_some(shown)
}

fn moment(days: f64, seconds: i64, from_1904: bool) -> Option<String> {
    // Excel counts a 29 February 1900, so the days before it start from a later epoch.
    let epoch = if from_1904 { date(1904, 1, 1) } else { date(1899, 12, if days < 61.0 { 31 } else { 30 }) };
    let moment = epoch.at(0, 0, 0, 0).checked_add(SignedDuration::from_secs(seconds)).ok()?;
    Some(moment.strftime(if seconds % 86_400 == 0 { "%Y-%m-%d" } else { "%Y-%m-%d %H:%M:%S" }).to_string())
}

/// To the 15 digits that Excel shows, which hides binary noise such as 0.30000000000000004.
fn plain(value: f64) -> String {
    let rounded: f64 = format!("{value:.14e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-9..1e21).contains(&rounded.abs()) { rounded.to_string() } else { format!("{rounded:e}") }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_shown_by_their_meaning() {
        for (code, value, shown) in [
            ("General", 0.1 + 0.2, "0.3"),
            ("0.0%", 0.07, "7%"),
            ("00000", 2134.0, "02134"),
            ("[Red]#,##0 \"days\"", 12.0, "12 days"),
            ("\"€\"0", -40.0, "-€40"),
            ("#,##0.00\\ [$€-407];[Red]\\-#,##0.00\\ [$€-407]", 1234.5, "1234.5 €"),
            ("_(\"$\"* #,##0.00_);_(\"$\"* \\(#,##0.00\\)", 7.0, "$7"),
            ("0.0,,\"M\"", 2_500_000.0, "2.5M"),
            ("[>=1000]0,\"k\";0", 12.0, "12"),
            ("General\" kg\"", 3.0, "3 kg"),
            ("0.00E+00", 1500.0, "1500"),
            ("# ?/?", 0.5, "0.5"),
            ("000\\-00\\-0000", 12_345_678.0, "012-34-5678"),
            ("[$-409]d\\-mmm\\-yy", 45356.0, "2024-03-05"),
            ("yyyy-mm-dd", 59.0, "1900-02-28"),
            ("m/d/yy h:mm", 45356.75, "2024-03-05 18:00:00"),
            ("h:mm AM/PM", 0.5, "12:00:00"),
            ("[h]:mm", 1.5, "36:00:00"),
            ("yyyy", 1e300, "1e300"),
        ] {
            assert_eq!(CellFormat::from_code(code).show(value, false), shown, "{code}");
        }
        assert_eq!(CellFormat::Date.show(43894.0, true), "2024-03-05");
    }
}
