//! Embedders and the sync to Qdrant.

mod checks;
mod datasets;
mod embedders;
mod models;
mod qdrant;
mod recovery;
mod rig;
mod upkeep;
