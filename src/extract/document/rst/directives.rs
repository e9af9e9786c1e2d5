//! The blocks that start with two dots: directives, footnotes and comments.

use super::inline::titled;
use super::{FIELD, Reader, dedented};
use crate::extract::document::html_text::capitalized;

pub struct Directive<'a> {
    pub argument: String,
    options: Vec<(&'a str, &'a str)>,
    pub content: &'a [&'a str],
}

impl<'a> Directive<'a> {
    /// The argument runs up to the options or a blank line.
    fn new(first: &'a str, body: &'a [&'a str], takes_more: bool) -> Self {
        let more = body.iter().take_while(|line| takes_more && !line.is_empty() && !FIELD.is_match(line)).count();
        let has_options = body.get(more).is_some_and(|line| FIELD.is_match(line));
        let end = more + body[more..].iter().take_while(|line| has_options && !line.is_empty()).count();
        let options = body[more..end].iter().filter_map(|line| line.strip_prefix(':')?.split_once(':'));
        Self {
            argument: [first]
                .iter()
                .chain(&body[..more])
                .map(|line| line.trim())
                .collect::<Vec<_>>()
                .join(" ")
                .trim()
                .into(),
            options: options.map(|(name, value)| (name, value.trim())).collect(),
            content: &body[end..],
        }
    }

    pub fn option(&self, name: &str) -> Option<&'a str> {
        self.options.iter().find(|option| option.0 == name).map(|option| option.1)
    }
}

impl Reader<'_> {
    /// `marker` is the first line without its dots.
    pub(super) fn explicit(&mut self, marker: &str, body: &[&str]) {
        if let Some((label, text)) = marker.strip_prefix('[').and_then(|rest| rest.split_once(']')) {
            let first = format!("[{}] {}", self.targets.note_label(label, 1), text.trim());
            return self.blocks(&[&[first.as_str()], body].concat());
        }
        let Some((name, first)) = marker.split_once("::") else { return };
        let name = name.trim_end().to_ascii_lowercase();
        if name.starts_with(['_', '|']) || name.contains(' ') || first.starts_with(|c| c != ' ') {
            return;
        }
        let (kind, first) = (name.rsplit(':').next().unwrap_or(&name), first.trim());
        let takes_more = matches!(kind, "image" | "figure" | "function" | "method" | "class" | "list-table" | "table");
        let directive = Directive::new(first, body, takes_more);
        let (argument, content) = (directive.argument.as_str(), directive.content);
        match kind {
            "code" | "code-block" | "sourcecode" | "doctest" | "testcode" | "testoutput" | "parsed-literal"
            | "productionlist" | "graphviz" | "mermaid" | "ipython" | "code-tab" | "prompt" | "plot" => {
                self.title(directive.option("caption").unwrap_or_default());
                let language = if kind.contains("test") && kind != "testoutput" { "python" } else { argument };
                self.html.code(language.split(' ').next().unwrap_or_default(), &dedented(content, usize::MAX));
            }
            "math" => {
                let lines = [&[argument], content].concat();
                for formula in lines.split(|line| line.is_empty()).filter(|lines| !lines.is_empty()) {
                    self.html.push(&["<p>"]);
                    self.html.formula(&formula.join(" "), "block");
                    self.html.push(&["</p>"]);
                }
            }
            "highlight" => self.language = format!("{argument:.30}"),
            "note" | "tip" | "hint" | "important" | "warning" | "caution" | "attention" | "danger" | "error"
            | "seealso" | "todo" => {
                let title = if kind == "seealso" { "See also".into() } else { capitalized(kind) };
                self.callout(&title, &[&[argument], content].concat());
            }
            "admonition" | "topic" | "sidebar" | "epigraph" | "pull-quote" | "highlights" => {
                self.callout(argument, content)
            }
            "versionadded" | "versionchanged" | "deprecated" | "versionremoved" => {
                let (version, text) = argument.split_once(' ').unwrap_or((argument, ""));
                let change =
                    kind.strip_prefix("version").map_or("Deprecated since".into(), |it| capitalized(it) + " in");
                self.callout(&format!("{change} version {version}"), &[&[text], content].concat());
            }
            "image" | "figure" => {
                self.html.push(&["<p>"]);
                self.html.image(&argument.replace(' ', ""), directive.option("alt").unwrap_or_default());
                self.wrapped("</p>", content, "");
            }
            "toctree" => {
                self.title(directive.option("caption").unwrap_or_default());
                self.html.push(&["<ul>"]);
                for (title, name) in content.iter().filter(|line| !line.is_empty()).map(|line| titled(line.trim())) {
                    self.html.push(&["<li>"]);
                    self.document(title, name);
                }
                self.html.push(&["</ul>"]);
            }
            "include" | "literalinclude" if !argument.starts_with('<') => {
                self.line("<p>", &format!("See ``{argument}``."), "</p>");
            }
            "list-table" | "csv-table" => {
                self.title(argument);
                self.listed_table(kind, &directive);
            }
            "raw" if argument == "html" => content.iter().for_each(|line| self.html.push(&[line, "\n"])),
            "contents" | "index" | "meta" | "raw" | "include" | "module" | "currentmodule" | "default-role"
            | "default-domain" | "role" | "sectnum" | "tabularcolumns" | "testsetup" | "testcleanup" | "title"
            | "sectionauthor" | "moduleauthor" | "codeauthor" | "header" | "footer" | "target-notes" | "program"
            | "todolist" => {}
            "only" | "container" | "rst-class" | "cssclass" | "ifconfig" | "grid" | "tabs" | "tab-set" => {
                self.blocks(content)
            }
            _ if name.contains(':') || kind.starts_with("auto") && !argument.is_empty() || is_object(kind) => {
                self.html.push(&["<p><b>"]);
                self.html.element("code", argument);
                self.wrapped("</b></p>", content, "");
            }
            // An extension's directive is most often a box with a title, such as a tab or a card.
            _ => {
                self.title(argument);
                self.blocks(content);
            }
        }
    }

    fn title(&mut self, text: &str) {
        if !text.is_empty() {
            self.line("<p><b>", text, "</b></p>");
        }
    }

    fn callout(&mut self, title: &str, content: &[&str]) {
        self.html.push(&["<blockquote>"]);
        self.title(title);
        self.wrapped("", content, "</blockquote>");
    }
}

/// Whether the directive describes a part of an API, whose signature is its argument.
fn is_object(kind: &str) -> bool {
    [
        "function",
        "method",
        "class",
        "attribute",
        "property",
        "data",
        "exception",
        "decorator",
        "option",
        "envvar",
        "describe",
    ]
    .contains(&kind)
}
