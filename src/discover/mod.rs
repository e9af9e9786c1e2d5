//! What a site says about itself: robots.txt, sitemaps and llms.txt. Also the user's own lists of URLs.

pub mod llms;
mod map;
mod robots;
mod robots_rules;
mod sitemap_file;
mod sitemaps;
mod url_list;

pub use map::{MapOptions, extension_of, map};
pub use robots::Robots;
pub use sitemaps::{Found, SitemapReader};
pub use url_list::start_urls;
#[cfg(any(fuzzing, test))]
pub use {robots_rules::Rules, sitemap_file::parse as parse_sitemap};
