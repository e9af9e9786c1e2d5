//! The sources of docs sites, as they are found in repositories.

use super::build::table;
use super::{markdown, read};

const FOLDER: &str = "https://example.com/docs/files";

#[test]
fn restructured_text_keeps_its_title_code_tables_and_links() {
    let page = read("a.rst", include_str!("../../../fuzz/seeds/guide.rst")).unwrap();
    let expected = [
        "# Pump care",
        &format!("Call `start()` *once*, as [the maker](https://example.org/) and [Seals]({FOLDER}/seals.rst) say:"),
        "```\npump.start(__name__)\n```",
        "## Parts",
        "> **Warning**\n>\n> Acme pumps are **hot**.",
        "```python\nimport pump\n```",
        &table(&["Part,Stock", "Seal,40"]),
        &table(&["Part,Size", "Seal ring,12", "Seal ring,20"]),
        &table(&["Depot,Gate", "East,7"]),
        "1. Close it\n   - slowly\n2. Wait",
    ];
    assert_eq!((page.title.as_str(), page.markdown), ("Pump care", expected.join("\n\n")));
}

#[test]
fn asciidoc_keeps_its_title_code_tables_and_links() {
    let page = read("a.adoc", include_str!("../../../fuzz/seeds/guide.adoc")).unwrap();
    let expected = [
        "# Pump care",
        &format!(
            "Call `start_up()` *once*, as [Acme](https://example.org/) and [Seals]({FOLDER}/seals.adoc#wear) say."
        ),
        "## Parts",
        "> **Warning**\n>\n> Pumps are **hot**.",
        "```python\nimport pump\n```",
        &table(&["Part,Size", "Seal,12", "Seal,20"]),
        "1. Close it\n   - slowly\n2. Wait",
    ];
    assert_eq!((page.title.as_str(), page.markdown), ("Pump care", expected.join("\n\n")));
}

#[test]
fn mdx_loses_its_script_and_keeps_what_its_components_hold() {
    let expected =
        "# Set-up\n\n**npm**\n\n```sh\nnpm i <Pump />\n```\n\n> **Mind this**\n>\n> It is new, with `<Tabs>`.";
    assert_eq!(markdown("a.mdx", include_str!("../../../fuzz/seeds/guide.mdx")), expected);
}

#[test]
fn the_boxes_of_mkdocs_become_quotations_and_labels() {
    let source = "# Go { #start }\n\n!!! note\n\n    Read the [sheet]{ .button } :material-alert: first.\n\n    === \"Linux\"\n\n        ``` { .sh .no-copy }\n        \
                  !!! run\n        ```\n\nPress ++ctrl+c++ <small>or</small> <a href=\"b.md\">stop</a>.\n\n    !!! code\n\n[sheet]: /sheet\n";
    let expected = format!(
        "# Go\n\n> **Note**\n>\n> Read the [sheet](https://example.com/sheet) first.\n>\n> **Linux**\n>\n> ```sh\n> !!! run\n> ```\n\n\
         Press `ctrl+c` or [stop]({FOLDER}/b.md).\n\n    !!! code"
    );
    assert_eq!(markdown("a.md", source), expected);
}

#[test]
fn a_notebook_gives_its_text_its_code_and_what_that_printed() {
    let page = read("a.ipynb", include_str!("../../../fuzz/seeds/notebook.json")).unwrap();
    let expected = ["# Stock", "```r\nprint(stock)\n```", "```text\n40 seals\n```", &table(&["Part,Stock", "Seal,40"])];
    assert_eq!((page.title.as_str(), page.markdown), ("Stock", expected.join("\n\n")));
}

#[test]
fn a_reference_that_is_defined_elsewhere_leaves_its_text() {
    assert_eq!(
        markdown("a.md", "Set [`post_dir`][config.post_dir], not a[i][j] or [1][2]."),
        "Set `post_dir`, not a[i][j] or [1][2]."
    );
}

#[test]
fn cross_references_of_antora_start_at_the_pages_of_a_module() {
    let found =
        markdown("modules/cli/pages/deep/a.adoc", "xref:b.adoc[B] xref:api:c.adoc#d[C] xref:other:api:e.adoc[E]");
    assert_eq!(found, format!("[B]({FOLDER}/modules/cli/pages/b.adoc) [C]({FOLDER}/modules/api/pages/c.adoc#d) E"));
}

#[test]
fn a_definition_may_open_with_a_callout() {
    assert_eq!(markdown("a.md", "Term\n\n:   !!! tip\n\n        Text"), "Term\n\n> **Tip**\n>\n> Text");
}
