//! Fills the datasets. Pages and chunks go out as they become final, read from the state beside the running crawl.
//! Edges and issues go out at the end, because only then is every redirect and referrer known.

use std::collections::HashMap;
use std::path::Path;
use std::sync::{Arc, Mutex};

use serde_json::{Value, json};
use tokio::fs::File;
use tokio::io::{AsyncBufReadExt, BufReader};

use super::outbox::Outbox;
use super::storage::{OutputDataset, Storage};
use crate::base::pool::blocking;
use crate::base::{Error, Result};
use crate::input::{OutputOptions, Records};
use crate::sink::live::{LivePage, LiveReader};
use crate::state::blob;

pub struct Feed<'a, S> {
    records: Records,
    outboxes: HashMap<OutputDataset, Outbox<'a, S>>,
    reader: Arc<Mutex<LiveReader>>,
    /// How many pages of this run's walk have gone out.
    pub pages: usize,
}

impl<'a, S: Storage> Feed<'a, S> {
    /// Feeds the walk in `folder` that comes after `earlier_walk`.
    pub async fn open(storage: &'a S, folder: &Path, options: &OutputOptions, earlier_walk: u32) -> Result<Self> {
        let mut outboxes = HashMap::new();
        for dataset in OutputDataset::ALL {
            outboxes.insert(dataset, Outbox::open(storage, dataset).await?);
        }
        let (folder, options, records) = (folder.to_owned(), options.clone(), options.records);
        let reader = blocking(move || LiveReader::open(&folder, options, earlier_walk)).await?;
        Ok(Self { records, outboxes, reader: Arc::new(Mutex::new(reader)), pages: 0 })
    }

    /// Sends the next batch of final pages. Says whether there were any.
    pub async fn send_pages(&mut self) -> Result<bool> {
        let reader = self.reader.clone();
        let batch = blocking(move || reader.lock().expect("a panic ends the run").next_batch()).await?;
        let count = batch.len();
        for LivePage { page, chunks, is_worth_indexing } in batch {
            if let Some(page) = page {
                if is_worth_indexing {
                    self.add(OutputDataset::Default, slim(&page)).await?;
                }
                self.add(OutputDataset::Pages, page).await?;
            }
            for chunk in chunks {
                self.add(OutputDataset::Chunks, chunk).await?;
            }
        }
        self.flush().await?;
        self.pages += count;
        Ok(count > 0)
    }

    /// Sends those of the exports in `folder` that did not go out during the crawl.
    pub async fn send_rest(&mut self, folder: &Path, files: &[String]) -> Result<()> {
        let rest = [
            ("sitemap.jsonl", OutputDataset::Default),
            ("edges.jsonl", OutputDataset::Edges),
            ("issues.jsonl", OutputDataset::Issues),
        ];
        for (name, dataset) in rest.into_iter().filter(|(name, _)| files.iter().any(|file| file == name)) {
            let path = folder.join(name);
            let mut lines = BufReader::new(File::open(&path).await.map_err(Error::writing(&path))?).lines();
            while let Some(line) = lines.next_line().await.map_err(Error::writing(&path))? {
                self.add(dataset, blob::from_json(line.as_bytes())?).await?;
            }
        }
        self.flush().await
    }

    async fn add(&mut self, dataset: OutputDataset, item: Value) -> Result<()> {
        if matches!(
            (self.records, dataset),
            (Records::Chunks, OutputDataset::Chunks) | (Records::Edges, OutputDataset::Edges)
        ) {
            self.outbox(OutputDataset::Default).add(item.clone()).await?;
        }
        self.outbox(dataset).add(item).await
    }

    fn outbox(&mut self, dataset: OutputDataset) -> &mut Outbox<'a, S> {
        self.outboxes.get_mut(&dataset).expect("every dataset has one")
    }

    async fn flush(&mut self) -> Result<()> {
        for dataset in OutputDataset::ALL {
            self.outbox(dataset).flush().await?;
        }
        Ok(())
    }
}

/// What Apify's vector store integrations read. Their usual settings look for the title in `metadata`.
fn slim(page: &Value) -> Value {
    let mut item =
        json!({"url": page["url"], "title": page["title"], "text": page["text"], "markdown": page["markdown"]});
    if let Some(metadata) = page.get("metadata") {
        item["metadata"] = metadata.clone();
        item["metadata"]["title"] = page["title"].clone();
    }
    item
}
