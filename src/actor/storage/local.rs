//! Local Actor storage, in the layout that the Apify CLI and Crawlee read.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::{Dataset, Storage};
use crate::error::{Error, Result};
use crate::export::content_type;
use crate::input::{Environment, Job};

pub struct Local {
    root: PathBuf,
    input_key: String,
}

impl Local {
    pub fn new(environment: &Environment) -> Self {
        let root = environment.var("APIFY_LOCAL_STORAGE_DIR").or(environment.var("CRAWLEE_STORAGE_DIR"));
        let input_key = environment.var("ACTOR_INPUT_KEY").unwrap_or("INPUT").to_owned();
        Self { root: root.unwrap_or("storage").into(), input_key }
    }

    fn store(&self) -> PathBuf {
        self.root.join("key_value_stores/default")
    }

    fn dataset(&self, dataset: Dataset) -> PathBuf {
        self.root.join("datasets").join(dataset.name())
    }

    /// A reader never sees half a file, not even after a kill.
    fn place(&self, path: &Path, write: impl FnOnce(&Path) -> std::io::Result<()>) -> Result<()> {
        let staging = self.root.join(".sitemill.new");
        let placed = path.parent().map_or(Ok(()), fs::create_dir_all).and_then(|()| write(&staging));
        placed.and_then(|()| fs::rename(&staging, path)).map_err(Error::writing(path))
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
        fs::read(&path).map_err(|error| {
            Error::Input(format!(
                "cannot read {}: {error}; put the input there, or name a file with --input",
                path.display()
            ))
        })
    }

    fn work_folder(&self, job: &Job) -> PathBuf {
        self.root.join("sitemill").join(job.folder_name())
    }

    fn begin(&self, job: &Job, is_unfinished: bool) -> Result<()> {
        // Another source, or other settings, may have filled the datasets since.
        let marker = self.root.join("sitemill/datasets-hold");
        let contents = format!("{} {:x} {:?}", job.source_id, job.fingerprints.build, job.output);
        if is_unfinished && fs::read_to_string(&marker).is_ok_and(|held| held == contents) {
            return Ok(());
        }
        let items = Dataset::ALL.into_iter().flat_map(|dataset| files(&self.dataset(dataset)));
        // The last run's summary says which records are ours.
        let summary: Value = fs::read(self.store().join("OUTPUT.json"))
            .ok()
            .and_then(|json| serde_json::from_slice(&json).ok())
            .unwrap_or_default();
        let ours: Vec<String> = summary["files"]
            .as_array()
            .into_iter()
            .flatten()
            .filter_map(Value::as_str)
            .map(|file| file.replace('/', "!"))
            .collect();
        let is_ours = |path: &PathBuf| {
            let name = name(path).replace(".__metadata__.json", ".jsonl");
            ours.iter().any(|ours| name == *ours || ours.ends_with('!') && name.starts_with(ours))
        };
        for path in items.chain(files(&self.store()).filter(is_ours)) {
            fs::remove_file(&path).map_err(Error::writing(&path))?;
        }
        for folder in Dataset::ALL.map(|dataset| self.dataset(dataset)) {
            fs::create_dir_all(&folder).map_err(Error::writing(&folder))?;
        }
        self.place(&marker, |path| fs::write(path, contents))
    }

    async fn each_item(&self, dataset: Dataset, _: &[&str], mut take: impl FnMut(&Value)) -> Result<()> {
        for path in
            files(&self.dataset(dataset)).filter(|path| name(path).starts_with(|letter: char| letter.is_ascii_digit()))
        {
            take(&serde_json::from_slice(&fs::read(&path).map_err(Error::writing(&path))?).unwrap_or_default());
        }
        Ok(())
    }

    async fn push(&self, dataset: Dataset, offset: usize, items: &[Vec<u8>]) -> Result<()> {
        let folder = self.dataset(dataset);
        let mut numbered = (offset + 1..).zip(items);
        numbered.try_for_each(|(number, item)| {
            self.place(&folder.join(format!("{number:09}.json")), |path| fs::write(path, item))
        })
    }

    async fn put_file(&self, key: &str, source: &Path) -> Result<()> {
        // Crawlee works a record's file name out from its type, and gets these wrong unless it is told.
        if let Some((stem, extension @ ("jsonl" | "md"))) = key.rsplit_once('.') {
            let metadata = json!({"key": stem, "extension": extension, "contentType": content_type(key)}).to_string();
            self.place(&self.store().join(format!("{stem}.__metadata__.json")), |path| fs::write(path, metadata))?;
        }
        self.place(&self.store().join(key), |path| fs::copy(source, path).map(drop))
    }

    async fn put_text(&self, key: &str, text: &str) -> Result<()> {
        self.place(&self.store().join(format!("{key}.txt")), |path| fs::write(path, text))
    }
}
