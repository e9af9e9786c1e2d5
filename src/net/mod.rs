//! The network: polite HTTP for crawling, Chromium, and the clients of the services that sitemill talks to.

pub mod apify;
#[cfg(feature = "aws")]
pub mod aws;
mod body;
pub mod browser;
mod content_type;
mod cookies;
mod credentials;
mod download;
mod failure;
mod guard;
mod headers;
mod http;
pub mod ocr;
mod politeness;
pub mod qdrant;
mod rate_limit;
mod request_log;
pub mod retry;
pub mod service;
mod tls;
mod transport;

pub use content_type::content_type;
pub use download::{Download, PageDownload, Prefix, SpooledBody};
pub use guard::Guard;
pub use headers::header_text;
pub use http::{Http, Reply};
pub use politeness::Hosts;
pub use request_log::send;
