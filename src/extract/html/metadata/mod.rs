//! What a page says about itself: in its head, in JSON-LD, and in its byline.

mod authors;
mod byline;
mod head;
mod linked_data;
mod title;
mod written_date;

pub use self::byline::Byline;
pub use self::head::{Head, MAX_FIELD_BYTES};
pub use self::title::shorten as short_title;
