//! The language of a text that declares none.

use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};

/// Detection costs time in proportion to the sample, and gains nothing past a few sentences.
const SAMPLE_BYTES: usize = 600;

/// How far into a page prose is looked for.
const WINDOW_BYTES: usize = 8 * 1024;

/// Each language that is detected, by its ISO 639-3 code and then its two-letter tag.
const TAGS: &str = "afr:af aka:ak amh:am ara:ar aze:az bel:be ben:bn bul:bg cat:ca ces:cs cmn:zh cym:cy dan:da \
    deu:de ell:el eng:en epo:eo est:et fin:fi fra:fr guj:gu heb:he hin:hi hrv:hr hun:hu hye:hy ind:id ita:it jav:jv \
    jpn:ja kan:kn kat:ka khm:km kor:ko lat:la lav:lv lit:lt mal:ml mar:mr mkd:mk mya:my nep:ne nld:nl nob:nb ori:or \
    pan:pa pes:fa pol:pl por:pt ron:ro rus:ru sin:si slk:sk slv:sl sna:sn spa:es srp:sr swe:sv tam:ta tel:te tgl:tl \
    tha:th tuk:tk tur:tr ukr:uk urd:ur uzb:uz vie:vi yid:yi zul:zu";

/// The two-letter tag of the language that the prose of `markdown` is in, if that is beyond doubt.
pub fn detect(markdown: &str) -> Option<String> {
    let sample = prose_sample(markdown);
    if is_plain_english(&sample) {
        return Some("en".to_owned());
    }
    let found = whatlang::detect(&sample).filter(whatlang::Info::is_reliable)?;
    tag(found.lang()).map(str::to_owned)
}

/// Settles the commonest case at a hundredth of the cost of comparing trigrams with every language's.
fn is_plain_english(sample: &str) -> bool {
    /// None is a common word in another language. About a sixth of English prose is these.
    const MARKERS: [&str; 16] = [
        "the", "The", "and", "that", "with", "this", "This", "which", "from", "when", "you", "not", "have", "has",
        "its", "there",
    ];
    let (mut words, mut markers) = (0, 0);
    for word in sample.split_ascii_whitespace() {
        words += 1;
        markers += usize::from(MARKERS.contains(&word));
    }
    markers >= 6 && markers * 12 >= words && sample.chars().all(|c| c.is_ascii() || !c.is_alphabetic())
}

fn tag(language: whatlang::Lang) -> Option<&'static str> {
    TAGS.split(' ').find_map(|pair| pair.strip_prefix(language.code())?.strip_prefix(':'))
}

/// Code and link targets look like English in any language, so they are left out.
fn prose_sample(markdown: &str) -> String {
    // The parser's first pass takes all that it is given, and the first few blocks are mostly enough.
    let window = &markdown[..markdown.floor_char_boundary(WINDOW_BYTES)];
    let opening =
        window.match_indices("\n\n").map(|(end, _)| &window[..end]).find(|text| text.len() > 2 * SAMPLE_BYTES);
    let mut sample =
        opening.map(prose_of).filter(|prose| prose.len() >= SAMPLE_BYTES).unwrap_or_else(|| prose_of(window));
    sample.truncate(sample.floor_char_boundary(SAMPLE_BYTES));
    sample
}

fn prose_of(markdown: &str) -> String {
    let mut sample = String::new();
    let mut in_code = false;
    for event in Parser::new_ext(markdown, Options::ENABLE_TABLES) {
        match event {
            Event::Start(Tag::CodeBlock(_)) => in_code = true,
            Event::End(TagEnd::CodeBlock) => in_code = false,
            Event::Text(text) if !in_code => sample.extend([&text, " "]),
            _ => {}
        }
        if sample.len() >= SAMPLE_BYTES {
            break;
        }
    }
    sample
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_language_has_a_tag() {
        for &language in whatlang::Lang::all() {
            assert_eq!(tag(language).map(str::len), Some(2), "{language}");
        }
    }

    #[test]
    fn prose_decides_and_a_word_does_not() {
        let code = "if the file is not there then return the error to the caller\n".repeat(20);
        let page = format!(
            "```\n{code}```\n\nDiese Anleitung erklärt, wie Sie den Server einrichten und wie Sie ihn später \
             auf den neuesten Stand bringen können, ohne dass dabei Daten verloren gehen."
        );
        assert_eq!(detect(&page).as_deref(), Some("de"));
        assert_eq!(detect("Index"), None);
        assert_eq!(detect(&code).as_deref(), Some("en"));
    }
}
