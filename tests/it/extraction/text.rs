//! Inline text: emphasis, links and escapes.

use pulldown_cmark::{Event, Options, Parser};

use super::{assert_converts, markdown, page};

#[test]
fn only_what_would_change_meaning_is_escaped() {
    for text in
        ["2 * 3 and snake_case_name", "*args", "_private a_b", "a[0] < b & c", "C:\\dir #1 + 2.5", "~5 (a) | b!"]
    {
        assert_eq!(markdown(&text.replace('&', "&amp;").replace('<', "&lt;")), text);
    }
    assert_converts(&[
        ("*a* __b__ `c` ~~d~~", "\\*a\\* \\_\\_b\\_\\_ \\`c\\` \\~\\~d\\~\\~"),
        ("&lt;b&gt; &amp;amp; [a](b) \\.", "\\<b> \\&amp; [a]\\(b) \\\\."),
        ("<p># a<p>1. b<p>- c<p>&gt; d<p>e<br>===", "\\# a\n\n1\\. b\n\n\\- c\n\n\\> d\n\ne  \n\\==="),
        ("<b>(&amp;</b>amp;", "(\\&amp;"),
        ("<p>[a]: b", "\\[a]: b"),
    ]);
}

#[test]
fn emphasis_is_valid_however_the_elements_lie() {
    assert_converts(&[
        ("a<b> b </b>c<i></i>", "a **b** c"),
        ("<b>a</b><b>b <i>c</i></b> <del>d</del>", "**ab *c*** ~~d~~"),
        ("<b>Note:</b>text", "Note:text"),
        ("<span data-as=p>a</span><span data-as=p>b</span>", "a\n\nb"),
        ("<b><p>a<p>b</b>", "**a**\n\n**b**"),
        ("2<sup>32</sup> H<sub>2</sub>O<br><br>end", "2<sup>32</sup> H<sub>2</sub>O\n\nend"),
    ]);
}

#[test]
fn links_are_absolute_and_safe() {
    assert_converts(&[
        ("<a href='../a (1.html#b c'>x</a>", "[x](https://site.test/a%20%281.html#b%20c)"),
        ("Hi!<a href='#top'>x</a>", "Hi\\![x](https://site.test/docs/page#top)"),
        ("<a href=' JaVa\tScript:alert(1)'>x</a> <a href=/e></a>", "x"),
        ("<a href=/c><h3>T</h3><p>d</p></a>", "### [T](https://site.test/c)\n\n[d](https://site.test/c)"),
    ]);
    assert_eq!(page("<base href=/v2/><a href=b>x</a>").markdown, "[x](https://site.test/v2/b)");
}

/// Markup's own characters, in elements that are opened and closed at random.
#[test]
fn any_text_reads_back_as_the_same_text() {
    const TEXTS: [&str; 38] = [
        "a", "b c", " ", " ", "*", "**", "_", "__", "`", "~", "~~", "[", "]", "(", ")", "\\", "<", ">", "&", "amp;",
        "#", "-", "+", "=", "|", "1.", "2", "!", ":", ".", "é", "語", "。", "x@y.z", "---", "^", "\"", "/",
    ];
    const TAGS: [&str; 26] = [
        "<b>",
        "</b>",
        "<i>",
        "</i>",
        "<s>",
        "</s>",
        "<code>",
        "</code>",
        "<a href=/u>",
        "<a href=/v>",
        "</a>",
        "<sub>",
        "</sub>",
        "<br>",
        "<p>",
        "<h2>",
        "</h2>",
        "<ul><li>",
        "<li>",
        "</ul>",
        "<blockquote>",
        "</blockquote>",
        "<pre>",
        "</pre>",
        "<img src=i>",
        "<hr>",
    ];
    let squeeze = |text: &str| text.split_whitespace().collect::<String>();
    let mut random = fastrand::Rng::with_seed(7);
    for round in 0..2000 {
        let in_cell = round % 4 == 0;
        let mut html = "<meta name=generator content=mdBook><main>".to_owned();
        let mut expected = String::new();
        if in_cell {
            html += "<table><tr><th><th><tr><td><td>";
        }
        for _ in 0..random.usize(1..14) {
            if random.usize(..5) < 2 {
                html += random.choice(TAGS).filter(|tag| !in_cell || !tag.contains("li>")).unwrap_or("");
            } else {
                let text = random.choice(TEXTS).unwrap();
                html += &text.replace('&', "&amp;").replace('<', "&lt;");
                expected += text;
            }
        }
        let markdown = page(&html).markdown;
        let events = Parser::new_ext(&markdown, Options::ENABLE_TABLES | Options::ENABLE_STRIKETHROUGH);
        let read = events.filter_map(|event| match event {
            Event::Text(text) | Event::Code(text) => Some(text.into_string()),
            _ => None,
        });
        assert_eq!(squeeze(&read.collect::<String>()), squeeze(&expected), "{html}\ngave\n{markdown}");
    }
}
