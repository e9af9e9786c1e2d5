//! What a page says about itself: in its head, Open Graph, microdata and JSON-LD.

use std::collections::HashMap;

use serde_json::Value;

use super::dom::{Node, is_blank};
use super::links::Resolver;
use crate::base::dates::to_iso;
use crate::record::Metadata;

/// Longer than any real title or description. The title is repeated in every chunk.
pub const MAX_FIELD_BYTES: usize = 1000;
/// A slower refresh is a page that reloads, or a notice that is meant to be read.
const PROMPT_REFRESH_SECONDS: f32 = 5.0;
/// Each may cost a search through the JSON-LD.
const MAX_AUTHORS: usize = 10;
const TITLE_SEPARATORS: [&str; 10] = [" | ", " — ", " – ", " - ", " · ", " :: ", " » ", " • ", " ‹ ", "｜"];

/// The statements of a page, each under its lower-case name. The first of a name counts.
#[derive(Default)]
pub struct Head<'a> {
    fields: HashMap<String, &'a str>,
    linked_data: Vec<Value>,
    title: Option<String>,
    language: Option<&'a str>,
    canonical: Option<&'a str>,
    pub noindex: bool,
    /// Whether a script would typeset `\(…\)` in the text.
    pub typesets_math: bool,
}

impl<'a> Head<'a> {
    pub fn read(root: Node<'a>) -> Self {
        let language = ["lang", "xml:lang"].iter().find_map(|name| root.attr(name).filter(|tag| !tag.is_empty()));
        let mut head = Self { language, ..Self::default() };
        for node in root.descendants_outside(|node| matches!(node.tag(), "svg" | "noscript" | "template")) {
            match node.tag() {
                "title" if head.title.is_none() => head.title = Some(node.line(MAX_FIELD_BYTES)),
                "meta" => head.read_meta(node),
                "link" if head.canonical.is_none() && has_token(node.attr("rel"), "canonical") => {
                    head.canonical = node.attr("href");
                }
                "time" => {
                    if let (Some(name), Some(value)) = (node.attr("itemprop"), node.attr("datetime")) {
                        head.fields.entry(name.to_ascii_lowercase()).or_insert(value);
                    }
                }
                "script" => head.read_script(node),
                _ => {}
            }
        }
        head
    }

    fn read_meta(&mut self, meta: Node<'a>) {
        let Some(content) = meta.attr("content").map(str::trim).filter(|content| !content.is_empty()) else { return };
        for name in ["name", "property", "http-equiv", "itemprop"].iter().filter_map(|name| meta.attr(name)) {
            let name = name.trim().to_ascii_lowercase();
            if name == "robots" || name == "sitemill" {
                self.noindex |= has_token(Some(content), "noindex") || has_token(Some(content), "none");
            }
            self.fields.entry(name).or_insert(content);
        }
    }

    fn read_script(&mut self, script: Node<'a>) {
        if let Some(source) = script.attr("src").map(str::to_ascii_lowercase) {
            self.typesets_math |= source.contains("mathjax") || source.contains("katex");
        } else if script.attr("type").is_some_and(|kind| kind.trim().eq_ignore_ascii_case("application/ld+json")) {
            let mut values: Vec<Value> = script.texts().filter_map(|json| serde_json::from_str(json).ok()).collect();
            while let Some(mut value) = values.pop() {
                values.extend(value.get_mut("@graph").map(Value::take));
                match value {
                    Value::Array(items) => values.extend(items.into_iter().rev()),
                    thing => self.linked_data.push(thing),
                }
            }
        }
    }

    fn fields(&self, names: &[&str]) -> impl Iterator<Item = &str> {
        names.iter().filter_map(|name| self.fields.get(*name).copied())
    }

    /// Values of things that describe the page, rather than its site or publisher.
    fn linked(&self, key: &str) -> impl Iterator<Item = &Value> {
        let is_page = |thing: &&Value| !matches!(thing["@type"].as_str(), Some("WebSite" | "Organization" | "Person"));
        self.linked_data.iter().filter(is_page).filter_map(move |thing| thing.get(key))
    }

    fn linked_text(&self, key: &str) -> impl Iterator<Item = &str> {
        self.linked(key).filter_map(Value::as_str)
    }

    pub fn generator(&self) -> &str {
        self.fields.get("generator").unwrap_or(&"")
    }

    /// Whether the page is dressed for search engines and social sites, as shops and magazines are.
    pub fn is_promoted(&self) -> bool {
        !self.linked_data.is_empty() || self.fields(&["og:title", "og:type", "twitter:card"]).next().is_some()
    }

    /// The schema.org types of the things that the JSON-LD describes.
    pub fn types(&self) -> impl Iterator<Item = &str> {
        let types = self.linked_data.iter().map(|thing| &thing["@type"]);
        types
            .flat_map(|kind| kind.as_array().map_or(std::slice::from_ref(kind), Vec::as_slice))
            .filter_map(Value::as_str)
    }

    pub fn title(&self) -> Option<String> {
        let stated = self.fields(&["og:title", "twitter:title"]).chain(self.linked_text("headline"));
        self.title.as_deref().into_iter().chain(stated).find_map(tidy)
    }

    /// `title` without the site's name, which is the part that the page's `heading` does not repeat.
    pub fn short_title(&self, title: &str, heading: Option<&str>) -> String {
        let places = |separator: &'static str| title.match_indices(separator).map(|(at, found)| (at, at + found.len()));
        let cuts: Vec<_> = TITLE_SEPARATORS.into_iter().flat_map(places).collect();
        let halves = || cuts.iter().map(|&(end, start)| (title[..end].trim(), title[start..].trim()));
        let other_half = |name: &str| {
            halves().find_map(|(left, right)| same(right, name).then_some(left).or(same(left, name).then_some(right)))
        };
        let is_heading = |text: &&str| heading.is_some_and(|heading| same(text, heading));
        let short = (self.fields(&["og:site_name", "application-name"]).find_map(other_half))
            .or_else(|| Some(title).filter(is_heading))
            .or_else(|| halves().map(|(left, _)| left).find(is_heading))
            .or_else(|| halves().map(|(_, right)| right).find(is_heading).filter(|right| right.len() * 2 > title.len()))
            .or_else(|| halves().next().map(|(left, _)| left));
        short.filter(|short| !short.is_empty()).unwrap_or(title).to_owned()
    }

    pub fn metadata(&self) -> Metadata {
        let description = self.fields(&["description", "og:description", "twitter:description", "dc.description"]);
        let author = self.fields(&["author", "article:author", "dc.creator", "citation_author"]);
        let published = ["article:published_time", "datepublished", "dc.date.issued", "dcterms.created", "dc.date"];
        let modified = ["article:modified_time", "og:updated_time", "datemodified", "dcterms.modified"];
        let date = |names: &[&str], key: &str, loose: &[&str]| {
            self.fields(names).chain(self.linked_text(key)).chain(self.fields(loose)).find_map(to_iso)
        };
        let languages = self.fields(&["content-language", "dc.language", "og:locale"]);
        Metadata {
            description: description.chain(self.linked_text("description")).find_map(tidy),
            author: (author.filter(|name| !name.starts_with("http")).find_map(tidy))
                .or_else(|| self.linked("author").take(MAX_AUTHORS).find_map(|author| self.names(author))),
            published_date: date(&published, "datePublished", &["citation_publication_date", "pubdate", "date"]),
            last_modified: date(&modified, "dateModified", &["last-modified", "revised"]),
            language: self.language.into_iter().chain(languages).chain(self.linked_text("inLanguage")).find_map(bcp47),
            content_type: "text/html".to_owned(),
            ..Metadata::default()
        }
    }

    /// A JSON-LD author is a name, a thing with a name, a reference to such a thing, or a list of those.
    fn names(&self, authors: &Value) -> Option<String> {
        let name = |author: &Value| {
            let referred = || self.linked_data.iter().find(|thing| thing.get("@id") == Some(&author["@id"]));
            author.as_str().or_else(|| author["name"].as_str()).or_else(|| referred()?["name"].as_str()).and_then(tidy)
        };
        let authors = authors.as_array().map_or(std::slice::from_ref(authors), Vec::as_slice);
        tidy(&authors.iter().take(MAX_AUTHORS).filter_map(name).collect::<Vec<_>>().join(", "))
    }

    pub fn canonical_url(&self, resolver: &Resolver<'_>) -> Option<String> {
        let url = resolver.absolute(self.canonical?)?;
        matches!(url.scheme(), "http" | "https" | "file").then(|| url.into())
    }

    pub fn redirect(&self, resolver: &Resolver<'_>) -> Option<String> {
        let (delay, target) = self.fields.get("refresh")?.split_once([';', ',', ' '])?;
        let target = target.trim_start_matches([';', ',', ' ']);
        let named = target.split_once('=').filter(|(name, _)| name.trim().eq_ignore_ascii_case("url"));
        let target = named.map_or(target, |(_, value)| value).trim().trim_matches(['"', '\'']);
        if target.is_empty() || delay.parse::<f32>().ok()? > PROMPT_REFRESH_SECONDS {
            return None;
        }
        resolver.absolute(target).filter(|url| matches!(url.scheme(), "http" | "https" | "file")).map(Into::into)
    }
}

fn has_token(list: Option<&str>, token: &str) -> bool {
    list.is_some_and(|list| list.split([' ', ',', ';']).any(|item| item.eq_ignore_ascii_case(token)))
}

fn same(one: &str, other: &str) -> bool {
    fn letters(text: &str) -> impl Iterator<Item = char> {
        text.chars().filter(|character| character.is_alphanumeric()).flat_map(char::to_lowercase)
    }
    letters(one).eq(letters(other))
}

fn tidy(text: &str) -> Option<String> {
    let text = &text[..text.floor_char_boundary(MAX_FIELD_BYTES)];
    let words: Vec<_> = text.split_whitespace().map(|word| word.replace(is_blank, "")).collect();
    Some(words.join(" ")).filter(|text| !text.trim().is_empty())
}

/// `en_us` as `en-US`. Placeholders and unfilled templates give nothing.
fn bcp47(declared: &str) -> Option<String> {
    let mut parts = declared.split(',').next()?.trim().split(['-', '_']);
    let mut tag = parts.next()?.to_ascii_lowercase();
    if !(2..=3).contains(&tag.len()) || !tag.bytes().all(|byte| byte.is_ascii_lowercase()) || tag == "und" {
        return None;
    }
    for part in parts.take_while(|part| (2..=8).contains(&part.len()) && part.chars().all(char::is_alphanumeric)) {
        tag.push('-');
        tag.push_str(&if part.len() == 2 { part.to_ascii_uppercase() } else { part.to_owned() });
    }
    Some(tag)
}
