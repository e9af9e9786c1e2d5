//! Exact and near copies among pages.
//!
//! Similarity is the Jaccard index of two pages' sets of five-word shingles. One-permutation MinHash estimates it, and
//! locality-sensitive hashing picks the few earlier pages that are worth comparing.

use std::collections::HashMap;

use xxhash_rust::xxh3::{xxh3_64, xxh3_128};

use crate::markdown::words;
use crate::record::ChunkContent;

const NEAR_COPY: f64 = 0.8;
const SHINGLE_WORDS: usize = 5;
/// The estimate's standard error at the threshold is 0.013, and less for pages with fewer shingles than this.
const BINS: usize = 1024;
/// A bin keeps half a byte of its least shingle: for the same memory, more bins help more than more bits.
const BIN_VALUES: u8 = 15;
/// A pair at the threshold shares a band 99 times in 100, and a pair at 0.3 once.
const BANDS: usize = 16;
const BAND_BINS: usize = 6;
/// Bounds the comparisons for a page. A full bucket is one of text that very many pages share, and a true copy is
/// still met through the bands of its own text.
const MAX_BUCKET: usize = 48;

/// For each bin of the hash space, a value from the least shingle in it, or 0 if it has none. Two bins share a byte.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Signature(Box<[u8; BINS / 2]>);

impl Signature {
    pub fn of(text: &str) -> Self {
        let mut least = [u64::MAX; BINS];
        let mut add = |window: &[u8]| {
            let hash = xxh3_64(window);
            let bin = &mut least[hash as usize % BINS];
            *bin = hash.min(*bin);
        };
        let (mut window, mut count) = ([0; 8 * SHINGLE_WORDS], 0);
        for word in words(text) {
            window.copy_within(8.., 0);
            window[8 * (SHINGLE_WORDS - 1)..].copy_from_slice(&xxh3_64(word.as_bytes()).to_le_bytes());
            count += 1;
            if count >= SHINGLE_WORDS {
                add(&window);
            }
        }
        if (1..SHINGLE_WORDS).contains(&count) {
            add(&window);
        }
        let value =
            |hash: u64| if hash == u64::MAX { 0 } else { (hash / BINS as u64 % u64::from(BIN_VALUES)) as u8 + 1 };
        Self(Box::new(std::array::from_fn(|byte| value(least[2 * byte]) | value(least[2 * byte + 1]) << 4)))
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        self.0.to_vec()
    }

    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        Some(Self(Box::new(bytes.try_into().ok()?)))
    }

    fn similarity(&self, other: &Self) -> f64 {
        let (mut same, mut both, mut either) = (0u16, 0u16, 0u16);
        for half in [0x0F, 0xF0] {
            for (ours, theirs) in self.0.iter().zip(other.0.iter()).map(|(ours, theirs)| (ours & half, theirs & half)) {
                same += u16::from((ours == theirs) & (ours != 0));
                both += u16::from((ours != 0) & (theirs != 0));
                either += u16::from(ours | theirs != 0);
            }
        }
        // For so many bins that are seen to differ, one more differs and has the same value by chance.
        let by_chance = f64::from(both - same) / f64::from(BIN_VALUES - 1);
        (f64::from(same) - by_chance) / f64::from(either.max(1))
    }

    fn value(&self, bin: usize) -> u8 {
        self.0[bin / 2] >> (bin % 2 * 4) & 0x0F
    }

    /// A band is the first filled bins from its own place on, so that a short page has whole bands too.
    fn band_key(&self, band: usize) -> u32 {
        let bins = (0..BINS).map(|step| (band * BINS / BANDS + step) % BINS).filter(|&bin| self.value(bin) != 0);
        let mut bytes = [0; 2 * BAND_BINS];
        for (pair, bin) in bytes.chunks_exact_mut(2).zip(bins) {
            pair.copy_from_slice(&[bin as u8, self.value(bin)]);
        }
        xxh3_64(&bytes) as u32
    }
}

/// The earlier page that a page copies.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Match {
    pub original: i64,
    pub exact: bool,
}

/// The pages met so far, in under 1 KB each.
#[derive(Default)]
pub(crate) struct Index {
    by_hash: HashMap<[u8; 16], i64>,
    /// The pages that copy no other, in crawl order.
    originals: Vec<Original>,
    /// For each band, the last original with each key.
    buckets: [HashMap<u32, u32>; BANDS],
}

struct Original {
    id: i64,
    signature: Signature,
    /// For each band, the original before it in its bucket. The first names itself.
    previous: [u32; BANDS],
}

impl Index {
    /// Adds the next page in crawl order. The original of a near copy is never a copy itself, but that of an exact
    /// copy may be a near copy.
    pub fn place(&mut self, id: i64, content_hash: &str, signature: &Signature) -> Option<Match> {
        let first = *self.by_hash.entry(xxh3_128(content_hash.as_bytes()).to_le_bytes()).or_insert(id);
        if first != id {
            return Some(Match { original: first, exact: true });
        }
        let keys: [u32; BANDS] = std::array::from_fn(|band| signature.band_key(band));
        let mut candidates = Vec::new();
        let full: [bool; BANDS] = std::array::from_fn(|band| {
            let before = candidates.len();
            candidates.extend(self.bucket(band, keys[band]));
            candidates.len() - before >= MAX_BUCKET
        });
        candidates.sort_unstable();
        candidates.dedup();
        let mut earlier = candidates.into_iter().map(|index| &self.originals[index as usize]);
        if let Some(original) = earlier.find(|original| original.signature.similarity(signature) >= NEAR_COPY) {
            return Some(Match { original: original.id, exact: false });
        }
        let index = self.originals.len() as u32;
        let previous = std::array::from_fn(|band| {
            if full[band] { index } else { self.buckets[band].insert(keys[band], index).unwrap_or(index) }
        });
        self.originals.push(Original { id, signature: signature.clone(), previous });
        None
    }

    fn bucket(&self, band: usize, key: u32) -> impl Iterator<Item = u32> {
        std::iter::successors(self.buckets[band].get(&key).copied(), move |&index| {
            Some(self.originals[index as usize].previous[band]).filter(|&previous| previous != index)
        })
    }
}

/// Equal for two chunks that say the same, whatever their pages' titles and their links' targets.
pub(crate) fn chunk_key(chunk: &ChunkContent) -> u64 {
    xxh3_64(chunk.text.as_bytes())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn prose(seed: u64, words: usize) -> String {
        let mut random = fastrand::Rng::with_seed(seed);
        (0..words).map(|_| format!("w{} ", random.u16(..))).collect()
    }

    fn place(index: &mut Index, id: i64, text: &str) -> Option<(i64, bool)> {
        let signature = Signature::from_bytes(&Signature::of(text).to_bytes()).unwrap();
        index.place(id, text, &signature).map(|found| (found.original, found.exact))
    }

    #[test]
    fn copies_name_the_first_page() {
        let (mut index, text) = (Index::default(), prose(1, 400));
        assert_eq!(place(&mut index, 7, &text), None);
        assert_eq!(place(&mut index, 3, &format!("{text}{}", prose(2, 30))), Some((7, false)));
        assert_eq!(place(&mut index, 4, &format!("{}{text}", prose(3, 30))), Some((7, false)));
        assert_eq!(place(&mut index, 5, &text), Some((7, true)));
        assert_eq!(place(&mut index, 6, &format!("{text}{}", prose(4, 400))), None, "only an introduction is shared");
        assert_eq!(Signature::from_bytes(b"short"), None);
    }

    #[test]
    fn short_and_unspaced_pages_are_told_apart() {
        let mut index = Index::default();
        let chinese: String = ('\u{4e00}'..).take(300).collect();
        for (id, text) in ["", "?", "Yes", "No", "Yes or no", &chinese].into_iter().enumerate() {
            assert_eq!(place(&mut index, id as i64, text), None, "{text}");
        }
        assert_eq!(place(&mut index, 9, &chinese.replace('\u{4e50}', "改")), Some((5, false)));
    }

    #[test]
    fn the_estimate_is_close_at_any_length() {
        for words in [40, 400, 20_000] {
            let shared = prose(1, words + SHINGLE_WORDS - 1);
            let estimate =
                Signature::of(&shared).similarity(&Signature::of(&format!("{shared}{}", prose(2, words / 4))));
            assert!((estimate - 0.8).abs() < 0.05, "{estimate} for {words} words");
        }
    }

    #[test]
    fn a_copy_is_found_among_thousands_of_alike_pages() {
        let (mut index, shared) = (Index::default(), prose(0, 70));
        let page = |id: i64| format!("{shared}{}", prose(id as u64, 20));
        assert!((1..2000).all(|id| place(&mut index, id, &page(id)).is_none()));
        let longest = (0..BANDS).flat_map(|band| index.buckets[band].keys().map(move |&key| (band, key)));
        assert_eq!(longest.map(|(band, key)| index.bucket(band, key).count()).max(), Some(MAX_BUCKET));
        assert_eq!(place(&mut index, 2000, &format!("{} more words", page(1990))), Some((1990, false)));
    }
}
