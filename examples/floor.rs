//! The least that a crawl must do: parses, converts and tokenizes, once, each file that is named on standard input.

use sitemill::{ExtractOptions, Source, count_tokens, extract};
use url::Url;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let (url, options) = (Url::parse("https://example.com/docs/page.html")?, ExtractOptions::default());
    let mut tokens = 0;
    for path in std::io::stdin().lines() {
        let source = Source { bytes: &std::fs::read(path?)?, url: Some(&url), content_type: Some("text/html") };
        tokens += count_tokens(&extract(source, &options)?.markdown);
    }
    println!("{tokens} tokens");
    Ok(())
}
