//! Source code, as one fenced block for each definition, so that chunks are cut between them.

use super::writer::{clean_lines, escaped};
use crate::extract::Extracted;
use crate::extract::html::{Place, fenced};
use crate::markdown::HeadingId;

/// A longer definition, such as a class, is cut between its members.
const MAX_LINES: usize = 60;

/// Members of members are cut no further.
const MAX_DEPTH: usize = 3;

const LANGUAGES: [(&str, &str); 32] = [
    ("rust", "rs"),
    ("python", "py pyi"),
    ("javascript", "js mjs cjs jsx"),
    ("typescript", "ts mts cts"),
    ("tsx", "tsx"),
    ("go", "go"),
    ("java", "java"),
    ("kotlin", "kt kts"),
    ("scala", "scala"),
    ("c", "c h"),
    ("cpp", "cc cpp cxx hpp hh"),
    ("csharp", "cs"),
    ("ruby", "rb"),
    ("php", "php"),
    ("swift", "swift"),
    ("dart", "dart"),
    ("lua", "lua"),
    ("perl", "pl pm"),
    ("r", "r"),
    ("julia", "jl"),
    ("haskell", "hs"),
    ("elixir", "ex exs"),
    ("zig", "zig"),
    ("bash", "sh bash zsh"),
    ("powershell", "ps1"),
    ("sql", "sql"),
    ("protobuf", "proto"),
    ("graphql", "graphql"),
    ("hcl", "tf"),
    ("vue", "vue"),
    ("svelte", "svelte"),
    ("objectivec", "mm"),
];

/// The language of files with this extension, in lower case.
pub fn language(extension: &str) -> Option<&'static str> {
    LANGUAGES.iter().find(|(_, extensions)| extensions.split(' ').any(|it| it == extension)).map(|it| it.0)
}

pub fn read(source: &str, name: &str, language: &str) -> Extracted {
    let source = clean_lines(source);
    let lines: Vec<&str> = source.lines().collect();
    let mut blocks = Vec::new();
    cut(&lines, 0, &mut blocks);
    let blocks = blocks.iter().map(|lines| lines.join("\n")).filter(|code| !code.trim().is_empty());
    let blocks: Vec<String> = blocks.map(|code| fenced(code.trim_matches('\n'), Some(language))).collect();
    if blocks.is_empty() {
        return Extracted::default();
    }
    Extracted {
        markdown: format!("# {}\n\n{}", escaped(name, Place::Heading), blocks.join("\n\n")),
        heading_ids: vec![HeadingId { text: name.to_owned(), id: None }],
        ..Extracted::default()
    }
}

/// A definition starts, with its comments, at a line after a blank one that is indented no further than any such.
fn cut<'a>(lines: &'a [&'a str], depth: usize, blocks: &mut Vec<&'a [&'a str]>) {
    let margin = |at: usize| lines[at].len() - lines[at].trim_start().len();
    let may_start = |at: &usize| {
        let text = lines[*at].trim();
        lines[at - 1].trim().is_empty() && !text.is_empty() && !text.starts_with(['}', ')', ']']) && text != "end"
    };
    let starts = || (1..lines.len()).filter(may_start);
    let outermost = if depth == 0 { Some(0) } else { starts().map(margin).min() };
    let mut from = 0;
    for to in starts().filter(|&at| Some(margin(at)) == outermost).chain([lines.len()]) {
        if to - from > MAX_LINES && depth < MAX_DEPTH {
            cut(&lines[from..to], depth + 1, blocks);
        } else {
            blocks.push(&lines[from..to]);
        }
        from = to;
    }
}
