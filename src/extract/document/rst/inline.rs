//! The markup within a paragraph: emphasis, literals, roles, references and substitutions.

use std::sync::LazyLock;

use regex::Regex;

use super::{Reader, targets};
use crate::base::pattern;
use crate::extract::document::html_text::Closers;

/// Where markup may start. Whether it does depends on what stands before it, and on its being closed.
static START: LazyLock<Regex> = LazyLock::new(|| {
    pattern(
        r#"(?sx) \\. | `` | \*\*? | \| | _?` | :(?<role>[a-zA-Z][a-zA-Z0-9:+.-]{0,40}):`
        | \[(?<note>[a-zA-Z0-9\#*_.-]{1,40})\]_
        | (?<url>https?://[^\s<>`]*[^\s<>`.,;:!?)\]'"*])
        | (?<name>[\pL\pN]+(?:[-._+][\pL\pN]+)*)__?(?-u:\b)"#,
    )
});

/// A substitution may use others, and itself.
const MAX_SUBSTITUTIONS: usize = 2;

impl Reader<'_> {
    pub(super) fn inline(&mut self, text: &str) {
        self.spans(text, 0);
    }

    fn spans(&mut self, text: &str, depth: usize) {
        let mut closers = Closers::default();
        let (mut written, mut next) = (0, 0);
        while let Some(found) = START.captures_at(text, next).filter(|_| !self.html.is_full()) {
            let (opener, start) = (&found[0], found.get(0).map_or(0, |it| it.start()));
            next = start + opener.len();
            if !opener.starts_with('\\') && text[..start].ends_with(char::is_alphanumeric) {
                continue;
            }
            let closer = match opener {
                _ if opener.starts_with('\\') => "",
                "``" => "``",
                "**" => "**",
                "*" => "*",
                "|" => "|",
                _ if opener.ends_with('`') => "`",
                _ => "",
            };
            let (mut inner, mut suffix) = ("", "");
            if !closer.is_empty() {
                let is_quoted = text[..start].ends_with(['"', '\'', '('])
                    && text[next..].starts_with(['"', '\'', ')'])
                    && closer != "``";
                let fits = |at: usize| {
                    let after = &text[at + closer.len()..];
                    !text[..at].ends_with(|c: char| c.is_whitespace() || c == '\\' && closer != "``")
                        && !after.starts_with(|c: char| c.is_alphanumeric() || closer.starts_with(c))
                };
                let is_open = !is_quoted && text[next..].starts_with(|c: char| !c.is_whitespace());
                let Some(end) = is_open.then(|| closers.find(text, next + 1, closer, fits)).flatten() else { continue };
                let after = end + closer.len();
                let underscores = text[after..].bytes().take(2).take_while(|&byte| byte == b'_').count();
                (inner, suffix) =
                    (&text[next..end], &text[after..after + if matches!(opener, "`" | "|") { underscores } else { 0 }]);
                next = after + suffix.len();
            }
            self.html.text(&text[written..start]);
            written = next;
            match (opener, found.name("role"), found.name("note"), found.name("name")) {
                (_, Some(role), ..) => self.role(role.as_str(), inner),
                (_, _, Some(note), _) => {
                    let label = self.targets.note_label(note.as_str(), 0);
                    self.html.text(&format!("[{label}]"));
                }
                (.., Some(name)) => match self.target(name.as_str(), &opener[name.len()..]) {
                    Some(target) => self.html.link(&target, name.as_str()),
                    None => self.html.text(opener),
                },
                ("``", ..) => self.html.element("code", inner),
                ("**", ..) => self.html.element("b", &unescaped(inner)),
                ("*", ..) => self.html.element("i", &unescaped(inner)),
                ("|", ..) => self.substitution(inner, suffix, depth),
                ("`", ..) if !suffix.is_empty() => self.reference(inner, suffix),
                ("`", ..) => self.html.element("i", &unescaped(inner)),
                ("_`", ..) => self.html.text(inner),
                _ if found.name("url").is_some() => self.html.link(opener, opener),
                _ => self.html.text(&unescaped(opener)),
            }
        }
        self.html.text(&text[written..]);
    }

    fn target(&mut self, name: &str, suffix: &str) -> Option<String> {
        match suffix {
            "" => None,
            "_" => self.targets.named(name),
            _ => self.targets.anonymous.pop_front().and_then(|target| self.targets.resolved(&target)),
        }
    }

    fn reference(&mut self, inner: &str, suffix: &str) {
        let (text, target) = match titled(inner) {
            (title, target) if target.len() < inner.len() => {
                self.targets.define(title.unwrap_or(target), target);
                (title.unwrap_or(target), self.targets.resolved(target))
            }
            _ => (inner, self.target(inner, suffix)),
        };
        self.maybe_link(target, &unescaped(text));
    }

    fn substitution(&mut self, name: &str, suffix: &str, depth: usize) {
        let target = self.target(name, suffix);
        target.iter().for_each(|target| self.html.open_link(target));
        match self.targets.substitutions.get(&targets::key(name)).filter(|_| depth < MAX_SUBSTITUTIONS).cloned() {
            Some(text) => {
                self.html.charge(text.len());
                self.spans(&text, depth + 1);
            }
            None => self.html.text(&format!("|{name}|")),
        }
        target.iter().for_each(|_| self.html.push(&["</a>"]));
    }

    fn role(&mut self, role: &str, inner: &str) {
        let (title, target) = titled(inner);
        match role.rsplit(':').next().unwrap_or(role) {
            "math" => self.html.formula(inner, "inline"),
            "code" | "literal" | "samp" | "file" | "kbd" | "command" | "regexp" => {
                self.html.element("code", &unescaped(inner))
            }
            "sub" | "subscript" => self.html.element("sub", inner),
            "sup" | "superscript" => self.html.element("sup", inner),
            "strong" => self.html.element("b", inner),
            "emphasis" | "dfn" | "title" | "title-reference" => self.html.element("i", inner),
            "doc" if role == "doc" => self.document(title, target),
            "download" => self.html.link(target, title.unwrap_or(target)),
            "ref" | "numref" | "any" | "doc" => {
                let known = self.targets.titles.get(&targets::key(target)).map(|title| title.replace('`', ""));
                let text = title.or(known.as_deref()).unwrap_or(target).to_owned();
                self.maybe_link(self.targets.named(target).filter(|_| known.is_some()), &text);
            }
            kind @ ("pep" | "rfc") => {
                let number = target.split('#').next().unwrap_or(target);
                let url = if kind == "pep" {
                    format!("https://peps.python.org/pep-{number:0>4}/")
                } else {
                    format!("https://www.rfc-editor.org/rfc/rfc{number}")
                };
                self.html.link(&url, title.unwrap_or(&format!("{} {number}", kind.to_uppercase())));
            }
            kind @ ("func" | "meth" | "class" | "attr" | "data" | "exc" | "mod" | "obj" | "const" | "envvar"
            | "option" | "type" | "member" | "macro" | "var" | "struct" | "enum" | "keyword" | "program"
            | "confval" | "setting" | "mimetype") => {
                // A tilde asks for the last part of the name alone.
                let name = target.trim_start_matches('!');
                let name = name
                    .strip_prefix('~')
                    .and_then(|name| name.rsplit('.').next())
                    .unwrap_or(name)
                    .trim_start_matches('.');
                let call = if matches!(kind, "func" | "meth") && !name.ends_with(')') { "()" } else { "" };
                self.html.element("code", title.unwrap_or(&[name, call].concat()));
            }
            _ => self.html.text(&unescaped(title.unwrap_or(target))),
        }
    }

    /// A link to another source of the project, which is named without its extension.
    pub(super) fn document(&mut self, title: Option<&str>, name: &str) {
        let file = if name.contains("://") || name.ends_with(".rst") || name.ends_with(".md") {
            name.to_owned()
        } else {
            format!("{name}.rst")
        };
        let target = match file.strip_prefix('/') {
            Some(path) => self.root.and_then(|root| root.join(path).ok()).map(String::from),
            // A colon names another project.
            None => (file.contains("://") || !file.contains([':', '*']) && name != "self").then_some(file),
        };
        self.maybe_link(target, title.unwrap_or(name.trim_start_matches(['/', '.'])));
    }

    fn maybe_link(&mut self, target: Option<String>, text: &str) {
        match target {
            Some(target) => self.html.link(&target, text),
            None => self.html.text(text),
        }
    }
}

/// The parts of `Title <target>`. Anything else is a target alone.
pub fn titled(text: &str) -> (Option<&str>, &str) {
    match text.strip_suffix('>').and_then(|rest| rest.rsplit_once('<')) {
        Some((title, target)) if !title.ends_with(|c: char| c.is_alphanumeric() && target.len() < 3) => {
            (Some(title.trim()).filter(|title| !title.is_empty()), target)
        }
        _ => (None, text),
    }
}

/// A backslash keeps the next character from being markup, and removes a space.
fn unescaped(text: &str) -> String {
    let mut chars = text.chars();
    let mut plain = String::with_capacity(text.len());
    while let Some(c) = chars.next() {
        plain.extend(if c == '\\' { chars.next().filter(|next| !next.is_whitespace()) } else { Some(c) });
    }
    plain
}
