//! What sites do that manuals do not: sessions, sloppy replies, rate limits and endless URL spaces.

mod budget;
mod explaining;
mod replies;
mod sessions;

use crate::support::*;

fn input(site: &Site, more: Value) -> Value {
    merged(json!({"startUrls": [site.url("/")]}), more)
}
