//! The objects under one S3 prefix. Names are relative to it.

use std::collections::HashMap;
use std::path::Path;

use aws_sdk_s3::Client;
use aws_sdk_s3::config::RequestChecksumCalculation;
use aws_sdk_s3::error::ProvideErrorMetadata;
use aws_sdk_s3::operation::get_object::GetObjectOutput;
use aws_sdk_s3::types::{CompletedMultipartUpload, CompletedPart};
use tokio::fs::File;
use tokio::io::{AsyncReadExt, AsyncWrite, AsyncWriteExt};

use super::Config;
use crate::base::{Error, Result};
use crate::input::S3Location;
use crate::net::content_type;

/// A larger file goes in parts of this size. S3 takes 10,000 parts of at least 5 MiB, so this reaches 80 GiB.
const PART_BYTES: u64 = 8 * 1024 * 1024;

/// The ETag of each object, by its name.
pub type ObjectTags = HashMap<String, String>;

/// What must hold of an object for a write to take effect.
#[derive(Clone, Copy)]
enum Condition<'a> {
    None,
    /// The object must still have this ETag. With `None`, it must still not exist.
    Unchanged(Option<&'a str>),
}

impl<'a> Condition<'a> {
    fn of(name: &str, seen: Option<&'a ObjectTags>) -> Self {
        seen.map_or(Self::None, |seen| Self::Unchanged(seen.get(name).map(String::as_str)))
    }

    fn if_match(self) -> Option<String> {
        if let Self::Unchanged(tag) = self { tag.map(str::to_owned) } else { None }
    }

    fn if_none_match(self) -> Option<String> {
        matches!(self, Self::Unchanged(None)).then(|| "*".to_owned())
    }
}

pub struct Bucket {
    client: Client,
    location: S3Location,
}

impl Bucket {
    pub fn new(shared: &Config, location: &S3Location) -> Self {
        let mut config = aws_sdk_s3::config::Builder::from(shared);
        // Other stores than AWS's own seldom have a host name for each bucket, or its trailing checksums.
        if shared.endpoint_url().is_some() {
            config =
                config.force_path_style(true).request_checksum_calculation(RequestChecksumCalculation::WhenRequired);
        }
        Self { client: Client::from_conf(config.build()), location: location.clone() }
    }

    /// An object's body and ETag.
    pub async fn get(&self, name: &str) -> Result<Option<(Vec<u8>, String)>> {
        let Some(mut object) = self.open(name).await? else { return Ok(None) };
        let mut body = Vec::new();
        self.copy(name, &mut object, &mut body).await?;
        Ok(Some((body, object.e_tag.unwrap_or_default())))
    }

    /// Downloads the object to a file. Returns false if the object does not exist.
    pub async fn download(&self, name: &str, path: &Path) -> Result<bool> {
        let Some(mut object) = self.open(name).await? else { return Ok(false) };
        self.copy(name, &mut object, &mut File::create(path).await.map_err(Error::writing(path))?).await?;
        Ok(true)
    }

    /// Writes an object that still has the ETag `tag`, or with none, still does not exist. Returns its new ETag, or
    /// `None` if it had changed.
    pub async fn replace(&self, name: &str, body: Vec<u8>, tag: Option<&str>) -> Result<Option<String>> {
        self.put(name, body, Condition::Unchanged(tag)).await
    }

    async fn put(&self, name: &str, body: Vec<u8>, condition: Condition<'_>) -> Result<Option<String>> {
        let put =
            self.client.put_object().bucket(&self.location.bucket).key(self.key(name)).content_type(content_type(name));
        let put = put.set_if_match(condition.if_match()).set_if_none_match(condition.if_none_match());
        Ok(self.if_it_held(name, put.body(body.into()).send().await)?.map(|reply| reply.e_tag.unwrap_or_default()))
    }

    /// Uploads a file, and returns whether it did. With `seen`, an object changed since that listing is left alone.
    pub async fn upload(&self, name: &str, path: &Path, seen: Option<&ObjectTags>) -> Result<bool> {
        let condition = Condition::of(name, seen);
        let (bucket, key) = (&self.location.bucket, self.key(name));
        let mut file = File::open(path).await.map_err(Error::writing(path))?;
        let mut part = next_part(&mut file, path).await?;
        if (part.len() as u64) < PART_BYTES {
            return Ok(self.put(name, part, condition).await?.is_some());
        }

        let create = self.client.create_multipart_upload().bucket(bucket).key(&key).content_type(content_type(name));
        let id = create.send().await.map_err(self.failed("write", name))?.upload_id.unwrap_or_default();
        let in_parts = async {
            let mut parts = Vec::new();
            while !part.is_empty() {
                let number = parts.len() as i32 + 1;
                let upload = self.client.upload_part().bucket(bucket).key(&key).upload_id(&id).part_number(number);
                let tag = upload.body(part.into()).send().await.map_err(self.failed("write", name))?.e_tag;
                parts.push(CompletedPart::builder().part_number(number).set_e_tag(tag).build());
                part = next_part(&mut file, path).await?;
            }
            let complete = self.client.complete_multipart_upload().bucket(bucket).key(&key).upload_id(&id);
            let complete =
                complete.multipart_upload(CompletedMultipartUpload::builder().set_parts(Some(parts)).build());
            let complete = complete.set_if_match(condition.if_match()).set_if_none_match(condition.if_none_match());
            Ok(self.if_it_held(name, complete.send().await)?.is_some())
        };
        let result = in_parts.await;
        if !matches!(result, Ok(true)) {
            // Parts are billed until this is done. If it fails too, the first result is the one to tell.
            self.client.abort_multipart_upload().bucket(bucket).key(&key).upload_id(&id).send().await.ok();
        }
        result
    }

    /// The objects whose names begin with `start`.
    pub async fn list(&self, start: &str) -> Result<ObjectTags> {
        let listing = self.client.list_objects_v2().bucket(&self.location.bucket).prefix(self.key(start));
        let (mut pages, mut tags) = (listing.into_paginator().send(), HashMap::new());
        while let Some(page) = pages.try_next().await.map_err(self.failed("list", start))? {
            let objects = page.contents.into_iter().flatten();
            tags.extend(objects.filter_map(|object| {
                Some((object.key?.strip_prefix(&self.location.prefix)?.to_owned(), object.e_tag?))
            }));
        }
        Ok(tags)
    }

    pub async fn delete(&self, name: &str) -> Result<()> {
        let delete = self.client.delete_object().bucket(&self.location.bucket).key(self.key(name));
        delete.send().await.map(drop).map_err(self.failed("delete", name))
    }

    async fn open(&self, name: &str) -> Result<Option<GetObjectOutput>> {
        match self.client.get_object().bucket(&self.location.bucket).key(self.key(name)).send().await {
            Err(error) if error.code() == Some("NoSuchKey") => Ok(None),
            result => result.map(Some).map_err(self.failed("read", name)),
        }
    }

    async fn copy(&self, name: &str, object: &mut GetObjectOutput, to: &mut (impl AsyncWrite + Unpin)) -> Result<()> {
        let failed = |cause: &(dyn std::fmt::Display + Sync)| {
            Error::Service(format!("cannot read {}{name}: {cause}", self.location))
        };
        while let Some(piece) = object.body.try_next().await.map_err(|error| failed(&error))? {
            to.write_all(&piece).await.map_err(|error| failed(&error))?;
        }
        to.flush().await.map_err(|error| failed(&error))
    }

    /// S3 refuses a conditional write with 412, with 409 if another is under way, and with 404 if the object is gone.
    fn if_it_held<T, E: ProvideErrorMetadata + std::error::Error + 'static>(
        &self,
        name: &str,
        result: Result<T, E>,
    ) -> Result<Option<T>> {
        match result {
            Err(error)
                if matches!(error.code(), Some("PreconditionFailed" | "ConditionalRequestConflict" | "NoSuchKey")) =>
            {
                Ok(None)
            }
            result => result.map(Some).map_err(self.failed("write", name)),
        }
    }

    fn key(&self, name: &str) -> String {
        format!("{}{name}", self.location.prefix)
    }

    fn failed<E: ProvideErrorMetadata + std::error::Error + 'static>(
        &self,
        verb: &str,
        name: &str,
    ) -> impl Fn(E) -> Error {
        move |error| super::failed(&format!("{verb} {}{name}", self.location), &error)
    }
}

async fn next_part(file: &mut File, path: &Path) -> Result<Vec<u8>> {
    let mut part = Vec::new();
    file.take(PART_BYTES).read_to_end(&mut part).await.map_err(Error::writing(path))?;
    Ok(part)
}
