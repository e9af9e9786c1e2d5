//! Sources that are not HTML.
