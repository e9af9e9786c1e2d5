//! The state file in a key-value store: parts, and a manifest that is written last. An upload that is cut short
//! leaves the one before it whole.

use std::path::Path;

use serde::{Deserialize, Serialize};
use tokio::fs::File;
use tokio::io::{AsyncReadExt, AsyncWriteExt};

use crate::base::{Error, Result};
use crate::input::Job;
use crate::net::apify::{Api, RECORD_BYTES};
use crate::state::{STATE_FILE, blob, copy_state};

#[derive(Serialize, Deserialize)]
struct Manifest {
    /// Tells the parts of one upload from those of the next.
    upload: String,
    parts: usize,
}

pub struct Snapshots<'a> {
    api: &'a Api,
    store: &'a str,
    key: String,
}

impl<'a> Snapshots<'a> {
    pub fn new(api: &'a Api, store: &'a str, job: &Job) -> Self {
        Self { api, store, key: format!("STATE-{:016x}", xxhash_rust::xxh3::xxh3_64(job.source_id.as_bytes())) }
    }

    pub async fn upload(&self, folder: &Path) -> Result<()> {
        let copy = copy_state(folder).await?;
        let mut manifest = Manifest { upload: format!("{:08x}", fastrand::u32(..)), parts: 0 };
        let mut part = Vec::new();
        let unreadable = Error::writing(copy.path());
        let mut file = File::open(copy.path()).await.map_err(&unreadable)?;
        while (&mut file).take(RECORD_BYTES as u64).read_to_end(&mut part).await.map_err(&unreadable)? > 0 {
            self.api
                .put_record(self.store, &self.part_key(&manifest, manifest.parts), "application/octet-stream", &part)
                .await?;
            manifest.parts += 1;
            part.clear();
        }
        let earlier = self.manifest().await?;
        self.api.put_record(self.store, &self.key, "application/json", blob::to_json(&manifest).as_bytes()).await?;
        self.delete_parts(earlier).await
    }

    pub async fn download(&self, folder: &Path) -> Result<()> {
        let Some(manifest) = self.manifest().await? else { return Ok(()) };
        let path = folder.join(STATE_FILE);
        let mut file = File::create(&path).await.map_err(Error::writing(&path))?;
        for key in (0..manifest.parts).map(|number| self.part_key(&manifest, number)) {
            let part = self.api.record(self.store, &key).await?.ok_or_else(|| {
                let fix = format!(
                    "if no other run of this task is under way, delete the record {} to start afresh",
                    self.key
                );
                Error::Service(format!("the saved state lacks its record {key} in the store {}; {fix}", self.store))
            })?;
            file.write_all(&part).await.map_err(Error::writing(&path))?;
        }
        file.flush().await.map_err(Error::writing(&path))
    }

    pub async fn delete(&self) -> Result<()> {
        let Some(manifest) = self.manifest().await? else { return Ok(()) };
        self.api.delete_record(self.store, &self.key).await?;
        self.delete_parts(Some(manifest)).await
    }

    async fn manifest(&self) -> Result<Option<Manifest>> {
        self.api.record(self.store, &self.key).await?.map(|json| blob::from_json(&json)).transpose()
    }

    async fn delete_parts(&self, manifest: Option<Manifest>) -> Result<()> {
        let Some(manifest) = manifest else { return Ok(()) };
        for number in 0..manifest.parts {
            self.api.delete_record(self.store, &self.part_key(&manifest, number)).await?;
        }
        Ok(())
    }

    fn part_key(&self, manifest: &Manifest, number: usize) -> String {
        format!("{}-{}-{number}", self.key, manifest.upload)
    }
}
