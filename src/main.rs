//! The `sitemill` command.

use std::io::{Read, Write};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<String> = std::env::args().collect();
    let flag = |name: &str| arguments.windows(2).find(|pair| pair[0] == name).map(|pair| pair[1].as_str());
    let mut bytes = Vec::new();
    std::io::stdin().read_to_end(&mut bytes)?;
    let url = flag("--url").map(url::Url::parse).transpose()?;
    let source = sitemill::Source { bytes: &bytes, url: url.as_ref(), content_type: None };
    let page = sitemill::extract(source, &sitemill::ExtractOptions::default())?;
    let output = match flag("--format") {
        Some("text") => sitemill::to_text(&page.markdown),
        Some("json") => serde_json::to_string(&page)?,
        _ => page.markdown,
    };
    Ok(writeln!(std::io::stdout(), "{output}")?)
}
