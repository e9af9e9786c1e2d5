//! Prints the blocks of gzipped HTML pages with their signals, one page a line. `scripts/fit_blocks.py` runs it.

use std::io::{Read, Write};

use flate2::read::GzDecoder;

fn main() -> std::io::Result<()> {
    let mut out = std::io::stdout().lock();
    for path in std::env::args().skip(1) {
        let mut html = Vec::new();
        GzDecoder::new(std::fs::File::open(path)?).read_to_end(&mut html)?;
        writeln!(out, "{}", sitemill::export_blocks(&html).unwrap_or_default())?;
    }
    Ok(())
}
