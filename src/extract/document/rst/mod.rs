//! reStructuredText, with the directives and roles of Sphinx. This module reads its blocks.

mod directives;
mod inline;
mod tables;
mod targets;

use std::sync::LazyLock;

use regex::Regex;
use url::Url;

use self::targets::Targets;
use super::html_text::{Html, MAX_DEPTH, indent};
use super::writer::clean_lines;
use crate::base::pattern;
use crate::extract::density::check_marks;
use crate::extract::{ExtractError, ExtractOptions, Extracted};

static ITEM: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"\A(?:[-*+•]|\(?([0-9]{1,8}|#|[a-zA-Z]|[ivxIVX]{2,5})[.)])(?: +|\z)"));
static FIELD: LazyLock<Regex> = LazyLock::new(|| pattern(r"\A:([^:`\s][^:`]{0,200}):(?: +|\z)"));
static OPTION: LazyLock<Regex> = LazyLock::new(|| pattern(r"\A(--?\w[\w-]*(?:(?:, |[ =])[^ ]+){0,6})  +"));

/// `root` is the folder of the Sphinx project, if it is known.
pub fn read(
    source: &str,
    url: Option<&Url>,
    root: Option<&Url>,
    options: &ExtractOptions,
) -> Result<Extracted, ExtractError> {
    check_marks(source)?;
    let source = clean_lines(source).lines().map(expand_tabs).collect::<Vec<_>>();
    let lines: Vec<&str> = source.iter().map(String::as_str).collect();
    let mut reader = Reader {
        html: Html::default(),
        targets: Targets::of(&lines),
        root,
        adornments: Vec::new(),
        language: String::new(),
        depth: 0,
    };
    reader.blocks(&lines);
    reader.html.convert(url, options)
}

/// Tab stops are eight columns apart.
fn expand_tabs(line: &str) -> String {
    let (mut expanded, mut column) = (String::with_capacity(line.len()), 0);
    for c in line.trim_end().chars() {
        let count = if c == '\t' { 8 - column % 8 } else { 1 };
        expanded.extend(std::iter::repeat_n(if c == '\t' { ' ' } else { c }, count));
        column += count;
    }
    expanded
}

struct Reader<'a> {
    html: Html,
    targets: Targets,
    root: Option<&'a Url>,
    /// Each style of heading in the order of its first use, which gives its level.
    adornments: Vec<(u8, bool)>,
    /// The language of literal blocks.
    language: String,
    depth: usize,
}

impl Reader<'_> {
    fn blocks(&mut self, mut lines: &[&str]) {
        if self.depth >= MAX_DEPTH {
            return self.html.element("p", &lines.join("\n"));
        }
        self.depth += 1;
        while !lines.is_empty() && !self.html.is_full() {
            let taken = if lines[0].is_empty() { 1 } else { self.block(lines) };
            lines = &lines[taken.clamp(1, lines.len())..];
        }
        self.depth -= 1;
    }

    fn wrapped(&mut self, open: &str, lines: &[&str], close: &str) {
        self.html.push(&[open]);
        self.blocks(lines);
        self.html.push(&[close]);
    }

    fn line(&mut self, open: &str, text: &str, close: &str) {
        self.html.push(&[open]);
        self.inline(text);
        self.html.push(&[close]);
    }

    /// Reads the block that `lines` start with, and returns how many of them it has.
    fn block(&mut self, lines: &[&str]) -> usize {
        let first = lines[0];
        let unbroken = || lines.iter().take_while(|line| !line.is_empty()).count();
        if first.starts_with(' ') {
            let body = indented(lines);
            self.wrapped("<blockquote>", &body, "</blockquote>");
            body.len()
        } else if first == ".." || first.starts_with(".. ") || first.starts_with("__ ") {
            // An empty comment takes nothing that follows a blank line.
            let is_empty = first == ".." && lines.get(1).is_none_or(|line| line.is_empty());
            let body = if is_empty { Vec::new() } else { indented(&lines[1..]) };
            if let Some(marker) = first.strip_prefix(".. ") {
                self.explicit(marker.trim_start(), &body);
            }
            1 + body.len()
        } else if let Some(taken) = self.table(lines).or_else(|| self.heading(lines)) {
            taken
        } else if first.len() >= 4 && adornment(first).is_some() && lines.get(1).is_none_or(|it| it.is_empty()) {
            self.html.push(&["<hr>"]);
            1
        } else if item_marker(lines).is_some() {
            self.list(lines)
        } else if let Some(found) = FIELD.captures(first).or_else(|| OPTION.captures(first)) {
            let body = hanging(lines, found[0].len());
            if !matches!(&found[1], "orphan" | "tocdepth" | "nosearch" | "nocomments" | "no-search") {
                self.field(&found[1], &body);
            }
            body.len()
        } else if first.starts_with(">>>") {
            self.html.code("python", &lines[..unbroken()]);
            unbroken()
        } else if first == "|" || first.starts_with("| ") {
            self.html.push(&["<p>"]);
            for (number, line) in lines[..unbroken()].iter().enumerate() {
                let gap = if number > 0 && line.starts_with('|') { "<br>" } else { " " };
                self.line(gap, line.strip_prefix('|').unwrap_or(line).trim(), "");
            }
            self.html.push(&["</p>"]);
            unbroken()
        } else if lines.get(1).is_some_and(|next| next.starts_with(' ')) && !first.ends_with("::") {
            let body = indented(&lines[1..]);
            self.line("<dl><dt>", first, "</dt>");
            self.wrapped("<dd>", &body, "</dd></dl>");
            1 + body.len()
        } else {
            self.paragraph(lines)
        }
    }

    fn heading(&mut self, lines: &[&str]) -> Option<usize> {
        let (style, title, taken) = heading_of(lines)?;
        let level = self.adornments.iter().position(|known| *known == style).unwrap_or_else(|| {
            self.adornments.push(style);
            self.adornments.len() - 1
        });
        let (level, id) = ((level + 1).min(6), targets::id(title));
        self.line(&format!("<h{level} id=\"{id}\">"), title, &format!("</h{level}>"));
        Some(taken)
    }

    fn list(&mut self, lines: &[&str]) -> usize {
        let kind = |marker: &str| marker.trim_end().chars().next_back();
        let Some((first, start)) = item_marker(lines) else { return 1 };
        let is_counted = start.is_some_and(|start| start == "#" || start.parse::<u32>().is_ok());
        let open = if is_counted {
            format!("<ol start={}>", start.and_then(|it| it.parse().ok()).unwrap_or(1))
        } else {
            "<ul>".into()
        };
        self.html.push(&[&open]);
        let mut taken = 0;
        while let Some((marker, number)) = item_marker(&lines[taken..]).filter(|it| kind(it.0) == kind(first)) {
            // Markdown has no lettered lists, so the letter becomes part of the text.
            let label = format!("{}\\ {}", marker.trim_end(), &lines[taken][marker.trim_end().len()..]);
            let mut body = hanging(&lines[taken..], marker.len());
            if number.is_some() && !is_counted {
                body[0] = &label;
            }
            self.wrapped("<li>", &body, "</li>");
            taken += body.len();
        }
        self.html.push(&[if is_counted { "</ol>" } else { "</ul>" }]);
        taken
    }

    fn field(&mut self, name: &str, body: &[&str]) {
        let opening =
            body.iter().take_while(|line| !line.is_empty() && !line.ends_with("::") && !ITEM.is_match(line)).count();
        self.html.push(&["<p>"]);
        self.html.element("b", &format!("{}:", name.replace('\\', "")));
        self.line(" ", &body[..opening].join("\n"), "</p>");
        self.blocks(&body[opening..]);
    }

    /// A paragraph, and the literal block that it announces with `::`.
    fn paragraph(&mut self, lines: &[&str]) -> usize {
        let count = lines.iter().take_while(|line| !line.is_empty() && !line.starts_with(' ')).count();
        let text = lines[..count].join("\n");
        let Some(opening) = text.strip_suffix("::") else {
            self.line("<p>", &text, "</p>");
            return count;
        };
        let has_colon = opening.ends_with(|c: char| !c.is_whitespace());
        self.line("<p>", &text[..opening.len() + usize::from(has_colon)], "</p>");
        let body = indented(&lines[count..]);
        if body.iter().any(|line| !line.is_empty()) {
            self.html.code(&self.language, &body);
        }
        count + body.len()
    }
}

/// The character that `line` repeats, if it could underline a heading.
fn adornment(line: &str) -> Option<u8> {
    line.bytes().next().filter(|first| first.is_ascii_punctuation() && line.bytes().all(|byte| byte == *first))
}

/// The style, text and number of lines of the heading that `lines` start with.
fn heading_of<'a>(lines: &[&'a str]) -> Option<((u8, bool), &'a str, usize)> {
    let covers = |line: &str, title: &str| !title.is_empty() && line.len() >= title.chars().count().min(4);
    match *lines {
        [over, title, under, ..]
            if over == under
                && adornment(title).is_none()
                && covers(over, title.trim())
                && let Some(mark) = adornment(over) =>
        {
            Some(((mark, true), title.trim(), 3))
        }
        [title, under, ..] if !title.starts_with(' ') && covers(under, title) && adornment(title).is_none() => {
            Some(((adornment(under)?, false), title, 2))
        }
        _ => None,
    }
}

/// The marker with its spaces, and its number or letter.
fn item_marker<'a>(lines: &[&'a str]) -> Option<(&'a str, Option<&'a str>)> {
    let found = ITEM.captures(lines.first()?)?;
    let number = found.get(1).map(|number| number.as_str());
    // A sentence may start like `A. Smith`, but then its next line is not indented.
    let is_item = number.is_none()
        || lines.get(1).is_none_or(|next| next.is_empty() || next.starts_with(' ') || ITEM.is_match(next));
    is_item.then_some((found.get(0)?.as_str(), number))
}

/// The indented and blank lines that `lines` start with, without the indent that they share.
fn indented<'a>(lines: &[&'a str]) -> Vec<&'a str> {
    dedented(&lines[..lines.iter().take_while(|line| line.is_empty() || line.starts_with(' ')).count()], usize::MAX)
}

fn dedented<'a>(lines: &[&'a str], most: usize) -> Vec<&'a str> {
    let shared = lines.iter().filter(|line| !line.is_empty()).map(|line| indent(line)).fold(most, usize::min);
    lines.iter().map(|line| line.get(shared..).unwrap_or_default()).collect()
}

/// The first line after a marker of `width` bytes, and the lines that are indented under it.
fn hanging<'a>(lines: &[&'a str], width: usize) -> Vec<&'a str> {
    let count = lines[1..].iter().take_while(|line| line.is_empty() || line.starts_with(' ')).count();
    let most = if width == lines[0].len() { usize::MAX } else { lines[0][..width].chars().count() };
    [&lines[0][width..]].into_iter().chain(dedented(&lines[1..=count], most)).collect()
}
