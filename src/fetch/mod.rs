//! Getting bytes: over HTTP, through Chromium, or from a local folder.

pub mod browser;
mod credentials;
mod download;
mod failure;
mod guard;
mod http;
pub mod local;
mod politeness;
pub mod retry;
mod transport;

pub use download::{Download, PageBody, Prefix, SpooledBody};
pub use failure::Failure;
pub use guard::Guard;
pub use http::{Http, MAX_REDIRECTS, Reply, Validators, header_text};
