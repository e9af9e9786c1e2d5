//! A crawl into a temporary folder, which feeds no index and no bucket.

use std::fs::File;
use std::io::{BufRead, BufReader};

use serde::de::DeserializeOwned;
use tempfile::TempDir;

use super::crawl;
use crate::base::{Control, Error, Result};
use crate::input::{Job, OutputOptions, Records};
use crate::record::Summary;
use crate::state::blob;

/// Dropping it deletes the folder.
pub struct Trial {
    folder: TempDir,
    pub summary: Summary,
}

impl Trial {
    pub async fn run(mut job: Job, control: &Control) -> Result<Self> {
        (job.chunk, job.index.qdrant, job.index.keeps_vectors) = (None, None, None);
        job.output = OutputOptions {
            records: Records::All,
            markdown_files: false,
            text_files: false,
            llms_files: false,
            s3: None,
            ..job.output
        };
        let folder = TempDir::with_prefix("sitemill-").map_err(Error::writing(&std::env::temp_dir()))?;
        Ok(Self { summary: crawl(&job, folder.path(), control).await?, folder })
    }

    /// The records of one of its files, such as `pages.jsonl`.
    pub fn records<T: DeserializeOwned>(&self, name: &str) -> Result<impl Iterator<Item = Result<T>>> {
        let path = self.folder.path().join(name);
        let lines = BufReader::new(File::open(&path).map_err(Error::writing(&path))?).split(b'\n');
        Ok(lines.map(move |line| blob::from_json(&line.map_err(Error::writing(&path))?)))
    }
}
