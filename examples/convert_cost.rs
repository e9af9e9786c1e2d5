//! Measures what converting HTML to Markdown costs, as a multiple of parsing it alone.
//!
//! ```sh
//! cargo run --release --example convert_cost -- FOLDER...
//! ```

use std::hint::black_box;
use std::path::Path;
use std::time::{Duration, Instant};

use sitemill::{ExtractOptions, Source};
use url::Url;
use walkdir::WalkDir;

/// Each page counts with its fastest round, which other work on the machine disturbed least.
const ROUNDS: usize = 5;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folders: Vec<String> = std::env::args().skip(1).collect();
    if folders.is_empty() {
        return Err("name one or more folders of HTML pages".into());
    }
    println!("pages\tMB\tparse s\tconvert s\tratio\tfolder");
    folders.iter().try_for_each(|folder| measure(folder.as_ref()))
}

fn measure(folder: &Path) -> Result<(), Box<dyn std::error::Error>> {
    let (url, options) = (Url::parse("https://example.com/docs/page.html")?, ExtractOptions::default());
    let (mut pages, mut bytes, mut parsing, mut converting) = (0, 0, Duration::ZERO, Duration::ZERO);
    for entry in WalkDir::new(folder) {
        let entry = entry?;
        if !entry.file_type().is_file() || entry.path().extension().is_none_or(|extension| extension != "html") {
            continue;
        }
        let html = String::from_utf8_lossy(&std::fs::read(entry.path())?).into_owned();
        let source = Source { bytes: html.as_bytes(), url: Some(&url), content_type: Some("text/html; charset=utf-8") };
        parsing += fastest(|| scraper::Html::parse_document(&html));
        converting += fastest(|| sitemill::extract(source, &options));
        (pages, bytes) = (pages + 1, bytes + html.len());
    }
    if pages == 0 {
        return Err(format!("{} holds no .html file", folder.display()).into());
    }
    let (megabytes, parse, convert) = (bytes as f64 / 1e6, parsing.as_secs_f64(), converting.as_secs_f64());
    println!("{pages}\t{megabytes:.1}\t{parse:.2}\t{convert:.2}\t{:.2}\t{}", convert / parse, folder.display());
    Ok(())
}

fn fastest<T>(work: impl Fn() -> T) -> Duration {
    let time = |_| {
        let start = Instant::now();
        black_box(work());
        start.elapsed()
    };
    (0..ROUNDS).map(time).min().unwrap_or_default()
}
