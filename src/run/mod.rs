//! Running jobs: what they share in one process, and [`crawl`], which wires a source to the engine and the sinks.

mod clock;
mod crawl;
mod folder;
mod hints;
mod indexes;
mod inventory;
mod runtime;
mod steps;
mod stored;
mod sync;

pub use crawl::crawl;
pub use runtime::Runtime;
pub use stored::StoredCrawl;
pub use sync::{sync, sync_dataset};
