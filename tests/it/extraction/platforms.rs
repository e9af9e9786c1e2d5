//! The docs platforms that the round trips do not cover. Each fixture is a platform's skeleton around the same text.

use super::{fixture, page};

#[test]
fn each_platform_is_named_and_loses_its_furniture() {
    #[rustfmt::skip]
    let platforms = [
        "antora", "asciidoc", "docbook", "docsy", "doxygen", "gitbook", "javadoc", "mdbook", "mdn", "mediawiki",
        "mintlify", "mkdocs", "nextra", "rustdoc", "starlight", "texinfo",
    ];
    for name in platforms {
        let page = page(&fixture(&format!("platforms/{name}.html")));
        assert_eq!(page.metadata.docs_platform.as_deref(), Some(name));
        assert_eq!(page.markdown, "# Title\n\nText.\n\n```\nrun()\n```", "{name}");
    }
}

#[test]
fn a_layout_that_the_row_does_not_know_goes_to_the_general_extractor() {
    let page = page("<meta name=generator content='VitePress v9'><nav>Menu</nav><div id=new><p>Text.</div>");
    assert_eq!((page.metadata.docs_platform.as_deref(), page.markdown.as_str()), (Some("vitepress"), "Text."));
}
