//! What is read from a page besides its content.

use serde_json::json;

use super::{field, page};

#[test]
fn the_head_and_open_graph_are_read() {
    let page = page(
        "<html lang=pt_br><title> Guia\n | Acme </title><meta name=Description content='Um guia'>\
         <meta name=author content=Acme><meta property=article:published_time content='2024-03-05T10:20+02:00'>\
         <meta http-equiv=last-modified content='March 6, 2024'><link rel=canonical href=../guia><p>Texto",
    );
    let metadata = page.metadata;
    assert_eq!((page.title.as_str(), page.short_title.as_str()), ("Guia | Acme", "Guia"));
    assert_eq!(page.canonical_url.as_deref(), Some("https://site.test/guia"));
    assert_eq!(
        [metadata.description, metadata.author, metadata.published_date, metadata.last_modified, metadata.language],
        ["Um guia", "Acme", "2024-03-05T08:20:00Z", "2024-03-06", "pt-BR"].map(|text| Some(text.to_owned()))
    );
}

#[test]
fn json_ld_fills_the_gaps() {
    let data = json!({"@graph": [
        {"@type": "WebSite", "description": "The site"},
        {"@type": "Article", "headline": "News", "description": "The page", "datePublished": "2023-01-02",
            "author": [{"@id": "#desk"}, {"name": "Night desk"}]},
        {"@type": "Organization", "@id": "#desk", "name": "Day desk"},
    ]});
    let script = "<script type=application/ld+json>";
    let page = page(&format!("{script}{{broken</script>{script}{data}</script><svg><title>Icon</title></svg>Text"));
    assert_eq!(page.title, "News");
    assert_eq!(page.metadata.description.as_deref(), Some("The page"));
    assert_eq!(page.metadata.author.as_deref(), Some("Day desk, Night desk"));
    assert_eq!(page.metadata.published_date.as_deref(), Some("2023-01-02"));
}

#[test]
fn the_short_title_has_no_site_name() {
    for (html, short) in [
        ("<title>json — Encoder — Manual 3</title><h1>json — Encoder</h1>", "json — Encoder"),
        ("<title>Acme | Setup</title><meta property=og:site_name content=Acme>x", "Setup"),
        ("<title>Acme - Getting started</title><h1>Getting started</h1>", "Getting started"),
        ("<title>Setup - Acme</title><h1>Acme</h1>", "Setup"),
        ("<title>Either - or</title><h1>Either - or</h1>", "Either - or"),
        ("<title>E - Editions - The Book</title><h1>Appendix E</h1>", "E - Editions"),
        ("<title>API - Hooks | Acme - pumps</title><h1>Overview</h1>", "API - Hooks"),
        ("<title>Site.test - Setup</title><h1>Overview</h1>", "Setup"),
        ("<h2>Only a heading</h2>", "Only a heading"),
    ] {
        assert_eq!(page(html).short_title, short, "{html}");
    }
}

#[test]
fn links_come_from_the_whole_page_once_each() {
    let html = "<base href=/v2/><nav><a href=a#x><img src=i></a><a href=./a#y> First\n link </a></nav>\
        <main><a href='#/route'>Route</a><a href=mailto:a@b.c>Mail</a><a href=javascript:x>Run</a>\
        <map><area href=//other.test alt=Area></map><iframe src=frame></iframe></main>";
    let links = json!([
        {"url": "https://site.test/v2/a", "text": "First link"},
        {"url": "https://site.test/v2/#/route", "text": "Route"},
        {"url": "https://other.test/", "text": "Area"},
        {"url": "https://site.test/v2/frame", "text": ""},
    ]);
    assert_eq!(field(html, "links"), links);
    assert_eq!(field("<frameset><frame src=/f></frameset>", "links")[0]["url"], "https://site.test/f");
}

#[test]
fn only_a_prompt_refresh_is_a_redirect() {
    let redirect = |content: &str| field(&format!("<meta http-equiv=Refresh content=\"{content}\">x"), "redirect");
    assert_eq!(redirect("0; URL='b/?c=d'"), "https://site.test/docs/b/?c=d");
    assert_eq!(redirect("1,/b"), "https://site.test/b");
    for content in ["30;url=b", "0", "0;url=javascript:x"] {
        assert!(redirect(content).is_null(), "{content}");
    }
    assert!(field("<noscript><meta http-equiv=refresh content='0;url=b'></noscript>x", "redirect").is_null());
}

#[test]
fn noindex_is_read_from_robots_only() {
    assert_eq!(field("<meta name=robots content=follow><meta name=ROBOTS content='NoIndex,follow'>x", "noindex"), true);
    assert_eq!(field("<meta name=otherbot content=noindex>x", "noindex"), false);
}

#[test]
fn the_theme_is_no_part_of_the_markup_size() {
    let content = "<p class=\"a\">Some <b>text</b></p>";
    assert_eq!(
        field(&format!("<nav>Menu</nav><main>{content}<script>x()</script></main>"), "markup_bytes"),
        content.len()
    );
}

#[test]
fn json_ld_may_be_sloppy_and_escaped() {
    let script = "//<![CDATA[\n{\"@type\": \"Article\", \"description\": \"<p>Two\nlines</p>\", /* note */\n\
                  \"author\": {\"name\": \"Nuts &amp; Bolts\\'s Desk\",}, \"datePublished\": \"5. März 2024\",};\n//]]>";
    let metadata = page(&format!("<script type=application/ld+json>{script}</script>Text")).metadata;
    assert_eq!(
        [metadata.description, metadata.author, metadata.published_date],
        ["Two lines", "Nuts & Bolts's Desk", "2024-03-05"].map(|text| Some(text.to_owned()))
    );
}

#[test]
fn the_byline_gives_the_date_and_author_and_other_parts_do_not() {
    let read = |byline: &str| {
        let other = "<span class=author>Max Other</span> <time datetime=2020-01-01>2020</time>";
        let text = crate::support::prose("ants", 12);
        let html =
            format!("<article><h1>Title</h1>{byline}<p>{text}</article><div id=comments><p>{text}</p>{other}</div>");
        let metadata = page(&html).metadata;
        [metadata.published_date, metadata.last_modified, metadata.author].map(Option::unwrap_or_default)
    };
    assert_eq!(
        read("<time datetime=2024-03-15>Friday</time> <a rel=author href=/a>Ann Berg</a>"),
        ["2024-03-15", "", "Ann Berg"]
    );
    assert_eq!(
        read("<p>By <b>Ann Berg</b> and <b>Jo Dahl</b>, March 15, 2024"),
        ["2024-03-15", "", "Ann Berg, Jo Dahl"]
    );
    assert_eq!(read("<p>Last updated: 15.03.2024"), ["", "2024-03-15", ""]);
    assert_eq!(read(""), ["", "", ""]);
}
