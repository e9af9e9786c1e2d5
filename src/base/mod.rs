//! What every other folder builds on. Nothing here knows a stage of the pipeline.

mod control;
pub mod dates;
pub mod decode;
mod error;
mod failure;
pub mod identity;
mod issue_type;
pub mod mass_removal;
mod pattern;
pub mod pool;
pub mod redirects;
mod registry;
pub mod waiting;

pub use control::{Control, Halt, Observer, Pause, Progress};
pub use error::{Error, Result};
pub use failure::{Cause, Failure};
pub use issue_type::{IssueType, Severity};
pub use pattern::{bytes_pattern, pattern};
pub use registry::Registry;
