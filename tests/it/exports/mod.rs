//! The files beside the records: Markdown, text, llms.txt and the report.

mod folders;
mod llms;
mod report;
mod report_table;
mod viewer;

use crate::support::{Site, Value, json};

/// Markup of every kind that an output could mistake for its own.
const HOSTILE: &str = r#"</script><img src=x onerror=hacked=1><!--<script> {{script}} ](x) *a* `b` "c": \ &amp; #"#;

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;")
}

fn input(site: &Site, formats: &[&str]) -> Value {
    json!({"startUrls": [site.url("/")], "outputFormats": formats})
}
