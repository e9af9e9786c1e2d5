//! AsciiDoc, as Asciidoctor reads it. This module reads its blocks.

mod attributes;
mod inline;
mod tables;

use std::sync::LazyLock;

use regex::Regex;
use url::Url;

use self::attributes::{Attributes, BlockAttributes};
use super::html_text::{Html, MAX_DEPTH, capitalized, escape};
use super::property_text;
use super::writer::clean_lines;
use crate::base::pattern;
use crate::extract::density::check_marks;
use crate::extract::{ExtractError, ExtractOptions, Extracted};

static HEADING: LazyLock<Regex> = LazyLock::new(|| pattern(r"\A(={1,6}|#{1,6}) +(.+?)(?: +=+)?\z"));
static MACRO: LazyLock<Regex> = LazyLock::new(|| pattern(r"\A([a-z]+)::([^\s\[]*)\[(.*)\]\z"));
static ITEM: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r"\A\s*(?:(?<mark>\*{1,5}|-|\.{1,5}|[0-9]{1,4}\.|<[0-9.]{1,3}>)\s+|(?<term>\S.*?)(?<colons>:{2,4}|;;)(?:\s+|\z))",
    )
});

const ADMONITIONS: [&str; 5] = ["NOTE", "TIP", "IMPORTANT", "WARNING", "CAUTION"];

pub fn read(source: &str, url: Option<&Url>, options: &ExtractOptions) -> Result<Extracted, ExtractError> {
    check_marks(source)?;
    let source = clean_lines(source);
    let pages = url
        .and_then(|url| url.as_str().rsplit_once("/pages/"))
        .filter(|(module, _)| module.rsplit('/').nth(1) == Some("modules"));
    let mut reader = Reader { module: pages.map(|(module, _)| module.to_owned()), ..Reader::default() };
    let lines = reader.attributes.preprocess(&source);
    reader.blocks(&lines);
    let Reader { html, attributes, .. } = reader;
    let mut page = html.convert(url, options)?;
    page.metadata.description = attributes.get("description").and_then(property_text);
    page.metadata.author = attributes.get("author").and_then(property_text);
    Ok(page)
}

#[derive(Default)]
struct Reader {
    html: Html,
    attributes: Attributes,
    /// The URL of the Antora module that the file is a page of.
    module: Option<String>,
    depth: usize,
}

impl Reader {
    fn blocks(&mut self, mut lines: &[&str]) {
        if self.depth >= MAX_DEPTH {
            return self.html.element("p", &lines.join("\n"));
        }
        self.depth += 1;
        while !lines.is_empty() && !self.html.is_full() {
            lines = &lines[self.block(lines, false).clamp(1, lines.len())..];
        }
        self.depth -= 1;
    }

    fn line(&mut self, open: &str, text: &str, close: &str) {
        self.html.push(&[open]);
        self.inline(text);
        self.html.push(&[close]);
    }

    /// Reads one block with the attributes and title above it, and returns how many lines it has.
    fn block(&mut self, all: &[&str], in_list: bool) -> usize {
        let mut own = BlockAttributes::default();
        let mut lines = all;
        while let [line, rest @ ..] = lines {
            if let Some(title) = line.strip_prefix('.').filter(|it| it.starts_with(|c: char| c != '.' && c != ' ')) {
                self.line("<p><b>", title, "</b></p>");
            } else if !(line.is_empty() || is_comment(line) || own.take(line) || self.attributes.take(line)) {
                break;
            }
            lines = rest;
        }
        all.len() - lines.len() + if lines.is_empty() { 0 } else { self.content(lines, &own, in_list) }
    }

    fn content(&mut self, lines: &[&str], own: &BlockAttributes, in_list: bool) -> usize {
        let first = lines[0];
        if let Some(closer) = delimiter(first) {
            let count = lines[1..].iter().take_while(|line| **line != closer).count();
            self.delimited(first, &lines[1..=count], own);
            return lines.len().min(count + 2);
        }
        if let Some(found) = HEADING.captures(first) {
            self.heading(found[1].len(), &found[2], own);
            // The lines under the document's title are its author, revision and attributes.
            let header =
                lines[1..].iter().take_while(|line| found[1].len() == 1 && first.starts_with('=') && !line.is_empty());
            let (entries, others): (Vec<&str>, Vec<&str>) =
                header.partition(|line| self.attributes.take(line) || is_comment(line));
            others.iter().for_each(|line| self.line("<p>", line, "</p>"));
            return 1 + entries.len() + others.len();
        }
        if let Some(found) = MACRO.captures(first) {
            self.html.push(&["<p>"]);
            match &found[1] {
                "image" => self.image(&found[2], &found[3]),
                "toc" => {}
                _ => self.inline(&format!("See `{}`.", &found[2])),
            }
            self.html.push(&["</p>"]);
        } else if matches!(first, "---" | "***" | "<<<") || first.len() >= 3 && first.bytes().all(|byte| byte == b'\'')
        {
            self.html.push(&["<hr>"]);
        } else if ITEM.is_match(first) && own.style().is_none_or(|style| style != "source") {
            return self.list(lines, own);
        } else {
            let count = 1 + run_on(&lines[1..], in_list);
            self.paragraph(&lines[..count], own);
            return count;
        }
        1
    }

    fn heading(&mut self, level: usize, title: &str, own: &BlockAttributes) {
        let (title, anchor) = title.strip_suffix("]]").and_then(|it| it.rsplit_once("[[")).unwrap_or((title, ""));
        let id = own
            .id
            .clone()
            .or((!anchor.is_empty()).then(|| anchor.to_owned()))
            .unwrap_or_else(|| self.attributes.id(title));
        self.line(&format!("<h{level} id=\"{}\">", escape(id)), title, &format!("</h{level}>"));
    }

    fn delimited(&mut self, opener: &str, lines: &[&str], own: &BlockAttributes) {
        match (opener.as_bytes()[0], own.style()) {
            (b'/', _) | (_, Some("comment")) => {}
            (b'`', _) => self.html.code(opener.trim_start_matches('`').trim(), lines),
            (b'|' | b',' | b':' | b'!', _) => self.table(opener, lines, own),
            (_, Some("stem" | "latexmath" | "source" | "listing" | "literal")) => self.paragraph(lines, own),
            (b'+', _) => self.html.push(lines),
            (b'-' | b'.', _) if opener != "--" => self.html.code(own.language(&self.attributes), lines),
            (mark, style) => {
                let title = style.filter(|style| ADMONITIONS.contains(style));
                let is_quoted = title.is_some() || mark == b'_' || mark == b'*';
                self.html.push(&[if is_quoted { "<blockquote>" } else { "" }]);
                title.iter().for_each(|title| self.line("<p><b>", &capitalized(title), "</b></p>"));
                self.blocks(lines);
                own.attribution().iter().for_each(|source| self.line("<p>— ", source, "</p>"));
                self.html.push(&[if is_quoted { "</blockquote>" } else { "" }]);
            }
        }
    }

    fn paragraph(&mut self, lines: &[&str], own: &BlockAttributes) {
        let text = lines.iter().filter(|line| !is_comment(line)).copied().collect::<Vec<_>>().join("\n");
        let labelled = text.split_once(": ").filter(|(label, _)| ADMONITIONS.contains(label));
        match (own.style(), labelled) {
            (Some("stem" | "latexmath"), _) => {
                self.html.push(&["<p>"]);
                self.html.formula(&text, "block");
                self.html.push(&["</p>"]);
            }
            (Some("source" | "listing" | "literal"), _) => self.html.code(own.language(&self.attributes), lines),
            _ if text.starts_with([' ', '\t']) => {
                let margin =
                    lines.iter().map(|line| line.len() - line.trim_start_matches([' ', '\t']).len()).min().unwrap_or(0);
                self.html.code("", &lines.iter().map(|line| &line[margin..]).collect::<Vec<_>>());
            }
            (Some(label), _) | (_, Some((label, _))) if ADMONITIONS.contains(&label) => {
                self.line("<blockquote><p><b>", &capitalized(label), "</b></p>");
                self.line("<p>", labelled.map_or(&text, |(_, rest)| rest), "</p></blockquote>");
            }
            _ => self.line("<p>", &text, "</p>"),
        }
    }

    /// Lists nest by their markers: one that has not been seen opens a list within the last item.
    fn list(&mut self, lines: &[&str], own: &BlockAttributes) -> usize {
        let mut open: Vec<(String, &str)> = Vec::new();
        let mut at = 0;
        while let Some(found) = lines.get(at).filter(|line| !is_comment(line)).and_then(|line| ITEM.captures(line)) {
            let mark = found.name("mark").or(found.name("colons")).map_or("", |mark| mark.as_str());
            let kind = if mark.starts_with('<') { "<>".into() } else { mark.replace(char::is_numeric, "") };
            let tag = if found.name("term").is_some() {
                "dl"
            } else if kind.starts_with(['.', '<']) {
                "ol"
            } else {
                "ul"
            };
            match open.iter().position(|(known, _)| *known == kind) {
                Some(level) => open.drain(level + 1..).rev().for_each(|(_, tag)| self.html.push(&["</", tag, ">"])),
                None => {
                    let start = own.named("start").filter(|_| open.is_empty()).unwrap_or(mark.trim_end_matches('.'));
                    self.html.push(&["<", tag, &format!(" start={}>", start.parse().unwrap_or(1u32))]);
                    open.push((kind, tag));
                }
            }
            found.name("term").iter().for_each(|term| self.line("<dt>", term.as_str(), "</dt>"));
            let count = run_on(&lines[at + 1..], true);
            let text = [&lines[at][found[0].len()..]]
                .iter()
                .chain(&lines[at + 1..=at + count])
                .copied()
                .collect::<Vec<_>>()
                .join("\n");
            self.line(if tag == "dl" { "<dd>" } else { "<li>" }, &text, "");
            at += 1 + count;
            while lines.get(at).is_some_and(|line| line.trim_start() == "+") && self.depth < MAX_DEPTH {
                self.depth += 1;
                at += 1 + self.block(&lines[at + 1..], true);
                self.depth -= 1;
            }
            at += lines[at.min(lines.len())..].iter().take_while(|line| line.is_empty()).count();
        }
        open.iter().rev().for_each(|(_, tag)| self.html.push(&["</", tag, ">"]));
        at
    }
}

/// How many of `lines` go on with the paragraph above them.
fn run_on(lines: &[&str], in_list: bool) -> usize {
    let ends = |line: &str| {
        line.is_empty()
            || line.trim_start() == "+"
            || delimiter(line).is_some()
            || BlockAttributes::default().take(line)
            || in_list && ITEM.is_match(line)
    };
    lines.iter().take_while(|line| !ends(line)).count()
}

fn is_comment(line: &str) -> bool {
    line.starts_with("//") && !line.starts_with("///")
}

/// The line that closes the block which `line` opens.
fn delimiter(line: &str) -> Option<&str> {
    let first = *line.as_bytes().first()?;
    match first {
        b'`' if line.starts_with("```") && !line[3..].contains('`') => Some("```"),
        b'|' | b',' | b':' | b'!' => (line.len() >= 4 && line.bytes().skip(1).all(|byte| byte == b'=')).then_some(line),
        b'-' | b'.' | b'=' | b'*' | b'_' | b'+' | b'/' => {
            (line == "--" || line.len() >= 4 && line.bytes().all(|byte| byte == first)).then_some(line)
        }
        _ => None,
    }
}
