//! `s3Uri`.

use crate::base::{Error, Result};

#[derive(Clone, Debug, PartialEq)]
pub struct S3Location {
    pub bucket: String,
    /// Empty, or ending in a slash.
    pub prefix: String,
}

impl S3Location {
    pub fn parse(uri: &str) -> Result<Self> {
        if !cfg!(feature = "aws") {
            return Err(Error::field("s3Uri", "this build has no S3 support; build it with the `aws` feature"));
        }
        let path = uri.strip_prefix("s3://").unwrap_or_default();
        let (bucket, prefix) = path.split_once('/').unwrap_or((path, ""));
        if bucket.is_empty() || !bucket.chars().all(|letter| letter.is_ascii_alphanumeric() || "-._".contains(letter)) {
            return Err(Error::field("s3Uri", "write it like s3://bucket/prefix/"));
        }
        let prefix = prefix.split('/').filter(|part| !part.is_empty()).map(|part| format!("{part}/")).collect();
        Ok(Self { bucket: bucket.to_owned(), prefix })
    }
}

impl std::fmt::Display for S3Location {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "s3://{}/{}", self.bucket, self.prefix)
    }
}
