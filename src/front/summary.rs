//! The closing words of a run: what was stored, what was not and why, why it stopped, and where the files are.

use indicatif::HumanCount;

use crate::record::{Counts, IndexSummary, RunKind, SiteSummary, StopReason, Summary, SyncSummary};

/// `place` says where the files are.
pub fn describe(summary: &Summary, place: &str) -> String {
    let Summary { counts, changes, .. } = summary;
    let mut lines = Vec::new();
    let mut add = |label: &str, rows: Vec<String>| lines.push(labelled(label, rows));

    if summary.files.is_empty() {
        add("Stored", vec!["nothing new yet; the earlier files are as they were".to_owned()]);
    } else if summary.sites.is_empty() {
        let sizes = [
            count(counts.pages, "page"),
            count(counts.chunks, "chunk"),
            count(counts.edges, "edge"),
            count(counts.tokens, "token"),
        ];
        let notable = [
            (counts.exact_duplicates, "exact copy of another", "exact copies of others"),
            (counts.near_duplicates, "near copy of another", "near copies of others"),
            (counts.pages - counts.pages_to_use, "to review or skip", "to review or skip"),
            (counts.rendered_pages, "rendered in a browser", "rendered in a browser"),
            (counts.unconfirmed_pages, "kept from an earlier run", "kept from an earlier run"),
        ];
        let notable = notable.iter().filter(|(pages, ..)| *pages > 0);
        let notable: Vec<String> =
            notable.map(|(pages, one, many)| format!("{pages} {}", if *pages == 1 { one } else { many })).collect();
        let among = (!notable.is_empty()).then(|| format!("among the pages: {}", notable.join(", ")));
        add("Stored", [sizes.join(", ")].into_iter().chain(among).collect());
    }
    add("Listed", summary.sites.iter().map(describe_site).collect());
    if summary.run != RunKind::First && !summary.files.is_empty() {
        let pages =
            format!("{} added, {} updated, {} removed", count(changes.added, "page"), changes.updated, changes.removed);
        add(
            "Changed",
            vec![format!(
                "{pages}; {} added, {} removed",
                count(changes.added_chunks, "chunk"),
                changes.removed_chunks
            )],
        );
    }
    let pii = summary.pii_pages.iter().map(|(kind, pages)| format!("{} in {}", name(kind), count(*pages, "page")));
    add("PII", Some(pii.collect::<Vec<_>>().join(", ")).into_iter().filter(|row| !row.is_empty()).collect());
    add(
        "Issues",
        summary.issues_by_type.iter().map(|(kind, n)| format!("{n} {}: {}", kind.name(), kind.meaning())).collect(),
    );
    add("Index", summary.index.iter().map(describe_index).collect());
    add("Qdrant", summary.sync.iter().flat_map(describe_sync).collect());
    add("Stopped", vec![format!("after {:.1} s: {}", summary.timings.seconds, reason(summary))]);
    add("Failed", summary.failures.clone());
    add("Note", summary.hints.clone());
    add("Files", [place.to_owned(), summary.files.join(", ")].into_iter().filter(|row| !row.is_empty()).collect());
    lines.concat()
}

/// The result in one line.
pub fn headline(summary: &Summary) -> String {
    let Counts { pages, chunks, issues, sitemap_urls, .. } = summary.counts;
    let stored = match sitemap_urls {
        0 => format!("{}, {}", count(pages, "page"), count(chunks, "chunk")),
        _ => count(sitemap_urls, "URL"),
    };
    let trouble = summary.failures.first().or(summary.hints.first().filter(|_| summary.found_nothing()));
    format!("{stored}, {}: {}", count(issues, "issue"), trouble.map_or(reason(summary), String::as_str))
}

fn reason(summary: &Summary) -> &'static str {
    match summary.stop_reason {
        StopReason::Completed => "nothing in scope was left",
        StopReason::PageLimit => "the page limit was reached",
        StopReason::TimeLimit => "the time ran out; run the same command to carry on",
        StopReason::Interrupted => "interrupted; run the same command to carry on",
    }
}

fn describe_index(IndexSummary { model, vectors, embedded, refused }: &IndexSummary) -> String {
    let refused = if *refused > 0 { format!("; it refused {}", count(*refused, "chunk")) } else { String::new() };
    format!("{}, {} embedded now, with {model}{refused}", count(*vectors, "vector"), HumanCount(*embedded as u64))
}

pub fn describe_sync(summary: &SyncSummary) -> Vec<String> {
    let SyncSummary { collection, model, dry_run, .. } = summary;
    let [added, updated, deleted, embedded] = match dry_run {
        true => ["to add", "to update", "to delete", "to embed"],
        false => ["added", "updated", "deleted", "embedded"],
    };
    let usual = [(summary.updated, updated), (summary.deleted, deleted), (summary.unchanged, "unchanged")];
    let rare = [(summary.refused, "refused"), (summary.spared, "spared")].into_iter().filter(|(points, _)| *points > 0);
    let rest: String =
        usual.into_iter().chain(rare).map(|(n, what)| format!(", {} {what}", HumanCount(n as u64))).collect();
    let mut lines = vec![
        format!("{collection}: {} {added}{rest}", count(summary.added, "point")),
        format!(
            "{} of {} {embedded} with {model}",
            count(summary.embedded, "chunk"),
            count(summary.embedded_tokens, "token")
        ),
    ];
    lines.extend(summary.notes.iter().cloned());
    lines
}

pub fn describe_site(site: &SiteSummary) -> String {
    let extras = [(site.duplicates, "repeated"), (site.filtered, "filtered out"), (site.errors, "unreadable")];
    let extras = extras.iter().filter(|(n, _)| *n > 0).map(|(n, what)| format!(", {} {what}", HumanCount(*n as u64)));
    format!(
        "{}: {} from {}{}",
        site.site,
        count(site.urls, "URL"),
        if site.sitemaps == 0 && site.urls > 0 { "a crawl".to_owned() } else { count(site.sitemaps, "sitemap") },
        extras.collect::<String>()
    )
}

/// The `rows` as lines, with `label` in a column before the first.
pub fn labelled(label: &str, rows: Vec<String>) -> String {
    let labels = std::iter::once(label).chain(std::iter::repeat(""));
    labels.zip(rows).map(|(label, row)| format!("{label:<9}{row}\n")).collect()
}

pub fn count(number: usize, noun: &str) -> String {
    format!("{} {noun}{}", HumanCount(number as u64), if number == 1 { "" } else { "s" })
}

/// What a variant is called in records.
fn name(variant: &impl serde::Serialize) -> String {
    serde_json::to_value(variant).ok().and_then(|name| name.as_str().map(str::to_owned)).unwrap_or_default()
}
