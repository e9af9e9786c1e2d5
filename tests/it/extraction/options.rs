//! The input fields that steer extraction.

use serde_json::{Value, json};

use crate::support::{Folder, prose};

fn extract(html: &str, mut input: Value) -> String {
    let folder = Folder::new();
    input["startUrls"] = json!([folder.write("page.html", html)]);
    folder.crawl(input).exits(0);
    folder.records("pages")[0]["markdown"].as_str().unwrap().to_owned()
}

#[test]
fn selectors_choose_and_remove_content() {
    let html = "<nav class=a>Menu <i>x</i></nav><main><p>Main <b>y</b></p><p class=a hidden>More</p></main>";
    assert_eq!(extract(html, json!({"keepSelectors": [".a"], "removeSelectors": ["i"]})), "Menu\n\nMore");
    assert_eq!(extract(html, json!({"keepSelectors": [".none"], "removeSelectors": ["p > b"]})), "Main");
}

#[test]
fn modes_differ_in_what_is_content() {
    let html = format!(
        "<meta property=og:type content=article><nav>Menu</nav><div>Outside</div>\
         <article><p>Of ants. {}<p>{}<div><a href=a>Index</a></div><p>End</article><div id=comments>Reply</div>",
        prose("ants", 6),
        prose("bees", 6)
    );
    let kept = |mode: &str| {
        let markdown = extract(&html, json!({"mode": mode}));
        ["Menu", "Outside", "ants", "Index", "Reply"]
            .into_iter()
            .filter(|word| markdown.contains(word))
            .collect::<Vec<_>>()
    };
    assert_eq!(kept("auto"), ["ants"]);
    assert_eq!(kept("article"), ["ants"]);
    assert_eq!(kept("docs"), ["ants", "Index"]);
    assert_eq!(kept("generic"), ["Outside", "ants", "Index", "Reply"]);
}

#[test]
fn what_is_not_preserved_becomes_text() {
    let html = "<p>See <a href=a>this</a> now.<pre># a\nb</pre><table><tr><th>A<th>B<tr><td>- 1<td>2</table>";
    let input = json!({"preserveLinks": false, "preserveCodeBlocks": false, "preserveTables": false});
    assert_eq!(extract(html, input), "See this now.\n\n\\# a  \nb\n\nA; B\n\n\\- 1; 2");
}
