//! Where results go. Each sink is fed from the state, so it can be brought up to date at any time after a crawl.

pub mod files;
mod graph;
pub mod live;
pub mod qdrant;
mod records;
#[cfg_attr(not(feature = "aws"), path = "s3_absent.rs")]
pub mod s3;
pub mod search_index;
