//! Local Actor storage, in the layout that the Apify CLI and Crawlee read.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use serde_json::{Value, json};

use super::{OutputDataset, Storage};
use crate::base::pool::blocking;
use crate::base::{Error, Result};
use crate::input::{Environment, Job};
use crate::net::content_type;

#[derive(Clone)]
pub struct Local {
    root: PathBuf,
    input_key: String,
    /// Every file is staged under one name, so file work takes turns.
    turn: Arc<Mutex<()>>,
}

impl Local {
    pub fn new(environment: &Environment) -> Self {
        let root = environment.var("APIFY_LOCAL_STORAGE_DIR").or(environment.var("CRAWLEE_STORAGE_DIR"));
        let input_key = environment.var("ACTOR_INPUT_KEY").unwrap_or("INPUT").to_owned();
        Self { root: root.unwrap_or("storage").into(), input_key, turn: Arc::default() }
    }

    fn store(&self) -> PathBuf {
        self.root.join("key_value_stores/default")
    }

    fn dataset(&self, dataset: OutputDataset) -> PathBuf {
        self.root.join("datasets").join(dataset.name())
    }

    /// Names each file that has been put in the store, a line each, so that the next run removes those and no others.
    fn ledger(&self) -> PathBuf {
        self.root.join("sitemill/store-holds")
    }

    /// Refuses a path that a symbolic link below the root would lead elsewhere.
    fn check_way_to(&self, path: &Path) -> Result<()> {
        match path.ancestors().take_while(|part| *part != self.root).find(|part| part.is_symlink()) {
            Some(link) => Err(Error::Input(format!(
                "{} is a symbolic link, which is not written through; remove it, or set APIFY_LOCAL_STORAGE_DIR",
                link.display()
            ))),
            None => Ok(()),
        }
    }

    /// A reader never sees half a file, not even after a kill.
    fn place(&self, path: &Path, mut content: impl io::Read) -> Result<()> {
        let (staging, folder) = (self.root.join(".sitemill.new"), path.parent().unwrap_or(&self.root));
        self.check_way_to(folder)?;
        let mut write = || {
            fs::create_dir_all(folder)?;
            // A run that was killed may have left its staging file behind.
            fs::remove_file(&staging).ok();
            io::copy(&mut content, &mut File::create_new(&staging)?)?;
            fs::rename(&staging, path)
        };
        write().map_err(Error::writing(path))
    }

    fn place_in_store(&self, name: &str, content: impl io::Read) -> Result<()> {
        let ledger = self.ledger();
        let noted = File::options().append(true).create(true).open(&ledger);
        noted.and_then(|mut file| file.write_all(format!("{name}\n").as_bytes())).map_err(Error::writing(&ledger))?;
        self.place(&self.store().join(name), content)
    }

    /// Empties the datasets and the store, unless an unfinished run with the same `contents` filled them.
    fn clear(&self, contents: &str, is_unfinished: bool) -> Result<()> {
        let datasets = OutputDataset::ALL.map(|dataset| self.dataset(dataset));
        datasets.iter().chain(&[self.store(), self.ledger()]).try_for_each(|path| self.check_way_to(path))?;
        // Another source, or other settings, may have filled the datasets since.
        let marker = self.root.join("sitemill/datasets-hold");
        if is_unfinished && fs::read_to_string(&marker).is_ok_and(|held| held == contents) {
            return Ok(());
        }
        let ledger = fs::read_to_string(self.ledger()).unwrap_or_default();
        let ours: HashSet<&str> = ledger.lines().collect();
        let records = files(&self.store()).filter(|path| ours.contains(name(path)));
        for path in OutputDataset::ALL.into_iter().flat_map(|dataset| self.items(dataset)).chain(records) {
            fs::remove_file(&path).map_err(Error::writing(&path))?;
        }
        for folder in &datasets {
            fs::create_dir_all(folder).map_err(Error::writing(folder))?;
        }
        self.place(&self.ledger(), io::empty())?;
        self.place(&marker, contents.as_bytes())
    }

    /// Does file work off the async threads.
    async fn blocking<T: Send + 'static>(&self, work: impl FnOnce(&Self) -> T + Send + 'static) -> T {
        let storage = self.clone();
        blocking(move || {
            let _turn = storage.turn.lock();
            work(&storage)
        })
        .await
    }

    /// The files of a dataset's items, which are named by their numbers.
    fn items(&self, dataset: OutputDataset) -> impl Iterator<Item = PathBuf> + use<> {
        let is_number = |stem: &str| stem.parse::<u64>().is_ok();
        files(&self.dataset(dataset)).filter(move |path| name(path).strip_suffix(".json").is_some_and(is_number))
    }
}

/// The files in `folder`, which may not exist.
fn files(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path())
}

fn name(path: &Path) -> &str {
    path.file_name().and_then(|name| name.to_str()).unwrap_or_default()
}

impl Storage for Local {
    async fn input(&self) -> Result<Vec<u8>> {
        let path = self.store().join(format!("{}.json", self.input_key.trim_end_matches(".json")));
        tokio::fs::read(&path).await.map_err(|error| {
            Error::Input(format!(
                "cannot read {}: {error}; put the input there, or name a file with --input",
                path.display()
            ))
        })
    }

    fn work_folder(&self, job: &Job) -> Result<PathBuf> {
        let folder = self.root.join("sitemill").join(job.folder_name());
        self.check_way_to(&folder).map(|()| folder)
    }

    async fn begin(&self, job: &Job, is_unfinished: bool) -> Result<()> {
        let contents = format!("{} {:x} {:?}", job.source_id, job.fingerprints.build, job.output);
        self.blocking(move |storage| storage.clear(&contents, is_unfinished)).await
    }

    async fn each_item(&self, dataset: OutputDataset, _: &[&str], mut take: impl FnMut(&Value)) -> Result<()> {
        for path in self.blocking(move |storage| Vec::from_iter(storage.items(dataset))).await {
            let json = tokio::fs::read(&path).await.map_err(Error::writing(&path))?;
            take(&serde_json::from_slice(&json).unwrap_or_default());
        }
        Ok(())
    }

    async fn push(&self, dataset: OutputDataset, offset: usize, items: &[Vec<u8>]) -> Result<()> {
        let (folder, mut numbered) = (self.dataset(dataset), (offset + 1..).zip(items.to_vec()));
        self.blocking(move |storage| {
            numbered.try_for_each(|(number, item)| storage.place(&folder.join(format!("{number:09}.json")), &item[..]))
        })
        .await
    }

    async fn put_file(&self, key: &str, source: &Path) -> Result<()> {
        let (key, source) = (key.to_owned(), source.to_owned());
        self.blocking(move |storage| {
            // Crawlee works a record's file name out from its type, and gets these wrong unless it is told.
            if let Some((stem, extension @ ("jsonl" | "md"))) = key.rsplit_once('.') {
                let metadata = json!({"key": stem, "extension": extension, "contentType": content_type(&key)});
                storage.place_in_store(&format!("{stem}.__metadata__.json"), metadata.to_string().as_bytes())?;
            }
            storage.place_in_store(&key, File::open(&source).map_err(Error::writing(&source))?)
        })
        .await
    }

    async fn put_text(&self, key: &str, text: &str) -> Result<()> {
        let (path, text) = (self.store().join(format!("{key}.txt")), text.to_owned());
        self.blocking(move |storage| storage.place(&path, text.as_bytes())).await
    }
}
