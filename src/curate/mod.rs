//! Quality, PII, duplicates and the site template. Plain functions: no I/O.

pub(crate) mod duplicates;
pub(crate) mod pii;
pub(crate) mod quality;
pub(crate) mod template;
pub(crate) mod variants;
