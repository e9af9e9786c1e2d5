//! Whether a hyphen at the end of a line breaks a word or belongs to it, judged by the document's other words.

use foldhash::HashSet;

use super::page::Page;

/// First parts that English keeps a hyphen after, and that are seldom the first syllable of a word.
const FIRST_PARTS: [&str; 12] =
    ["self", "well", "non", "high", "low", "long", "short", "third", "cross", "half", "full", "real"];

const LAST_PARTS: [&str; 12] = [
    "based", "specific", "related", "oriented", "level", "term", "party", "friendly", "driven", "scale", "free",
    "known",
];

/// Shorter words, such as `in` and `to`, are syllables as well.
const MIN_PART_BYTES: usize = 4;

/// The words of a document in lower case, without the parts on either side of a hyphen at the end of a line.
pub struct Vocabulary(HashSet<String>);

impl Vocabulary {
    pub fn of(pages: &[Page]) -> Self {
        let mut words = HashSet::default();
        let mut follows_hyphen = false;
        for line in pages.iter().flat_map(|page| &page.lines) {
            let text = line.text.to_lowercase().replace('‐', "-");
            for word in text.split(' ').skip(usize::from(follows_hyphen)).filter(|word| !word.ends_with('-')) {
                let word = word.trim_matches(|c: char| !c.is_alphabetic());
                if !words.contains(word) {
                    words.insert(word.to_owned());
                }
            }
            follows_hyphen = text.ends_with('-');
        }
        Self(words)
    }

    pub fn is_broken_word(&self, before: &str, after: &str) -> bool {
        let (before, after) = (before.to_lowercase(), after.to_lowercase());
        let is_word = |part: &str| part.len() >= MIN_PART_BYTES && self.0.contains(part);
        if self.0.contains(&format!("{before}-{after}")) {
            return false;
        }
        let (last, first) = (before.rsplit('-').next().unwrap_or(&before), after.split('-').next().unwrap_or(&after));
        // Typesetters seldom break a word that has a hyphen already.
        self.0.contains(&format!("{last}{first}"))
            || !(before.contains('-')
                || after.contains('-')
                || FIRST_PARTS.contains(&last) && first.len() >= MIN_PART_BYTES
                || LAST_PARTS.contains(&first) && last.len() >= MIN_PART_BYTES
                || is_word(last) && is_word(first))
    }
}
