//! Headings, lists, boxes, notes, formulas and images.

use serde_json::json;

use super::{assert_converts, field, page};

#[test]
fn headings_lose_their_permalink_and_keep_their_id() {
    let html = "<main><h1>Top</h1><h2 id=setup>Setup<a href='#setup'>¶</a></h2>\
        <section id=use><span id=old></span><h2><a href='#use'>Use <code>it</code></a></h2></section>\
        <a name=end></a><h3>C# #</h3><h4><a href='#x'>§</a></h4></main>";
    assert_eq!(page(html).markdown, "# Top\n\n## Setup\n\n## Use `it`\n\n### C# \\#");
    let ids = json!([{"text": "Top", "id": null}, {"text": "Setup", "id": "setup"}, {"text": "Use it", "id": "use"},
        {"text": "C# #", "id": "end"}]);
    assert_eq!(field(html, "heading_ids"), ids);
}

#[test]
fn lists_keep_their_nesting_and_numbers() {
    assert_converts(&[
        ("<ul><li>a</li><ul><li>b</ul><li>c</ul>", "- a\n  - b\n- c"),
        ("<ol start=9><li>a<li></li><li>b<ul><li>c</ul><li value=20>d</ol>", "9. a\n10. b\n    - c\n20. d"),
        ("<ul><li>a<ol start=3><li>b</ol>c</ul>", "- a\n\n  3. b\n\n  c"),
        ("<ol><li>a</ol><ol><li>b</ol>", "1. a\n\n1) b"),
        ("<ul><li><input type=checkbox checked> a<li><input type=checkbox> b</ul>", "- [x] a\n- [ ] b"),
        ("<dl><dt>Term<dd>Meaning</dl>", "**Term**\n\nMeaning"),
        ("<ul><li><h3>A</h3>a<li><h3>B</h3>b</ul>", "### A\n\na\n\n### B\n\nb"),
    ]);
}

#[test]
fn every_tab_panel_follows_its_label() {
    assert_converts(&[
        (
            "<div><div role=tablist><button role=tab id=a>A</button><button role=tab id=b>B</button></div>\
             <div role=tabpanel aria-labelledby=b hidden>two</div><div role=tabpanel aria-labelledby=a>one</div></div>",
            "**B**\n\ntwo\n\n**A**\n\none",
        ),
        (
            "<div><ul role=tablist><li role=tab>A<li role=tab>B</ul><div role=tabpanel>\
             <ul role=tablist><li role=tab>X</ul><div role=tabpanel>x</div></div><div role=tabpanel>b</div></div>",
            "**A**\n\n**X**\n\nx\n\n**B**\n\nb",
        ),
    ]);
}

#[test]
fn folded_sections_and_callouts_keep_their_labels() {
    assert_converts(&[
        ("<details><summary>More</summary>Text</details>", "**More**\n\nText"),
        ("<h3><button aria-expanded=false>Why?</button></h3><div role=region hidden>So.</div>", "### Why?\n\nSo."),
        ("<aside class='admonition note'><p class=admonition-title>Note<p>Mind.</aside>", "> **Note**\n>\n> Mind."),
        ("<p>Press <button>Save</button> now.<span hidden>Saved</span></p><button>Print</button>", "Press Save now."),
    ]);
}

#[test]
fn footnotes_are_paired_with_their_marks() {
    assert_converts(&[(
        "<p>Claim<sup class=reference id=r><a href='#n'>[7]</a></sup>: so.</p>\
         <ol><li id=n><a href='#r'>^</a> Source<p>More</ol>",
        "Claim[^7]: so.\n\n[^7]: Source\n\n    More",
    )]);
}

#[test]
fn a_formula_is_written_once_as_tex() {
    assert_converts(&[
        (
            "<span class=katex><span class=katex-mathml><math><semantics><mi>x</mi>\
             <annotation encoding=application/x-tex>x_1 * y_1</annotation></semantics></math></span>\
             <span class=katex-html>x1∗y1</span></span>",
            "$x_1 * y_1$",
        ),
        ("<span class=MathJax>a2</span><script type='math/tex; mode=display'>a^2\n= b</script>", "$$a^2 = b$$"),
        ("<math><mfrac><mn>1</mn><msup><mi>n</mi><mn>10</mn></msup></mfrac></math>", "$\\frac{1}{n^{10}}$"),
        ("<div class=math>\\[a \\\\[2pt] b\\]</div>", "$$a \\\\[2pt] b$$"),
        ("Let $_a x_1 \\{b\\}_$ be, for $5 or $6.", "Let $_a x_1 \\{b\\}_$ be, for $5 or $6."),
        ("<table><tr><th>A<th>B<tr><td>$x_1$<td>$|y_2|$</table>", "| A | B |\n| --- | --- |\n| $x_1$ | $\\|y_2\\|$ |"),
        ("$a_1 &lt;img src=x&gt; [b](c)$", "$a_1 < img src=x> [b] (c)$"),
    ]);
}

#[test]
fn images_have_their_real_url() {
    assert_converts(&[
        (
            "<img src='data:image/gif;base64,R0lG' data-src=a.png alt='A [b]'>",
            "![A \\[b\\]](https://site.test/docs/a.png)",
        ),
        ("<picture><source srcset='/b.webp 1x, /c.webp 2x'><img></picture>", "![](https://site.test/b.webp)"),
        ("x <img src='data:image/png;base64,AAAA' alt=Chart><img src='data:,'><img src=t.gif width=1>", "x ![Chart]()"),
    ]);
}
