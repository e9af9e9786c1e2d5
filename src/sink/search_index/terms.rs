//! Text as the keyword index sees it. SQLite then folds case and accents, and takes English endings off.
//!
//! An identifier counts as its parts and as one word, so `max_connections` finds `maxConnections` and, less well,
//! "max connections". Scripts without spaces count as characters and as pairs of them.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::markdown::{is_phrase_spaced, is_unspaced};

/// A query may be a pasted page. Its first terms tell enough.
const MOST_TERMS: usize = 64;

/// Longer than any name that a person would type.
const MAX_NAME_BYTES: usize = 80;

/// They shape a question and say nothing of its subject. They count only in a query that has nothing else.
const FILLERS: &str = "a about am an and any are as at be been but by can could d did do does for from had has have he \
    her his how i if in into is it its ll m me my of on or our re s she should so t than that the their them there \
    these they this those to us ve was we were what when where which who whom whose why will with would you your";

/// Words to find in a row.
#[derive(Clone, Debug, PartialEq)]
pub struct Term {
    pub phrase: String,
    pub weight: f32,
}

/// The words to index for `text`, with spaces between them.
pub fn for_index(text: &str) -> String {
    let (mut in_order, mut further) = (String::with_capacity(text.len()), String::new());
    let add = |to: &mut String, word: &str| to.extend([word, " "]);
    for name in names(&normalized(text)) {
        let parts = parts(name);
        parts.iter().for_each(|part| add(&mut in_order, part));
        if name.starts_with(is_paired) {
            name.split_inclusive(|_| true).for_each(|letter| add(&mut further, letter));
        } else if let Some(whole) = joined(&parts) {
            add(&mut further, &whole);
        }
    }
    in_order + &further
}

/// What to look for. No character of a query is an operator, but words in quotes count more where they stand together.
pub fn of_query(query: &str) -> Vec<Term> {
    let query = normalized(query);
    let mut terms: Vec<Term> = Vec::new();
    let mut add = |phrase: &str, weight: f32| {
        let (phrase, is_full) = (phrase.to_lowercase(), terms.len() == MOST_TERMS);
        match terms.iter_mut().find(|term| term.phrase == phrase) {
            Some(term) => term.weight = term.weight.max(weight),
            None if is_full => {}
            None => terms.push(Term { phrase, weight }),
        }
    };
    for piece in query.split(|letter: char| letter.is_whitespace() || "'’".contains(letter)) {
        let words: Vec<&str> = names(piece).flat_map(parts).collect();
        // A compound gives several terms, which together should not drown the other words.
        let is_compound = words.len() > 1 && !piece.contains(is_paired);
        words.iter().for_each(|word| add(word, if is_compound { 0.5 } else { 1.0 }));
        if is_compound {
            add(&words.join(" "), 0.5);
        }
        let wholes = names(piece).filter(|name| !name.starts_with(is_paired)).filter_map(|name| joined(&parts(name)));
        wholes.for_each(|whole| add(&whole, 0.5));
    }
    for quoted in query.split(['"', '“', '”']).skip(1).step_by(2) {
        let words: Vec<&str> = names(quoted).flat_map(parts).take(MOST_TERMS).collect();
        if words.len() > 1 {
            add(&words.join(" "), 2.0);
        }
    }
    let is_filler = |term: &Term| FILLERS.split(' ').any(|filler| filler == term.phrase);
    if !terms.iter().all(is_filler) {
        terms.retain(|term| !is_filler(term));
    }
    terms
}

fn normalized(text: &str) -> Cow<'_, str> {
    if text.is_ascii() { text.into() } else { text.nfkc().collect::<String>().into() }
}

/// Korean has spaces, but joins particles to its words.
pub fn is_paired(letter: char) -> bool {
    !letter.is_ascii()
        && is_letter(letter)
        && (is_unspaced(letter) || is_phrase_spaced(letter) || letter == 'ー' || ('가'..='힣').contains(&letter))
}

fn is_letter(letter: char) -> bool {
    letter.is_alphanumeric() || !letter.is_ascii() && is_combining_mark(letter)
}

/// Words, identifiers, and runs of a script without spaces.
pub fn names(text: &str) -> impl Iterator<Item = &str> {
    let mut rest = text;
    std::iter::from_fn(move || {
        rest = &rest[rest.find(is_letter)?..];
        let paired = rest.starts_with(is_paired);
        let goes_on = |letter| is_paired(letter) == paired && (is_letter(letter) || matches!(letter, '_' | '-'));
        let name;
        (name, rest) = rest.split_at(rest.find(|letter| !goes_on(letter)).unwrap_or(rest.len()));
        Some(name)
    })
}

pub fn parts(name: &str) -> Vec<&str> {
    if name.starts_with(is_paired) {
        let edges: Vec<usize> = name.char_indices().map(|(at, _)| at).chain([name.len()]).collect();
        return if edges.len() > 2 {
            edges.windows(3).map(|pair| &name[pair[0]..pair[2]]).collect()
        } else {
            vec![name]
        };
    }
    let mut parts = Vec::new();
    for word in name.split(['_', '-']).filter(|word| !word.is_empty()) {
        let (bytes, mut start) = (word.as_bytes(), 0);
        for hump in (1..bytes.len()).filter(|&at| bytes[at - 1].is_ascii_lowercase() && bytes[at].is_ascii_uppercase())
        {
            parts.push(&word[std::mem::replace(&mut start, hump)..hump]);
        }
        parts.push(&word[start..]);
    }
    parts
}

fn joined(parts: &[&str]) -> Option<String> {
    (parts.len() > 1).then(|| parts.concat()).filter(|whole| whole.len() <= MAX_NAME_BYTES)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn phrases(query: &str) -> Vec<String> {
        of_query(query).into_iter().map(|term| term.phrase).collect()
    }

    #[test]
    fn identifiers_count_in_parts_and_whole() {
        assert_eq!(for_index("Set maxPages, or --no_std."), "Set max Pages or no std maxPages nostd ");
        assert_eq!(phrases("What is max_connections?"), ["max", "connections", "max connections", "maxconnections"]);
        assert_eq!(phrases("Vec::push"), ["vec", "push", "vec push"]);
    }

    #[test]
    fn scripts_without_spaces_count_in_pairs() {
        assert_eq!(for_index("用ＳＱＬ数据库。"), "用 SQL 数据 据库 用 数 据 库 ");
        assert_eq!(phrases("数据库"), ["数据", "据库"]);
        assert_eq!(phrases("हिन्दी"), ["हिन्दी"]);
    }

    #[test]
    fn fillers_count_only_alone_or_in_quotes() {
        assert_eq!(phrases("where is"), ["where", "is"]);
        assert_eq!(phrases("the \"for each\" loop"), ["each", "loop", "for each"]);
        assert!(phrases("\" * ( ^").is_empty());
    }
}
