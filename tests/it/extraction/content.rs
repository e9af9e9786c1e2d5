//! Finding the content of pages whose layout is not known. In these pages, all furniture says "JUNK".

use super::{field, page};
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

/// Checks a page both as a plain one and as one that is dressed for social sites.
#[track_caller]
fn assert_always_finds(html: &str, also_kept: &[&str]) {
    assert_finds(html, also_kept);
    assert_finds(&format!("{PROMOTED}{html}"), also_kept);
}

#[test]
fn a_name_alone_removes_no_heading_with_prose_under_it() {
    for name in ["id=pagination", "id=cookies", "id=comments", "class=login", "class=share-section", "id=related"] {
        let section =
            format!("<div {name}><h2>Topic</h2><p>Each reply holds fifty crates and a cursor to the next.</div>");
        assert_always_finds(
            &format!("<main><h1>Title</h1><p>{{ants}}{section}<p>{{bees}}</main>"),
            &["## Topic", "fifty"],
        );
    }
    assert_always_finds(
        "<main><h1>Title</h1><p>{ants}<p>{bees}<div id=cookies><h2>Cookies</h2><p>{crumbs}</div></main>",
        &[],
    );
}

#[test]
fn content_may_be_in_several_boxes() {
    let part = |paragraphs| format!("<div class=row><div class=text>{paragraphs}</div><div class=slot></div></div>");
    let parts = ["<p>{a}", "<p>{b}<p>{c}<p>{d}<p>{e}<p>{f}<p>{g}<p>{h}<p>{i}", "<p>{j}"].map(part).concat();
    assert_always_finds(&format!("<nav>JUNK</nav><article><h1>Title</h1>{parts}</article>"), &[]);
    assert_always_finds(
        "<div><h1>Why?</h1><div><div class=question><div class=post-body><p>{q}</div></div>\
         <div id=answers><div class=post-body><p>{a}<p>{b}<p>{c}<p>{d}<p>{e}</div></div></div></div>",
        &["# Why?"],
    );
}

#[test]
fn a_short_page_is_not_its_footer() {
    let (own, footer) = ("<h1>Hours</h1><p>Nine to five.", "<h2>JUNK</h2><p>{JUNK}<p>{JUNK}");
    assert_always_finds(&format!("<main>{own}</main><footer><div>{footer}</div></footer>"), &["Nine to five."]);
    assert_always_finds(&format!("<div>{own}</div><div class=site-footer>{footer}</div>"), &["Nine to five."]);
}

#[test]
fn cards_amid_the_text_stay_and_teasers_after_it_go() {
    let cards = "<a href=/box><h3>Container</h3><p>Runs anywhere, and needs two gigabytes.</p></a>".repeat(2);
    assert_always_finds(
        &format!("<main><h1>Title</h1><p>{{a}}<h2>Ways</h2><div>{cards}</div><h2>Then</h2><p>{{b}}</main>"),
        &["two gigabytes"],
    );
    let teaser =
        |n| format!("<div><h3><a href=/{n}>JUNK story {n}</a></h3><p>JUNK {}</div>", prose(&format!("t{n}"), 2));
    let teasers: String = (0..4).map(teaser).collect();
    assert_always_finds(
        &format!("<div><div><h1>Title</h1><p>{{a}}<p>{{b}}<p>{{c}}<p>{{d}}</div><div>{teasers}</div></div>"),
        &[],
    );
}

#[test]
fn comments_are_the_content_of_a_page_that_has_no_other() {
    let comment = |topic| format!("<div class=comment><div class=comment-body><p>{{{topic}}}</div></div>");
    let comments = ["a", "b", "c"].map(comment).concat();
    assert_always_finds(
        &format!("<div><h1>Ask: why?</h1><p>See the title.</div><div id=comments>{comments}</div>"),
        &["why?"],
    );
}

#[test]
fn leaving_out_more_prose_than_is_kept_is_doubtful() {
    let many: String = (0..12).map(|number| format!("<p>{}", paragraph(&format!("topic {number}")))).collect();
    let few = format!("<p>{}<p>{}", paragraph("ants"), paragraph("bees"));
    let html = |main: &str, side: &str| format!("<main><h1>Title</h1>{main}</main><aside class=sidebar>{side}</aside>");
    assert_eq!(field(&html(&many, &few), "is_doubtful"), false);
    let lopsided = html(&few, &many);
    assert_eq!(field(&lopsided, "is_doubtful"), !page(&lopsided).markdown.contains("topic 7"));
}
