//! What is made of chunks for retrieval: their vectors, and a Qdrant collection that is kept in step with them.
//!
//! Everything here blocks, as the state does. Call it on a thread of Tokio's blocking pool, never on an async one.

pub mod embed;
#[cfg(feature = "local-models")]
pub mod local;
mod qdrant;
mod service;
mod split;
pub mod sync;
mod waiting;
