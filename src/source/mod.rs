//! Where pages come from. The engine sees only [`Source`] and [`Scope`], and each kind of source has a folder here.

mod files;
mod folders;
mod interface;
mod listing;
mod root;
mod scope;
mod start_urls;
pub mod web;

pub use files::Files;
pub use folders::unwanted_language;
pub use interface::{Body, Fetched, Inspection, Rendered, Rendering, Source};
pub use listing::{Item, Listing, Starts};
pub use root::Root;
pub use scope::{Family, Outside, Scope, Twin, Verdict};
pub use start_urls::StartUrls;
pub use web::Web;
