//! S3 and SQS, in this crate's terms and with its errors.

mod bucket;
mod queue;

use aws_config::meta::region::RegionProviderChain;
use aws_sdk_s3::error::ProvideErrorMetadata;

pub use aws_config::SdkConfig as Config;
pub use bucket::{Bucket, ObjectTags};
pub use queue::{Message, Queue};

use crate::base::Error;

/// Credentials, region and endpoint, from where the AWS SDKs look for them.
pub async fn config() -> Config {
    aws_config::from_env().region(RegionProviderChain::default_provider().or_else("us-east-1")).load().await
}

fn failed(task: &str, error: &(impl ProvideErrorMetadata + std::error::Error + 'static)) -> Error {
    let innermost = std::iter::successors(Some(error as &dyn std::error::Error), |&cause| cause.source()).last();
    let cause = error.message().map(str::to_owned).or(innermost.map(ToString::to_string)).unwrap_or_default();
    Error::Service(format!(
        "cannot {task}: {}; check the name, AWS_REGION and the AWS credentials",
        cause.trim_end_matches('.')
    ))
}
