//! OpenDocument, EPUB and OpenAPI.

use sitemill::ExtractError;

use super::build::{archive, table};
use super::{assert_unreadable, markdown, read};

fn open_document(kind: &str, content: &str) -> Vec<u8> {
    archive(&[("mimetype", &format!("application/vnd.oasis.opendocument.{kind}")), ("content.xml", content)])
}

#[test]
fn a_text_document_keeps_its_structure() {
    let content = "<style name='B'><text-properties font-weight='bold'/></style><list-style name='L'><level num-format='a' num-suffix=')'/></list-style>\
        <tracked-changes><p>Deleted</p></tracked-changes><h outline-level='2'>Care</h>\
        <p>Oil <span style-name='B'>weekly</span>,<s/>by hand.<note><note-body><p>Or daily.</p></note-body></note></p>\
        <list style-name='L'><list-item><p>Open</p></list-item><list-item><p>Close</p></list-item></list>";
    let expected = "## Care\n\nOil **weekly**, by hand.[1]\n\n- a) Open\n- b) Close\n\n[1] Or daily.";
    assert_eq!(markdown("a.odt", open_document("text", content)), expected);
}

#[test]
fn a_spreadsheet_keeps_its_units_and_hides_what_is_hidden() {
    let content = "<table name='Fees'><table-column/><table-column visibility='collapse'/>\
        <table-row><table-cell number-columns-repeated='2'><p>Fee</p></table-cell><table-cell><p>Tax</p></table-cell></table-row>\
        <table-row><table-cell value-type='currency' value='40'><p>€40</p></table-cell><table-cell><p>17</p></table-cell>\
        <table-cell value-type='percentage' value='0.075'><p>8 %</p></table-cell></table-row>\
        <table-row number-rows-repeated='1048000'><table-cell number-columns-repeated='16384'/></table-row></table>";
    assert_eq!(
        markdown("a.ods", open_document("spreadsheet", content)),
        format!("## Fees\n\n{}", table(&["Fee,Tax", "€40,7.5%"]))
    );
    let bomb = content.replace("'16384'/>", "'16384'><p>x</p></table-cell>");
    assert!(matches!(read("a.ods", open_document("spreadsheet", &bomb)), Err(ExtractError::TooLarge(_))));
}

#[test]
fn a_book_is_read_in_the_order_of_its_spine() {
    let item = |id| format!("<item id='{id}' href='{id}.xhtml' media-type='application/xhtml+xml'/>");
    let contents = format!("<title>Pumps</title>{}{}<itemref idref='b'/><itemref idref='a'/>", item("a"), item("b"));
    let mut parts = vec![
        ("mimetype", "application/epub+zip"),
        ("META-INF/container.xml", "<rootfile full-path='text/book.opf'/>"),
        ("text/book.opf", &contents),
        (
            "text/a.xhtml",
            "<html><head><title/></head><body><h1>Two</h1><p>See <a href='b.xhtml'>one</a>.</p></body></html>",
        ),
        ("text/b.xhtml", "<h1>One</h1>"),
    ];
    let book = read("a.epub", archive(&parts)).unwrap();
    assert_eq!((book.title.as_str(), book.markdown.as_str()), ("Pumps", "# One\n\n# Two\n\nSee one."));
    parts.push(("META-INF/encryption.xml", "<CipherReference URI='text/b.xhtml'/>"));
    assert_unreadable(read("a.epub", archive(&parts)), "DRM");
}

#[test]
fn each_operation_of_an_api_has_a_section_with_its_references_resolved() {
    let page = read("api.yaml", include_str!("../../../fuzz/seeds/api.yaml")).unwrap();
    assert_eq!(page.title, "Depot API");
    let section = page.markdown.split("\n## ").nth(1).unwrap();
    let expected = [
        "GET /crates/{id}",
        "Get a crate",
        "| Parameter | In | Type | Required | Description |\n| --- | --- | --- | --- | --- |\n| `id` | path | integer | yes | Its number |",
        "**Response 200**: The crate",
        "Type: Crate, as `application/json`",
        "| Field | Type | Required | Description |\n| --- | --- | --- | --- |\n| `state` | string | yes | One of `full`, `empty`. |\n\
         | `size` | object | no |  |\n| `size.width` | number | no |  |\n| `inner` | array of Crate | no |  |\n",
    ];
    assert_eq!(section, expected.join("\n\n"));
    assert!(page.unread.unwrap().contains("errors.yaml"));
    let json = r#"{"info": {"title": "Old"}, "paths": {"/a": {"post": {}}}, "swagger": "2.0"}"#;
    assert_eq!(markdown("a.json", json), "# Old\n\n## POST /a");
}

#[test]
fn aliases_cannot_multiply_without_end() {
    let levels: String = (1..30).map(|at| format!("k{at}: &a{at} [*a{0}, *a{0}, *a{0}]\n", at - 1)).collect();
    let bomb = format!("openapi: 3.0.0\nk0: &a0 {}\n{levels}", "x".repeat(10_000));
    assert!(matches!(read("a.yaml", bomb), Err(ExtractError::TooLarge(_))));
}
