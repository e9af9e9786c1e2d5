//! What a site says about itself: robots.txt, sitemaps and llms.txt.

pub mod llms;
mod map;
mod robots;
mod robots_rules;
mod sitemap_file;
mod sitemaps;

pub use map::{MapOptions, extension_of, map};
pub use robots::Robots;
pub use sitemaps::{Found, SitemapReader};
