//! What a reader of hits asks next: a page's text, a section at a time, and where a document is linked from.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use serde::Serialize;
use url::Url;

use super::Searcher;
use super::crawl::Crawl;
use super::filter::is_document;
use crate::base::{Error, Result, identity};
use crate::chunk::count_tokens;
use crate::markdown::{Kind, Layout};
use crate::record::{Heading, PageContent};
use crate::state::{PageRow, blob};

/// A stretch of a page.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Passage {
    url: String,
    title: String,
    markdown: String,
    /// Where the rest begins, in characters of the page or section, if it did not all fit.
    next_offset: Option<usize>,
    /// In that case, the headings to choose from.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    sections: Vec<Heading>,
}

impl Searcher {
    /// Up to `budget` tokens of a page, or of the section with this anchor or heading, from `offset` on.
    pub fn read_page(&mut self, url: &str, section: Option<&str>, offset: usize, budget: usize) -> Result<Passage> {
        let unknown = || Error::Input(format!("no crawl here has the page {url}; take a URL from a search"));
        let parsed = Url::parse(url.trim()).map_err(|_| unknown())?;
        let (url, page) = self.reading(|library| {
            let (crawl, page) = find_page(&library.crawls, &parsed)?.ok_or_else(unknown)?;
            Ok((page.place.url, blob::from_json::<PageContent>(&crawl.state.page_content(page.id)?)?))
        })?;
        let fragment = parsed.fragment().map(|id| percent_encoding::percent_decode_str(id).decode_utf8_lossy());
        let (range, headings) = match section {
            Some(name) => find_section(&page, name).ok_or_else(|| {
                let known = Vec::from_iter(page.headings.iter().take(50).map(|heading| heading.text.as_str()));
                Error::Input(format!("the page has no section {name:?}; its headings begin with {known:?}"))
            })?,
            None => (fragment.and_then(|id| find_section(&page, &id)))
                .unwrap_or((0..page.markdown.len(), 0..page.headings.len())),
        };
        let whole = &page.markdown[range];
        let rest = &whole[whole.char_indices().nth(offset).map_or(whole.len(), |(at, _)| at)..];
        let (mut markdown, mut sections) = (fitting(rest, budget), Vec::new());
        if markdown.len() < rest.len() && offset == 0 {
            sections = outline(&page.headings[headings], budget / 4);
            markdown = fitting(rest, budget - sections.iter().map(heading_tokens).sum::<usize>());
        }
        let next_offset = (markdown.len() < rest.len()).then(|| offset + markdown.chars().count());
        Ok(Passage { url, markdown: markdown.to_owned(), title: page.title, next_offset, sections })
    }

    /// A document's media type, and the URL and title of the first page that links to it.
    pub fn describe_document(&mut self, url: &str) -> Result<(String, Option<(String, String)>)> {
        let Ok(url) = Url::parse(url) else { return Ok(Default::default()) };
        self.reading(|library| {
            let Some((crawl, page)) = find_page(&library.crawls, &url)? else { return Ok(Default::default()) };
            if crawl.referrers.get().is_none() {
                crawl.referrers.set(referrers(crawl)?).ok();
            }
            let id = crawl.referrers.get().and_then(|referrers| referrers.get(&page.place.normalized_url));
            let key = crawl.pages()?.iter().find(|other| Some(&other.id) == id).map(|other| &other.key);
            let referrer = key.map(|key| crawl.state.page(key)).transpose()?.flatten();
            Ok((page.info.content_type, referrer.map(|page| (page.place.url, page.info.preview.title))))
        })
    }
}

fn find_page<'a>(crawls: &'a [Crawl], url: &Url) -> Result<Option<(&'a Crawl, PageRow)>> {
    let key = identity::key(&identity::clean(url.clone()));
    for crawl in crawls {
        let mut page = crawl.state.page(&key)?;
        if page.is_none() {
            let alias = crawl.state.aliases()?.into_iter().find(|alias| alias.key == key);
            page = alias.map(|alias| crawl.state.page(&alias.target_key)).transpose()?.flatten();
        }
        if let Some(page) = page {
            return Ok(Some((crawl, page)));
        }
    }
    Ok(None)
}

fn referrers(crawl: &Crawl) -> Result<HashMap<String, i64>> {
    let documents = crawl.pages()?.iter().filter(|page| is_document(&page.content_type));
    let documents: HashSet<&String> = documents.map(|page| &page.key).collect();
    let targets: HashMap<_, _> =
        crawl.state.aliases()?.into_iter().map(|alias| (alias.key, alias.target_key)).collect();
    let mut referrers = HashMap::new();
    for page in crawl.pages()? {
        for link in crawl.state.page_links(page.id)? {
            let key = targets.get(&link.key).unwrap_or(&link.key);
            if documents.contains(key) && *key != page.key {
                referrers.entry(key.clone()).or_insert(page.id);
            }
        }
    }
    Ok(referrers)
}

/// The bytes of a section with its subsections, and which of the page's headings are theirs.
fn find_section(page: &PageContent, name: &str) -> Option<(Range<usize>, Range<usize>)> {
    let (name, headings) = (name.trim().trim_start_matches('#').trim_start(), &page.headings);
    let by_anchor = headings.iter().position(|heading| heading.anchor.as_deref() == Some(name));
    let lower_name = name.to_lowercase();
    let first = by_anchor.or_else(|| headings.iter().position(|heading| heading.text.to_lowercase() == lower_name))?;
    let inner = headings[first + 1..].iter().take_while(|heading| heading.level > headings[first].level);
    let after = first + 1 + inner.count();
    let blocks = Layout::of(&page.markdown).blocks;
    let starts = blocks.iter().filter(|block| matches!(block.kind, Kind::Heading(_))).map(|block| block.source.start);
    let starts = Vec::from_iter(starts.map(|at| page.markdown[..at].rfind('\n').map_or(0, |end| end + 1)));
    Some((*starts.get(first)?..starts.get(after).copied().unwrap_or(page.markdown.len()), first..after))
}

/// The longest opening of `text` within `budget` tokens that ends with a paragraph or line, if one is near.
fn fitting(text: &str, budget: usize) -> &str {
    /// Far more than a token of any real text holds. It keeps the search short in a huge page.
    const BYTES_PER_TOKEN: usize = 16;
    let opening = |bytes: usize| &text[..text.floor_char_boundary(bytes)];
    let (mut fits, mut too_long) = (0, text.len().min(budget * BYTES_PER_TOKEN) + 1);
    while too_long - fits > 1 {
        let middle = fits.midpoint(too_long);
        *(if count_tokens(opening(middle)) <= budget { &mut fits } else { &mut too_long }) = middle;
    }
    let longest = opening(fits);
    let ends = ["\n\n", "\n", " "].into_iter().filter_map(|gap| Some(longest.rfind(gap)? + gap.len()));
    let mut tidy = ends.map(opening).filter(|cut| longest.len() < text.len() && cut.len() > longest.len() / 2);
    tidy.find(|cut| count_tokens(cut) <= budget).unwrap_or(longest)
}

/// The headings of as many levels as fit in `budget` tokens.
fn outline(headings: &[Heading], budget: usize) -> Vec<Heading> {
    let down_to = |level: u8| headings.iter().filter(move |heading| heading.level <= level);
    let level = (1..=6).rev().find(|level| down_to(*level).map(heading_tokens).sum::<usize>() <= budget);
    down_to(level.unwrap_or(0)).cloned().collect()
}

fn heading_tokens(heading: &Heading) -> usize {
    count_tokens(&blob::to_json(heading))
}
