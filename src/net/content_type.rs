//! The media type under which a file is uploaded.

pub fn content_type(name: &str) -> &'static str {
    match name.rsplit('.').next() {
        Some("json") => "application/json; charset=utf-8",
        Some("jsonl") => "application/jsonl; charset=utf-8",
        Some("html") => "text/html; charset=utf-8",
        Some("md") => "text/markdown; charset=utf-8",
        Some("db") => "application/vnd.sqlite3",
        _ => "text/plain; charset=utf-8",
    }
}
