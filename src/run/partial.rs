//! Signs that a crawl which ran to its end is still only part of what was wanted, each with the flag that helps.

use url::Url;

use crate::base::Result;
use crate::engine::WalkResult;
use crate::extract::{parse_selector, selectors_matching};
use crate::input::Job;
use crate::record::{IssueType, Summary};
use crate::source::Outside;
use crate::state::{State, blob};

/// A few links up and out of a folder are on every site. So many, and more than the folder has pages, are a menu or a
/// list of which most was left out.
const LEAST_OUTSIDE: usize = 5;

/// A sitemap of a whole site lists more than any one folder has, so only a far smaller crawl is remarked on.
const SMALL_CRAWL: usize = 20;
const FAR_MORE: usize = 5;

/// The most stored pages that are parsed again to find a selector that matches nothing.
const MOST_SEARCHED: usize = 200;

pub fn hints(job: &Job, state: &State, summary: &Summary, result: &WalkResult) -> Result<Vec<String>> {
    let (pages, mut hints) = (summary.counts.pages, Vec::new());
    let widen = "start higher up, or name them with --include";
    // A crawl of one page or none is explained in full elsewhere.
    match result.outside.get(&Outside::Folder).filter(|_| pages > 1) {
        Some((count, example)) if *count >= LEAST_OUTSIDE && *count > pages && result.leads_mostly_outside => hints.push(format!(
            "The pages link to {count} URLs outside the start URL's folder, such as {example}; to crawl them, {widen}."
        )),
        _ if pages <= SMALL_CRAWL && result.listed_outside > FAR_MORE * pages.max(1) => hints.push(format!(
            "The site lists {} more URLs outside the start URL's folder; to crawl them, {widen}.",
            result.listed_outside
        )),
        _ => {}
    }
    if let Some(cut) = summary.issues_by_type.get(&IssueType::DepthLimit).filter(|_| !job.gives("maxDepth")) {
        let depth = job.scope.max_depth;
        hints.push(format!(
            "maxDepth ({depth}) cut off {cut} URLs, and whatever they lead to; raise it with --max-depth."
        ));
    }
    if result.may_need_browser > 0 {
        let fix = "use --crawler-type adaptive or browser, with Chromium installed";
        hints.push(format!(
            "Scripts may add text or links to {} of the pages; to see them, {fix}.",
            result.may_need_browser
        ));
    }
    if pages > 0 {
        let unmatched = job.scope.include.unmatched().chain(job.scope.exclude.unmatched());
        hints.extend(unmatched.map(|pattern| format!("The pattern `{pattern}` matched no URL; check its spelling.")));
        hints.extend(unmatched_selectors(job, state)?);
    }
    Ok(hints)
}

fn unmatched_selectors(job: &Job, state: &State) -> Result<Vec<String>> {
    let mut unmatched = Vec::new();
    for field in ["keepSelectors", "removeSelectors"] {
        for source in job.given_list(field) {
            unmatched.push((parse_selector(field, &source)?, source, field));
        }
    }
    let mut searched = 0;
    let urls: Vec<Url> = if unmatched.is_empty() { Vec::new() } else { state.html_pages(MOST_SEARCHED)? };
    for url in urls {
        // Under `removePII`, no page's HTML is stored.
        let Some(body) = state.document_body(&url)?.filter(|_| !unmatched.is_empty()) else { continue };
        let mut matches =
            selectors_matching(&blob::decompress(&body)?, unmatched.iter().map(|(selector, ..)| selector)).into_iter();
        unmatched.retain(|_| matches.next() == Some(false));
        searched += 1;
    }
    let hint = |(_, source, field): &(_, String, &str)| {
        format!("`{source}` in {field} matched nothing in {searched} pages; check its spelling.")
    };
    Ok(unmatched.iter().filter(|_| searched > 0).map(hint).collect())
}
