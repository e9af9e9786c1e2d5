//! What a page says about itself: in its head, Open Graph, microdata and JSON-LD.

use std::collections::HashMap;

use serde_json::Value;

use super::byline::Byline;
use super::{authors, linked_data, written_date};
use crate::base::dates::to_iso;
use crate::extract::html::dom::{Node, is_blank};
use crate::extract::html::links::Resolver;
use crate::record::Metadata;

/// Longer than any real title or description. The title is repeated in every chunk.
pub const MAX_FIELD_BYTES: usize = 1000;
/// A slower refresh is a page that reloads, or a notice that is meant to be read.
const PROMPT_REFRESH_SECONDS: f32 = 5.0;
/// Each may cost a search through the JSON-LD.
const MAX_AUTHORS: usize = 10;

/// The names under which a field is stated, surest first.
const AUTHOR: [&str; 7] = [
    "author",
    "article:author",
    "dc.creator",
    "dcterms.creator",
    "citation_author",
    "parsely-author",
    "sailthru.author",
];
const PUBLISHED: [&str; 5] =
    ["article:published_time", "datepublished", "dc.date.issued", "dcterms.created", "dc.date"];
#[rustfmt::skip]
const LOOSELY_PUBLISHED: [&str; 10] = [
    "citation_publication_date", "citation_date", "og:article:published_time",
    "dcterms.issued", "dcterms.date", "dc.date.created", "parsely-pub-date", "sailthru.date",
    "datecreated", "date",
];
const MODIFIED: [&str; 4] = ["article:modified_time", "og:updated_time", "datemodified", "dcterms.modified"];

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
            self.linked_data.extend(script.texts().flat_map(linked_data::things));
        }
    }

    fn fields(&self, names: &[&str]) -> impl Iterator<Item = &str> {
        names.iter().filter_map(|name| self.fields.get(*name).copied())
    }

    /// Values of things that describe the page, rather than its site or publisher.
    fn linked(&self, key: &str) -> impl Iterator<Item = &Value> {
        let is_page = |thing: &&Value| {
            !matches!(
                thing["@type"].as_str(),
                Some("WebSite" | "Organization" | "Person" | "ImageObject" | "Comment" | "Review")
            )
        };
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

    /// The schema.org types of the things that the JSON-LD describes, and the Open Graph type.
    pub fn types(&self) -> impl Iterator<Item = &str> {
        let types = self.linked_data.iter().map(|thing| &thing["@type"]);
        let types = types
            .flat_map(|kind| kind.as_array().map_or(std::slice::from_ref(kind), Vec::as_slice))
            .filter_map(Value::as_str);
        types.chain(self.fields.get("og:type").copied())
    }

    /// The text of the `title` element.
    pub fn title_element(&self) -> &str {
        self.title.as_deref().unwrap_or_default()
    }

    pub fn title(&self) -> Option<String> {
        let stated = self.fields(&["og:title", "twitter:title"]).chain(self.linked_text("headline"));
        self.title.as_deref().and_then(tidy).or_else(|| stated.into_iter().find_map(plain))
    }

    /// What the page calls its site.
    pub fn site_names(&self) -> Vec<&str> {
        let sites = self.linked_data.iter().filter(|thing| thing["@type"] == "WebSite");
        self.fields(&["og:site_name", "application-name"])
            .chain(sites.filter_map(|site| site["name"].as_str()))
            .collect()
    }

    /// What the head states, with its gaps filled from the `byline`.
    pub fn metadata(&self, byline: impl FnOnce() -> Byline) -> Metadata {
        let description = self.fields(&["description", "og:description", "twitter:description", "dc.description"]);
        let date = |names: &[&str], key: &str, loose: &[&str]| {
            let mut stated = self.fields(names).chain(self.linked_text(key)).chain(self.fields(loose));
            stated.find_map(|text| to_iso(text).or_else(|| written_date::find(text)))
        };
        let published = date(&PUBLISHED, "datePublished", &LOOSELY_PUBLISHED).or_else(|| {
            // Each vendor of analytics has a name of its own for it.
            let named = self.fields.iter().filter(|(name, _)| name.contains("publish") || name.contains("pubdate"));
            named.filter_map(|(_, value)| to_iso(value)).filter(|date| date.len() >= 10).min()
        });
        let stated = self.fields(&AUTHOR).filter(|name| !name.starts_with("http")).filter_map(plain);
        let linked = self.linked("author").take(MAX_AUTHORS).filter_map(|author| self.names(author));
        let credits: Vec<_> = stated.chain(linked).collect();
        // Many sites name themselves as the author of every page, and the writer only in the byline.
        let site_names = self.site_names();
        let writer = credits.iter().find(|name| !site_names.iter().any(|site| site.eq_ignore_ascii_case(name)));
        let byline = if published.is_none() || writer.is_none() { byline() } else { Byline::default() };
        let writer =
            writer.map(|name| authors::after_lead(name).filter(|rest| rest.contains(' ')).unwrap_or(name).to_owned());
        let languages = self.fields(&["content-language", "dc.language", "og:locale"]);
        Metadata {
            description: description.chain(self.linked_text("description")).find_map(plain),
            author: writer.or(byline.author).or_else(|| credits.first().cloned()),
            published_date: published.or(byline.published),
            last_modified: date(&MODIFIED, "dateModified", &["last-modified", "revised"]).or(byline.modified),
            language: self.language.into_iter().chain(languages).chain(self.linked_text("inLanguage")).find_map(bcp47),
            content_type: "text/html".to_owned(),
            ..Metadata::default()
        }
    }

    /// A JSON-LD author is a name, a thing with a name, a reference to such a thing, or a list of those.
    fn names(&self, authors: &Value) -> Option<String> {
        let name = |author: &Value| {
            let referred = || self.linked_data.iter().find(|thing| thing.get("@id") == Some(&author["@id"]));
            author
                .as_str()
                .or_else(|| author["name"].as_str())
                .or_else(|| referred()?["name"].as_str())
                .filter(|name| !name.starts_with("http"))
                .and_then(plain)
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

/// A value from an attribute or from JSON-LD, which may have been escaped once too often.
fn plain(text: &str) -> Option<String> {
    tidy(&linked_data::plain(&text[..text.floor_char_boundary(4 * MAX_FIELD_BYTES)]))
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
