use super::{PARTS_TABLE, assert_unreadable, fixture, markdown, read};

#[test]
fn a_word_document_keeps_its_structure_and_only_its_visible_text() {
    let page = read("download", fixture("manual.docx")).unwrap();
    let expected = [
        "# Pump care",
        r"Keep \*stars\* and \<tags>, **never** lose the [parts list](https://example.com/docs/parts.html)",
        "## Steps",
        "1. Close the valve",
        "Wait a minute.",
        "2. Open the lid",
        "```\nif worn:\n    replace(seal)\n```",
        // The last column is one merged cell.
        &PARTS_TABLE.replace("| 7 |", "| 40 |"),
    ];
    assert_eq!(page.markdown, expected.join("\n\n"));
    assert_eq!(page.title, "Pump manual");
    assert_eq!(page.metadata.author.as_deref(), Some("Service team"));
    assert!(page.metadata.content_type.ends_with("wordprocessingml.document"));
}

#[test]
fn a_deck_has_a_section_for_each_slide_that_is_shown() {
    let page = read("training.pptx", fixture("training.pptx")).unwrap();
    let expected = [
        "# Pump training",
        "First day",
        "## Checks",
        "- Every week\n  - Look for leaks",
        "> Notes: Pass the old seal round.",
        "## Slide 4",
        PARTS_TABLE,
    ];
    assert_eq!(page.markdown, expected.join("\n\n"));
    assert_eq!(page.title, "Pump training");
}

#[test]
fn a_workbook_has_a_table_for_each_visible_sheet() {
    let page = read("stock.xlsx", fixture("stock.xlsx")).unwrap();
    let expected = [
        "## Stock",
        "Stock in March",
        "| Part | Checked | Worn | Sold |\n| --- | --- | --- | --- |\n\
         | Seal<br>ring | 2024-03-05 | 7% | TRUE |\n| Valve |  | 0.3 | FALSE |",
        "## Far apart",
        "| first | last |\n| --- | --- |\n|  | 1 |",
    ];
    assert_eq!(page.markdown, expected.join("\n\n"));
    assert_eq!(page.title, "stock.xlsx");
}

#[test]
fn the_parts_decide_the_format_and_not_the_name() {
    assert_eq!(markdown("a.docx", fixture("stock.xlsx")), markdown("a.xlsx", fixture("stock.xlsx")));
}

#[test]
fn encrypted_and_broken_files_say_which_they_are() {
    assert_unreadable(read("a.docx", b"\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1\0\0\0\0"), "encrypted");
    assert_unreadable(read("a.docx", &fixture("manual.docx")[..5000]), "corrupt");
}
