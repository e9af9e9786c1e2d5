//! The records that a crawl writes. Their JSON field names are a contract with users.
//!
//! Files outlive releases, so a field that is added takes `#[serde(default)]`, and none is renamed or removed.

mod chunk;
mod content;
mod issue;
mod page;
mod pii;
mod quality;
mod sitemap;
mod summary;

pub use chunk::*;
pub use content::*;
pub use issue::*;
pub use page::*;
pub use pii::*;
pub use quality::*;
pub use sitemap::*;
pub use summary::*;

pub use crate::base::{IssueType, Severity};
