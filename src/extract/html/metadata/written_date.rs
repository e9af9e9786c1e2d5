//! Finds a day in a line of text or in a URL.

use crate::base::dates::to_iso;

/// The names of each month in English, German, French, Spanish, Italian, Portuguese, Dutch and Polish.
const MONTHS: [&str; 12] = [
    "january januar jänner janvier enero gennaio janeiro januari stycznia",
    "february februar février febrero febbraio fevereiro februari lutego",
    "march märz mrz mars marzo março maart marca",
    "april avril abril aprile kwietnia",
    "may mai mayo maggio maio mei maja",
    "june juni juin junio giugno junho czerwca",
    "july juli juillet julio luglio julho lipca",
    "august août agosto augustus sierpnia",
    "september septembre septiembre settembre setembro września",
    "october oktober octobre octubre ottobre outubro października",
    "november novembre noviembre novembro listopada",
    "december dezember décembre diciembre dicembre dezembro grudnia",
];
/// Words that stand between the parts of a date.
const FILLERS: [&str; 11] = ["st", "nd", "rd", "th", "er", "of", "de", "年", "月", "년", "월"];
/// No page on the web was published outside these years.
const YEARS: std::ops::RangeInclusive<u32> = 1990..=2099;

/// A run of digits or of letters, with the signs that follow it.
struct Piece<'a> {
    text: &'a str,
    gap: &'a str,
}

fn pieces(mut line: &str) -> Vec<Piece<'_>> {
    let mut pieces = Vec::new();
    line = line.trim_start_matches(|character: char| !character.is_alphanumeric());
    while let Some(first) = line.chars().next() {
        let differs = |next: char| !next.is_alphanumeric() || next.is_ascii_digit() != first.is_ascii_digit();
        let (text, rest) = line.split_at(line.find(differs).unwrap_or(line.len()));
        let (gap, rest) = rest.split_at(rest.find(char::is_alphanumeric).unwrap_or(rest.len()));
        if !FILLERS.contains(&text) {
            pieces.push(Piece { text, gap: gap.trim() });
        }
        line = rest;
    }
    pieces
}

fn month(word: &str) -> Option<u32> {
    let word = Some(word.to_lowercase()).filter(|word| word.chars().count() >= 3)?;
    let is_name = |name: &str| name == word || word.len() <= 4 && name.starts_with(&word);
    MONTHS.iter().position(|names| names.split(' ').any(is_name)).map(|index| index as u32 + 1)
}

/// The first day that `line` names beyond doubt, in ISO 8601.
pub fn find(line: &str) -> Option<String> {
    if line.bytes().filter(u8::is_ascii_digit).count() < 4 {
        return None;
    }
    pieces(line).array_windows().find_map(|[first, second, third]| {
        let number = |piece: &Piece<'_>| piece.text.parse::<u32>().ok();
        let is_joined = first.gap == second.gap;
        let (year, month, day) = match (number(first), number(second), number(third)?) {
            (Some(day), None, year) => (year, month(second.text)?, day),
            (None, Some(day), year) => (year, month(first.text)?, day),
            (Some(year @ 1000..), Some(month), day) if is_joined && first.gap != ":" => (year, month, day),
            (Some(day), Some(month), year) if is_joined && first.gap == "." => {
                let is_short =
                    [first, second, third].iter().all(|piece| piece.text.len() == 2) && line.matches('.').count() == 2;
                (if is_short && year < 50 { 2000 + year } else { year }, month, day)
            }
            (Some(one), Some(other), year) if is_joined && matches!(first.gap, "/" | "-") => {
                return YEARS.contains(&year).then(|| to_iso(&format!("{one}/{other}/{year}")))?;
            }
            _ => return None,
        };
        YEARS.contains(&year).then(|| to_iso(&format!("{year}-{month:02}-{day:02}")))?
    })
}

/// The day in a path such as `/2024/03/15/title` or `/news/2024-03-15-title`.
pub fn in_path(path: &str) -> Option<String> {
    pieces(path).array_windows().find_map(|[year, month, day]| {
        let is_day = year.text.len() == 4 && month.text.len() == 2 && day.text.len() == 2 && year.gap == month.gap;
        is_day.then(|| find(&[year.text, month.text, day.text].join("-")))?
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn days_are_found_amid_words() {
        for line in [
            "Posted on March 5th, 2024 by Ann",
            "Dienstag, 5. März 2024, 10:20 Uhr",
            "le 5 mars 2024",
            "5 de marzo de 2024",
            "Stand: 05.03.24 10:20",
            "10:20 | 2024/03/05",
            "2024年3月5日",
        ] {
            assert_eq!(find(line).as_deref(), Some("2024-03-05"), "{line}");
        }
        for line in ["03/05/2024", "Version 1.2.10", "10.10.10.12", "March 2024", "31 February 2024", "4 July 1776"] {
            assert_eq!(find(line), None, "{line}");
        }
    }
}
