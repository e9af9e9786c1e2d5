use super::hostile::pdf_showing;
use super::{PARTS_TABLE, assert_unreadable, fixture, markdown, read};

#[test]
fn layout_becomes_structure_and_running_heads_go() {
    let page = read("manual.html", fixture("manual.pdf")).unwrap();
    let expected = [
        "# Pump care",
        "The pump moves water from the lower tank to the upper one, and stops by itself when the upper tank is full. \
         It needs little care, but its seal wears out and should be changed once a year, before the first frost.",
        r"Keep \*stars\*, and see the [parts list](https://example.com/parts)",
        "## Steps",
        "- Close the valve\n- Open the lid",
        "```\nif worn:\n    replace(seal)\n```",
        "## Ruled",
        &format!("{PARTS_TABLE}\n| Long hose |  | 2 |"),
        "## Aligned",
        PARTS_TABLE,
    ];
    assert_eq!(page.markdown, expected.join("\n\n"));
    assert_eq!(page.title, "Pump manual");
    assert_eq!(page.metadata.content_type, "application/pdf");
    assert_eq!(page.metadata.language.as_deref(), Some("en"));
}

#[test]
fn a_hyphen_at_a_line_end_stays_only_in_a_compound() {
    let content = "BT /F 10 Tf 12 TL 72 700 Td (A self-made pump has to be main-) Tj (tained by its owner, like all self-) ' (made things.) ' ET";
    let expected = "A self-made pump has to be maintained by its owner, like all self-made things.";
    assert_eq!(markdown("a.pdf", pdf_showing(content.as_bytes(), "")), expected);
}

#[test]
fn turned_text_is_read_along_its_own_lines() {
    let content =
        "0 1 -1 0 500 0 cm BT /F 10 Tf 12 TL 72 400 Td (This page is set sideways,) Tj (as wide ones are.) ' ET";
    assert_eq!(markdown("a.pdf", pdf_showing(content.as_bytes(), "")), "This page is set sideways, as wide ones are.");
}

#[test]
fn a_file_that_opens_without_a_password_is_read() {
    assert_eq!(markdown("a.pdf", fixture("restricted.pdf")), markdown("a.pdf", fixture("manual.pdf")));
}

#[test]
fn files_without_readable_text_name_the_cause() {
    assert_unreadable(read("a.pdf", fixture("encrypted.pdf")), "encrypted");
    assert_unreadable(read("a.pdf", fixture("scanned.pdf")), "scanned");
    assert_unreadable(read("a.pdf", &fixture("manual.pdf")[..300]), "corrupt");
    assert_unreadable(read("a.pdf", "Not found"), "corrupt");
}
