//! What is read out of Markdown, the one intermediate form: plain text, headings, code blocks and tables.

mod layout;
mod links;
mod outline;
mod reader;
mod tags;
mod words;

use sha2::{Digest, Sha256};

pub(crate) use layout::{Block, Container, Kind, Layout, Row};
pub(crate) use links::without_link_targets;
pub(crate) use outline::{HeadingId, Outline};
pub(crate) use words::{clip, ends_sentence, excerpt, is_phrase_spaced, is_unspaced, word_count, words};

/// The plain text of `markdown`, without link targets or images.
///
/// A blank line parts blocks, a line break parts list items and table rows, and a tab parts cells. Code and TeX stay
/// as written.
pub fn to_text(markdown: &str) -> String {
    Layout::of(markdown).text
}

/// SHA-256 in hex.
pub(crate) fn content_hash(content: &str) -> String {
    hex::encode(Sha256::digest(content))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_leaves_out_markup_targets_and_images() {
        let markdown =
            "# A *b*\n\nSee [the `x` guide](http://h/g)![logo](l.png) \\* &amp;.\n\n- one\n  - two\n\n---\n\n> end";
        assert_eq!(to_text(markdown), "A b\n\nSee the x guide * &.\none\ntwo\n\nend");
    }

    #[test]
    fn text_keeps_code_cells_and_tex() {
        assert_eq!(to_text("- ```\n  # a\n\n  \tb\n  ```"), "# a\n\n\tb");
        assert_eq!(to_text("| | |\n|-|-|\n| a<br>b | c \\| d |\n| e | |"), "a\nb\tc | d\ne\t");
        assert_eq!(
            to_text(r"Let $a_1 * b_2 * \{c\}$ and $$x_i \\ y_i$$"),
            r"Let $a_1 * b_2 * \{c\}$ and $$x_i \\ y_i$$"
        );
    }

    #[test]
    fn prices_are_not_tex() {
        assert_eq!(to_text("US$5 for [this](http://h/x) or **that**, US$6"), "US$5 for this or that, US$6");
        assert_eq!(to_text("From $5 to [$6](/x)"), "From $5 to $6");
    }

    #[test]
    fn footnotes_are_text() {
        assert_eq!(to_text("Match [^a-z][^1].\n\n[^1]: Ibid."), "Match [^a-z].\nIbid.");
    }

    #[test]
    fn raw_html_gives_its_text() {
        let markdown = "<div>\n<!-- a > b -->\n<p>One &amp; <b>two</b></p><p>3 < 4</p>\n<script>x()</script></div>";
        assert_eq!(to_text(markdown).split_whitespace().collect::<Vec<_>>(), ["One", "&", "two", "3", "<", "4"]);
    }

    #[test]
    fn hash_is_sha256() {
        assert_eq!(content_hash("abc"), "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
    }
}
