//! What a crawl of a folder takes, and what it says of the rest.

use super::build::{SCAN, at, pdf};
use crate::support::{Folder, column, prose};

fn crawl(folder: &Folder, flags: &[&str]) -> (Vec<String>, Vec<String>) {
    folder.run(&[&["crawl", "docs", "--out", "out"], flags].concat()).exits(0);
    let name = |text: &str| text.rsplit_once("/docs/").unwrap().1.to_owned();
    let issues =
        folder.issues().into_iter().map(|issue| format!("{} {}", issue.split(' ').next().unwrap(), name(&issue)));
    (folder.paths().iter().map(|path| name(path)).collect(), issues.collect())
}

#[test]
fn each_document_is_a_page_or_an_issue_and_lock_files_are_neither() {
    let folder = Folder::new();
    let old = [b"\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1".as_slice(), &[0; 2040]].concat();
    for name in ["leave.doc", "wages.xlsx", "~$wages.xlsx"] {
        folder.write(&format!("docs/{name}"), &old);
    }
    folder.write("docs/minutes.pdf", pdf(&[&at(72, 400, "The board met on Monday."), SCAN], ""));
    folder.write("docs/api.yml", "openapi: 3.1.0\ninfo: {title: Depot}");
    folder.write("docs/config.yml", "name: depot");
    for _refresh in 0..2 {
        let (pages, issues) = crawl(&folder, &[]);
        assert_eq!(pages, ["api.yml", "minutes.pdf"]);
        assert_eq!(issues, ["unsupported_content leave.doc", "partly_read minutes.pdf", "unreadable wages.xlsx"]);
    }
    folder.run(&["extract", "docs/minutes.pdf"]).exits(0).says("not read: 2 (scanned");
    let messages = column(&folder.records("issues"), "message");
    assert!(
        messages.iter().zip(["save it as DOCX", "2 (scanned", "password"]).all(|(it, cause)| it.contains(cause)),
        "{messages:?}"
    );
}

#[test]
fn links_to_the_pages_of_a_docs_site_lead_to_their_sources() {
    let folder = Folder::new();
    folder.write(
        "docs/a.md",
        "# A\n\nSee [one](./keys), [two](keys/), [three](keys.html), [four](sub) and [five](gone).",
    );
    folder.write("docs/keys.mdx", format!("# Keys\n\n{}", prose("keys", 2)));
    folder.write("docs/sub/README.rst", "Sub\n===\n\nSee :doc:`the other </sub/other>`.");
    folder.write("docs/sub/other.rst", prose("other", 2));
    folder.write("docs/conf.py", "");
    let (pages, issues) = crawl(&folder, &[]);
    assert_eq!((pages.len(), issues), (4, vec!["not_found gone".to_owned()]));
    let page = folder.records("pages").into_iter().find(|page| page["title"] == "Sub").unwrap();
    assert!(page["markdown"].as_str().unwrap().ends_with("/docs/sub/other.rst)."));
}

#[test]
fn a_chunk_of_a_pdf_names_its_page() {
    let folder = Folder::new();
    let page = |topic: &str| {
        let lines: Vec<String> =
            (0..12).map(|number| format!("the {topic} is checked on day {number} by the early shift")).collect();
        format!("BT /B 16 Tf 72 600 Td (The {topic}) Tj ET\n{}", at(72, 570, &lines.join("\n")))
    };
    folder.write("docs/a.pdf", pdf(&[page("boiler"), String::new(), page("crane")], ""));
    crawl(&folder, &["--chunk-size", "200"]);
    let chunks = folder.records("chunks");
    assert_eq!(column(&chunks, "anchor"), ["page=1", "page=3"]);
    assert_eq!((&chunks[1]["pageNumber"], &chunks[1]["headingPath"][0]), (&3.into(), &"The crane".into()));
}

#[test]
fn code_is_read_on_request_with_a_block_for_each_definition() {
    let folder = Folder::new();
    folder.write("docs/a.md", prose("notes", 2));
    folder.write("docs/pump.py", "import os\n\n# Starts it.\ndef start():\n    prime()\n\n    run()\n");
    assert_eq!(crawl(&folder, &[]).0, ["a.md"]);
    assert_eq!(crawl(&folder, &["--include-code"]).0, ["a.md", "pump.py"]);
    let expected = "# pump.py\n\n```python\nimport os\n```\n\n```python\n# Starts it.\ndef start():\n    prime()\n\n    run()\n```";
    assert_eq!(folder.records("pages")[1]["markdown"], expected);
}
