//! The markup within a paragraph: emphasis, literals, macros and cross references.

use std::sync::LazyLock;

use regex::Regex;

use super::Reader;
use crate::base::pattern;
use crate::extract::document::html_text::Closers;

/// Where markup may start. Whether it does depends on what stands before it, and on its being closed.
static START: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r#"(?x) \\[*_`\#+^~\[<] | \ \+\n | \[\[[\w:.,\ -]+\]\] | << | \(\(\( | "` | `" | '` | `'
        | (?<name>link|xref|image|kbd|btn|menu|footnote|pass|stem|latexmath|mailto|icon|anchor|indexterm):(?<target>[^\s\[]{0,2000})\[
        | (?<url>https?://[^\s\[\]<>]*[^\s\[\]<>.,;:!?)'"*_`])\[?
        | (?:\[[.\#]?[\w.-]{1,40}\])?(?<mark>\*\*?|__?|``?|\#\#?) | \+\+?\+? | [\^~]"#,
    )
});

/// Each pair of delimiters with its element. Those of one character count only at the edges of words.
const SPANS: [(&str, &str); 13] = [
    ("**", "b"),
    ("*", "b"),
    ("__", "i"),
    ("_", "i"),
    ("``", "code"),
    ("`", "code"),
    ("##", "span"),
    ("#", "span"),
    ("+++", ""),
    ("++", ""),
    ("+", ""),
    ("^", "sup"),
    ("~", "sub"),
];

const QUOTES: [(&str, &str); 4] = [("\"`", "“"), ("`\"", "”"), ("'`", "‘"), ("`'", "’")];

const MAX_NESTING: usize = 4;

impl Reader {
    pub(super) fn inline(&mut self, text: &str) {
        let text = self.attributes.expand(text);
        self.spans(&text, 0);
    }

    fn spans(&mut self, text: &str, depth: usize) {
        let mut closers = Closers::default();
        let (mut written, mut next) = (0, 0);
        while let Some(found) = START.captures_at(text, next).filter(|_| depth < MAX_NESTING && !self.html.is_full()) {
            let start = found.get(0).map_or(0, |it| it.start());
            next = start + found[0].len();
            let mut opener = found.name("mark").map_or(&found[0], |mark| mark.as_str());
            // After a space, a backtick opens code that starts with a quote.
            if matches!(opener, "`\"" | "`'") && !text[..start].ends_with(|c: char| !c.is_whitespace() && c != '(') {
                (opener, next) = ("`", start + 1);
            }
            let span = SPANS.iter().find(|span| span.0 == opener);
            let closer = match span {
                Some(span) => span.0,
                None if opener == "<<" => ">>",
                None if opener == "(((" => ")))",
                None if opener.ends_with('[') && !opener.starts_with('\\') => "]",
                None => "",
            };
            let is_word = |c: char| c.is_alphanumeric() || c == '_';
            let is_script = matches!(opener, "^" | "~");
            let is_constrained = span.is_some() && opener.len() == 1 && !is_script;
            let mut inner = "";
            if !closer.is_empty() {
                if is_constrained && (text[..start].ends_with(is_word) || text[next..].starts_with(char::is_whitespace))
                {
                    continue;
                }
                let fits = |at: usize| {
                    (closer.starts_with('+') || !text[..at].ends_with('\\'))
                        && !(is_constrained
                            && (text[..at].ends_with(char::is_whitespace) || text[at + 1..].starts_with(is_word)))
                };
                let Some(end) = closers.find(text, next + usize::from(span.is_some()), closer, fits) else { continue };
                inner = &text[next..end];
                if is_script && (inner.len() > 40 || inner.contains([' ', '\n', '/']))
                    || opener == "++" && inner.starts_with([' ', ',', '.'])
                {
                    continue;
                }
                next = end + closer.len();
            }
            self.html.text(&text[written..start]);
            written = next;
            match (span.map(|span| span.1), found.name("name"), found.name("url")) {
                (Some(""), ..) => self.html.text(inner),
                (Some("code"), ..) => {
                    let literal =
                        inner.strip_prefix('+').and_then(|it| it.strip_suffix('+')).map(|it| it.trim_matches('+'));
                    self.html.element("code", literal.filter(|it| !it.is_empty()).unwrap_or(inner));
                }
                (Some(tag), ..) => {
                    self.html.push(&["<", tag, ">"]);
                    self.spans(inner, depth + 1);
                    self.html.push(&["</", tag, ">"]);
                }
                (_, Some(name), _) => self.named_macro(name.as_str(), &found["target"], inner, depth),
                (.., Some(url)) => self.named_macro("link", url.as_str(), inner, depth),
                _ if opener == "<<" => {
                    let (target, label) = inner.split_once(',').unwrap_or((inner, ""));
                    self.named_macro("xref", target.trim(), label.trim(), depth);
                }
                _ if let Some((_, quote)) = QUOTES.iter().find(|it| it.0 == opener) => self.html.text(quote),
                _ if opener.starts_with(' ') => self.html.push(&["<br>"]),
                _ => self.html.text(opener.strip_prefix('\\').unwrap_or_default()),
            }
        }
        self.html.text(&text[written..]);
    }

    fn named_macro(&mut self, name: &str, target: &str, inner: &str, depth: usize) {
        match name {
            "link" | "xref" | "mailto" => {
                // Attributes may follow the label.
                let label = inner.split_once(',').filter(|(_, rest)| rest.contains('=')).map_or(inner, |it| it.0);
                let label = label.trim_matches('"').trim_end_matches('^');
                let destination = match name {
                    "xref" => self.cross_reference(target),
                    "mailto" => Some(format!("mailto:{target}")),
                    _ => Some(target.trim_matches('+').to_owned()).filter(|it| !it.contains('{')),
                };
                destination.iter().for_each(|it| self.html.open_link(it));
                if label.is_empty() {
                    self.html.text(target)
                } else {
                    self.spans(label, depth + 1)
                }
                destination.iter().for_each(|_| self.html.push(&["</a>"]));
            }
            "image" => self.image(target, inner),
            "kbd" => self.html.element("code", inner),
            "btn" => self.html.element("b", inner),
            "menu" => self.html.element("b", [target, inner].join(" > ").trim_end_matches(" > ")),
            "stem" | "latexmath" => self.html.formula(inner, "inline"),
            "pass" => self.html.text(inner),
            "footnote" if !inner.is_empty() => {
                self.html.text(" (");
                self.spans(inner, depth + 1);
                self.html.text(")");
            }
            _ => {}
        }
    }

    /// A page of another of Antora's components cannot be resolved from one file.
    fn cross_reference(&self, target: &str) -> Option<String> {
        let (file, fragment) =
            target.split_once('#').unwrap_or(if target.ends_with(".adoc") { (target, "") } else { ("", target) });
        match file {
            "" if fragment.contains(' ') => Some(format!("#{}", self.attributes.id(fragment))),
            "" => Some(format!("#{fragment}")),
            _ if file.contains(['{', '$', '@']) => None,
            _ => {
                let path = match (&self.module, file.split_once(':')) {
                    (Some(own), Some((other, page))) if !page.contains(':') => format!("{own}/../{other}/pages/{page}"),
                    (_, Some(_)) => return None,
                    (Some(own), None) if !file.starts_with('.') => format!("{own}/pages/{file}"),
                    _ => file.to_owned(),
                };
                Some(format!("{}.adoc#{fragment}", path.trim_end_matches(".adoc")).trim_end_matches('#').to_owned())
            }
        }
    }

    pub(super) fn image(&mut self, target: &str, list: &str) {
        let target = self.attributes.expand(target);
        let folder = self.attributes.get("imagesdir").filter(|it| !it.is_empty() && !target.contains("://"));
        let source = folder.map_or(target.to_string(), |folder| format!("{}/{target}", folder.trim_end_matches('/')));
        let alternative = list.split(',').next().filter(|first| !first.contains('=')).unwrap_or_default();
        self.html.image(&source, alternative.trim_matches('"'));
    }
}
