//! The manual says what the program does.

use std::path::{Path, PathBuf};

use regex::Regex;

use crate::support::*;

fn pages() -> Vec<(PathBuf, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let docs =
        std::fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_file());
    docs.chain([root.join("README.md")]).map(|path| (path.clone(), std::fs::read_to_string(path).unwrap())).collect()
}

#[test]
fn every_flag_in_a_command_is_in_its_help() {
    let command = Regex::new(r"(?m)(?:^|`|  )sitemill ([a-z]+) ([^`|>\n]*--[^`|>\n]*)").unwrap();
    let (flag, mut checked) = (Regex::new(r"--[a-z0-9-]+").unwrap(), 0);
    for (path, text) in pages() {
        for (_, [name, arguments]) in command.captures_iter(&text).map(|found| found.extract()) {
            let help = Run::of(sitemill().args([name, "--help"])).exits(0).says("Examples:").stdout;
            for flag in flag.find_iter(arguments).map(|flag| flag.as_str()) {
                assert!(help.split_whitespace().any(|word| word == flag), "{}: {name} has no {flag}", path.display());
                checked += 1;
            }
        }
    }
    assert!(checked > 10);
}

#[test]
fn every_link_between_pages_leads_somewhere() {
    let link = Regex::new(r"\]\(([a-zA-Z/._-]+\.(?:md|png))(?:#([a-z-]+))?\)").unwrap();
    for (path, text) in pages() {
        for found in link.captures_iter(&text) {
            let target = std::fs::read(path.with_file_name(&found[1]))
                .unwrap_or_else(|_| panic!("{}: {}", path.display(), &found[0]));
            let heading = found.get(2).map(|anchor| format!("# {}\n", anchor.as_str().replace('-', " ")));
            let has_heading =
                heading.is_none_or(|heading| String::from_utf8_lossy(&target).to_lowercase().contains(&heading));
            assert!(has_heading, "{}: {}", path.display(), &found[0]);
        }
    }
}

#[test]
fn every_field_of_every_record_is_in_the_output_reference() {
    let site = Site::new();
    site.page("/", &["/gone"]);
    let out = Folder::crawled(json!({"startUrls": [site.url("/")]}));
    let reference = include_str!("../../docs/output.md");
    for record in crate::records::ALL_RECORDS.iter().map(|kind| out.records(kind).remove(0)).chain([out.summary()]) {
        for field in record.as_object().unwrap().keys() {
            assert!(reference.contains(&format!("`{field}`")), "{field}");
        }
    }
}
