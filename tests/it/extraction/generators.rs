//! One Markdown page, built by real generators (scripts/build-generator-fixtures), must come back as it was written.

use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd, TextMergeStream};

use super::{fixture, page};

/// What a reader makes of `markdown`, but for how lines wrap and whether lists are tight.
fn structure(markdown: &str) -> Vec<String> {
    let options = Options::ENABLE_TABLES | Options::ENABLE_FOOTNOTES | Options::ENABLE_MATH;
    let unwrapped = Parser::new_ext(markdown, options).map(|event| match event {
        Event::SoftBreak => Event::Text(" ".into()),
        other => other,
    });
    let mut items = 0;
    let described = TextMergeStream::new(unwrapped).filter_map(|event| {
        items += i32::from(event == Event::Start(Tag::Item)) - i32::from(event == Event::End(TagEnd::Item));
        match event {
            Event::Start(Tag::Paragraph) | Event::End(TagEnd::Paragraph) if items > 0 => None,
            Event::Text(text) => Some(text.into_string()),
            Event::Code(code) => Some(format!("code {code}")),
            Event::InlineMath(tex) => Some(format!("math {}", tex.replace(' ', ""))),
            Event::DisplayMath(tex) => Some(format!("display {}", tex.split_whitespace().collect::<String>())),
            Event::Start(tag) => Some(format!("{:?}", tag.into_static())),
            other => Some(format!("{:?}", other.into_static())),
        }
    });
    described.collect()
}

#[track_caller]
fn assert_round_trip(name: &str, platform: &str, written: &str) {
    let page = page(&fixture(&format!("generators/{name}.html")));
    assert_eq!(page.metadata.docs_platform.as_deref(), Some(platform));
    assert_eq!(page.short_title, "Round trip");
    let (got, wanted) = (structure(&page.markdown), structure(written));
    for (got, wanted) in got.iter().zip(&wanted) {
        assert_eq!(got, wanted, "{name} gave:\n{}", page.markdown);
    }
    assert_eq!(got.len(), wanted.len(), "{name} gave:\n{}", page.markdown);
}

fn source() -> String {
    fixture("generators/source/page.md")
}

#[test]
fn docusaurus() {
    assert_round_trip("docusaurus", "docusaurus", &source());
}

#[test]
fn mkdocs_material() {
    assert_round_trip("mkdocs-material", "mkdocs-material", &source());
}

#[test]
fn sphinx_in_four_themes() {
    for theme in ["classic", "furo", "rtd", "pydata"] {
        assert_round_trip(&format!("sphinx-{theme}"), "sphinx", &source());
    }
}

/// VitePress keeps only MathML, so its TeX is rebuilt, and has the sign in place of the command.
#[test]
fn vitepress() {
    assert_round_trip("vitepress", "vitepress", &source().replace("\\sum_{i=1}^{n}", "∑_{i=1}^n"));
}
