//! What a document defines for its text to refer to, anywhere before or after: link targets and substitutions.

use std::collections::{HashMap, VecDeque};

use super::heading_of;
use crate::extract::document::html_text::indent;

/// A target or substitution is read from no more lines.
const MAX_LINES: usize = 20;

#[derive(Default)]
pub struct Targets {
    /// By `key`. A URL, a `#fragment`, or the name of another target followed by `_`.
    named: HashMap<String, String>,
    pub anonymous: VecDeque<String>,
    /// The title of the section that each label stands before.
    pub titles: HashMap<String, String>,
    pub substitutions: HashMap<String, String>,
    /// How many unnamed notes have been referred to, and how many given.
    unnamed_notes: [usize; 2],
}

impl Targets {
    pub fn of(lines: &[&str]) -> Self {
        let mut found = Self::default();
        let mut labels: Vec<String> = Vec::new();
        for (at, line) in lines.iter().enumerate().filter(|(_, line)| !line.is_empty()) {
            let text = line.trim_start();
            let with_rest = |first: &str, gap: &str| {
                let rest = lines[at + 1..].iter().take(MAX_LINES).take_while(|next| indent(next) > indent(line));
                [first].into_iter().chain(rest.copied()).map(str::trim).collect::<Vec<_>>().join(gap)
            };
            if let Some(target) = text.strip_prefix(".. __:").or(text.strip_prefix("__ ")) {
                found.anonymous.push_back(with_rest(target, ""));
            } else if let Some((name, target)) = text.strip_prefix(".. _").and_then(split_name) {
                labels.push(key(name));
                let target = with_rest(target, "");
                // Names without a target of their own share that of the next.
                if !target.is_empty() {
                    found.named.extend(labels.drain(..).map(|name| (name, format!("{target:.2048}"))));
                }
            } else if let Some((name, definition)) = text.strip_prefix(".. |").and_then(|it| it.split_once("| ")) {
                let Some((directive, argument)) = definition.split_once("::") else { continue };
                let text = match directive.trim() {
                    "replace" => with_rest(argument, " "),
                    "unicode" => argument.split_whitespace().take_while(|it| *it != "..").map(character).collect(),
                    _ => String::new(),
                };
                found.substitutions.insert(key(name), format!("{text:.2048}"));
            } else {
                let title = heading_of(&lines[at..]).map(|(_, title, _)| format!("{title:.300}"));
                for name in labels.drain(..).chain(title.as_deref().map(key)) {
                    let Some(title) = &title else { continue };
                    found.named.entry(name.clone()).or_insert_with(|| format!("#{}", id(title)));
                    found.titles.insert(name, title.clone());
                }
            }
        }
        found
    }

    /// A note goes by its name or number. `side` is 0 for a reference to it and 1 for the note, as each counts the
    /// unnamed ones.
    pub fn note_label(&mut self, label: &str, side: usize) -> String {
        if label == "#" {
            self.unnamed_notes[side] += 1;
            return format!("#{}", self.unnamed_notes[side]);
        }
        label.trim_start_matches('#').to_owned()
    }

    pub fn define(&mut self, name: &str, target: &str) {
        self.named.entry(key(name)).or_insert_with(|| target.to_owned());
    }

    pub fn named(&self, name: &str) -> Option<String> {
        self.resolved(self.named.get(&key(name))?)
    }

    /// Follows a target that names another.
    pub fn resolved<'a>(&'a self, mut target: &'a str) -> Option<String> {
        for _ in 0..4 {
            match target.strip_suffix('_').filter(|name| !name.contains("://")) {
                Some(name) => target = self.named.get(&key(name.trim_matches('`')))?,
                None => return Some(target.replace(['\\', ' ', '\n'], "")),
            }
        }
        None
    }
}

fn split_name(definition: &str) -> Option<(&str, &str)> {
    match definition.strip_prefix('`') {
        Some(quoted) => quoted.split_once("`:"),
        None => definition.split_once(": ").or(definition.strip_suffix(':').map(|name| (name, ""))),
    }
}

fn character(code: &str) -> String {
    let digits = ["U+", "0x", "\\u", "\\x"].iter().find_map(|prefix| code.strip_prefix(prefix));
    let number = digits.map_or_else(|| code.parse().ok(), |digits| u32::from_str_radix(digits, 16).ok());
    number.and_then(char::from_u32).map_or_else(|| code.to_owned(), String::from)
}

/// Names are compared without regard to case or spacing.
pub fn key(name: &str) -> String {
    name.split_whitespace().collect::<String>().to_lowercase()
}

/// The id that docutils gives a section.
pub fn id(title: &str) -> String {
    let title = title.to_lowercase();
    let words: Vec<&str> = title.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    words.join("-").trim_start_matches(|c: char| !c.is_alphabetic()).to_owned()
}
