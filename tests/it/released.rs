//! A program written against a release keeps working. What is pinned here may be added to, and never taken from.
//!
//! Commands, flags and input fields are pinned in `src/front/cli/tests.rs`, and MCP tools in `retrieval/mcp.rs`.

use std::sync::Arc;

#[expect(unused_imports, reason = "that each name resolves is the test")]
use sitemill::{
    Change, ChangeCounts, ChangeType, Chunk, ChunkContent, ChunkMetadata, ChunkParent, ChunkPlace, CodeBlock, Control,
    Counts, DiscoveredFrom, Edge, EdgeType, Environment, Error, ExtractError, ExtractOptions, Extracted, Heading,
    IndexSummary, Input, Issue, IssueType, Job, Links, Metadata, Observer, Page, PageContent, PageGraph, PagePlace,
    PiiType, Progress, Quality, QualityFactors, QualityWarning, RecommendedAction, Renderer, RunKind, Severity,
    SiteSummary, SitemapRow, Source, StopReason, Summary, SyncSummary, Table, Timings, Traffic, Url,
};

use crate::support::*;

#[tokio::test(flavor = "multi_thread")]
async fn a_program_for_the_first_release_compiles_and_runs() -> Result<(), Error> {
    struct Quiet;
    impl Observer for Quiet {
        fn notice(&self, _: &str) {}
        fn progress(&self, Progress { loaded: _, pages: _, queued: _, issues: _, .. }: &Progress) {}
        fn step(&self, _: &str, _: u64, _: u64) {}
    }
    let source = Source { bytes: b"<h1>Hello</h1>", url: None::<&Url>, content_type: Some("text/html") };
    let Extracted { markdown, title, short_title: _, metadata: _, canonical_url: _, .. } =
        sitemill::extract(source, &ExtractOptions::default()).unwrap();
    assert_eq!((sitemill::to_text(&markdown), sitemill::count_tokens(&title)), (title, 1));

    let folder = Folder::new();
    let mut input = Input::parse(b"{}")?;
    input.set("startUrls", folder.write("docs/a.md", prose("a", 3)).to_str()).set("sourceId", "docs");
    let (job, control) = (Job::new(&input, &Environment::default())?, Control::observed_by(Arc::new(Quiet)));
    assert_eq!((job.source_id(), job.warnings().len()), ("docs", 0));
    assert!(!sitemill::crawl(&job, &folder.out(), &control).await?.found_nothing());
    control.stop();
    let (job, out) = (job.offline(), folder.out());
    let spawned = tokio::spawn(async move { sitemill::crawl(&job, &out, &control).await });
    assert_eq!(spawned.await.unwrap()?.stop_reason, StopReason::Interrupted);
    assert!(matches!(Job::new(&input, &Environment::of_process().hosted()), Err(Error::Input(_))));
    assert_eq!((IssueType::NotFound.name(), IssueType::NotFound.severity()), ("not_found", Severity::Warning));
    Ok(())
}

/// Asserts that `now` has each field of `released`, with a value of the same JSON type where neither is null.
fn assert_has_fields(now: &Value, released: &Value, path: &str) {
    match (now, released) {
        (Value::Object(now), Value::Object(released)) => {
            for (name, value) in released {
                let path = format!("{path}.{name}");
                assert_has_fields(now.get(name).unwrap_or_else(|| panic!("{path} is gone")), value, &path);
            }
        }
        (Value::Array(now), Value::Array(released)) if !released.is_empty() => {
            assert_has_fields(now.first().unwrap_or_else(|| panic!("{path} is empty")), &released[0], path);
        }
        (Value::Null, _) | (_, Value::Null) => {}
        _ => assert_eq!(std::mem::discriminant(now), std::mem::discriminant(released), "the type of {path}"),
    }
}

#[test]
fn each_output_field_of_the_first_release_is_still_written() {
    let site = Site::new();
    let body = "<p>See <a href=gone>gone</a>.</p><pre>ls</pre><table><tr><th>a<th>b<tr><td>1<td>2</table>";
    site.set("/", Reply::html(html("Home", body, NO_LINKS))).set("/sitemap.xml", Reply::text(urlset(&[site.url("/")])));
    let out = Folder::crawled(json!({"startUrls": [site.url("/")]}));
    let inventory = Folder::crawled(json!({"startUrls": [site.url("/")], "output": "sitemapOnly"}));
    for line in include_str!("../fixtures/first_release.jsonl").lines() {
        let released: Value = serde_json::from_str(line).unwrap();
        let kind = released["recordType"].as_str().unwrap();
        let now = match kind {
            "summary" => out.summary(),
            "sitemapUrl" => inventory.records("sitemap").remove(0),
            kind => out.records(&format!("{kind}s")).remove(0),
        };
        assert_has_fields(&now, &released, kind);
    }
}
