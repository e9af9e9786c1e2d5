//! Running jobs: what they share in one process, and [`crawl`], which wires a source to the engine and the sinks.

mod clock;
mod crawl;
mod folder;
mod hints;
mod indexes;
mod inventory;
mod partial;
mod runtime;
mod steps;
mod stored;
mod sync;
mod trial;
mod why;

pub use crawl::crawl;
pub use runtime::Runtime;
pub use stored::StoredCrawl;
pub use sync::{sync, sync_dataset};
pub use trial::Trial;
pub use why::why;
