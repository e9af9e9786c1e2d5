//! Good pages of several kinds, and each fault.

use super::*;
use crate::markdown::Layout;

/// `markup` is how many times longer the HTML was than the Markdown.
fn quality(markdown: &str, markup: usize) -> Quality {
    let mut page = Extracted { title: "Title".into(), markup_bytes: markdown.len() * markup, ..Extracted::default() };
    page.metadata.language = Some("en".into());
    assess(&page, &Layout::of(markdown).outline(&[]))
}

fn article(paragraphs: usize, word: impl Fn(usize) -> String, sentence_words: usize, stop: &str) -> String {
    let sentence = |number: usize| (0..sentence_words).map(|n| word(number * sentence_words + n)).collect::<String>();
    let paragraph =
        |number: usize| (0..3).map(|n| sentence(number * 3 + n).trim_end().to_owned() + stop).collect::<String>();
    format!("# Title\n\n{}", (0..paragraphs).map(paragraph).collect::<Vec<_>>().join("\n\n"))
}

fn english(paragraphs: usize) -> String {
    article(paragraphs, |n| format!("word{n} "), 15, ". ")
}

#[test]
fn the_score_is_the_weighted_sum() {
    assert_eq!(quality(&english(10), 2).quality_score, 0.98);
    let short = quality(&english(2), 8);
    let parts = &short.quality_factors;
    assert_eq!((parts.paragraphs, parts.sentences, parts.vocabulary, parts.metadata), (0.2, 1.0, 1.0, 0.8));
    assert!((parts.length - 0.32).abs() < 0.01 && (parts.text_to_html_ratio - 0.5).abs() < 0.01, "{parts:?}");
    assert!((short.quality_score - 0.565).abs() < 0.005, "{short:?}");
    assert_eq!(quality(&article(10, |n| format!("word{n} "), 50, ". "), 2).quality_factors.sentences, 0.5);
}

#[test]
fn code_tables_and_dense_scripts_are_not_punished() {
    let letter = |first: u32, n: usize| char::from_u32(first + n as u32 % 500).unwrap();
    let lines = |line: fn(usize) -> String| (0..100).map(line).collect::<String>();
    let pages = [
        (format!("# Title\n\n```\n{}```", lines(|n| format!("let value = read({n});\n"))), 12),
        (format!("# Title\n\n| Name | Default |\n|-|-|\n{}", lines(|n| format!("| option_number_{n} | true |\n"))), 8),
        (article(10, |n| letter(0x4E00, n).to_string(), 28, "。"), 2),
        (article(10, |n| format!("{}다는 ", letter(0xAC00, n)), 9, ". "), 2),
    ];
    for (markdown, markup) in pages {
        let found = quality(&markdown, markup);
        assert!(found.quality_score > 0.95 && found.recommended_action == RecommendedAction::Use, "{found:?}");
    }
}

#[test]
fn each_fault_is_named() {
    use QualityWarning::*;
    use RecommendedAction::*;
    let links: String = (0..40).map(|n| format!("- [Chapter {n} of the book](/c{n})\n")).collect();
    let cases: [(String, &[QualityWarning], RecommendedAction); 8] = [
        (String::new(), &[Thin], Skip),
        ("# Title\n\nThis page has one sentence only, though it is a fair and whole one.".into(), &[Thin], Review),
        (links, &[MostlyLinks], Review),
        ("Buy the best cheap watches online today. ".repeat(50), &[Repetitive], Review),
        (english(3).replace("word1", "cafÃ© itâ€™s "), &[GarbledEncoding], Review),
        (
            "# Billing\n\nThis part of the manual is coming soon, so please come back later.".into(),
            &[Thin, PlaceholderText],
            Skip,
        ),
        (english(3).replace("word1", "Lorem ipsum dolor sit amet"), &[PlaceholderText], Skip),
        (english(5) + "\n\nDark mode is coming soon. NÃO é café.\n\n```\nLorem ipsum dolor\n```", &[], Use),
    ];
    for (markdown, warnings, action) in cases {
        let found = quality(&markdown, 2);
        assert_eq!((&found.quality_warnings[..], found.recommended_action), (warnings, action), "{markdown}");
    }
}
