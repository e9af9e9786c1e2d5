//! What each tool does, and the memory of what it last answered.

use std::collections::HashMap;

use rmcp::model::{JsonObject, Tool};
use serde_json::{Value, json};

use super::catalog::Arguments;
use crate::base::Result;
use crate::chunk::count_tokens;
use crate::search::{Excerpt, Filter, Hit, Mode, Query, Searcher};

/// More than a conversation repeats, in a few megabytes.
const MOST_CACHED: usize = 256;

/// Enough to show which parts of a page are about the topic.
const SECTIONS_PER_PAGE: usize = 3;

pub struct Tools {
    searcher: Searcher,
    /// By tool and arguments.
    cache: HashMap<String, Value>,
    /// Of the crawls that the cache was filled from.
    version: u64,
}

impl Tools {
    pub fn new(searcher: Searcher) -> Self {
        Self { searcher, cache: HashMap::new(), version: 0 }
    }

    pub fn call(&mut self, tool: &Tool, given: JsonObject) -> Result<Value> {
        let arguments = Arguments::check(tool, given)?;
        let version = self.searcher.version()?;
        if std::mem::replace(&mut self.version, version) != version || self.cache.len() > MOST_CACHED {
            self.cache.clear();
        }
        let key = format!("{} {}", tool.name, arguments.0);
        if let Some(result) = self.cache.get(&key) {
            return Ok(result.clone());
        }
        let result = match &*tool.name {
            "search" => self.search(&arguments),
            "hierarchy_search" => self.hierarchy_search(&arguments),
            "attachment_search" => self.attachment_search(&arguments),
            _ => return self.get_page(&arguments),
        }?;
        if !self.searcher.is_degraded() {
            self.cache.insert(key, result.clone());
        }
        Ok(result)
    }

    fn search(&mut self, arguments: &Arguments) -> Result<Value> {
        let query = query(arguments, arguments.number("per_page"))?;
        let hits = self.searcher.search(&query)?;
        Ok(within_budget(hits.iter().map(|hit| (hit, passage(hit))), arguments.number("max_tokens")))
    }

    /// Folders, and the pages in each, are in the order of their best hit.
    fn hierarchy_search(&mut self, arguments: &Arguments) -> Result<Value> {
        let query = query(arguments, SECTIONS_PER_PAGE)?;
        let hits = self.searcher.search(&query)?;
        let section = |hit: &Hit| {
            let excerpt = Excerpt::of(hit.field("text"), &query.text).render(str::to_owned, str::to_owned);
            json!({"url": hit.link(), "headingPath": hit.heading_path(), "excerpt": excerpt, "score": hit.rounded_score()})
        };
        let page = |(url, hits): (&str, Vec<&Hit>)| {
            let title = hits[0].field("pageTitle");
            json!({"url": url, "title": title, "sections": Vec::from_iter(hits.into_iter().map(section))})
        };
        let folder = |(url, hits): (&str, Vec<&Hit>)| {
            let pages = Vec::from_iter(grouped(hits, |url| url).into_iter().map(page));
            json!({"url": url, "pages": pages})
        };
        Ok(json!({"folders": Vec::from_iter(grouped(hits.iter().collect(), folder_of).into_iter().map(folder))}))
    }

    fn attachment_search(&mut self, arguments: &Arguments) -> Result<Value> {
        let query = query(arguments, 1)?;
        let mut documents = Vec::new();
        let hits = self.searcher.search(&Query { filter: query.filter.clone().only_documents(), ..query })?;
        for hit in &hits {
            let (content_type, referrer) = self.searcher.describe_document(hit.field("url"))?;
            let mut document = passage(hit);
            document["contentType"] = content_type.into();
            document["linkedFrom"] = referrer.map(|(url, title)| json!({"url": url, "title": title})).into();
            documents.push((hit, document));
        }
        Ok(within_budget(documents, arguments.number("max_tokens")))
    }

    fn get_page(&mut self, arguments: &Arguments) -> Result<Value> {
        let (url, section) = (arguments.text("url").unwrap_or_default(), arguments.text("section"));
        Ok(json!(self.searcher.read_page(url, section, arguments.number("offset"), arguments.number("max_tokens"))?))
    }
}

fn query(arguments: &Arguments, per_page: usize) -> Result<Query> {
    Ok(Query {
        text: arguments.text("query").unwrap_or_default().to_owned(),
        mode: Mode::Hybrid,
        limit: arguments.number("limit"),
        filter: Filter::new(arguments.text("url_prefix"), arguments.text("language"), arguments.text("file_type"))?,
        per_page,
    })
}

fn passage(hit: &Hit) -> Value {
    json!({
        "url": hit.link(), "title": hit.field("pageTitle"), "headingPath": hit.heading_path(),
        "markdown": "", "score": hit.rounded_score(),
    })
}

/// A reply of at most `budget` tokens. Each passage gets the fullest Markdown of its hit that fits, best hit first.
fn within_budget<'a>(passages: impl IntoIterator<Item = (&'a Hit, Value)>, budget: usize) -> Value {
    /// The reply's own keys and its note.
    const FRAME_TOKENS: usize = 30;
    let (mut room, mut given, mut omitted) = (budget.saturating_sub(FRAME_TOKENS), Vec::new(), 0);
    for (hit, mut passage) in passages {
        let left = hit.quotations().find_map(|markdown| {
            passage["markdown"] = markdown.into();
            room.checked_sub(count_tokens(&passage.to_string()) + 1)
        });
        match left {
            Some(left) => {
                room = left;
                given.push(passage);
            }
            None => omitted += 1,
        }
    }
    let mut reply = json!({"hits": given});
    if omitted > 0 {
        reply["note"] = format!("{omitted} of the hits did not fit; raise max_tokens").into();
    }
    reply
}

/// By a part of the URL, in the order of first appearance.
fn grouped(hits: Vec<&Hit>, part: fn(&str) -> &str) -> Vec<(&str, Vec<&Hit>)> {
    let mut groups: Vec<(&str, Vec<&Hit>)> = Vec::new();
    for hit in hits {
        let key = part(hit.field("url"));
        match groups.iter_mut().find(|(known, _)| *known == key) {
            Some((_, group)) => group.push(hit),
            None => groups.push((key, vec![hit])),
        }
    }
    groups
}

/// The folder that a page is in. A page whose URL ends in a slash is in the folder above, as most such are leaves.
fn folder_of(url: &str) -> &str {
    let path = url.split(['?', '#']).next().unwrap_or(url);
    let slash = path.trim_end_matches('/').rfind('/').filter(|&slash| !path[..slash].ends_with(":/"));
    slash.map_or(path, |slash| &path[..=slash])
}
