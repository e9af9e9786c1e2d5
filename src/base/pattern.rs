//! Regular expressions that are written in the source, and so are known to be valid.

/// Compiles a pattern for text.
pub fn pattern(source: &str) -> regex::Regex {
    regex::Regex::new(source).expect("the pattern is valid")
}

/// Compiles a pattern for bytes that may not be UTF-8.
pub fn bytes_pattern(source: &str) -> regex::bytes::Regex {
    regex::bytes::Regex::new(source).expect("the pattern is valid")
}
