//! What is made of chunks for retrieval: their vectors, a Qdrant collection that is kept in step, search and answers.
//!
//! Everything here blocks, as the state does. Call it on a thread of Tokio's blocking pool, never on an async one.

pub mod ask;
pub mod embed;
#[cfg_attr(not(feature = "local-models"), path = "local_absent.rs")]
mod local;
mod qdrant;
pub mod search;
mod service;
mod split;
pub mod sync;
mod waiting;
