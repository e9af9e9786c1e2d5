//! A crawl as a source of points: its live chunks, and what it knows of the pages that it lacks.

use std::collections::{HashMap, HashSet};

use serde::Deserialize;
use serde_json::{Map, json};

use super::{Absence, PointSource, Wanted};
use crate::base::Result;
use crate::net::qdrant::field;
use crate::record::{ChunkContent, IssueType, Metadata};
use crate::state::{Alias, State, blob};

pub struct Crawled<'a> {
    state: &'a State,
    walk: u32,
    /// The status of each page that the crawl knows something about, by key.
    known: HashMap<String, Absence>,
    /// The status of every page that the crawl knows nothing about.
    otherwise: Absence,
}

impl<'a> Crawled<'a> {
    pub fn read(state: &'a State, walk: u32) -> Result<Self> {
        let (mut known, mut otherwise) = (HashMap::new(), Absence::Gone);
        state.each_issue(|key, issue| {
            // What could not be read, or lay past a limit, may also be the only way to other pages.
            let is_hidden = issue.kind.hides_page()
                || matches!(
                    issue.kind,
                    IssueType::CrawlTrap | IssueType::PageLimit | IssueType::DepthLimit | IssueType::SitemapError
                );
            otherwise = if is_hidden { Absence::Unseen } else { otherwise };
            known.insert(key.to_owned(), if is_hidden { Absence::Unseen } else { Absence::Gone });
            Ok(())
        })?;
        // A page that is there and wants no points has become a copy, or has no chunks.
        let mut pages = HashSet::new();
        state.each_page(walk, |page| {
            pages.insert(page.place.normalized_url);
            Ok(())
        })?;
        // A redirect to a login or to an error says nothing of the page that was there.
        for Alias { key, target_key, .. } in state.aliases()? {
            let of_target = known.get(&target_key).copied().unwrap_or(otherwise);
            known.insert(key, if pages.contains(&target_key) { Absence::Gone } else { of_target });
        }
        known.extend(state.removed_pages()?.into_iter().map(|key| (key, Absence::Removed)));
        known.extend(pages.into_iter().map(|key| (key, Absence::Gone)));
        Ok(Self { state, walk, known, otherwise })
    }
}

impl PointSource for Crawled<'_> {
    fn each(&self, take: &mut dyn FnMut(Wanted) -> Result<()>) -> Result<()> {
        #[derive(Deserialize)]
        struct Content {
            metadata: Metadata,
        }
        self.state.each_page(self.walk, |page| {
            let Content { metadata: of_page } = blob::from_json(&self.state.page_content(page.id)?)?;
            let url = &page.place.url;
            for (index, stored) in self.state.live_chunks(page.id)?.iter().enumerate() {
                let chunk: ChunkContent = blob::unpack(&stored.content)?;
                let anchor = chunk.anchor.as_ref().filter(|_| !url.contains('#'));
                // Offsets and the page's hash are left out: any edit would change them for all of its chunks.
                let metadata = [
                    ("url", json!(url)),
                    ("anchor", json!(chunk.anchor)),
                    ("source", json!(anchor.map_or(url.clone(), |anchor| format!("{url}#{anchor}")))),
                    ("title", json!(chunk.page_title)),
                    ("headingPath", json!(chunk.heading_path)),
                    ("chunkId", json!(chunk.chunk_id)),
                    ("chunkIndex", json!(index)),
                    (field::TOKENS, json!(chunk.token_count)),
                    ("contentType", json!(of_page.content_type)),
                    ("language", json!(chunk.metadata.language)),
                    ("docsPlatform", json!(chunk.metadata.docs_platform)),
                    ("lastModified", json!(chunk.metadata.last_modified)),
                    ("hasCodeBlock", json!(chunk.metadata.has_code_block)),
                    ("hasTable", json!(chunk.metadata.has_table)),
                ];
                let parent = chunk.parent.map(|parent| ("parentMarkdown", json!(parent.markdown)));
                take(Wanted {
                    id: chunk.chunk_id,
                    item: page.place.normalized_url.clone(),
                    text: Some(chunk.embedding_text),
                    content: chunk.markdown,
                    metadata: Map::from_iter(
                        metadata.into_iter().chain(parent).map(|(name, value)| (name.to_owned(), value)),
                    ),
                })?;
            }
            Ok(())
        })
    }

    fn absence(&self, item: &str, _: Option<i64>) -> Absence {
        self.known.get(item).copied().unwrap_or(self.otherwise)
    }

    fn seen_at(&self) -> Option<i64> {
        None
    }

    fn owns_vectors(&self) -> bool {
        true
    }
}
