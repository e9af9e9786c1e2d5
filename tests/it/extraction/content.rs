//! Finding the content of pages whose layout is not known. In these pages, all furniture says "JUNK".

use super::page;
use crate::support::prose;

const PROMOTED: &str = "<meta property=og:type content=article>";

fn paragraph(topic: &str) -> String {
    format!("On {topic}. {}", prose(topic, 4))
}

/// `html` with each `{topic}` replaced by a paragraph, which must all be kept.
#[track_caller]
fn assert_finds(html: &str, also_kept: &[&str]) {
    let parts: Vec<_> = html.split(['{', '}']).collect();
    let filled = |(place, part): (usize, &&str)| if place % 2 == 1 { paragraph(part) } else { (*part).to_owned() };
    let markdown = page(&parts.iter().enumerate().map(filled).collect::<String>()).markdown;
    let paragraphs = parts.iter().skip(1).step_by(2).filter(|topic| **topic != "JUNK").map(|topic| paragraph(topic));
    for wanted in paragraphs.chain(also_kept.iter().map(|text| (*text).to_owned())) {
        assert!(markdown.contains(wanted.trim()), "{wanted:?} is missing from:\n{markdown}");
    }
    assert!(!markdown.contains("JUNK"), "furniture is left in:\n{markdown}");
}

#[test]
fn banners_menus_and_comments_go() {
    let html = "<div id=cookieBanner><p>{JUNK}<p>{JUNK}<p>{JUNK}</div><header><a href=/>JUNK</a></header>\
        <ul class=menu><li><a href=/a>JUNK</a></ul><ul class='mobile-menu'><li><a href=/a>JUNK</a></ul>\
        <div><h1>Title</h1><div><p>{ants}<div class=share-buttons>JUNK</div><p>{bees}<ul><li>One<li>Two</ul></div></div>\
        <div id=comments><p>{JUNK}<p>{JUNK}<p>{JUNK}<p>{JUNK}</div><footer><p>{JUNK}</footer>";
    assert_finds(html, &["# Title", "- One\n- Two"]);
    assert_finds(&format!("{PROMOTED}{html}"), &["# Title", "- One\n- Two"]);
}

#[test]
fn a_misleading_name_removes_no_content() {
    assert_finds("<div class=page-widget><p>{ants}</div><div class=page-widget><p>Short.</div>", &["Short."]);
    assert_finds(
        "<div class=content-sidebar-wrap><div><p>{ants}<p>{bees}</div><div class=sidebar>JUNK</div></div>",
        &[],
    );
    assert_finds("<form><div class=shareholders><p>{ants}</div><div class=has-footer><p>{bees}</div></form>", &[]);
    assert_finds("<main><p>{ants}<p>{bees}<section id=cookies><h2>Cookies</h2><p>{crumbs}</section></main>", &[]);
    assert_finds("<p>{ants} Open <span class=menu>File</span>.", &["Open File."]);
}

#[test]
fn a_page_of_furniture_alone_is_kept() {
    assert_eq!(page("<nav>Only this</nav>").markdown, "Only this");
    assert_eq!(page("<div id=app></div><noscript>Please enable JavaScript.</noscript>").markdown, "");
}

#[test]
fn a_hand_written_page_loses_its_bars_and_menu_column() {
    assert_finds(
        "<center><a href=p>JUNK</a> | <a href=n>JUNK</a></center><h1>Title</h1><p>{ants}\
         <ul><li><a href=a>Part one</a><li><a href=b>Part two</a></ul><p>{bees}<hr><p><a href=p>JUNK</a> <a href=n>JUNK</a>",
        &["# Title", "Part one", "Part two"],
    );
    assert_finds(
        "<h1>Title</h1><table><tr><td><a href=a>JUNK</a> <a href=b>B</a> <a href=c>C</a><td><p>{ants}<p>{bees}</table><p>{wasps}",
        &[],
    );
}

#[test]
fn an_article_loses_teasers_and_second_copies() {
    let teasers = "<div><a href=/t><h3>JUNK and more</h3></a></div>".repeat(3);
    let html = format!("{PROMOTED}<article><h1>Title</h1><p>{{ants}}<p>{{bees}}<div>{teasers}</div></article>");
    assert_finds(&html, &["# Title"]);
    let twice = format!("{PROMOTED}<main><div><p>{0}</div><div><p>{0}</div></main>", prose("ants", 4));
    assert_eq!(page(&twice).markdown, prose("ants", 4).trim());
}

#[test]
fn a_discussion_keeps_its_replies() {
    assert_finds(
        "<div itemscope itemtype=https://schema.org/DiscussionForumPosting><h1>Why?</h1><p>{ants}\
         <div class=comments><div class=comment><p>{bees}</div><div class=comment><p>{wasps}</div></div></div>",
        &["# Why?"],
    );
}

#[test]
fn a_listing_keeps_its_cards() {
    let card = |number| {
        format!("<li class=card><a href=/{number}><img src=i>Folding camp chair, model number {number}</a> $9")
    };
    let cards: String = (0..20).map(card).collect();
    assert_finds(
        &format!("{PROMOTED}<nav>JUNK</nav><div><div><p>{{chairs}}</div><ul>{cards}</ul></div>"),
        &["number 19"],
    );
}

#[test]
fn a_page_inside_noscript_is_read() {
    assert_finds("<div id=app></div><noscript><h1>Title</h1><p>{ants}<p>{bees}<p>{wasps}</noscript>", &["# Title"]);
}

#[test]
fn the_late_parts_of_a_streamed_page_take_their_places() {
    let html = r#"<main><p>Run</p><!--$?--><template id="B:0"></template><p>Loading</p><!--/$--><p>Done</p></main>
        <div hidden id="S:0"><pre>a</pre><template id="P:1"></template></div><div hidden id="S:1"><pre>b</pre></div>
        <div hidden id="S:2"><template id="B:2"></template></div>"#;
    assert_eq!(page(html).markdown, "Run\n\n```\na\n```\n\n```\nb\n```\n\nDone");
}

#[test]
fn xhtml_elements_close_themselves() {
    let html = "<?xml version='1.0'?><html><head><script src='a.js'/><title/></head><body><p><a href='x'/>Text</p>";
    assert_eq!(page(html).markdown, "Text");
}
