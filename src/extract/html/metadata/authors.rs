//! Reads names out of a line that credits an author.

/// What stands before a name, in lower case. Longer forms come before their endings.
#[rustfmt::skip]
const LEADS: [&str; 24] = [
    "written by", "posted by", "published by", "words by", "story by", "by", "authors:", "author:", "geschrieben von",
    "veröffentlicht von", "verfasst von", "ein artikel von", "ein beitrag von", "von", "autorin:", "autor:", "autoren:",
    "text:", "par", "auteur :", "por", "door", "作者：", "作者:",
];
/// Words in lower case that can be part of a name or join two.
const PARTICLES: [&str; 16] =
    ["and", "und", "et", "y", "en", "&", "von", "van", "de", "der", "den", "da", "di", "del", "la", "le"];
/// Words that begin or label a line and name nobody.
#[rustfmt::skip]
const NOT_NAMES: [&str; 27] = [
    "about", "über", "author", "authors", "autor", "autorin", "autoren", "all", "alle", "more", "mehr", "view", "posted",
    "published", "updated", "written", "by", "von", "follow", "share", "home", "login",
    "artikel", "beitrag", "uncategorized", "article", "post",
];
/// Enough for a handful of authors.
const MAX_WORDS: usize = 16;

/// What follows a word such as "by" at the start of `line`.
pub fn after_lead(line: &str) -> Option<&str> {
    LEADS.iter().find_map(|lead| {
        let (start, rest) = line.split_at_checked(lead.len())?;
        let is_whole = !lead.ends_with(char::is_alphabetic) || !rest.starts_with(char::is_alphanumeric);
        (is_whole && start.eq_ignore_ascii_case(lead)).then(|| rest.trim_start_matches([' ', ':']))
    })
}

/// The names that `line` credits, up to the date or the job title that follows them.
pub fn names(line: &str) -> Option<String> {
    let inner = || [" by ", " By ", " von ", " Von ", " par "].iter().find_map(|lead| line.split_once(lead));
    let follows_date = |(before, _): &(&str, &str)| before.contains(|character: char| character.is_ascii_digit());
    let line = after_lead(line).or_else(|| Some(inner().filter(follows_date)?.1)).unwrap_or(line);
    let line = line.split(['|', '·', '•', '(', '–', '—', '\n']).next()?;
    let is_name = |word: &str| word.starts_with(|first: char| first.is_alphabetic() && !first.is_lowercase());
    let all: Vec<_> = line.split_whitespace().collect();
    let is_label = |word: &str| NOT_NAMES.contains(&&*word.trim_end_matches(':').to_lowercase());
    let is_part = |(place, word): &(usize, &&str)| {
        let starts_date = super::written_date::find(&all[*place..all.len().min(place + 3)].join(" ")).is_some();
        *place > 0 && PARTICLES.contains(word) || (is_name(word) || all.len() == 1) && !is_label(word) && !starts_date
    };
    let mut words = &all[..all.iter().enumerate().take_while(is_part).count()];
    while let [rest @ .., last] = words
        && PARTICLES.contains(last)
    {
        words = rest;
    }
    let names = words.join(" ").trim_end_matches([',', ':', ';']).to_owned();
    let has_letters = names.chars().filter(|character| character.is_alphabetic()).count() > 1;
    (has_letters && words.len() <= MAX_WORDS && !names.contains("://")).then_some(names)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_end_where_the_rest_begins() {
        for (line, expected) in [
            ("By Ann Berg and Jo van Dam on March 5, 2024", Some("Ann Berg and Jo van Dam")),
            ("5. März 2024 von Ann Berg | Politik", Some("Ann Berg")),
            ("Ann Berg March 5, 2024", Some("Ann Berg")),
            ("Byron Berg", Some("Byron Berg")),
            ("annb", Some("annb")),
            ("About the author", None),
        ] {
            assert_eq!(names(line).as_deref(), expected, "{line}");
        }
    }
}
