//! The exports in an S3 bucket.

use std::collections::HashSet;
use std::io::Read;
use std::path::Path;

use aws_config::meta::region::RegionProviderChain;
use aws_sdk_s3::Client;
use aws_sdk_s3::config::RequestChecksumCalculation;
use aws_sdk_s3::error::ProvideErrorMetadata;
use aws_sdk_s3::types::{CompletedMultipartUpload, CompletedPart};
use futures_util::{StreamExt, TryStreamExt, stream};

use super::{SUMMARY_FILE, content_type, files_of};
use crate::error::{Error, Result};
use crate::input::S3Location;
use crate::record::Summary;

/// A larger file goes in parts of this size. S3 takes 10,000 parts of at least 5 MiB, so this reaches 80 GiB.
const PART_BYTES: u64 = 8 * 1024 * 1024;

const UPLOADS_AT_ONCE: usize = 4;

/// Uploads the exports in `folder`, the summary last: who sees a new summary sees the rest too.
pub async fn upload_exports(location: &S3Location, folder: &Path, summary: &Summary) -> Result<()> {
    Bucket::open(location).await.upload_exports(folder, summary).await
}

/// The objects under one prefix.
struct Bucket {
    client: Client,
    location: S3Location,
}

impl Bucket {
    /// Takes its credentials, region and endpoint from where the AWS SDKs look for them.
    async fn open(location: &S3Location) -> Self {
        let shared =
            aws_config::from_env().region(RegionProviderChain::default_provider().or_else("us-east-1")).load().await;
        let mut config = aws_sdk_s3::config::Builder::from(&shared);
        // Other stores than AWS's own seldom have a host name for each bucket, or its trailing checksums.
        if shared.endpoint_url().is_some() {
            config =
                config.force_path_style(true).request_checksum_calculation(RequestChecksumCalculation::WhenRequired);
        }
        Self { client: Client::from_conf(config.build()), location: location.clone() }
    }

    async fn upload_exports(&self, folder: &Path, summary: &Summary) -> Result<()> {
        let files = files_of(folder, summary)?;
        let uploads: Vec<_> = files.iter().map(|name| self.upload(folder, name)).collect();
        stream::iter(uploads).buffer_unordered(UPLOADS_AT_ONCE).try_collect::<()>().await?;
        let current: HashSet<String> = files.iter().map(|name| self.key(name)).collect();
        for subfolder in summary.files.iter().filter(|name| name.ends_with('/')) {
            self.delete_stale(subfolder, &current).await?;
        }
        self.upload(folder, SUMMARY_FILE).await
    }

    fn key(&self, name: &str) -> String {
        format!("{}{name}", self.location.prefix)
    }

    async fn upload(&self, folder: &Path, name: &str) -> Result<()> {
        let (path, bucket, key) = (folder.join(name), &self.location.bucket, self.key(name));
        let file = std::fs::File::open(&path).map_err(Error::writing(&path))?;
        let next_part = || {
            let mut part = Vec::new();
            (&file).take(PART_BYTES).read_to_end(&mut part).map(|_| part).map_err(Error::writing(&path))
        };
        let mut part = next_part()?;
        if (part.len() as u64) < PART_BYTES {
            let put =
                self.client.put_object().bucket(bucket).key(&key).content_type(content_type(name)).body(part.into());
            return put.send().await.map(drop).map_err(|error| self.failed(&key, error));
        }

        let create = self.client.create_multipart_upload().bucket(bucket).key(&key).content_type(content_type(name));
        let id = create.send().await.map_err(|error| self.failed(&key, error))?.upload_id.unwrap_or_default();
        let in_parts = async {
            let mut parts = Vec::new();
            while !part.is_empty() {
                let number = parts.len() as i32 + 1;
                let upload = self.client.upload_part().bucket(bucket).key(&key).upload_id(&id).part_number(number);
                let tag = upload.body(part.into()).send().await.map_err(|error| self.failed(&key, error))?.e_tag;
                parts.push(CompletedPart::builder().part_number(number).set_e_tag(tag).build());
                part = next_part()?;
            }
            let parts = CompletedMultipartUpload::builder().set_parts(Some(parts)).build();
            let complete = self.client.complete_multipart_upload().bucket(bucket).key(&key).upload_id(&id);
            complete.multipart_upload(parts).send().await.map(drop).map_err(|error| self.failed(&key, error))
        };
        let result = in_parts.await;
        if result.is_err() {
            // Parts are billed until this is done. If it fails too, the first error is the one to tell.
            self.client.abort_multipart_upload().bucket(bucket).key(&key).upload_id(&id).send().await.ok();
        }
        result
    }

    /// Deletes the files of pages that are gone.
    async fn delete_stale(&self, subfolder: &str, current: &HashSet<String>) -> Result<()> {
        let (bucket, prefix) = (&self.location.bucket, self.key(subfolder));
        let mut listing = self.client.list_objects_v2().bucket(bucket).prefix(&prefix).into_paginator().send();
        while let Some(page) = listing.try_next().await.map_err(|error| self.failed(&prefix, error))? {
            for key in
                page.contents.into_iter().flatten().filter_map(|object| object.key).filter(|key| !current.contains(key))
            {
                self.client
                    .delete_object()
                    .bucket(bucket)
                    .key(&key)
                    .send()
                    .await
                    .map_err(|error| self.failed(&key, error))?;
            }
        }
        Ok(())
    }

    fn failed(&self, key: &str, error: impl ProvideErrorMetadata + std::error::Error + 'static) -> Error {
        let innermost = std::iter::successors(Some(&error as &dyn std::error::Error), |&cause| cause.source()).last();
        let cause = error.message().map(str::to_owned).or(innermost.map(ToString::to_string)).unwrap_or_default();
        let fix = "The local files are whole. Check the bucket, AWS_REGION and the AWS credentials, then run again";
        Error::Service(format!(
            "cannot write s3://{}/{key}: {}. {fix}",
            self.location.bucket,
            cause.trim_end_matches('.')
        ))
    }
}
