//! The Apify platform's storages, through its API.

use std::cell::Cell;
use std::path::{Path, PathBuf};

use serde_json::Value;
use tempfile::TempDir;
use tokio::fs::File;
use tokio::io::{AsyncBufReadExt, BufReader};

use super::snapshot::Snapshots;
use super::{OutputDataset, Storage};
use crate::base::{Error, Result};
use crate::front::actor::budget::{Budget, PAGE_EVENT};
use crate::input::{Environment, Job};
use crate::net::apify::{Api, RECORD_BYTES};
use crate::net::content_type;

const ITEMS_IN_A_READ: usize = 10_000;

pub struct Platform {
    api: Api,
    environment: Environment,
    run: String,
    store: String,
    /// A named store that outlives the run, so that a task's next run is a refresh.
    task_store: Option<String>,
    budget: Option<Budget>,
    charged: Cell<usize>,
    disk: TempDir,
}

impl Platform {
    pub async fn new(environment: &Environment) -> Result<Self> {
        let api = Api::new(environment)?;
        let run = required(environment, "ACTOR_RUN_ID")?;
        let budget = Budget::of(&api.run(&run).await?, environment);
        let is_scheduled = environment.var("APIFY_META_ORIGIN") == Some("SCHEDULER");
        let task_store = match environment.var("ACTOR_TASK_ID").or(environment.var("ACTOR_ID").filter(|_| is_scheduled))
        {
            Some(owner) => Some(api.named_store(&format!("sitemill-{}", owner.to_lowercase())).await?),
            None => None,
        };
        Ok(Self {
            store: required(environment, "ACTOR_DEFAULT_KEY_VALUE_STORE_ID")?,
            charged: Cell::new(budget.as_ref().map_or(0, |budget| budget.charged_pages)),
            disk: TempDir::new().map_err(Error::writing(&std::env::temp_dir()))?,
            environment: environment.clone(),
            api,
            run,
            task_store,
            budget,
        })
    }

    /// Asks for the move to another machine now, rather than wait for it.
    pub async fn reboot(&self) -> Result<()> {
        self.api.reboot(&self.run).await
    }

    fn dataset(&self, dataset: OutputDataset) -> Result<String> {
        if dataset == OutputDataset::Default {
            return required(&self.environment, "ACTOR_DEFAULT_DATASET_ID");
        }
        let storages: Value =
            serde_json::from_str(&required(&self.environment, "ACTOR_STORAGES_JSON")?).unwrap_or_default();
        let problem = format!("it has no dataset {}; build the Actor with its .actor/actor.json", dataset.name());
        storages["datasets"][dataset.name()]
            .as_str()
            .map(str::to_owned)
            .ok_or_else(|| Error::field("ACTOR_STORAGES_JSON", problem))
    }

    fn snapshots(&self, job: &Job) -> Snapshots<'_> {
        Snapshots::new(&self.api, self.task_store.as_ref().unwrap_or(&self.store), job)
    }
}

fn required(environment: &Environment, name: &str) -> Result<String> {
    let problem = "the platform sets it for every run; for a local run, unset APIFY_IS_AT_HOME";
    environment.var(name).map(str::to_owned).ok_or_else(|| Error::field(name, problem))
}

impl Storage for Platform {
    async fn input(&self) -> Result<Vec<u8>> {
        let key = self.environment.var("ACTOR_INPUT_KEY").unwrap_or("INPUT");
        Ok(self.api.record(&self.store, key).await?.unwrap_or_else(|| b"{}".to_vec()))
    }

    fn work_folder(&self, _: &Job) -> Result<PathBuf> {
        Ok(self.disk.path().to_owned())
    }

    async fn each_item(&self, dataset: OutputDataset, fields: &[&str], mut take: impl FnMut(&Value)) -> Result<()> {
        let (id, mut offset) = (self.dataset(dataset)?, 0);
        loop {
            let items = self.api.items(&id, offset, ITEMS_IN_A_READ, fields).await?;
            if items.is_empty() {
                return Ok(());
            }
            offset += items.len();
            items.iter().for_each(&mut take);
        }
    }

    async fn push(&self, dataset: OutputDataset, offset: usize, items: &[Vec<u8>]) -> Result<()> {
        self.api.push_items(&self.dataset(dataset)?, offset, &[b"[", &items.join(&b',')[..], b"]"].concat()).await
    }

    /// A large file of lines goes in parts: `pages.jsonl`, `pages.2.jsonl`, and so on.
    async fn put_file(&self, key: &str, path: &Path) -> Result<()> {
        let (stem, extension) = key.rsplit_once('.').unwrap_or((key, ""));
        let can_split = extension == "jsonl" || key == "llms-full.txt";
        let mut reader = BufReader::new(File::open(path).await.map_err(Error::writing(path))?);
        let (mut part, mut number) = (Vec::new(), 1);
        loop {
            let before = part.len();
            let is_over = reader.read_until(b'\n', &mut part).await.map_err(Error::writing(path))? == 0;
            if is_over || can_split && before > 0 && part.len() > RECORD_BYTES {
                let key = if number == 1 { key.to_owned() } else { format!("{stem}.{number}.{extension}") };
                self.api.put_record(&self.store, &key, content_type(&key), &part[..before]).await?;
                if is_over {
                    break;
                }
                part.drain(..before);
                number += 1;
            }
        }
        // The platform's synchronous endpoints answer with the record of this name.
        if key == "OUTPUT.json" {
            self.api.put_record(&self.store, stem, content_type(key), &part).await?;
        }
        Ok(())
    }

    async fn put_text(&self, key: &str, text: &str) -> Result<()> {
        self.api.put_record(&self.store, key, content_type(key), text.as_bytes()).await
    }

    async fn restore(&self, job: &Job, folder: &Path) -> Result<()> {
        self.snapshots(job).download(folder).await
    }

    async fn save(&self, job: &Job, folder: &Path, is_finished: bool) -> Result<()> {
        let snapshots = self.snapshots(job);
        if is_finished && self.task_store.is_none() { snapshots.delete().await } else { snapshots.upload(folder).await }
    }

    async fn set_status(&self, message: &str, is_last: bool) {
        self.api.set_status(&self.run, message, is_last).await;
    }

    fn affordable_pages(&self) -> Option<usize> {
        self.budget.as_ref()?.affordable_pages
    }

    async fn charge_up_to(&self, pages: usize) -> Result<()> {
        let (from, to) = (self.charged.get(), pages.min(self.affordable_pages().unwrap_or(pages)));
        if self.budget.as_ref().is_some_and(|budget| budget.charges_pages) && to > from {
            self.api
                .charge(&self.run, PAGE_EVENT, to - from, &format!("{}-{PAGE_EVENT}-{from}-{to}", self.run))
                .await?;
            self.charged.set(to);
        }
        Ok(())
    }
}
