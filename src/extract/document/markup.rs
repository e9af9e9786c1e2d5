//! Styled documents, restated as plain HTML. The HTML converter then writes their Markdown, so that lists, merged
//! cells, escaping and the options work as they do for a web page.

use std::rc::Rc;

use quick_xml::escape::escape;
use scraper::Selector;
use url::Url;

use super::{MAX_TEXT_BYTES, check_size, page_marks};
use crate::extract::{ExtractError, ExtractOptions, Extracted, html};

#[derive(Clone, Default, PartialEq)]
pub struct Style {
    pub bold: bool,
    pub italic: bool,
    pub struck: bool,
    pub raised: bool,
    pub lowered: bool,
    pub code: bool,
    /// The text is a formula in TeX.
    pub math: bool,
    pub link: Option<Rc<str>>,
}

pub fn is_monospaced(font: &str) -> bool {
    let font = font.to_ascii_lowercase();
    ["mono", "courier", "consolas", "menlo", "monaco", "console", " code"].iter().any(|name| font.contains(name))
        && !font.contains("monotype")
}

/// Whether `c` is a letter or mark of a script that puts no spaces between words.
pub fn is_unspaced(c: char) -> bool {
    crate::markdown::is_unspaced(c) || matches!(c, '\u{3001}'..='\u{30FF}' | '\u{FF01}'..='\u{FF60}')
}

/// The text of one block, in runs of one style. `\n` breaks the line.
#[derive(Default)]
pub struct Line {
    runs: Vec<(String, Style)>,
    /// The page of the document on which it starts, if that is known.
    pub page: Option<u32>,
}

impl Line {
    pub fn plain(text: &str) -> Self {
        let mut line = Self::default();
        line.push(text, &Style::default());
        line
    }

    pub fn append(&mut self, other: &Self) {
        self.page = self.page.or(other.page);
        other.runs.iter().for_each(|(text, style)| self.push(text, style));
    }

    /// The same text with spaces for its line breaks.
    pub fn unbroken(mut self) -> Self {
        self.runs.iter_mut().for_each(|(text, _)| *text = text.replace('\n', " "));
        self
    }

    pub fn push_formula(&mut self, tex: &str) {
        self.push(tex.trim(), &Style { math: true, ..Style::default() });
    }

    pub fn is_bold(&self) -> bool {
        self.runs.iter().all(|(text, style)| style.bold || text.trim().is_empty())
    }

    pub fn push(&mut self, text: &str, style: &Style) {
        match self.runs.last_mut() {
            Some((last, last_style)) if last_style == style => last.push_str(text),
            _ if text.is_empty() => {}
            _ => self.runs.push((text.to_owned(), style.clone())),
        }
    }

    /// Puts `label` and a space before the text.
    pub fn prefix(&mut self, label: &str) {
        self.runs.insert(0, (format!("{label} "), Style::default()));
    }

    /// Starts a new line, unless one has just started.
    pub fn end_paragraph(&mut self) {
        if self.runs.last().is_some_and(|(text, _)| !text.ends_with('\n')) {
            self.push("\n", &Style::default());
        }
    }

    /// Adds a space in the style of what it follows.
    pub fn space(&mut self) {
        self.runs.last_mut().into_iter().for_each(|(text, _)| text.push(' '));
    }

    /// Undoes a line break before the word `next`. A hyphen before the break goes if `is_broken_word` says so of the
    /// parts on either side of it.
    pub fn wrap(&mut self, next: &str, is_broken_word: impl Fn(&str, &str) -> bool) {
        let Some((text, style)) = self.runs.last_mut() else { return };
        match text.strip_suffix(['-', '‐']).filter(|stem| stem.ends_with(char::is_alphanumeric)) {
            Some(stem) => {
                let length = stem.len();
                let letters = stem.chars().rev().take(40).take_while(|&c| c.is_alphabetic() || c == '-');
                let before = &stem[length - letters.map(char::len_utf8).sum::<usize>()..];
                let after = next.trim_end_matches(|c: char| !c.is_alphabetic());
                if !style.code
                    && !before.is_empty()
                    && after.starts_with(char::is_lowercase)
                    && is_broken_word(before, after)
                {
                    text.truncate(length);
                }
            }
            None if text.ends_with(is_unspaced) && next.starts_with(is_unspaced) => {}
            None => text.push(' '),
        }
    }

    pub fn is_blank(&self) -> bool {
        self.runs.iter().all(|(text, _)| text.trim().is_empty())
    }

    pub fn text(&self) -> String {
        self.runs.iter().map(|(text, _)| text.as_str()).collect()
    }
}

#[derive(Default)]
pub struct Cell {
    pub line: Line,
    pub columns: usize,
    pub rows: usize,
}

impl Cell {
    pub fn plain(text: &str) -> Self {
        Self { line: Line::plain(text), columns: 1, rows: 1 }
    }
}

#[derive(Default)]
pub struct Markup {
    /// What the reader could not read, for the user.
    pub unread: Option<String>,
    html: String,
    /// The level and closing tags of each open list, outermost first.
    lists: Vec<(usize, &'static str)>,
    in_code: bool,
    /// The last page that was marked.
    page: u32,
}

impl Markup {
    pub fn heading(&mut self, level: usize, line: &Line) {
        if !line.is_blank() {
            let level = level.clamp(1, 6);
            let mut plain = Line { runs: Vec::new(), page: line.page };
            for (text, style) in &line.runs {
                let Style { raised, lowered, math, .. } = *style;
                plain.push(&text.replace('\n', " "), &Style { raised, lowered, math, ..Style::default() });
            }
            self.start_block(&format!("<h{level}>"));
            self.runs(&plain, &format!("</h{level}>"));
        }
    }

    /// A paragraph that is all in a monospaced font is a line of code.
    pub fn paragraph(&mut self, line: &Line) {
        if line.is_blank() {
            self.html.push_str(if self.in_code { "\n" } else { "" });
        } else if line.runs.iter().all(|(text, style)| style.code || text.trim().is_empty()) {
            self.code(line);
        } else {
            self.start_block("<p>");
            self.runs(line, "</p>");
        }
    }

    pub fn quote(&mut self, line: &Line) {
        self.start_block("<blockquote>");
        self.runs(line, "</blockquote>");
    }

    /// Lines of code that follow each other form one block.
    pub fn code(&mut self, line: &Line) {
        if !self.in_code {
            self.start_block("<pre><code>");
            self.in_code = true;
        }
        for text in line.text().split('\n') {
            self.html.push_str(&escape(text));
            self.mark_page(line);
            self.html.push('\n');
        }
    }

    /// An item that shows `label`. Markdown can only count `1.`, so any other label becomes the start of the text.
    pub fn labelled_item(&mut self, level: usize, label: &str, mut line: Line) {
        let digits = label.strip_suffix(['.', ')']).filter(|it| it.len() < 9 && !it.starts_with(['0', '+']));
        let number = digits.and_then(|digits| digits.parse().ok());
        if number.is_none() && !label.is_empty() && !line.is_blank() {
            line.prefix(label);
        }
        self.item(level, number, &line);
    }

    /// An item of a numbered list, or without `number` of a bulleted one.
    pub fn item(&mut self, level: usize, number: Option<usize>, line: &Line) {
        if line.is_blank() {
            return;
        }
        self.end_code();
        let list = (level, if number.is_some() { "</li></ol>" } else { "</li></ul>" });
        while let Some((_, end)) = self.lists.pop_if(|open| open.0 >= level && *open != list) {
            self.html.push_str(end);
        }
        if self.lists.last() == Some(&list) {
            self.html.push_str(&number.map_or("</li><li>".into(), |number| format!("</li><li value={number}>")));
        } else {
            self.lists.push(list);
            self.html.push_str(&number.map_or("<ul><li>".into(), |start| format!("<ol start={start}><li>")));
        }
        self.runs(line, "");
    }

    /// The first row is the header.
    pub fn table(&mut self, rows: &[Vec<Cell>]) {
        self.start_block("<table>");
        for (number, row) in rows.iter().enumerate() {
            self.html.push_str("<tr>");
            for Cell { line, columns, rows } in row {
                let tag = if number == 0 { "th" } else { "td" };
                let spans = if *columns > 1 || *rows > 1 {
                    format!(" colspan={columns} rowspan={}", rows.max(&1))
                } else {
                    String::new()
                };
                self.html.extend(["<", tag, &spans, ">"]);
                self.runs(line, "");
            }
        }
        self.html.push_str("</table>");
    }

    pub fn check_size(&self) -> Result<(), ExtractError> {
        check_size(self.html.len())
    }

    pub fn convert(mut self, url: Option<&Url>, options: &ExtractOptions) -> Result<Extracted, ExtractError> {
        self.start_block("");
        self.check_size()?;
        let mut page = convert_html(&self.html, url, options)?;
        page.unread = self.unread;
        if self.page > 0 {
            page_marks::take(&mut page);
        }
        Ok(page)
    }

    fn mark_page(&mut self, line: &Line) {
        if let Some(page) = line.page.filter(|&page| page > self.page && !line.is_blank()) {
            self.page = page;
            self.html.push_str(&page_marks::mark(page));
        }
    }

    fn start_block(&mut self, html: &str) {
        self.end_code();
        self.html.extend(self.lists.drain(..).rev().map(|(_, end)| end).chain([html]));
    }

    fn end_code(&mut self) {
        if std::mem::take(&mut self.in_code) {
            self.html.truncate(self.html.trim_end_matches('\n').len());
            self.html.push_str("</code></pre>");
        }
    }

    fn runs(&mut self, line: &Line, end: &str) {
        for (text, style) in &line.runs {
            // One long link can be named by any number of runs.
            if self.html.len() > MAX_TEXT_BYTES {
                return;
            }
            if style.math {
                let (tex, display) =
                    (escape(text), if line.runs.len() == 1 && end == "</p>" { "block" } else { "inline" });
                self.html.push_str(&format!("<math display={display} alttext=\"{tex}\">{tex}</math>"));
                continue;
            }
            let tags = [
                (style.bold, "b"),
                (style.italic, "i"),
                (style.struck, "del"),
                (style.raised, "sup"),
                (style.lowered, "sub"),
                (style.code, "code"),
            ];
            let (text, gap) = text.split_at(text.trim_end_matches(' ').len());
            let tags = tags.iter().filter(|(on, _)| *on).map(|(_, tag)| *tag);
            if let Some(link) = &style.link {
                self.html.extend(["<a href=\"", &escape(&**link), "\">"]);
            }
            self.html.extend(tags.clone().flat_map(|tag| ["<", tag, ">"]));
            self.html.push_str(&escape(text).replace('\n', "<br>"));
            self.html.extend(tags.rev().chain(style.link.as_ref().map(|_| "a")).flat_map(|tag| ["</", tag, ">"]));
            self.html.push_str(gap);
        }
        self.mark_page(line);
        self.html.push_str(end);
    }
}

/// All of `html` as Markdown, with its headings and links. Nothing is taken for page furniture.
pub fn convert_html(html: &str, url: Option<&Url>, options: &ExtractOptions) -> Result<Extracted, ExtractError> {
    let whole = ExtractOptions {
        keep_selectors: Selector::parse("body").into_iter().collect(),
        remove_selectors: Vec::new(),
        ..options.clone()
    };
    let Extracted { markdown, heading_ids, links, .. } = html::extract(html, url, &whole)?;
    Ok(Extracted { markdown, heading_ids, links, ..Extracted::default() })
}
