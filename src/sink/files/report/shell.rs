//! All of the report but its data: the markup, style and script in `assets/`, under a policy that allows no other.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use sha2::{Digest, Sha256};

const MARKUP: &str = include_str!("assets/report.html");
const STYLE: &str = concat!(include_str!("assets/layout.css"), include_str!("assets/parts.css"));
const SCRIPT: &str = concat!(
    "'use strict';\n",
    include_str!("assets/data.js"),
    include_str!("assets/elements.js"),
    include_str!("assets/overview.js"),
    include_str!("assets/charts.js"),
    include_str!("assets/page_details.js"),
    include_str!("assets/page_table.js"),
    include_str!("assets/findings.js"),
    include_str!("assets/main.js"),
);

pub fn before_data() -> String {
    let policy = format!(
        "default-src 'none'; style-src {}; script-src {}; base-uri 'none'; form-action 'none'; \
         require-trusted-types-for 'script'; trusted-types 'none'",
        allowance(STYLE),
        allowance(SCRIPT)
    );
    halves().0.replace("{{policy}}", &policy).replace("{{style}}", STYLE)
}

pub fn after_data() -> String {
    halves().1.replace("{{version}}", env!("CARGO_PKG_VERSION")).replace("{{script}}", SCRIPT)
}

fn halves() -> (&'static str, &'static str) {
    MARKUP.split_once("{{data}}").expect("the markup has a place for the data")
}

/// A browser hashes line ends as LF, whichever way the sources were checked out.
fn allowance(source: &str) -> String {
    format!("'sha256-{}'", STANDARD.encode(Sha256::digest(source.replace("\r\n", "\n"))))
}
