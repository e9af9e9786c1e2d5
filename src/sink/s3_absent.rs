//! Takes the place of `s3.rs` in a build without the `aws` feature.

use std::path::Path;

use crate::base::{Error, Result};
use crate::input::S3Location;
use crate::record::Summary;

pub async fn upload_exports(location: &S3Location, _: &Path, _: &Summary) -> Result<()> {
    Err(Error::Service(format!(
        "cannot write {}/{}: this build has no `aws` feature",
        location.bucket, location.prefix
    )))
}
