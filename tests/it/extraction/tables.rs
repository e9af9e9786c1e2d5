//! Tables of data, and tables that lay a page out.

use super::assert_converts;

#[test]
fn spans_and_short_rows_fill_the_grid() {
    assert_converts(&[
        (
            "<table><tr><th>A<th colspan=2>B<tr><td rowspan=2>1<td>2<td>3<tr><th>4<tr><td colspan=2>5<td>6</table>",
            "| A | B | B |\n| --- | --- | --- |\n| 1 | 2 | 3 |\n| 1 | 4 |  |\n| 5 |  | 6 |",
        ),
        (
            "<table><tr><th colspan=9>A<th>B<tr><td colspan=9>1<td>2<tr><td colspan=100>3</table>",
            "| A | B |\n| --- | --- |\n| 1 | 2 |\n| 3 |  |",
        ),
    ]);
}

#[test]
fn a_table_without_a_header_row_gets_an_empty_one() {
    assert_converts(&[(
        "<table><caption>Sizes</caption><tr><th>S<td>1<tr><th>M<td>2</table>",
        "Sizes\n\n|  |  |\n| --- | --- |\n| S | 1 |\n| M | 2 |",
    )]);
}

#[test]
fn a_cell_is_one_line_and_loses_no_text() {
    assert_converts(&[(
        "<table><tr><th>A<th align=right>B<tr><td>a|b <code>c|d</code><td><p>e<p>f<ol><li><p>g<li>h</ol><pre>i\nj</pre>",
        "| A | B |\n| --- | --: |\n| a\\|b `c\\|d` | e<br>f<br>1. g<br>2. h<br>`i`<br>`j` |",
    )]);
}

#[test]
fn roles_make_a_table() {
    assert_converts(&[(
        "<div role=table><div role=row><b role=columnheader>A</b><b role=columnheader>B</b></div>\
         <div role=row><div role=cell>1</div><div role=cell>2</div></div></div>",
        "| A | B |\n| --- | --- |\n| 1 | 2 |",
    )]);
}

#[test]
fn a_layout_table_gives_its_blocks() {
    assert_converts(&[
        (
            "<table><tr><td><h2>T</h2><pre>x</pre><td><p>Side<tr><td>int<td>f()</table>",
            "## T\n\n```\nx\n```\n\nSide\n\nint f()",
        ),
        ("<table><tr><td><table><tr><th>A<th>B<tr><td>1<td>2</table></table>", "| A | B |\n| --- | --- |\n| 1 | 2 |"),
    ]);
}
