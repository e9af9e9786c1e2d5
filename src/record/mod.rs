//! The records that a crawl writes. Their JSON field names are a contract with users.

mod chunk;
mod content;

pub use chunk::*;
pub use content::*;
