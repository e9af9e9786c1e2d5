//! Texts as sets of phrases, to measure how much of one is in another.

use std::collections::HashSet;

use xxhash_rust::xxh3::xxh3_64;

use crate::markdown::words;

/// A digest of each run of three words, or of the whole text if it has fewer.
pub fn phrases(text: &str) -> HashSet<u64> {
    let words: Vec<u64> = words(text).map(|word| xxh3_64(word.as_bytes())).collect();
    let digest = |phrase: &[u64]| phrase.iter().fold(0, |all: u64, word| all.rotate_left(21) ^ word);
    words.windows(words.len().clamp(1, 3)).map(digest).collect()
}
