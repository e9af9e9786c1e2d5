//! Code blocks and spans.

use super::assert_converts;

#[test]
fn white_space_between_tokens_is_kept() {
    assert_converts(&[
        ("<pre><span>let</span><span> </span><span>x</span>\n\t<span>  y</span></pre>", "```\nlet x\n\t  y\n```"),
        ("<pre>\n\n  a\n\n\n  b &lt;&amp;&nbsp;*c*\n\n</pre>", "```\n  a\n\n\n  b <& *c*\n```"),
    ]);
}

#[test]
fn each_line_element_gives_one_break() {
    let expected = "```\na\n\n  b\n```";
    assert_converts(&[
        ("<pre><span class=line>a</span>\n<span class=line></span>\n<span class=line>  b</span></pre>", expected),
        ("<pre><span class=line>a</span><span class=line></span><span class=line>  b</span></pre>", expected),
        ("<pre><span class=line>a\n</span><span class=line>\n</span><span class=line>  b\n</span></pre>", expected),
        ("<pre><div>a</div><div></div><div>  b</div></pre>", expected),
        ("<pre><div>a</div>\n<div><br></div>\n<div>  b</div></pre>", expected),
        ("<pre><div class=l><div>a</div></div><div class=l><div>\n</div></div><div class=l>  b</div></pre>", expected),
        ("<pre><span class=token-line>a<br></span><span class=token-line><br></span>  b</pre>", expected),
        ("<pre>a<br><br>  b</pre>", expected),
        (
            "<div class=fragment><div class=line>a</div>\n<div class=line></div>\n<div class=line>  b</div></div>",
            expected,
        ),
    ]);
}

#[test]
fn a_wrapper_around_several_lines_adds_and_takes_no_break() {
    assert_converts(&[
        ("<pre><div id=f>a\nb\n</div>\n<div id=g>c\nd</div>\n\ne</pre>", "```\na\nb\n\nc\nd\n\ne\n```"),
        ("<pre>f() <div>{\n  g\n}</div></pre>", "```\nf() {\n  g\n}\n```"),
    ]);
}

#[test]
fn buttons_and_line_numbers_go_and_the_language_stays() {
    assert_converts(&[
        ("<div class=language-js><button>Copy</button><pre><button>Copy</button>x</pre></div>", "```js\nx\n```"),
        ("<pre class='line-numbers'><code class=lang-py><span class=linenos>1</span>2</code></pre>", "```py\n2\n```"),
        (
            "<div class=highlight-c><table><tr><td class=linenos><pre>1\n2</pre><td><pre>a\nb</pre></table></div>",
            "```c\na\nb\n```",
        ),
        ("<pre data-language='c++'>x</pre>", "```c++\nx\n```"),
        ("<pre class='brush: ruby; gutter: false'>x</pre>", "```ruby\nx\n```"),
        ("<pre class='language-a`b'>x</pre>", "```\nx\n```"),
        ("<div class=lang-en><p>Run:</p><pre>x</pre></div>", "Run:\n\n```\nx\n```"),
    ]);
}

#[test]
fn fences_are_indented_and_long_enough() {
    assert_converts(&[
        ("<ol><li>Run<pre>a\n\n b</pre></ol>", "1. Run\n\n   ```\n   a\n\n    b\n   ```"),
        ("<blockquote><pre>a\n\nb</pre></blockquote>", "> ```\n> a\n>\n> b\n> ```"),
        ("<pre>```\nx\n````</pre>", "`````\n```\nx\n````\n`````"),
    ]);
}

#[test]
fn nothing_in_code_is_taken_for_furniture() {
    assert_converts(&[(
        "<pre><span class='token header'>Host</span>: a <span class=comment># b</span> <a href='#c'>#</a></pre>",
        "```\nHost: a # b #\n```",
    )]);
}

#[test]
fn spans_hold_any_text() {
    assert_converts(&[
        ("<code>a*b_c</code> <code>`x`</code>", "`a*b_c` `` `x` ``"),
        ("<code>a</code><code>b</code> <tt><span>c</span> <em>d</em></tt>", "`ab` `c d`"),
        (
            "Use <code><a href=/v>Vec</a></code> for all the lists.",
            "Use [`Vec`](https://site.test/v) for all the lists.",
        ),
    ]);
}
