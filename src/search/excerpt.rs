//! The stretch of a chunk that holds the most of a query's words, and where they are in it.

use std::ops::Range;

use crate::sink::search_index::terms;

/// Two or three lines of a terminal.
const BYTES: usize = 260;

/// What is shown before the first word that matches.
const LEAD_BYTES: usize = 50;

pub struct Excerpt {
    /// On one line.
    text: String,
    marks: Vec<Range<usize>>,
}

impl Excerpt {
    pub fn of(text: &str, query: &str) -> Self {
        let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
        let terms = terms::of_query(query);
        let mut found: Vec<(Range<usize>, usize)> = Vec::new();
        for name in terms::names(&text) {
            let term_of = |word: &str| {
                let word = word.to_lowercase();
                terms.iter().position(|term| is_alike(&word, &term.phrase))
            };
            let words = terms::parts(name);
            let words = if words.iter().any(|word| term_of(word).is_some()) { words } else { vec![name] };
            found.extend(words.into_iter().filter_map(|word| {
                let start = word.as_ptr().addr() - text.as_ptr().addr();
                Some((start..start + word.len(), term_of(word)?))
            }));
        }
        let variety = |first: &usize| {
            let near =
                found[*first..].iter().take_while(|(at, _)| at.end <= found[*first].0.start + BYTES - LEAD_BYTES);
            near.fold(0_u64, |seen, (_, term)| seen | 1 << (term % 64)).count_ones()
        };
        let first = (0..found.len()).rev().max_by_key(variety).map_or(0, |first| found[first].0.start);
        let start = text.floor_char_boundary(first.saturating_sub(LEAD_BYTES));
        let start = if start == 0 { 0 } else { text[start..first].find(' ').map_or(start, |space| start + space + 1) };
        let end = text.floor_char_boundary(start + BYTES);
        let last_space = text[start..end].rfind(' ').filter(|space| end < text.len() && *space > BYTES / 2);
        let end = last_space.map_or(end, |space| start + space);

        let (opening, closing) = (if start > 0 { "…" } else { "" }, if end < text.len() { "…" } else { "" });
        let mut marks: Vec<Range<usize>> = Vec::new();
        for (at, _) in found.iter().filter(|(at, _)| start <= at.start && at.end <= end) {
            let at = at.start - start + opening.len()..at.end - start + opening.len();
            match marks.last_mut().filter(|last| at.start <= last.end + 1) {
                Some(last) => last.end = at.end,
                None => marks.push(at),
            }
        }
        Self { text: [opening, &text[start..end], closing].concat(), marks }
    }

    /// The text, with each stretch that matches passed through `mark` and each other one through `plain`.
    pub fn render(&self, plain: impl Fn(&str) -> String, mark: impl Fn(&str) -> String) -> String {
        let (mut rendered, mut done) = (String::new(), 0);
        for at in &self.marks {
            rendered.extend([plain(&self.text[done..at.start]), mark(&self.text[at.clone()])]);
            done = at.end;
        }
        rendered + &plain(&self.text[done..])
    }
}

/// Near enough to what the index's stemmer joins: the same but for a short ending.
fn is_alike(word: &str, term: &str) -> bool {
    if term.starts_with(terms::is_paired) {
        return word.contains(term);
    }
    let shared = word.bytes().zip(term.bytes()).take_while(|(a, b)| a == b).count();
    let is_ending = |rest: &[u8]| {
        ["", "s", "e", "es", "ed", "y", "ies", "ing", "ion", "ions", "ly"]
            .iter()
            .any(|ending| ending.as_bytes() == rest)
    };
    word == term || shared >= 3 && is_ending(&word.as_bytes()[shared..]) && is_ending(&term.as_bytes()[shared..])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn marked(text: &str, query: &str) -> String {
        Excerpt::of(text, query).render(str::to_owned, |found| format!("[{found}]"))
    }

    #[test]
    fn marks_words_identifiers_and_pairs() {
        assert_eq!(marked("Caching is\n\nset by max_age.", "the cache max_age"), "[Caching] is set by [max_age].");
        assert_eq!(marked("连接数据库失败", "数据库"), "连接[数据库]失败");
        assert_eq!(marked("On GitHub", "github"), "On [GitHub]");
    }

    #[test]
    fn shows_where_most_words_meet() {
        let filler = "é filler ".repeat(60);
        let excerpt = marked(&format!("red {filler} red and green {filler}"), "red green");
        assert!(
            excerpt.starts_with('…') && excerpt.ends_with('…') && excerpt.contains("[red] and [green]"),
            "{excerpt}"
        );
    }
}
