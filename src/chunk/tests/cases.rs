//! Pages with a known right answer.

use super::*;
use crate::markdown::HeadingId;

fn sentences(topic: &str, count: usize) -> String {
    (0..count).map(|number| format!("Fact {number} about {topic} is worth knowing.")).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_short_page_is_one_chunk_with_its_context() {
    let markdown = "# Setup\n\nRead [the notes](http://h/notes).\n\n## Linux\n\n```sh\n# comment\n\n\tmake\n```";
    let [chunk] = &chunks(markdown, 800, 100)[..] else { panic!("expected one chunk") };
    assert_eq!(chunk.markdown, markdown);
    assert_eq!(chunk.heading_path, ["Setup"]);
    assert_eq!(chunk.embedding_text, "Guide > Setup\n\nSetup\n\nRead the notes.\n\nLinux\n\n# comment\n\n\tmake");
    assert_eq!((chunk.char_start, chunk.char_end), (0, markdown.len()));
    assert!(chunk.metadata.has_code_block && !chunk.metadata.has_table);
    assert!(chunks("![only](an.png)\n\n---", 800, 100).is_empty());
}

#[test]
fn every_part_of_a_section_has_its_path_and_anchor() {
    let mut page =
        page(&format!("# Guide\n\n## Cats\n\n{}\n\n## Dogs\n\n{}", sentences("cats", 40), sentences("dogs", 40)));
    page.heading_ids =
        ["Cats", "Dogs"].map(|text| HeadingId { text: text.into(), id: Some(text.to_lowercase()) }).into();
    let found = cut(&page, Sizing::Tokens { size: 120, overlap: 25 });
    assert!(found.len() > 6);
    for chunk in &found {
        let topic = if chunk.text.contains("cats") { "Cats" } else { "Dogs" };
        assert!(chunk.text.ends_with("knowing.") && !(chunk.text.contains("cats") && chunk.text.contains("dogs")));
        assert_eq!(chunk.heading_path, ["Guide", topic], "{chunk:?}");
        assert_eq!(chunk.anchor, Some(topic.to_lowercase()));
        assert!(chunk.embedding_text.starts_with(&format!("Guide > {topic}\n\n")));
    }
    for pair in found.windows(2) {
        assert_eq!(pair[1].char_start < pair[0].char_end, pair[0].anchor == pair[1].anchor, "{pair:?}");
    }
}

#[test]
fn small_sections_merge_and_big_ones_stand_alone() {
    let sections = |size| (0..12).map(|n| format!("## Part {n}\n\n{}\n\n", sentences("it", size))).collect::<String>();
    assert_eq!(chunks(&sections(1), 800, 100).len(), 1);
    assert_eq!(chunks(&sections(35), 800, 100).len(), 12);

    let found =
        chunks(&format!("## Long\n\n{0}\n\n## Short\n\nYes.\n\n## Other\n\n{0}", sentences("it", 200)), 800, 100);
    assert_eq!(found.iter().find(|chunk| chunk.text.contains("Other")).unwrap().heading_path, ["Other"]);
}

#[test]
fn code_is_cut_only_when_it_alone_is_too_big() {
    let code = |lines: usize| (0..lines).map(|n| format!("\tlet v{n} = {n};\n")).collect::<String>();
    let fits = format!("```rust\n{}```", code(10));
    let found = chunks(&format!("{0}\n\n{fits}\n\n{0}", sentences("it", 9)), 100, 20);
    assert!(found.iter().filter(|chunk| chunk.text.contains("let")).all(|chunk| chunk.markdown.contains(&fits)));

    let found = chunks(&format!("```rust\n{}```", code(100)), 100, 20);
    let body = |chunk: &ChunkContent| Some(chunk.markdown.strip_prefix("```rust\n")?.strip_suffix("```")?.to_owned());
    assert!(found.len() > 5);
    assert_eq!(found.iter().map(body).collect::<Option<String>>(), Some(code(100)));
}

#[test]
fn a_cut_table_repeats_its_header() {
    let rows: Vec<_> = (0..80).map(|n| format!("| key{n} | value {n} |")).collect();
    let found = chunks(&format!("| Name | Use |\n|:--|--:|\n{}", rows.join("\n")), 100, 20);
    assert!(found.len() > 4 && found.iter().all(|chunk| chunk.text.starts_with("Name\tUse\nkey")));
    let bodies = found.iter().map(|chunk| chunk.markdown.strip_prefix("| Name | Use |\n|:--|--:|\n").unwrap());
    assert_eq!(bodies.flat_map(str::lines).collect::<Vec<_>>(), rows);
}

#[test]
fn a_cut_cell_stays_in_its_column() {
    let found = chunks(&format!("| A | B | C |\n|-|-|-|\n| a | {} | c |", sentences("it", 40)), 100, 0);
    let rows: Vec<_> =
        found.iter().flat_map(|chunk| Layout::of(&chunk.markdown).outline(&[]).tables.remove(0).rows).collect();
    let column = |n: usize| rows.iter().map(|row| row[n].as_str()).collect::<Vec<_>>().join(" ").trim().to_owned();
    assert_eq!([column(0), column(1), column(2)], ["a".to_owned(), sentences("it", 40), "c".to_owned()]);
}

#[test]
fn dense_text_is_cut_between_characters_under_the_cap() {
    let reference = tiktoken_rs::cl100k_base_singleton();
    for unit in ["x9/Q%7z", "漢字仮名", "привет", "👩‍👩‍👧", "e\u{301}"] {
        let word = unit.repeat(300);
        let mut page = page(&format!("# {}\n\n{word}", "Long heading ".repeat(10)));
        page.short_title = "Long title ".repeat(50);
        let found = cut(&page, Sizing::Tokens { size: 64, overlap: 0 });
        assert!(found.iter().all(|chunk| reference.encode_ordinary(&chunk.embedding_text).len() <= 64));
        assert!(found.iter().map(|chunk| chunk.text.as_str()).collect::<String>().ends_with(&word));
        assert!(found.iter().all(|chunk| !chunk.text.starts_with(['\u{301}', '\u{200d}'])), "{unit}");
    }
}

#[test]
fn ids_follow_source_page_text_and_repeat() {
    let section = format!("## Same\n\n{}\n\n", sentences("it", 8));
    let ids = |source: &str, identity: &str, markdown: &str| -> Vec<_> {
        let options =
            ChunkOptions { sizing: Sizing::Tokens { size: 100, overlap: 0 }, strategy: Strategy::HeaderAware };
        chunk_page(&page(markdown), &Layout::of(markdown), source, identity, "", &options, &|_| None)
            .unwrap()
            .iter()
            .map(|chunk| chunk.chunk_id)
            .collect()
    };
    let twice = ids("s", "p", &section.repeat(2));
    assert_ne!(twice[0], twice[1]);
    assert_eq!(ids("s", "p", &format!("{}\n\n{}", sentences("more", 8), section.repeat(2)))[1..], twice);
    assert_ne!(ids("t", "p", &section)[0], twice[0]);
    assert_ne!(ids("s", "q", &section)[0], twice[0]);
}

#[test]
fn hostile_pages_give_output_in_proportion() {
    let words = "many words ".repeat(10_000);
    let pages = [
        format!("{}{words}", ">".repeat(100_000)),
        format!("{}{words}", "- ".repeat(20_000)),
        format!("# {words}\n\n{words}"),
        format!("{0}{1}\n{words}\n{0}", "`".repeat(50_000), "x".repeat(50_000)),
        format!("{0}|\n{1}|\n{0}|", "|a".repeat(20_000), "|-".repeat(20_000)),
        format!("```\na{}b\n```", "\n".repeat(100_000)),
        "a".repeat(1_000_000),
    ];
    for markdown in pages {
        let found = chunks(&markdown, 800, 100);
        assert!(found.iter().all(|chunk| chunk.token_count <= 800));
        let written: usize = found.iter().map(|chunk| chunk.markdown.len() + chunk.heading_path.concat().len()).sum();
        assert!(written < 5 * markdown.len(), "{written} bytes for {}", &markdown[..20]);
    }
}
