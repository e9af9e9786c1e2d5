//! What a reader sees, though the markup hides it in controls, styles and attributes.

use super::{assert_converts, markdown, page};

#[test]
fn buttons_that_say_something_stay_and_commands_go() {
    assert_converts(&[
        ("<button><span>post</span><span>/v1/crates</span><svg></svg></button>", "post /v1/crates"),
        ("<button><strong>409</strong><p>That label is taken</p></button>", "**409**\n\nThat label is taken"),
        ("<p>Text</p><button><span>Copy</span><span>Copied</span></button><button>Try it out</button>", "Text"),
        ("<p>Text</p><button aria-haspopup=menu><b>Version</b> <i>2</i></button>", "Text"),
    ]);
    let table = "<table><tr><th>Field<th>Type<tr><td><button>owner<svg></svg></button><td>object</table>";
    assert!(markdown(table).ends_with("| owner | object |"));
}

#[test]
fn short_folded_answers_stay_and_messages_go() {
    assert_converts(&[
        (
            "<button aria-expanded=false aria-controls=a>Returns</button><div id=a hidden><p>Yes.</div>",
            "Returns\n\nYes.",
        ),
        ("<h3>Abroad?</h3><p style='display: none'>No.", "### Abroad?\n\nNo."),
        ("<p>Text</p><div hidden>Saved!</div>", "Text"),
    ]);
}

#[test]
fn an_icon_cell_has_its_label() {
    let cells = "<td><svg></svg><span class=sr-only>No</span><td><svg aria-label=Yes></svg>\
                 <td><svg><title>Soon</title></svg><td><i class=tick title=Paid></i><td>5<span class=sr-only>seats</span>";
    let table = markdown(&format!("<table><tr><th>A<th>B<th>C<th>D<th>E<tr>{cells}</table>"));
    assert!(table.ends_with("| No | Yes | Soon | Paid | 5 |"), "{table}");
}

#[test]
fn spans_that_a_style_sets_apart_are_apart() {
    assert_converts(&[
        ("<div class='flex gap-2'><span>retries</span><span>integer</span></div>", "retries integer"),
        ("<div style='display:inline-flex'><b>size</b>optional</div>", "**size** optional"),
        ("<p>limit<span class=ml-2>required</span>", "limit required"),
        ("<p><span>un</span><span class=red>broken</span>", "unbroken"),
    ]);
}

#[test]
fn code_comes_once_and_without_line_numbers() {
    let code = "```\na = 4\nb = a\n```";
    let numbered = |mark: &str| format!("<pre><span {mark}>1</span>a = 4\n<span {mark}>2</span>b = a</pre>");
    assert_converts(&[
        (&numbered("style='user-select: none'"), code),
        (&numbered("aria-hidden=true"), code),
        (&numbered("class=x7f"), code),
        ("<table><tr><td><pre>1\n2</pre><td><pre>a = 4\nb = a</pre></table>", code),
        ("<div><div><div>1</div><div>2</div></div><pre>a = 4\nb = a</pre></div>", code),
        ("<pre class=shiki-light>a = 4\nb = a</pre><pre class=shiki-dark>a = 4\nb = a</pre>", code),
        (
            "<div class=dark:hidden><pre>a = 4\nb = a</pre></div><div class=dark:block><pre>a = 4\nb = a</pre></div>",
            code,
        ),
        ("<div style='font-family: Consolas; white-space: pre'><div>a = 4</div><div>b = a</div></div>", code),
        ("<div class='font-mono whitespace-pre'>a = 4\nb = a</div>", code),
        ("<pre><span>1</span> apple\n<span>2</span> pears</pre>", "```\n1 apple\n2 pears\n```"),
        ("<pre class=dark>ls</pre><pre class=dark>ls</pre>", "```\nls\n```\n\n```\nls\n```"),
    ]);
}

#[test]
fn masked_addresses_are_shown() {
    let masked = |text: &str| hex::encode(Vec::from_iter([7].into_iter().chain(text.bytes().map(|byte| byte ^ 7))));
    let (package, address) = (masked("pkg@1.2.3"), masked("desk@acme.test"));
    assert_converts(&[
        (&format!("<pre>npm i <a data-cfemail={package}>[email protected]</a></pre>"), "```\nnpm i pkg@1.2.3\n```"),
        (&format!("<p><a href=/cdn-cgi/l/email-protection#{address}>Write</a>"), "[Write](mailto:desk@acme.test)"),
    ]);
}

#[test]
fn formulas_pictures_and_videos_that_scripts_would_show_are_kept() {
    let picture = "Text\n\n![Pump](https://site.test/p.png)";
    let fallback = "<noscript><img src=/p.png alt=Pump></noscript>";
    assert_converts(&[
        ("<p>So <span data-latex='x^2'></span> grows.", "So $x^2$ grows."),
        ("<div data-tex='a_1'>Loading</div>", "$$a_1$$"),
        ("<div data-math=true><p>Text</div>", "Text"),
        (&format!("<p>Text</p>{fallback}"), picture),
        (&format!("<p>Text</p><img data-src=/p.png alt=Pump>{fallback}"), picture),
        ("<iframe src=//player.vimeo.com/video/1 title=Tour></iframe>", "[Tour](https://player.vimeo.com/video/1)"),
        ("<video controls><source src=/v.mp4>No support</video>", "[Video](https://site.test/v.mp4)"),
        ("<p>Text</p><iframe src=/advert></iframe><video autoplay src=/loop.mp4></video>", "Text"),
    ]);
}

#[test]
fn api_references_keep_each_operation_parameter_and_response() {
    let redoc = "<div id=redoc><div class=redoc-wrap><div class=menu-content><ul><li>MENU</ul></div><div class=api-content>\
        <div id=operation/login><h2>Login</h2><table><tr><td>user<td>string<tr><td>key<td>string</table>\
        <button><strong>401 </strong><span>Wrong key</span></button><button><span>post</span><span>/login</span></button>\
        <div class=redoc-json><code>{<ul class=collapsible><li><div>\"a\": 1</div></ul>}</code></div></div></div></div></div>";
    let swagger = "<div id=swagger-ui><div class=swagger-ui><div class=topbar>MENU</div><div class=opblock>\
        <button aria-expanded=true><span>post</span><div><span>/login</span><div>Login</div></div></button>\
        <div class=try-out><button>MENU</button></div><table><tr><th>Name<th>Type<tr><td>user<td>string</table>\
        <table><tr><th>Code<th>Description<tr><td>401<td>Wrong key</table></div></div></div>";
    let fumadocs = "<aside>MENU</aside><article id=nd-page><div>MENU</div><h1>Login</h1>\
        <form><div class=flex><span>post</span><code>/login</code><button type=submit>MENU</button></div></form>\
        <div class=flex><span>user</span><span>string</span></div>\
        <h3><button aria-expanded=false>401</button></h3><div hidden role=region>Wrong key</div></article>";
    for (platform, html) in [("redoc", redoc), ("swagger-ui", swagger), ("fumadocs", fumadocs)] {
        let page = page(html);
        assert_eq!(page.metadata.docs_platform.as_deref(), Some(platform));
        let words: Vec<_> = page.markdown.split([' ', '\n', '*', '`']).collect();
        for word in ["Login", "post", "/login", "user", "string", "401", "Wrong"] {
            assert!(words.contains(&word), "{word} is missing from:\n{}", page.markdown);
        }
        assert!(!words.contains(&"MENU"), "{}", page.markdown);
    }
    assert!(page(redoc).markdown.ends_with("```\n{\n  \"a\": 1\n}\n```"));
}
