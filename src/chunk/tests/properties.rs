//! What holds for every page, tried on seeded random ones.

use std::collections::HashSet;

use super::writer::Writer;
use super::*;
use crate::chunk::count_tokens;
use crate::markdown::to_text;

fn letters(text: &str) -> String {
    text.chars().filter(|c| c.is_alphanumeric()).collect()
}

/// Only white space and the margins of quotes may fall between chunks.
pub fn assert_covered(markdown: &str, chunks: &[ChunkContent]) {
    let chars: Vec<char> = markdown.chars().collect();
    let mut reached = 0;
    for (start, end) in chunks.iter().map(|chunk| (chunk.char_start, chunk.char_end)).chain([(chars.len(), 0)]) {
        let gap: String = chars[reached.min(start)..start].iter().collect();
        assert!(gap.chars().all(|c| c.is_whitespace() || c == '>'), "lost {gap:?}");
        reached = end;
    }
    for chunk in chunks {
        let source: String = chars[chunk.char_start..chunk.char_end].iter().collect();
        assert!(chunk.markdown.replace('\\', "").contains(&source.replace('\\', "")), "{source:?} {chunk:?}");
    }
}

#[test]
fn chunks_respect_the_cap_and_cover_the_page() {
    for seed in 0..60 {
        let mut writer = Writer::new(seed);
        let markdown = writer.page(15).join("\n\n");
        let size = [32, 50, 128, 800][seed as usize % 4];
        let found = chunks(&markdown, size, writer.0.usize(..=size / 2));
        assert_covered(&markdown, &found);
        for chunk in &found {
            assert!(chunk.token_count <= size, "seed {seed}: {chunk:?}");
            assert_eq!(chunk.token_count, count_tokens(&chunk.embedding_text));
        }
        assert_eq!(found.iter().map(|chunk| chunk.chunk_id).collect::<HashSet<_>>().len(), found.len());

        let max = size * 4;
        let found = cut(&page(&markdown), Sizing::Chars { target: max / 2, max, min: max / 8, overlap: max / 8 });
        assert_covered(&markdown, &found);
        assert!(found.iter().all(|chunk| chunk.embedding_text.chars().count() <= max), "seed {seed}");
    }
}

#[test]
fn each_chunk_reads_alone_as_it_did_in_the_page() {
    let squeezed = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    let code_of =
        |markdown: &str| Layout::of(markdown).outline(&[]).code_blocks.into_iter().map(|block| block.code + "\n");
    for seed in 0..60 {
        let markdown = Writer::new(seed).page(15).join("\n\n");
        let size = [48, 100, 300][seed as usize % 3];
        for chunk in chunks(&markdown, size, size / 4) {
            let alone = Layout::of(&chunk.markdown).outline(&[]);
            assert_eq!(squeezed(&alone.text), squeezed(&chunk.text), "seed {seed}:\n{}", chunk.markdown);
            assert_eq!(chunk.metadata.has_table, !alone.tables.is_empty(), "seed {seed}:\n{}", chunk.markdown);
            assert!(alone.code_blocks.iter().all(|block| block.language.as_deref() == Some("python")));
            // A fence left open would swallow what follows.
            assert_eq!(
                Layout::of(&format!("{}\n\n# End", chunk.markdown)).outline(&[]).headings.last().unwrap().text,
                "End"
            );
        }
        let rejoined: String = chunks(&markdown, size, 0).iter().flat_map(|chunk| code_of(&chunk.markdown)).collect();
        assert_eq!(rejoined, code_of(&markdown).collect::<String>(), "seed {seed}");
    }
}

#[test]
fn any_soup_of_markup_is_cut_without_loss() {
    let parts = [
        "\n",
        "\n",
        "\n\n",
        "\r\n",
        " ",
        "    ",
        "\t",
        "> ",
        "- ",
        "1. ",
        "# ",
        "```",
        "~~~",
        "|",
        "|-|-|\n",
        "a|b\n",
        "`",
        "*",
        "**",
        "$",
        "$$",
        "[",
        "](u)",
        "![",
        "<p>",
        "<br>",
        "<!--",
        "&amp;",
        "\\",
        "===",
        "word",
        "Word. ",
        "漢",
        "é",
        "👩‍👩‍👧",
        "\u{a0}",
        "\0",
        "[x]: u\n",
        "[x]",
        "[^n]: ",
        "[^n]",
        "abcdefghijklmnopqrstuvwxyz0123456789",
    ];
    let mut random = fastrand::Rng::with_seed(7);
    for round in 0..3000 {
        let markdown: String = (0..random.usize(..120)).map(|_| parts[random.usize(..parts.len())]).collect();
        let chunks = |markdown: &str, size, overlap| {
            let others = [Strategy::Sliding, Strategy::Hierarchical, Strategy::Semantic];
            cut_by(
                others.get(round % 6).copied().unwrap_or(Strategy::HeaderAware),
                &page(markdown),
                Sizing::Tokens { size, overlap },
            )
        };
        let found = chunks(&markdown, 32, 0);
        assert!(found.iter().all(|chunk| chunk.token_count <= 32), "{markdown:?}");
        let joined = letters(&found.iter().map(|chunk| chunk.text.as_str()).collect::<String>());
        let mut rest = joined.chars();
        assert!(letters(&to_text(&markdown)).chars().all(|c| rest.any(|kept| kept == c)), "{markdown:?}");
        assert!(chunks(&markdown, 32, 16).iter().all(|chunk| chunk.token_count <= 32), "{markdown:?}");
    }
}

#[test]
fn an_edit_changes_few_chunks_and_none_far_away() {
    let mut counts = Vec::new();
    for seed in 0..100 {
        let mut writer = Writer::new(seed);
        // Without headings, nothing but the packing keeps a change from running down the page.
        let mut blocks = if seed % 2 == 0 { writer.page(60) } else { (0..150).map(|_| writer.paragraph()).collect() };
        let edited = writer.0.usize(..blocks.len());
        blocks.insert(edited, writer.paragraph());
        let before: HashSet<_> = chunks(&blocks.join("\n\n"), 400, 50).iter().map(|chunk| chunk.chunk_id).collect();
        blocks[edited] = format!("{} {}", blocks[edited], writer.sentence());
        let place = blocks[..edited].join("\n\n").chars().count();
        let after = chunks(&blocks.join("\n\n"), 400, 50);
        let home = after.iter().rposition(|chunk| chunk.char_start <= place).unwrap();
        let new: Vec<_> = (0..after.len()).filter(|&index| !before.contains(&after[index].chunk_id)).collect();
        assert!(!new.is_empty() && new.iter().all(|index| index.abs_diff(home) <= 4), "seed {seed}: {new:?}, {home}");
        counts.push(new.len());
    }
    counts.sort_unstable();
    assert!(counts[49] == 1 && counts[94] <= 3, "{counts:?}");
}
