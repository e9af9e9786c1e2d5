//! What the readers of lightweight markup share. They restate their source as HTML, for the converter to write.

use std::collections::HashMap;

pub use quick_xml::escape::escape;

use super::MAX_TEXT_BYTES;
use super::markup::convert_html;
use crate::extract::{ExtractError, ExtractOptions, Extracted};

/// Blocks and spans are read by recursion. Whatever lies deeper is kept as plain text.
pub const MAX_DEPTH: usize = 24;

#[derive(Default)]
pub struct Html {
    text: String,
    /// Work that counts against the limit on size although it may add no text.
    charged: usize,
}

impl Html {
    /// Stops growing once it is past the limit, which `convert` then reports.
    pub fn push(&mut self, parts: &[&str]) {
        if !self.is_full() {
            self.text.extend(parts.iter().copied());
        }
    }

    pub fn charge(&mut self, bytes: usize) {
        self.charged += bytes;
    }

    pub fn is_full(&self) -> bool {
        self.text.len() + self.charged > MAX_TEXT_BYTES
    }

    pub fn text(&mut self, text: &str) {
        self.push(&[&escape(text)]);
    }

    pub fn element(&mut self, tag: &str, text: &str) {
        self.push(&["<", tag, ">", &escape(text), "</", tag, ">"]);
    }

    pub fn open_link(&mut self, target: &str) {
        self.push(&["<a href=\"", &escape(target), "\">"]);
    }

    pub fn link(&mut self, target: &str, text: &str) {
        self.open_link(target);
        self.push(&[&escape(text), "</a>"]);
    }

    pub fn image(&mut self, source: &str, alternative: &str) {
        self.push(&["<img src=\"", &escape(source), "\" alt=\"", &escape(alternative), "\">"]);
    }

    pub fn code(&mut self, language: &str, lines: &[&str]) {
        let class =
            if language.is_empty() { String::new() } else { format!(" class=\"language-{}\"", escape(language)) };
        self.push(&["<pre><code", &class, ">", &escape(lines.join("\n")), "</code></pre>"]);
    }

    pub fn formula(&mut self, tex: &str, display: &str) {
        self.push(&["<math display=", display, " alttext=\"", &escape(tex), "\">", &escape(tex), "</math>"]);
    }

    pub fn convert(self, url: Option<&url::Url>, options: &ExtractOptions) -> Result<Extracted, ExtractError> {
        super::check_size(self.text.len() + self.charged)?;
        convert_html(&self.text, url, options)
    }
}

/// Finds the delimiters that close spans in one text. It remembers its answers, so that a text full of unclosed ones
/// is searched once for each kind and not once for each.
#[derive(Default)]
pub struct Closers(HashMap<&'static str, Option<usize>>);

impl Closers {
    /// The first `closer` at or after `from` that `fits`. For one closer, `from` must not fall and `fits` not change.
    pub fn find(
        &mut self,
        text: &str,
        from: usize,
        closer: &'static str,
        fits: impl Fn(usize) -> bool,
    ) -> Option<usize> {
        if let Some(&known) = self.0.get(closer).filter(|known| known.is_none_or(|at| at >= from)) {
            return known;
        }
        let starts = memchr::memchr_iter(closer.as_bytes()[0], text.as_bytes().get(from..)?).map(|at| from + at);
        let found = starts.into_iter().find(|&at| text[at..].starts_with(closer) && fits(at));
        self.0.insert(closer, found);
        found
    }
}

pub fn indent(line: &str) -> usize {
    line.len() - line.trim_start_matches(' ').len()
}

/// `note` as `Note`.
pub fn capitalized(word: &str) -> String {
    let mut letters = word.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters.flat_map(char::to_lowercase)).collect()
}
