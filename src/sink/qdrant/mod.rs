//! Keeping a Qdrant collection in step with a crawl or a dataset.
//!
//! No list of pending work is kept. Each point carries a digest of its payload, and each sync compares what the source
//! has with what Qdrant holds. So a crash, an outage, a lost state or a recreated collection all end in the same way.

mod converge;
mod crawled;
mod dataset;
mod items;
mod json_file;
mod plan;
mod target;
mod write;

use std::path::Path;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
pub use target::Target;
use uuid::Uuid;

use crate::base::{Control, Error, Result};
use crate::embed::Models;
use crate::input::{QdrantOptions, SyncJob};
use crate::net::qdrant::Collection;
use crate::record::SyncSummary;
use crate::state::{History, STATE_FILE, State};

/// The source of a dataset that is given no `sourceId`. A dataset's id will not do, as each run of an Actor has its own.
pub const DATASET_SOURCE: &str = "dataset";

/// A point that the collection should hold, according to the crawl or dataset.
#[derive(Serialize, Deserialize)]
pub struct Wanted {
    /// Follows from the source, the item and `text`, so that an id never needs another vector.
    id: Uuid,
    /// Its page or dataset item.
    item: String,
    /// What to embed, if that is not `content`.
    text: Option<String>,
    content: String,
    metadata: Map<String, Value>,
}

impl Wanted {
    fn text(&self) -> &str {
        self.text.as_deref().unwrap_or(&self.content)
    }
}

/// What is known of an item that Qdrant has points of, and for which the source wants none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Absence {
    /// A refresh removed the page, and has already applied the mass-removal guard.
    Removed,
    /// It is gone, as far as can be told.
    Gone,
    /// It may only have been out of reach.
    Unseen,
    /// It is to stay.
    Kept,
}

pub trait PointSource {
    /// Gives every point, the same on each call.
    fn each(&self, take: &mut dyn FnMut(Wanted) -> Result<()>) -> Result<()>;

    fn absence(&self, item: &str, seen_at: Option<i64>) -> Absence;

    /// The time to mark its points with, if they can expire.
    fn seen_at(&self) -> Option<i64>;

    /// Whether the state's vectors of other texts are of no more use.
    fn owns_vectors(&self) -> bool;
}

/// Syncs the job's dataset, or else the finished crawl in `folder`. It blocks.
pub fn sync(job: &SyncJob, folder: &Path, models: &Models) -> Result<SyncSummary> {
    let refuse = |problem: &str| Error::Input(format!("{} {problem}", folder.display()));
    let check = |state: &State, source_id: &str| {
        Target::check((&job.qdrant, &job.embedder), source_id, job.is_dry_run, state, models)
    };
    if let Some(options) = &job.dataset {
        let source_id = job.source_id.as_deref().unwrap_or(DATASET_SOURCE);
        let state = State::open(folder)?;
        let source = dataset::Spool::fill(options, source_id, &state, folder, &job.environment, &models.control)?;
        return Ok(check(&state, source_id)?.sync(&source, &state));
    }
    if !folder.join(STATE_FILE).exists() {
        return Err(refuse("holds no crawl; name a crawl's folder with --out, or a file with --dataset"));
    }
    let state = State::open(folder)?;
    // A later walk than the published one has begun to replace its pages.
    let History { walk, published_walk, .. } = state.history()?;
    let source_id = state.setting::<String>("source")?.filter(|_| walk > 0 && walk == published_walk);
    let source_id =
        source_id.ok_or_else(|| refuse("holds no finished crawl; run its crawl command to the end first"))?;
    if job.source_id.as_ref().is_some_and(|given| *given != source_id) {
        return Err(refuse(&format!("holds the crawl of {source_id}; choose another --out, or leave sourceId out")));
    }
    check(&state, &source_id)?.sync_crawl(&state, walk)
}

/// Deletes every point of a source, and returns how many there were. It blocks.
pub fn remove_source(options: &QdrantOptions, source_id: &str, control: &Control) -> Result<usize> {
    let collection = Collection::new(options, control)?;
    if !collection.exists()? {
        return Ok(0);
    }
    let ids: Vec<Uuid> = collection.held(source_id)?.into_keys().collect();
    collection.delete(source_id, &ids)?;
    Ok(ids.len())
}
