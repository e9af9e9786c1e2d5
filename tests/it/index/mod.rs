//! Embedders and the sync to Qdrant.

mod checks;
mod datasets;
mod embedders;
mod formats;
mod models;
pub mod qdrant;
mod recovery;
pub mod rig;
mod upkeep;
