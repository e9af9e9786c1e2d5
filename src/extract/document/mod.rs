//! Sources that are not HTML.

mod front_matter;
mod links;
pub mod markdown;
pub mod text;
mod writer;
