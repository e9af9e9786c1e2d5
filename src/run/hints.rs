//! Explains a result that would surprise: the rule that kept it small, a limit, or a mix of versions.

use std::collections::BTreeMap;

use crate::base::Result;
use crate::engine::WalkResult;
use crate::input::Job;
use crate::record::{IssueType, StopReason, Summary};
use crate::source::Outside;
use crate::state::State;

/// How many kinds of issue are quoted to explain a crawl of one page or none.
const MOST_QUOTED: usize = 3;

pub fn explain(job: &Job, state: &State, summary: &Summary, result: &WalkResult) -> Result<Vec<String>> {
    let mut hints = Vec::new();
    let confirmed = summary.counts.pages - summary.counts.unconfirmed_pages;
    if confirmed <= 1 && summary.stop_reason == StopReason::Completed {
        hints.extend(small_result(state, result)?);
    }
    if summary.stop_reason == StopReason::PageLimit {
        let left = summary.issues_by_type.get(&IssueType::PageLimit).copied().unwrap_or_default();
        hints.push(format!(
            "maxPages ({}) left {left} known URLs unvisited; raise it with --max-pages.",
            job.scope.max_pages
        ));
    }
    if result.spared > 0 {
        let fix = "If they are really gone, set allowMassRemoval (--allow-mass-removal).";
        hints.push(format!("Nothing was removed, because {} of the known pages would have been. {fix}", result.spared));
    }
    if let pages @ 1.. = summary.counts.doubtful_pages {
        let fix = "Compare them with their source, and name the content in keepSelectors if some is missing.";
        hints.push(format!("Content may be missing from {pages} of the pages, marked doubtful_extraction. {fix}"));
    }
    if let Some(held) = summary.issues_by_type.get(&IssueType::UpdateHeld) {
        let fix = "If they are right, run once with allowMassRemoval (--allow-mass-removal).";
        hints.push(format!("Updates that look like an outage were held back ({held}); issues.jsonl says why. {fix}"));
    }
    if summary.stop_reason == StopReason::Completed {
        hints.extend(super::partial::hints(job, state, summary, result)?);
    }
    if job.scope.languages.is_empty() {
        hints.extend(mix(&summary.languages, "languages", "languages (--language) keeps only those that you name"));
    }
    if !job.scope.same_version_only {
        hints.extend(mix(
            &summary.versions,
            "versions",
            "sameVersionOnly (--same-version) stays with the start page's",
        ));
    }
    Ok(hints)
}

fn small_result(state: &State, result: &WalkResult) -> Result<Vec<String>> {
    let mut first_of_type = BTreeMap::new();
    state.each_issue(|_, issue| {
        first_of_type.entry(issue.kind).or_insert(issue);
        Ok(())
    })?;
    let quoted = first_of_type.values().take(MOST_QUOTED).map(|issue| format!("{}: {}.", issue.url, issue.message));
    let mut hints: Vec<String> = quoted.collect();
    for (rule, (count, example)) in &result.outside {
        let (place, fix) = match rule {
            Outside::Folder => {
                ("outside the start URL's folder", "start higher up, or name them in includePatterns (--include)")
            }
            Outside::IncludePatterns => ("to URLs that includePatterns does not match", "widen the patterns"),
            Outside::Subdomain => ("to subdomains", "set includeSubdomains (--include-subdomains)"),
            Outside::Site if !hints.is_empty() => continue,
            Outside::Site => ("to other sites", "add those to the start URLs"),
        };
        hints.push(format!("{count} of the links lead {place}, such as {example}; to follow them, {fix}."));
    }
    if hints.is_empty() {
        hints.push("No link, sitemap or folder listing led to any other document.".to_owned());
    }
    Ok(hints)
}

fn mix(counts: &BTreeMap<String, usize>, what: &str, fix: &str) -> Option<String> {
    const MOST_NAMED: usize = 6;
    let mut largest: Vec<_> = counts.iter().collect();
    largest.sort_by_key(|(_, pages)| std::cmp::Reverse(**pages));
    let named: Vec<String> = largest.iter().take(MOST_NAMED).map(|(name, pages)| format!("{name} {pages}")).collect();
    (counts.len() > 1).then(|| format!("The pages are in {} {what} ({}); {fix}.", counts.len(), named.join(", ")))
}
