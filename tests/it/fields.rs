//! The input's fields: described alike everywhere, and none without effect. Most effects are shown with their topic.

use std::time::Duration;

use sitemill::{Environment, Input, Job};

use crate::support::*;

#[test]
fn the_reference_the_schema_and_the_help_agree() {
    let schema: Value = serde_json::from_str(include_str!("../../input_schema.json")).unwrap();
    let help = ["crawl", "sync"].map(|command| Run::of(sitemill().args([command, "--help"])).exits(0).stdout).concat();
    let help = help.split_whitespace().collect::<Vec<_>>().join(" ");
    let tables = include_str!("../../docs/input.md").split("<!-- generated -->").nth(1).unwrap();
    let mut names = Vec::new();
    for row in tables.lines().filter(|line| line.starts_with("| `")) {
        let cells: Vec<&str> = row.split('|').map(str::trim).collect();
        let [name, default, flag] = [1, 2, 3].map(|cell| cells[cell].trim_matches('`'));
        let description = schema["properties"][name]["description"].as_str().unwrap_or_else(|| panic!("{name}"));
        let (meaning, schemas_default) = description.split_once(" Default: ").unwrap_or((description, ""));
        assert!(cells[4].starts_with(meaning), "{name}");
        assert_eq!(schemas_default.trim_end_matches('.').trim_matches('`'), default, "{name}");
        if !flag.is_empty() {
            let meaning = regex::escape(meaning.trim_end_matches('.'));
            let entry =
                regex::Regex::new(&format!(r"{flag} (?:<\S+> |Turn off: )?{meaning} \[{name}\b([^\]]*)")).unwrap();
            let note = &entry.captures(&help).unwrap_or_else(|| panic!("no help for {flag}"))[1];
            let shown = note.split_once("default ").map(|(_, shown)| shown);
            assert!(shown.is_none_or(|shown| shown == default.trim_matches('"')), "{name}");
        }
        names.push(name);
    }
    assert_eq!(names, schema["properties"].as_object().unwrap().keys().collect::<Vec<_>>());
}

#[test]
fn each_field_of_the_scope_changes_which_pages_are_stored() {
    // The site is its own proxy, so that it can answer for a subdomain.
    let site = Site::new();
    let (home, api) = (site.url_by_name("/"), format!("http://api.localhost:{}/ref", site.port));
    site.fallback(move |request| match request.path.rsplit('/').next() {
        Some("") => Reply::page("home", &["/guide", "/blog", &api]),
        Some(name) if name.contains('.') => Reply::status(404),
        _ => Reply::page(&request.path, NO_LINKS),
    });
    for (field, value, paths) in [
        ("includeSubdomains", json!(false), &["/", "/guide", "/blog"][..]),
        ("includeSubdomains", json!(true), &["/", "/guide", "/blog", "/ref"]),
        ("crawlOnlyDocs", json!(true), &["/", "/guide"]),
        ("includeUrlGlobs", json!([{"glob": "**/bl*"}]), &["/", "/blog"]),
        ("maxResults", json!(1), &["/"]),
    ] {
        let out = Folder::new();
        let mut command = out.crawl_command(json!({"startUrls": [home], "proxy": site.url(""), field: value}));
        Run::of(command.env("SITEMILL_ALLOW_PRIVATE", "1")).exits(0);
        assert_eq!(out.paths(), paths, "{field}");
    }
}

#[test]
fn requests_keep_their_distance() {
    let site = Site::new();
    site.page("/", &["/a", "/b"]).page("/a", &[]).page("/b", &[]);
    let started = std::time::Instant::now();
    Folder::crawled(json!({"startUrls": [site.url("/")], "requestDelayMs": 400, "useSitemaps": false}));
    let requests = site.requests();
    assert!(requests.last().unwrap().at - started >= Duration::from_millis(400) * (requests.len() as u32 - 1));
    assert!(requests.len() >= 4);
}

#[test]
fn each_size_in_characters_changes_the_chunks() {
    let paragraphs = |topic: &str| (0..12).map(|n| prose(&format!("{topic}{n}"), 2) + "\n\n").collect::<String>();
    let out = Folder::new();
    out.write("a.md", format!("# One\n\n{}# Two\n\nBrief.\n\n# Three\n\n{}", paragraphs("a"), paragraphs("b")));
    let sizes = |mut input: Value| {
        input["startUrls"] = json!("a.md");
        out.crawl(input).exits(0);
        let mut sizes: Vec<usize> = column(&out.records("chunks"), "embeddingText").iter().map(String::len).collect();
        sizes.sort_unstable();
        (sizes[0], sizes[sizes.len() - 1])
    };
    let (least, most) = sizes(json!({"chunkMaxChars": 1500}));
    assert!(least < 100 && (1000..=1500).contains(&most), "{least} to {most}");
    assert!(sizes(json!({"chunkMaxChars": 1500, "chunkTargetChars": 500})).1 < 1000);
    assert!(sizes(json!({"chunkMaxChars": 1500, "minChunkChars": 100})).0 >= 100);
}

#[test]
fn a_field_that_others_leave_with_nothing_to_do_gets_a_warning() {
    let warnings = |fields: Value| {
        let mut input = Input::from(fields.as_object().unwrap().clone());
        Job::new(input.set("startUrls", "site.example"), &Environment::default()).unwrap().warnings().join("\n")
    };
    for (fields, warning) in [
        (json!({"datasetFields": ["body"]}), "datasetFields has no effect on a crawl; it is for the sync of a dataset"),
        (json!({"qdrantShardNumber": 2}), "qdrantShardNumber has no effect without qdrantUrl"),
        (json!({"chunkSize": 400, "makeRagReady": false}), "chunkSize has no effect while chunkingEnabled is false"),
        (json!({"chunkSize": 400, "chunkMaxChars": 900}), "chunkSize has no effect beside a size in characters"),
        (
            json!({"mode": "docs", "output": "sitemapOnly"}),
            "mode has no effect with sitemapOnly, which fetches no page",
        ),
        (
            json!({"waitForSelector": "main", "crawlerType": "static"}),
            "waitForSelector has no effect while crawlerType is static",
        ),
        (json!({"performChunking": true, "enableDeltaUpdates": true, "chunkSize": 400}), ""),
    ] {
        assert_eq!(warnings(fields), warning);
    }
}
