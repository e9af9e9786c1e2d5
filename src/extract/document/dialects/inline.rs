//! What docs generators add within a line: attribute lists, icons, keys, marks, components and expressions.

use std::borrow::Cow;
use std::sync::LazyLock;

use regex::{Captures, Regex};

use crate::base::pattern;

/// Code comes first, so that nothing within it is touched.
const COMMON: &str = r#"(?x)
    (?<code>``(?:[^`]|`[^`])+`` | `[^`]+` | \\.)
    | (?<before>[)\]*_]|\s|\A)\{:?\s*(?<list>(?:(?:[.\#][a-zA-Z][\w-]*|[a-z][\w-]*=(?:"[^"]*"|'[^']*'|[\w%.-]+)|data-[\w-]+)\s*)+)\}
    | :(?:material|octicons|fontawesome|simple|lucide)-[a-z0-9-]+:(?:\{[^{}]*\})?\x20?
    | \B\+\+(?<keys>[a-z0-9-]+(?:\+[a-z0-9-]+)*)\+\+\B
    | \B==(?<marked>\w(?:[^=]*[^=\s])?)==\B
    | \A\s*\*\[(?<term>[^\]]+)\]:
    | <!--(?:[^<>-]|-[^<>-])*-->"#;

const MDX: &str = r#"
    | \{/\*\s*(?:(?<id>\#[\w-]+)\s*|[^*]*)\*/\}
    | \{\s*(?:'(?<single>[^'{}]*)'|"(?<double>[^"{}]*)")\s*\}
    | <[A-Z]\w*\s[^<>]*?\b(?:to|href)="(?<target>[^"<>]+)"[^<>]*>(?<label>[^<]+)</[A-Z]\w*>
    | </?[A-Z][a-z][\w.]*(?:\s(?:[^<>{}]|\{[^{}]*\}|\{\{[^{}]*\}\})*)?/?>"#;

static IN_MARKDOWN: LazyLock<Regex> = LazyLock::new(|| pattern(COMMON));
static IN_MDX: LazyLock<Regex> = LazyLock::new(|| pattern(&[COMMON, MDX].concat()));

pub fn restate(line: &str, is_mdx: bool) -> Cow<'_, str> {
    // Compiling a pattern costs more than reading most files.
    if !line.contains(['{', '<'])
        && !["++", "==", "*[", "`#!", ":mat", ":oct", ":font", ":simple", ":lucide"].iter().any(|it| line.contains(it))
    {
        return line.into();
    }
    let is_heading = line.trim_start().starts_with('#');
    let extensions = if is_mdx { &IN_MDX } else { &IN_MARKDOWN };
    extensions.replace_all(line, |found: &Captures| {
        let part = |name| found.name(name).map(|it| it.as_str());
        let end = found.get(0).map_or(0, |it| it.end());
        if let Some(code) = part("code") {
            // `#!python x` names the language of inline code.
            let named = code
                .strip_prefix("`#!")
                .and_then(|it| it.split_once(' '))
                .filter(|it| it.0.bytes().all(|byte| byte.is_ascii_lowercase()));
            named.map_or(code.to_owned(), |(_, code)| format!("`{code}"))
        } else if let Some(list) = part("list") {
            let before = &found["before"];
            match list.split_whitespace().find(|it| it.starts_with('#')).filter(|_| is_heading) {
                Some(id) => format!("{before}{{{id}}}"),
                // After a space, a list belongs to the block and ends its line.
                None if before.trim().is_empty() && !line[end..].trim().is_empty() => found[0].to_owned(),
                None => before.trim().to_owned(),
            }
        } else if let Some(keys) = part("keys") {
            format!("`{keys}`")
        } else if let Some(term) = part("term") {
            format!("{term}:")
        } else if let Some(id) = part("id").filter(|_| is_heading) {
            format!("{{{id}}}")
        } else if let Some((target, label)) = part("target").zip(part("label")) {
            format!("[{label}]({target})")
        } else {
            part("marked").or(part("single")).or(part("double")).unwrap_or_default().to_owned()
        }
    })
}
