//! Pages that are built to exhaust time, memory or the stack.

use sitemill::ExtractError;

use super::{markdown, try_page};

#[track_caller]
fn assert_too_large(html: &str, cause: &str) {
    match try_page(html).map(|page| page.markdown.len()) {
        Err(ExtractError::TooLarge(message)) => assert!(message.contains(cause), "{message}"),
        other => panic!("expected a limit, got {other:?}"),
    }
}

#[test]
fn tags_that_are_never_closed_are_flattened() {
    for tag in ["<div>", "<font size=2>", "<span>"] {
        assert_eq!(markdown(&(tag.repeat(20_000) + "Deep")), "Deep");
    }
}

#[test]
fn other_deep_nesting_is_refused() {
    for tags in ["<blockquote>", "<ul><li>", "<table><tr><td>", "<svg><g>", "<x-y>"] {
        assert_too_large(&tags.repeat(100_000), "deep");
    }
}

/// On a test's thread, whose stack is 2 MB.
#[test]
fn nesting_just_within_the_limit_is_read() {
    for (tags, times) in [("<blockquote>", 380), ("<ul><li>", 190), ("<table><tr><td>", 95), ("<math><mrow>", 190)] {
        let markdown = markdown(&(tags.repeat(times) + "Deep"));
        assert!(markdown.contains("Deep") && markdown.len() < 100, "{markdown}");
    }
}

#[test]
fn huge_spans_make_no_huge_grid() {
    let row = "<tr><th colspan=99999999 rowspan=99999999>a<td colspan=1000 rowspan=0>b";
    let markdown = markdown(&format!("<table>{}</table>", row.repeat(500)));
    assert_eq!(markdown, ["a b"; 500].join("\n\n"));
}

#[test]
fn a_tag_with_endless_attributes_is_refused() {
    let attributes: String = (0..200_000).map(|number| format!(" a{number}")).collect();
    assert_too_large(&format!("<p{attributes}>x"), "attributes");
    assert_eq!(markdown(&format!("<p title='{attributes}'>x")), "x");
}

#[test]
fn a_short_page_cannot_stand_for_a_huge_one() {
    let base = format!("<base href=/{}/>", "a".repeat(8000));
    let links: String = (0..5000).map(|number| format!("<a href={number}>x</a>")).collect();
    assert_too_large(&format!("{base}{links}"), "links");
    assert_too_large(
        &format!("<b class={}>{}", "c".repeat(100_000), "<p>x</p>".repeat(9000)).replacen("<b", "<p><b", 1),
        "elements",
    );
    assert_too_large(&format!("{base}<main>{}", "<p><img src=i>".repeat(9000)), "Markdown");
}
