//! Turns a website into data that a RAG system or a training set can trust.

mod chunk;
mod curate;
mod dates;
mod decode;
mod extract;
mod markdown;
mod record;

pub use extract::{ExtractError, ExtractOptions, Extracted, Source, extract};
pub use markdown::to_text;
pub use record::*;
