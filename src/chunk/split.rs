//! Cutting plain text, whose structure is unknown, at its paragraphs, lines, sentences or words.

use xxhash_rust::xxh3::xxh3_64;

/// Places to cut after, best first.
const BREAKS: [&[&str]; 4] = [&["\n\n", "\n\r\n"], &["\n"], &[". ", "? ", "! ", "。", "？", "！"], &[" ", "\t"]];

/// This much of what precedes a break tells it from the others.
const CONTEXT_BYTES: usize = 24;

/// Pieces of at most `size` characters that hold all of `text` but white space at their ends. Each repeats up to
/// `overlap` characters, at most half of `size`, of the one before.
pub fn split(text: &str, size: usize, overlap: usize) -> Vec<&str> {
    let text = text.trim();
    let mut pieces = Vec::new();
    // The piece begins at `start`, and what no piece holds yet at `fresh`.
    let (mut start, mut fresh) = (0, 0);
    while let Some((length, _)) = text[start..].char_indices().nth(size) {
        let limit = start + length;
        let earliest = text.ceil_char_boundary((fresh + limit).div_ceil(2));
        let end = best_break(text, earliest, limit).unwrap_or(limit);
        pieces.extend((!text[fresh..end].trim().is_empty()).then(|| text[start..end].trim()));
        let repeated = text[start..end].char_indices().rev().take(overlap).last().map_or(end, |(at, _)| start + at);
        start = text[repeated..end].find(char::is_whitespace).map_or(repeated, |space| repeated + space);
        fresh = end;
    }
    pieces.extend((fresh < text.len()).then(|| text[start..].trim()));
    pieces
}

/// Among breaks of one rank, the text before each decides, not its position. So the cuts after an edit soon fall
/// where they fell before.
fn best_break(text: &str, earliest: usize, limit: usize) -> Option<usize> {
    BREAKS.iter().find_map(|marks| {
        let found = marks.iter().flat_map(|mark| text[earliest..limit].match_indices(mark));
        let ends = found.map(|(at, mark)| earliest + at + mark.len());
        ends.min_by_key(|&end| (xxh3_64(&text.as_bytes()[end.saturating_sub(CONTEXT_BYTES)..end]), usize::MAX - end))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pieces_keep_to_the_size_and_lose_nothing() {
        let parts = ["word", "語", "🦀", " ", "   ", "\n", "\n\n", ". ", "。", "x"];
        let solid = |text: &str| text.split_whitespace().collect::<String>();
        let mut random = fastrand::Rng::with_seed(3);
        for _ in 0..2000 {
            let kinds = random.usize(1..=parts.len());
            let text: String = (0..random.usize(..120)).map(|_| parts[random.usize(..kinds)]).collect();
            let size = random.usize(1..60);
            assert_eq!(solid(&split(&text, size, 0).concat()), solid(&text));
            let pieces = split(&text, size, size / 2);
            assert!(pieces.iter().all(|piece| (1..=size).contains(&piece.chars().count())), "{text:?} {size}");
            assert!(solid(&pieces.concat()).len() >= solid(&text).len());
        }
    }

    #[test]
    fn an_edit_moves_few_cuts() {
        let text: String = (0..400).map(|n| format!("Sentence {n} says a little more. ")).collect();
        let edited = text.replace("Sentence 7 says", "Sentence 7, which has grown a good deal since, says");
        let before = split(&text, 400, 40);
        let new = split(&edited, 400, 40).into_iter().filter(|piece| !before.contains(piece)).count();
        assert!(before.len() > 30 && (1..=3).contains(&new), "{new} of {}", before.len());
    }
}
