//! Restates what docs generators add to Markdown as CommonMark: MDX, Docusaurus, MkDocs and MyST. A callout becomes a
//! quotation under its title, and a tab its label and then its content.

mod inline;
mod jsx;

use std::sync::LazyLock;

use regex::Regex;

use self::jsx::Tag;
use super::check_size;
use super::html_text::{MAX_DEPTH, capitalized, indent};
use crate::base::pattern;
use crate::extract::ExtractError;

static BOX: LazyLock<Regex> =
    LazyLock::new(|| pattern(r#"\A(?:(?:!!!|\?\?\?\+?) ?([\w-]+)[\w -]*|===[!+]* *)(?:"(.*)")?\z"#));
static COLON_BOX: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"\A(:::+|///+) ?\{?([a-zA-Z][\w-]*)\}?(?:[ \[{|](.*))?\z"));
static FENCE: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"\A((?:(?:[-*+]|[0-9]{1,9}[.)]) +)?)(`{3,}|~{3,}) *([^`]*)\z"));
static ITEM: LazyLock<Regex> = LazyLock::new(|| pattern(r"\A(?:[-*+]|[0-9]{1,9}[.)]|\[\^[^\]]+\]:)(?:\s|\z)"));
static IMPORT: LazyLock<Regex> = LazyLock::new(|| pattern(r#"\Aimport (?:.+ from )?["'][^"']+["'];?\z|\Aimport \{\z"#));

const CALLOUTS: [&str; 15] = [
    "note",
    "tip",
    "hint",
    "info",
    "important",
    "warning",
    "caution",
    "danger",
    "attention",
    "error",
    "check",
    "seealso",
    "admonition",
    "callout",
    "aside",
];

enum End {
    /// At the first line that is not indented.
    Indent,
    /// At this line.
    Line(String),
    /// At the closing tag of this name.
    Tag(String),
}

struct Container {
    end: End,
    /// How far its content is indented in the source. Within a tag, the first line tells.
    margin: Option<usize>,
    /// What its lines start with when they are written.
    prefix: String,
}

#[derive(Default)]
struct Restater {
    is_mdx: bool,
    out: String,
    open: Vec<Container>,
    /// The marks of the fence that is open, and its indent.
    fence: Option<(String, usize)>,
    /// Whether an indented line goes on with a list, rather than being code.
    in_list: bool,
    /// Whether the last line was text, which the next one may go on with.
    in_paragraph: bool,
    /// How many containers a blank line is in, if one is owed. It is written only before more text.
    gap: Option<usize>,
    /// How many blank lines the source has there.
    blanks: usize,
}

pub fn restate(source: &str, is_mdx: bool) -> Result<String, ExtractError> {
    let mut restater = Restater { is_mdx, ..Restater::default() };
    let mut rest = source;
    while !rest.is_empty() {
        rest = restater.take(rest);
        check_size(restater.out.len())?;
    }
    Ok(restater.out)
}

impl Restater {
    /// Restates the first line of `source`, or the construct that it starts, and returns what is left.
    fn take<'a>(&mut self, source: &'a str) -> &'a str {
        let (whole, rest) = source.split_once('\n').unwrap_or((source, ""));
        let line = self.enter(whole);
        let (margin, text) = (indent(line), line.trim());
        if let Some((marks, fence_margin)) = &self.fence {
            let closes = text.starts_with(marks.as_str())
                && text.bytes().all(|it| it == marks.as_bytes()[0])
                && margin < fence_margin + 4;
            self.fence.take_if(|_| closes);
            self.write(line);
            return rest;
        }
        let is_code = (margin >= 4 || line.starts_with('\t')) && !self.in_list && !self.in_paragraph && !self.is_mdx;
        if text.is_empty() || text == "&nbsp;" || text == "[TOC]" && margin == 0 {
            let blanks = if whole.trim().is_empty() { self.blanks + 1 } else { 0 };
            self.part();
            self.blanks = blanks;
        } else if is_code {
            self.write(line);
        } else if let Some(at) = self.open.iter().rposition(|it| matches!(&it.end, End::Line(end) if end == text)) {
            self.close(at);
        } else if let Some(after) = self.script(&source[whole.trim_end().len() - text.len()..], margin) {
            self.blanks = 0;
            return after;
        } else {
            // MDX has no indented code, so an indent outside a list means nothing.
            let margin = if self.is_mdx && !self.in_list { 0 } else { margin };
            self.in_list =
                ITEM.is_match(text) || self.in_list && (margin > 0 || line.starts_with('\t') || self.in_paragraph);
            let start = if line.starts_with('\t') && !self.is_mdx { line } else { &line[indent(line) - margin..] };
            if !self.opens_box(text, margin, rest) {
                self.text(start);
            }
        }
        rest
    }

    /// Closes the containers that `line` is not in, and returns it without the indents of the others.
    fn enter<'a>(&mut self, mut line: &'a str) -> &'a str {
        let is_blank = line.trim().is_empty();
        for at in 0..self.open.len() {
            let container = &mut self.open[at];
            let margin =
                if is_blank { container.margin.unwrap_or(0) } else { *container.margin.get_or_insert(indent(line)) };
            if let Some(untabbed) = line.strip_prefix('\t').filter(|_| margin == 4) {
                line = untabbed;
            } else if !is_blank && indent(line) < margin && matches!(container.end, End::Indent) {
                self.close(at);
                break;
            } else {
                line = &line[indent(line).min(margin)..];
            }
        }
        line
    }

    /// Handles what starts `source` if that is a statement, a comment or the tag of a component.
    fn script<'a>(&mut self, source: &'a str, margin: usize) -> Option<&'a str> {
        let line = source.split('\n').next().unwrap_or_default().trim_end();
        let is_statement =
            IMPORT.is_match(line) || self.is_mdx && (line.starts_with("import ") || line.starts_with("export "));
        if is_statement && margin == 0 && !self.in_paragraph {
            // Docusaurus reads `.md` files as MDX too.
            self.is_mdx = true;
            return Some(jsx::after_statement(source));
        }
        if self.is_mdx && line.starts_with("{/*") {
            let end = source[..source.floor_char_boundary(jsx::MAX_TAG_BYTES)].find("*/}")?;
            return Some(&source[end + "*/}".len()..]);
        }
        let (tag, rest) = Tag::parse(source)?;
        let is_open = |name: &str| self.open.iter().rposition(|it| matches!(&it.end, End::Tag(open) if open == name));
        let is_wrapper = matches!(tag.name, "div" | "details" | "section" | "figure" | "center")
            && (self.is_mdx || tag.has_word("markdown") || is_open(tag.name).is_some());
        let stands_alone = rest.split('\n').next().is_none_or(|it| it.trim().is_empty());
        let is_known = CALLOUTS.contains(&tag.name.to_lowercase().as_str())
            || tag.name.starts_with("Tab")
            || is_open(tag.name).is_some();
        if !(is_wrapper && stands_alone
            || tag.is_component() && (self.is_mdx && (stands_alone || !self.in_paragraph) || is_known))
        {
            return None;
        }
        if tag.is_closing {
            is_open(tag.name).into_iter().for_each(|at| self.close(at));
            return Some(rest);
        }
        let kind = tag.attribute("type").unwrap_or(tag.name);
        let is_callout = CALLOUTS.contains(&tag.name.to_lowercase().as_str());
        let label =
            ["title", "label", "summary", "caption", "name", "path"].iter().find_map(|name| tag.attribute(name));
        let label = label.or(tag.attribute("value").filter(|_| tag.name.starts_with("Tab")));
        let title = match (label, tag.attribute("href").or(tag.attribute("to"))) {
            (label, Some(target)) if stands_alone => format!("[{}]({target})", label.unwrap_or(target)),
            (None, Some(_)) => return None,
            (label, _) => {
                label.map_or_else(|| if is_callout { capitalized(kind) } else { String::new() }, String::from)
            }
        };
        let (count, margin) = (self.open.len(), if self.in_list { margin } else { 0 });
        self.begin(End::Tag(tag.name.into()), margin, is_callout, &title);
        let (own, after) = rest.split_once('\n').unwrap_or((rest, ""));
        let closed = own.trim_end().strip_suffix(&format!("</{}>", tag.name));
        let content = tag.attribute("description").into_iter().chain([closed.unwrap_or(own).trim()]);
        content.filter(|text| !text.is_empty()).for_each(|text| self.text(text));
        if tag.is_empty || closed.is_some() {
            self.close(count);
        }
        Some(after)
    }

    /// Handles `text` if it opens a callout, a tab, a definition or a fence. `rest` follows it.
    fn opens_box(&mut self, text: &str, margin: usize, rest: &str) -> bool {
        if let Some(found) = BOX.captures(text).filter(|it| it.get(1).or(it.get(2)).is_some()) {
            let title = found.get(2).map_or_else(|| capitalized(&found[1]), |title| title.as_str().into());
            self.begin(End::Indent, margin, found.get(1).is_some(), &title);
        } else if let Some(found) = COLON_BOX
            .captures(text)
            .filter(|it| it[1].starts_with(':') || CALLOUTS.contains(&&it[2]) || &it[2] == "tab")
        {
            let title =
                found.get(3).map_or("", |it| it.as_str()).trim_start_matches(['|', ' ']).trim_start_matches("title=");
            self.directive(&found[1], margin, &found[2], title.trim_matches(['"', ']', '}']));
        } else if let Some(definition) = text.strip_prefix(":   ") {
            self.begin(End::Indent, margin, false, "");
            if definition.starts_with(':') || !self.opens_box(definition, 0, rest) {
                self.text(definition);
            }
        } else if let Some(found) = FENCE.captures(text) {
            let (marks, info) = (&found[2], &found[3]);
            let (name, argument) = info.strip_prefix('{').and_then(|it| it.split_once('}')).unwrap_or_default();
            if info == "mdx-code-block" || CALLOUTS.contains(&name) {
                self.is_mdx |= name.is_empty();
                self.directive(marks, margin, name, argument.trim());
                return true;
            }
            let line = match name.split_whitespace().next() {
                Some("code" | "code-block" | "code-cell") => format!("{}{marks}{}", &found[1], argument.trim()),
                Some(class) if class.starts_with('.') => format!("{}{marks}{}", &found[1], &class[1..]),
                _ => text.to_owned(),
            };
            self.write(&format!("{:margin$}{line}", "", margin = margin.min(1000)));
            self.fence = Some((marks.to_owned(), margin + found[1].len()));
            self.in_paragraph = false;
        } else if let Some(file) = text.strip_prefix("--8<-- ").filter(|_| !rest.starts_with("---")) {
            self.text(&format!("See `{}`.", file.trim_matches('"')));
        } else {
            return false;
        }
        true
    }

    fn directive(&mut self, end: &str, margin: usize, kind: &str, title: &str) {
        let is_callout = CALLOUTS.contains(&kind.to_lowercase().as_str());
        let title = if title.is_empty() && is_callout { capitalized(kind) } else { title.to_owned() };
        self.begin(End::Line(end.into()), margin, is_callout, &title);
    }

    fn begin(&mut self, end: End, margin: usize, is_quoted: bool, title: &str) {
        self.part();
        if self.open.len() < MAX_DEPTH {
            let prefix = " ".repeat(margin.min(100)) + if is_quoted { "> " } else { "" };
            let margin = match end {
                End::Indent => Some(margin + 4),
                End::Line(_) => Some(margin),
                End::Tag(_) => None,
            };
            self.open.push(Container { end, margin, prefix });
            self.in_list = false;
        }
        let title = inline::restate(title, self.is_mdx);
        if !title.trim().is_empty() {
            self.write(&format!("**{}**", title.replace("**", "").replace("__", "").trim()));
            self.part();
        }
    }

    fn close(&mut self, keep: usize) {
        if let Some(outermost) = self.open.get(keep) {
            self.in_list = outermost.prefix.starts_with(' ');
            self.open.truncate(keep);
            self.fence = None;
            self.part();
        }
    }

    fn text(&mut self, line: &str) {
        let restated = inline::restate(line, self.is_mdx);
        self.write(&restated);
        self.in_paragraph = !line.trim_start().starts_with('#');
        // A line of HTML would take the Markdown under it for its own.
        if self.is_mdx && line.trim_end().ends_with("</summary>") {
            self.part();
        }
    }

    /// Ends the paragraph.
    fn part(&mut self) {
        self.gap = Some(self.gap.map_or(self.open.len(), |depth| depth.min(self.open.len())));
        (self.in_paragraph, self.blanks) = (false, 0);
    }

    fn write(&mut self, line: &str) {
        let prefix = |depth: usize| self.open.iter().take(depth).map(|it| it.prefix.as_str()).collect::<String>();
        if let Some(depth) = self.gap.take() {
            self.out.push_str(
                &[prefix(depth).trim_end(), "\n"].concat().repeat(std::mem::take(&mut self.blanks).clamp(1, 10)),
            );
        }
        let prefix = prefix(self.open.len());
        self.out.extend([if line.is_empty() { prefix.trim_end() } else { &prefix }, line, "\n"]);
    }
}
