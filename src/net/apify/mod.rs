//! A thin client for the Apify platform: its API, its events and its encrypted inputs.

mod api;
pub mod events;
pub mod secrets;

pub use api::{Api, RECORD_BYTES};
