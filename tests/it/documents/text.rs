use sitemill::{ExtractError, to_text};

use super::{PARTS_TABLE, markdown, read};

#[test]
fn front_matter_becomes_metadata() {
    for source in [
        "\u{feff}---\r\ntitle: \"Set-up: part 1\"\r\ndescription: >\r\n  How to\r\n  begin.\r\ndate: March 5, 2024\r\n---\r\n# Go\r\n",
        "+++\ntitle = 'Set-up: part 1'\ndescription = \"How to begin.\"\ndate = 2024-03-05\n[extra]\ntitle = 'x'\n+++\n\n# Go",
    ] {
        let page = read("a.md", source).unwrap();
        assert_eq!((page.title.as_str(), page.markdown.as_str()), ("Set-up: part 1", "# Go"));
        assert_eq!(page.metadata.description.as_deref(), Some("How to begin."));
        assert_eq!(page.metadata.published_date.as_deref(), Some("2024-03-05"));
    }
    assert_eq!(markdown("a.md", "---\nJust prose.\n\n---\nMore."), "---\nJust prose.\n\n---\nMore.");
}

#[test]
fn links_become_inline_and_absolute_and_code_is_left_alone() {
    let source = "[![b](b.svg)](../a.md#x) [ref][] [*two*][ref] [js](javascript:x()) ![dot](data:image/png;base64,AA) `[c](d)`\n\n\
                  [ref]: /r \"Title\"\n\n```\n[e](f)\n```";
    let expected = "[![b](https://example.com/docs/files/b.svg)](https://example.com/docs/a.md#x) \
                    [ref](https://example.com/r) [*two*](https://example.com/r) js dot `[c](d)`\n\n```\n[e](f)\n```";
    assert_eq!(markdown("a.md", source), expected);
}

#[test]
fn blocks_of_html_become_markdown() {
    let source = "import Tabs from '@theme/Tabs';\n\n<h1 align=center>Acme</h1>\n\n<!-- draft -->\n\n<script>x()</script>\n\nText.";
    let page = read("a.mdx", source).unwrap();
    assert_eq!((page.title.as_str(), page.markdown.as_str()), ("Acme", "# Acme\n\nText."));
}

#[test]
fn plain_text_stays_text() {
    let prose = "# not a heading\n1. not a list, *not* `code`, <b>[no](link)</b> &amp; a_b \\* C:\\dir $a*b*$\n---";
    assert_eq!(
        to_text(&markdown("a.txt", prose)).split_whitespace().collect::<Vec<_>>(),
        prose.split_whitespace().collect::<Vec<_>>()
    );
    let page = read("a.txt", "\x1b[1mPrice list\x1b[0m\r\n\r\nSeal     4\r\n```      7\r\n\x1b").unwrap();
    assert_eq!(page.markdown, "Price list\n\n````\nSeal     4\n```      7\n````");
    assert_eq!(page.title, "Price list");
}

#[test]
fn csv_gives_one_table_however_it_was_saved() {
    let rows = "Part,Size,Stock\nSeal,12 mm,40\nValve | inlet,20 mm,7\n";
    let utf16: Vec<u8> = rows.replace(',', "\t").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [
        rows.into(),
        utf16,
        format!("\u{feff}sep=;\r\n{}", rows.replace(',', ";").replace('\n', "\r\n")).into_bytes(),
        rows.replace(',', " , ").replace('\n', ",,\n,,,,\n\n").into_bytes(),
    ] {
        assert_eq!(markdown("a.csv", bytes), PARTS_TABLE);
    }
    assert_eq!(markdown("a.csv", format!("Spare parts\n\n{rows}")), format!("Spare parts\n\n{PARTS_TABLE}"));
}

#[test]
fn csv_cells_keep_their_commas_and_line_breaks() {
    assert_eq!(markdown("a.csv", "a;b\n1,5;\"x\n*y*\""), "| a | b |\n| --- | --- |\n| 1,5 | x<br>\\*y\\* |");
}

#[test]
fn code_and_data_are_not_pages() {
    for (name, body) in [("a.css", "p { }"), ("a.js", "go()"), ("a", "{\"a\": 1}"), ("a", "<rss version='2.0'>")] {
        assert!(matches!(read(name, body), Err(ExtractError::Unsupported(_))), "{body}");
    }
}
