//! The ways to run sitemill. Only code in this folder prints, exits or reads the process's environment.

mod actor;
pub mod cli;
mod exit;
#[cfg(any(fuzzing, test))]
pub mod fuzzing;
mod harmless;
mod log;
mod mcp;
mod summary;
mod terminal;
#[cfg(feature = "aws")]
mod worker;
