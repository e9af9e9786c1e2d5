//! The attributes of a document, which its text and conditions refer to, and those of one block.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::LazyLock;

use regex::{Captures, Regex};

use crate::base::pattern;

/// A value may refer to others, and so could double at each step.
const MAX_VALUE_CHARS: usize = 1000;

/// What the references of one text may add to it.
const MAX_ADDED_BYTES: usize = 1 << 20;

static ENTRY: LazyLock<Regex> = LazyLock::new(|| pattern(r"\A:(!?[\w-]+!?):(?:\s+(.*))?\z"));
static REFERENCE: LazyLock<Regex> = LazyLock::new(|| pattern(r"\\?\{([\w-]+)\}"));
static CONDITION: LazyLock<Regex> = LazyLock::new(|| pattern(r"\A(ifdef|ifndef|ifeval|endif)::([^\[]*)\[(.*)\]\z"));
static LISTED: LazyLock<Regex> =
    LazyLock::new(|| pattern(r#"\s*(?:([\w-]+)\s*=\s*)?(?:"([^"]*)"|([^,]*))\s*(?:,|\z)"#));

const BUILT_IN: [(&str, &str); 12] = [
    ("nbsp", "\u{A0}"),
    ("sp", " "),
    ("empty", ""),
    ("zwsp", ""),
    ("plus", "+"),
    ("vbar", "|"),
    ("amp", "&"),
    ("lt", "<"),
    ("gt", ">"),
    ("startsb", "["),
    ("endsb", "]"),
    ("cpp", "C++"),
];

#[derive(Default)]
pub struct Attributes(HashMap<String, String>);

impl Attributes {
    pub fn get(&self, name: &str) -> Option<&str> {
        self.0.get(name).map(String::as_str).or(BUILT_IN.iter().find(|it| it.0 == name).map(|it| it.1))
    }

    /// Follows `line` if it sets or unsets an attribute.
    pub fn take(&mut self, line: &str) -> bool {
        let Some(found) = ENTRY.captures(line) else { return false };
        let name = found[1].trim_matches('!').to_lowercase();
        if found[1].contains('!') {
            self.0.remove(&name);
        } else {
            let value =
                self.expand(found.get(2).map_or("", |value| value.as_str())).chars().take(MAX_VALUE_CHARS).collect();
            self.0.insert(name, value);
        }
        true
    }

    /// The lines of `source` whose conditions hold. One that needs evaluating is taken to hold.
    pub fn preprocess<'a>(&mut self, source: &'a str) -> Vec<&'a str> {
        let mut lines = Vec::new();
        // How many conditions are open, and which was the first that failed.
        let (mut open, mut failed) = (0usize, None);
        for line in source.lines().map(str::trim_end) {
            let Some(found) = CONDITION.captures(line) else {
                if failed.is_none() {
                    self.take(line);
                    lines.push(line);
                }
                continue;
            };
            let is_set = found[2].split(',').any(|all| all.split('+').all(|name| self.0.contains_key(name)));
            let holds = &found[1] == "ifeval" || is_set == (&found[1] == "ifdef");
            match found.get(3).map_or("", |text| text.as_str()) {
                _ if &found[1] == "endif" => {
                    failed = failed.filter(|&at| at < open);
                    open = open.saturating_sub(1);
                }
                text if text.is_empty() || &found[1] == "ifeval" => {
                    open += 1;
                    failed = failed.or((!holds).then_some(open));
                }
                text => lines.extend((holds && failed.is_none()).then_some(text)),
            }
        }
        lines
    }

    pub fn expand<'a>(&self, text: &'a str) -> Cow<'a, str> {
        let mut added = 0;
        REFERENCE.replace_all(text, |found: &Captures| {
            let value =
                self.get(&found[1].to_lowercase()).filter(|_| !found[0].starts_with('\\') && added < MAX_ADDED_BYTES);
            added += value.map_or(0, str::len);
            value.unwrap_or(found[0].trim_start_matches('\\')).to_owned()
        })
    }

    /// The id that Asciidoctor gives a section.
    pub fn id(&self, title: &str) -> String {
        let title = title.to_lowercase().replace(|c: char| !c.is_alphanumeric() && !" .-_".contains(c), "");
        let words: Vec<&str> = title.split([' ', '.', '-']).filter(|word| !word.is_empty()).collect();
        let [prefix, separator] =
            ["idprefix", "idseparator"].map(|name| format!("{:.8}", self.get(name).unwrap_or("_")));
        prefix + &words.join(&separator)
    }
}

/// What the lines in square brackets above a block say.
#[derive(Default)]
pub struct BlockAttributes {
    pub id: Option<String>,
    positional: Vec<String>,
    named: HashMap<String, String>,
}

impl BlockAttributes {
    /// Follows `line` if it is such a line.
    pub fn take(&mut self, line: &str) -> bool {
        let Some(list) = line.strip_prefix('[').and_then(|it| it.strip_suffix(']')) else { return false };
        if let Some(anchor) = list.strip_prefix('[').and_then(|it| it.strip_suffix(']')) {
            self.id = anchor.split(',').next().map(String::from);
            return true;
        }
        if list.starts_with(' ') || list.contains(']') && !list.contains('"') {
            return false;
        }
        let mut positional = Vec::new();
        for found in LISTED.captures_iter(list) {
            let value = found.get(2).or(found.get(3)).map_or("", |value| value.as_str().trim()).to_owned();
            match found.get(1) {
                Some(name) => _ = self.named.insert(name.as_str().to_owned(), value),
                None => positional.push(value),
            }
        }
        let short = positional.first().and_then(|first| first.split_once('#')?.1.split(['.', '%']).next());
        self.id = short.or(self.named("id")).map(String::from).or(self.id.take());
        if positional.len() > 1 || self.style().is_none() {
            self.positional = positional;
        }
        true
    }

    pub fn style(&self) -> Option<&str> {
        self.positional.first()?.split(['#', '.', '%']).next().filter(|style| !style.is_empty())
    }

    pub fn named(&self, name: &str) -> Option<&str> {
        self.named.get(name).map(String::as_str)
    }

    pub fn has_option(&self, option: &str) -> bool {
        let lists = [self.positional.first().map(String::as_str), self.named("options"), self.named("opts")];
        lists.into_iter().flatten().flat_map(|list| list.split(['%', ',', '.', '#'])).any(|it| it.trim() == option)
    }

    pub fn language<'a>(&'a self, document: &'a Attributes) -> &'a str {
        let default = document.get("source-language").filter(|_| self.style() != Some("literal"));
        self.positional.get(1).map(String::as_str).or(default).unwrap_or_default()
    }

    /// Who a quotation is by.
    pub fn attribution(&self) -> Option<String> {
        (matches!(self.style(), Some("quote" | "verse")) && self.positional.len() > 1)
            .then(|| self.positional[1..].join(", "))
    }
}
