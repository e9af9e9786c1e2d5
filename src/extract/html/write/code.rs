//! Code blocks: which elements are one, their exact text, and their language.

use std::ops::Range;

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
/// A frame shows what it holds within this many nodes.
const FRAME_REACH: usize = 100;

/// Whether `node` is shown as a block of code. Some highlighters use no `pre`.
pub fn is_code_block(node: Node<'_>) -> bool {
    let has_lines = || node.children().any(|child| child.has_class("line"));
    match node.tag() {
        "pre" | "xmp" | "listing" | "plaintext" => true,
        "div" => {
            node.classes().any(|class| match class {
                "fragment" => has_lines(),
                "member-signature" | "type-signature" | "cm-content" | "CodeMirror-code" | "syntaxhighlighter" => true,
                "redoc-json" => true,
                _ => false,
            }) || is_styled_as_code(node)
        }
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

/// Whether a `div` keeps its white space and has a font of fixed width, and is no frame around other blocks.
fn is_styled_as_code(node: Node<'_>) -> bool {
    let (mut is_fixed, mut keeps_space) = (false, false);
    let is_break = |child: Node<'_>| child.tag() == "br" || child.as_text().is_some_and(has_inner_newline);
    for class in node.classes() {
        let is_named = matches!(class, "code-block" | "codeblock" | "code") && node.children().any(is_break);
        is_fixed |= is_named || matches!(class, "font-mono" | "font-monospace");
        keeps_space |= is_named || matches!(class, "whitespace-pre" | "whitespace-pre-wrap");
    }
    if let Some(style) = node.attr("style").filter(|style| style.contains("font-family")) {
        is_fixed |= ["mono", "Mono", "Consolas", "Courier", "Menlo"].iter().any(|font| style.contains(font));
    }
    let is_frame = |inner: Node<'_>| {
        matches!(inner.tag(), "pre" | "p" | "table" | "ul" | "ol" | "textarea") || inner.heading_level().is_some()
    };
    is_fixed
        && (keeps_space || node.style("white-space").is_some_and(|kind| matches!(kind, "pre" | "pre-wrap")))
        && !node.source_nodes().take(FRAME_REACH).any(is_frame)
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
    is_marked && node.descendants().all(is_number) || is_number_column(node)
}

/// Whether `node` counts 1, 2, 3 down its lines, and stands beside code.
fn is_number_column(node: Node<'_>) -> bool {
    let counts = || {
        let mut numbers = node.texts().flat_map(str::split_whitespace).zip(1..);
        node.has_text() && numbers.all(|(number, line)| number.parse() == Ok(line))
    };
    let is_beside_code = || {
        let mut later = node.next_siblings().take(3).filter(|next| next.is_element());
        let has_code = |next: Node<'_>| next.source_nodes().take(6).any(|inner| inner.tag() == "pre");
        later.next().is_some_and(|next| has_code(next) && later.next().is_none())
    };
    // A row of a table of steps also has a number beside its code, but not as code.
    let has_lines = || {
        node.texts().flat_map(str::split_whitespace).nth(1).is_some()
            || node.tag() == "td" && node.descendants().any(|inner| inner.tag() == "pre")
    };
    matches!(node.tag(), "td" | "div")
        && node.previous_element().is_none()
        && is_beside_code()
        && counts()
        && has_lines()
}

/// Whether a reader cannot select `node`, or a screen reader skips it.
fn is_inert(node: Node<'_>) -> bool {
    let is_named = |class: &str| class == "select-none" || class.contains("inenum") || class.contains("ineNum");
    let says_so = |(name, value): (&str, &str)| match name {
        "style" => value.contains("user-select") && value.contains("none"),
        "class" => value.split(' ').any(is_named),
        _ => matches!(name, "aria-hidden" | "unselectable"),
    };
    node.attrs().any(says_so)
}

/// Whether an element holds one whole number and nothing else.
fn is_number(node: Node<'_>) -> bool {
    let mut texts = node.texts();
    node.end() <= node.index() + 3
        && texts.next().is_some_and(|text| text.trim().trim_end_matches(['.', ':']).parse::<u32>().is_ok())
        && texts.next().is_none()
}

/// The text of a code block, without blank lines at its ends.
pub fn text(block: Node<'_>) -> String {
    let mut lines = Lines::default();
    lines.read(block);
    let code = lines.without_numbers();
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
    /// The elements that begin a line and hold only a number.
    numbers: Vec<Range<usize>>,
    /// How many lists are open. A JSON viewer shows its indentation by nesting them.
    depth: usize,
}

impl Lines {
    /// The code, less line numbers that nothing marks as such: each line has one, they count up, and the first
    /// touches a word, as no number in a program's output does.
    fn without_numbers(self) -> String {
        let (code, numbers) = (self.code, self.numbers);
        let value = |range: &Range<usize>| code[range.clone()].trim().parse::<u64>().ok();
        let is_numbered = numbers.len() > 1
            && numbers.len() == code.trim().lines().count()
            && numbers.array_windows().all(|[one, next]| value(one).is_some_and(|one| value(next) == Some(one + 1)))
            && !code[numbers[0].clone()].ends_with(char::is_whitespace)
            && code[numbers[0].end..].starts_with(|first: char| first.is_alphabetic() || "#<{[$@/".contains(first));
        if !is_numbered {
            return code;
        }
        let ends = numbers.iter().skip(1).map(|next| next.start).chain([code.len()]);
        numbers.iter().zip(ends).map(|(number, end)| &code[number.end..end]).collect()
    }

    fn read(&mut self, parent: Node<'_>) {
        for node in parent.children() {
            if let Some(text) = node.as_text() {
                let is_separator = std::mem::take(&mut self.after_line);
                let is_layout = is_separator && text.strip_prefix('\n').is_some_and(is_indent) && precedes_block(node);
                if !is_layout {
                    if self.depth > 0 && self.code.ends_with('\n') {
                        self.code.push_str(&"  ".repeat(self.depth));
                    }
                    self.code.push_str(text.strip_prefix('\n').filter(|_| is_separator).unwrap_or(text));
                }
            } else if node.tag() == "br" {
                if !std::mem::take(&mut self.after_line) {
                    self.code.push('\n');
                }
            } else if !is_gutter(node) && !is_control(node) {
                let start = self.code.len();
                let is_leading_number = (start == 0 || self.code.ends_with('\n')) && is_number(node);
                if is_leading_number && is_inert(node) {
                    continue;
                }
                self.read_element(node);
                if is_leading_number && self.numbers.last().is_none_or(|last| last.start < start) {
                    self.numbers.push(start..self.code.len());
                }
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
        let nests = usize::from(node.tag() == "ul" && node.has_class("collapsible"));
        self.depth += nests;
        self.read(node);
        self.depth -= nests;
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
