//! Fills the datasets. Pages and chunks go out as they become final, read from the state beside the running crawl.
//! Edges and issues go out at the end, because only then is every redirect and referrer known.

use std::collections::HashMap;
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::rc::Rc;

use serde_json::{Value, json};

use super::outbox::Outbox;
use super::storage::{Dataset, Storage};
use crate::curate::quality::RecommendedAction;
use crate::error::{Error, Result};
use crate::input::{OutputOptions, Records};
use crate::record::{Chunk, EdgeType, MOST_REFERRERS, Page, PageGraph};
use crate::state::{PageRow, State, blob};

/// Between batches of this many, the run gets to charge for them and to hear of a stop.
const PAGES_IN_A_BATCH: usize = 200;

pub struct Feed<'a, S> {
    options: &'a OutputOptions,
    outboxes: HashMap<Dataset, Outbox<'a, S>>,
    /// The last walk before this run's.
    earlier_walk: u32,
    /// How many pages of this run's walk have gone out.
    pub pages: usize,
    referrers: HashMap<String, Vec<Rc<str>>>,
}

impl<'a, S: Storage> Feed<'a, S> {
    pub async fn open(storage: &'a S, options: &'a OutputOptions, earlier_walk: u32) -> Result<Self> {
        let mut outboxes = HashMap::new();
        for dataset in Dataset::ALL {
            outboxes.insert(dataset, Outbox::open(storage, dataset).await?);
        }
        Ok(Self { options, outboxes, earlier_walk, pages: 0, referrers: HashMap::new() })
    }

    /// Sends the next batch of final pages. Says whether there were any.
    pub async fn send_pages(&mut self, state: &State) -> Result<bool> {
        let rows = state.pages_since(self.earlier_walk, self.pages, PAGES_IN_A_BATCH)?;
        for row in &rows {
            let page = self.page(state, row)?;
            if self.options.writes(Records::Pages) {
                if !row.is_exact_copy && row.facts.action != RecommendedAction::Skip {
                    self.add(Dataset::Default, slim(&page)).await?;
                }
                self.add(Dataset::Pages, json!(page)).await?;
            }
            if self.options.writes(Records::Chunks) {
                let chunks = state.live_chunks(row.id)?;
                for (place, chunk) in row.place_chunks(&chunks) {
                    self.add(Dataset::Chunks, json!(Chunk { place, content: blob::unpack(&chunk.content)? })).await?;
                }
            }
        }
        self.flush().await?;
        self.pages += rows.len();
        Ok(!rows.is_empty())
    }

    /// Sends those of the exports in `folder` that did not go out during the crawl.
    pub async fn send_rest(&mut self, folder: &Path, files: &[String]) -> Result<()> {
        let rest =
            [("sitemap.jsonl", Dataset::Default), ("edges.jsonl", Dataset::Edges), ("issues.jsonl", Dataset::Issues)];
        for (name, dataset) in rest.into_iter().filter(|(name, _)| files.iter().any(|file| file == name)) {
            let path = folder.join(name);
            for line in BufReader::new(File::open(&path).map_err(Error::writing(&path))?).lines() {
                self.add(dataset, blob::from_json(line.map_err(Error::writing(&path))?.as_bytes())?).await?;
            }
        }
        self.flush().await
    }

    /// The page's record, with the referrers that are known so far.
    fn page(&mut self, state: &State, row: &PageRow) -> Result<Page> {
        let (links, url) = (state.page_links(row.id)?, Rc::<str>::from(row.place.url.as_str()));
        for link in links.iter().filter(|link| link.kind == EdgeType::Internal) {
            let referrers = self.referrers.entry(link.key.clone()).or_default();
            referrers.extend((referrers.len() < MOST_REFERRERS).then(|| url.clone()));
        }
        let referrers =
            self.referrers.get(&row.place.normalized_url).into_iter().flatten().map(|url| url.to_string()).collect();
        let graph = PageGraph { links: links.into_iter().collect(), referrers, aliases: Vec::new() };
        Ok(Page { place: row.place.clone(), content: blob::from_json(&state.page_content(row.id)?)?, graph })
    }

    async fn add(&mut self, dataset: Dataset, mut item: Value) -> Result<()> {
        if let Some(fields) = item.as_object_mut().filter(|_| !self.options.include_metadata) {
            fields.shift_remove("metadata");
        }
        if matches!(
            (self.options.records, dataset),
            (Records::Chunks, Dataset::Chunks) | (Records::Edges, Dataset::Edges)
        ) {
            self.outbox(Dataset::Default).add(item.clone()).await?;
        }
        self.outbox(dataset).add(item).await
    }

    fn outbox(&mut self, dataset: Dataset) -> &mut Outbox<'a, S> {
        self.outboxes.get_mut(&dataset).expect("every dataset has one")
    }

    async fn flush(&mut self) -> Result<()> {
        for dataset in Dataset::ALL {
            self.outbox(dataset).flush().await?;
        }
        Ok(())
    }
}

/// What Apify's vector store integrations read. Their usual settings look for the title in `metadata`.
fn slim(Page { place, content, .. }: &Page) -> Value {
    let mut metadata = json!(content.metadata);
    metadata["title"] = json!(content.title);
    json!({"url": place.url, "title": content.title, "text": content.text, "markdown": content.markdown, "metadata": metadata})
}
