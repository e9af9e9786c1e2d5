//! Formulas as TeX, from KaTeX, MathJax, MathML or the text itself.

use std::ops::Range;

use crate::extract::html::dom::Node;

/// A delimiter that is not closed within this many bytes opens no formula.
const MAX_RAW_BYTES: usize = 2000;

/// Whether `node` is a typeset formula, whose inner markup is read whole.
pub fn is_formula(node: Node<'_>) -> bool {
    matches!(node.tag(), "math" | "mjx-container") || node.has_class("katex") || node.has_class("mwe-math-element")
}

pub struct Formula {
    tex: String,
    pub is_display: bool,
}

impl Formula {
    /// The formula that `node` shows, if it is the element around all of its renderings.
    pub fn of(node: Node<'_>) -> Option<Self> {
        if node.tag() == "script" {
            let is_display = node.attr("type")?.strip_prefix("math/tex")?.contains("display");
            return Self::new(&node.texts().collect::<String>(), is_display);
        }
        if let Some(tex) = stated_tex(node) {
            let is_display = node.is_block() || node.attr("display").is_some_and(|kind| kind != "inline");
            return Self::new(
                tex.trim_matches('$'),
                is_display || node.classes().any(|class| class.ends_with("display")),
            );
        }
        let is_typeset = |class: &str| matches!(class, "katex" | "katex-display" | "mwe-math-element");
        if matches!(node.tag(), "math" | "mjx-container") || node.classes().any(is_typeset) {
            Self::typeset(node)
        } else if node.classes().any(|class| matches!(class, "math" | "arithmatex")) {
            Self::written_out(node)
        } else {
            None
        }
    }

    /// Typesetters add MathML for screen readers, most often with the TeX inside.
    fn typeset(node: Node<'_>) -> Option<Self> {
        let math = node.source_nodes().find(|inner| inner.tag() == "math")?;
        let is_tex = |inner: &Node<'_>| inner.attr("encoding").is_some_and(|kind| kind.ends_with("tex"));
        let annotation = math.source_nodes().find(is_tex).map(|tex| tex.texts().collect::<String>());
        let tex = annotation.or_else(|| math.attr("alttext").map(str::to_owned)).unwrap_or_else(|| to_tex(math));
        Self::new(&tex, node.has_class("katex-display") || math.attr("display") == Some("block"))
    }

    fn written_out(node: Node<'_>) -> Option<Self> {
        if node.tag() == "img" {
            return Self::new(node.attr("alt")?, false);
        }
        let source: String = node.children().filter_map(Node::as_text).collect();
        let source = source.trim();
        let (open, close) =
            delimiters(source.as_bytes(), true).or(source.starts_with("\\begin").then_some(("", "")))?;
        Self::new(source.strip_prefix(open)?.strip_suffix(close)?, !matches!(open, "$" | "\\("))
    }

    fn new(tex: &str, is_display: bool) -> Option<Self> {
        // A comment would swallow the rest of the formula once its lines are joined.
        let lines = tex.lines().filter(|line| !line.trim_start().starts_with('%'));
        let tex = lines.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ");
        (!tex.is_empty()).then(|| Self { tex: inert(&tex), is_display })
    }

    /// On one line, so that no part of it can be read as the start of a block.
    pub fn markdown(&self) -> String {
        let delimiter = if self.is_display { "$$" } else { "$" };
        [delimiter, &self.tex, delimiter].concat()
    }
}

/// The TeX that a script would typeset in place of the element. MathJax puts it on each part of its MathML too.
fn stated_tex(node: Node<'_>) -> Option<&str> {
    let is_tex =
        |name: &str| matches!(name, "data-tex" | "data-latex" | "data-math" | "data-equation" | "data-formula");
    let (_, tex) = node.attrs().find(|(name, _)| is_tex(name))?;
    // The same names serve as switches on whole articles.
    let is_switch = matches!(tex, "true" | "false") || node.descendants().any(|inner| inner.tag() == "p");
    (!tex.trim().is_empty() && !is_switch).then_some(tex)
}

fn delimiters(text: &[u8], with_brackets: bool) -> Option<(&'static str, &'static str)> {
    match text {
        [b'$', b'$', ..] => Some(("$$", "$$")),
        [b'$', ..] => Some(("$", "$")),
        [b'\\', b'(', ..] if with_brackets => Some(("\\(", "\\)")),
        [b'\\', b'[', ..] if with_brackets => Some(("\\[", "\\]")),
        _ => None,
    }
}

/// TeX is written unescaped. Spaces, which it ignores, keep a reader without math from finding HTML or links in it.
fn inert(tex: &str) -> String {
    let mut out = String::with_capacity(tex.len());
    for character in tex.chars().filter(|character| !character.is_control()) {
        if out.ends_with('<') && character != ' ' || out.ends_with(']') && character == '(' {
            out.push(' ');
        }
        out.push(if character == '`' { '‘' } else { character });
    }
    out
}

/// The first formula that is written out in `text`. `\(…\)` and `\[…\]` count only `with_brackets`, as on other pages
/// they are mostly regular expressions.
pub fn find_in_text(text: &str, with_brackets: bool) -> Option<(Range<usize>, Formula)> {
    memchr::memchr2_iter(b'$', b'\\', text.as_bytes()).find_map(|start| {
        let (open, close) = delimiters(&text.as_bytes()[start..], with_brackets)?;
        let rest = &text[start + open.len()..];
        let rest = &rest[..rest.floor_char_boundary(MAX_RAW_BYTES)];
        // Stopping at the next opener keeps a page of unclosed ones linear.
        let tex = &rest[..rest.find(open).map_or(rest.len(), |at| at + open.len())];
        let tex = &tex[..tex.find(close)?];
        let end = start + open.len() + tex.len() + close.len();
        // Prices and shell variables have dollars too.
        let touches_word = text[end..].starts_with(char::is_alphanumeric) || text[..start].ends_with(['$', '\\']);
        let is_tex = tex.contains(['\\', '_', '^']) && !touches_word && (open == "$$" || tex.trim() == tex);
        let formula = (is_tex || open.starts_with('\\')).then(|| Formula::new(tex, matches!(open, "$$" | "\\[")))??;
        Some((start..end, formula))
    })
}

/// TeX for MathML that carries none.
fn to_tex(node: Node<'_>) -> String {
    if let Some(text) = node.as_text() {
        return text.trim().replace(['\u{2061}', '\u{2062}'], "").replace('{', "\\{").replace('}', "\\}");
    }
    let is_part = |child: &Node<'_>| child.as_text().is_none_or(|text| !text.trim().is_empty());
    let parts: Vec<String> = node.children().filter(is_part).map(to_tex).collect();
    let group = |part: &str| if part.chars().count() == 1 { part.to_owned() } else { format!("{{{part}}}") };
    match (node.tag(), parts.as_slice()) {
        ("annotation" | "annotation-xml" | "mphantom", _) => String::new(),
        ("mfrac", [above, below]) => format!("\\frac{{{above}}}{{{below}}}"),
        ("msup" | "mover", [base, above]) => format!("{base}^{}", group(above)),
        ("msub" | "munder", [base, below]) => format!("{base}_{}", group(below)),
        ("msubsup" | "munderover", [base, below, above]) => format!("{base}_{}^{}", group(below), group(above)),
        ("mroot", [base, degree]) => format!("\\sqrt[{degree}]{{{base}}}"),
        ("msqrt", _) => format!("\\sqrt{{{}}}", parts.concat()),
        ("mtext", _) => format!("\\text{{{}}}", parts.concat()),
        ("mfenced", _) => format!("({})", parts.join(",")),
        ("mtable", _) => format!("\\begin{{matrix}}{}\\end{{matrix}}", parts.join(" \\\\ ")),
        ("mtr", _) => parts.join(" & "),
        _ => parts.concat(),
    }
}
