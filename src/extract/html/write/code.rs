//! Code blocks: which elements are one, their exact text, and their language.

use crate::extract::html::dom::Node;

/// Names that count as a language when they stand alone as a class.
const BARE_LANGUAGES: [&str; 24] = [
    "bash",
    "c",
    "cpp",
    "csharp",
    "css",
    "go",
    "haskell",
    "html",
    "java",
    "javascript",
    "js",
    "json",
    "kotlin",
    "lisp",
    "mermaid",
    "perl",
    "php",
    "python",
    "ruby",
    "rust",
    "sh",
    "sql",
    "xml",
    "yaml",
];
const LANGUAGE_PREFIXES: [&str; 6] = ["language-", "lang-", "highlight-source-", "highlight-", "src-", "brush:"];
/// Pygments' table of line numbers puts this many elements between the code and the one that names its language.
const LANGUAGE_REACH: usize = 8;

/// Whether `node` is shown as a block of code. Some highlighters use no `pre`.
pub fn is_code_block(node: Node<'_>) -> bool {
    let has_lines = || node.children().any(|child| child.has_class("line"));
    match node.tag() {
        "pre" | "xmp" | "listing" | "plaintext" => true,
        "div" => node.classes().any(|class| match class {
            "fragment" => has_lines(),
            "member-signature" | "type-signature" | "cm-content" | "CodeMirror-code" | "syntaxhighlighter" => true,
            _ => false,
        }),
        "table" => node.has_class("js-file-line-container"),
        "code" => {
            let is_whole_block = || {
                let siblings = node.parent().filter(|parent| parent.tag() == "div").and_then(Node::few_children);
                siblings.is_some_and(|mut all| all.all(|other| other == node || other.is_white_space()))
            };
            let breaks = |child: Node<'_>| child.tag() == "br" || child.as_text().is_some_and(has_inner_newline);
            has_lines() || node.children().any(breaks) && is_whole_block()
        }
        _ => false,
    }
}

fn has_inner_newline(text: &str) -> bool {
    text.trim().contains('\n')
}

/// Whether `node` holds line numbers. The class alone is not proof: some themes put it on the code.
pub fn is_gutter(node: Node<'_>) -> bool {
    #[rustfmt::skip]
    let is_named = |class: &str| matches!(
        class,
        "linenos" | "lineno" | "linenodiv" | "linenumber" | "line-number" | "line-numbers" | "line-numbers-rows"
            | "line-numbers-wrapper" | "ln" | "lnt" | "gutter" | "rouge-gutter" | "hljs-ln-numbers" | "blob-num"
            | "cm-gutters" | "CodeMirror-linenumber" | "react-syntax-highlighter-line-number" | "listing_lines"
            | "source-line-no"
    );
    let is_marked = node.classes().any(is_named) || node.tag() == "a" && node.attr("data-nosnippet").is_some();
    let is_number = |inner: Node<'_>| match inner.as_text() {
        Some(text) => text.chars().all(|c| c.is_ascii_digit() || c.is_whitespace() || c == ':'),
        None => !matches!(inner.tag(), "img" | "code") || node.tag() == "td",
    };
    is_marked && node.descendants().all(is_number)
}

/// The text of a code block, without blank lines at its ends.
pub fn text(block: Node<'_>) -> String {
    let mut lines = Lines::default();
    lines.read(block);
    let code = lines.code;
    let (Some(first), Some(last)) = (code.find(|c: char| !c.is_whitespace()), code.rfind(|c: char| !c.is_whitespace()))
    else {
        return String::new();
    };
    let start = code[..first].rfind('\n').map_or(0, |at| at + 1);
    let end = code[last..].find('\n').map_or(code.len(), |at| last + at);
    let code = &code[start..end];
    // A no-break space stands for a space here, and would break the code when pasted.
    if code.contains(['\u{a0}', '\r']) {
        code.replace('\u{a0}', " ").replace("\r\n", "\n").replace('\r', "\n")
    } else {
        code.to_owned()
    }
}

#[derive(Default)]
struct Lines {
    code: String,
    /// Whether an element that is one line has just ended, so that a newline after it is not a further line.
    after_line: bool,
}

impl Lines {
    fn read(&mut self, parent: Node<'_>) {
        for node in parent.children() {
            if let Some(text) = node.as_text() {
                let is_separator = std::mem::take(&mut self.after_line);
                let is_layout = is_separator && text.strip_prefix('\n').is_some_and(is_indent) && precedes_block(node);
                if !is_layout {
                    self.code.push_str(text.strip_prefix('\n').filter(|_| is_separator).unwrap_or(text));
                }
            } else if node.tag() == "br" {
                if !std::mem::take(&mut self.after_line) {
                    self.code.push('\n');
                }
            } else if !is_gutter(node) && !is_control(node) {
                self.read_element(node);
            }
        }
    }

    fn read_element(&mut self, node: Node<'_>) {
        let is_mid_line = !self.code.is_empty() && !self.code.ends_with('\n');
        // An element that starts within a line and has newlines of its own is a stretch of the code, not a line of it.
        let is_stretch = || {
            let joins_words = self.code.ends_with(char::is_alphanumeric);
            is_mid_line && !joins_words && node.children().filter_map(Node::as_text).any(|text| text.contains('\n'))
        };
        let is_block = node.is_block() && node.tag() != "td" && !is_stretch();
        let is_line = node.classes().any(|class| matches!(class, "line" | "token-line" | "code-line" | "cm-line"))
            && !node.has_class("token");
        if is_block && is_mid_line {
            self.code.push('\n');
        }
        let start = self.code.len();
        self.after_line &= !is_block && !is_line;
        self.read(node);
        if is_line || is_block && (self.code.len() > start || node.classes().next().is_none()) {
            let is_ended = self.code[start..].ends_with('\n');
            self.after_line = !is_ended || self.code[start..].find('\n') == Some(self.code.len() - start - 1);
            if !is_ended {
                self.code.push('\n');
            }
        }
    }
}

fn is_indent(text: &str) -> bool {
    text.bytes().all(|byte| byte == b' ' || byte == b'\t')
}

fn precedes_block(node: Node<'_>) -> bool {
    node.next_siblings().next().is_none_or(Node::is_block)
}

/// Copy buttons and the like, which some themes put inside the `pre`.
fn is_control(node: Node<'_>) -> bool {
    matches!(node.tag(), "button" | "script" | "style" | "svg" | "template" | "clipboard-copy")
        || node.classes().any(|class| {
            matches!(class, "copy-button" | "copybutton" | "copybtn" | "copy-code-button" | "twoslash-popup-container")
        })
}

/// The language that the block, its `code` or a close wrapper names.
pub fn language(block: Node<'_>) -> Option<&str> {
    let inner = block.children().take(4).find(|child| child.tag() == "code");
    let own = || inner.into_iter().chain([block]);
    let is_wrapper = |node: &Node<'_>| {
        let holds_no_text = node.few_children().is_some_and(|mut children| children.all(|child| child.tag() != "p"));
        holds_no_text && !matches!(node.tag(), "body" | "main" | "article")
    };
    let wrappers = block.ancestors().take(LANGUAGE_REACH).take_while(is_wrapper);
    let bare = |node: Node<'_>| BARE_LANGUAGES.into_iter().find(|name| node.has_class(name));
    let name = own().find_map(named_language).or_else(|| own().find_map(bare));
    let name = name.or_else(|| wrappers.into_iter().find_map(named_language))?;
    let is_valid = name.len() <= 30 && name.chars().all(|c| c.is_ascii_alphanumeric() || "+#-_.".contains(c));
    (is_valid && !matches!(name, "" | "default" | "none" | "text" | "plain" | "plaintext" | "undefined"))
        .then_some(name)
}

fn named_language(node: Node<'_>) -> Option<&str> {
    let by_prefix = |class| LANGUAGE_PREFIXES.iter().find_map(|prefix| str::strip_prefix(class, prefix));
    let is_layout = |name: &&str| matches!(*name, "" | "wrapper" | "container" | "wrap" | "block" | "code" | "box");
    let after = |marker: &str| node.classes().skip_while(|class| *class != marker).nth(1);
    let name = (["data-language", "data-lang", "language"].iter().find_map(|name| node.attr(name)))
        .or_else(|| node.classes().filter_map(by_prefix).find(|name| !is_layout(name)))
        .or_else(|| after("brush:").or_else(|| after("sourceCode")))
        .or_else(|| node.attr("lang").filter(|name| node.tag() == "pre" && BARE_LANGUAGES.contains(name)))?;
    name.split([';', ',', ' ', ':', '{']).next()
}

pub fn longest_backtick_run(code: &str) -> usize {
    if code.contains('`') { code.split(|character| character != '`').map(str::len).max().unwrap_or(0) } else { 0 }
}

pub fn fenced(code: &str, language: Option<&str>) -> String {
    let fence = "`".repeat((longest_backtick_run(code) + 1).max(3));
    [&fence, language.unwrap_or(""), "\n", code, "\n", &fence].concat()
}
