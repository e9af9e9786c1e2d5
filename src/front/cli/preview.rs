//! `sitemill crawl --dry-run`: what a crawl would give, judged by its first pages.

use std::collections::BTreeMap;
use std::time::Duration;

use url::{Position, Url};

use crate::base::{Control, Result};
use crate::front::exit::Exit;
use crate::front::summary::{count, labelled};
use crate::input::Job;
use crate::markdown::clip;
use crate::record::{Edge, EdgeType, Issue, IssueType, Page, StopReason};
use crate::run::Trial;

const MOST_PAGES: usize = 20;
const LONGEST_RUN: Duration = Duration::from_secs(30);
const MOST_SECTIONS: usize = 8;
const SAMPLE_CHARS: usize = 700;

/// The preview as text, and how the command ends.
pub async fn preview(mut job: Job, control: &Control) -> Result<(String, Exit)> {
    let max_pages = job.scope.max_pages;
    job.scope.max_pages = max_pages.min(MOST_PAGES);
    job.scope.max_run = Some(job.scope.max_run.map_or(LONGEST_RUN, |limit| limit.min(LONGEST_RUN)));
    let trial = Trial::run(job, control).await?;
    let (summary, counts) = (&trial.summary, &trial.summary.counts);
    let pages: Vec<Page> = trial.records("pages.jsonl")?.collect::<Result<_>>()?;

    let (mut inside, mut problems) = (Vec::from_iter(pages.iter().map(|page| page.place.url.clone())), BTreeMap::new());
    for issue in trial.records::<Issue>("issues.jsonl")? {
        let issue = issue?;
        match issue.kind {
            IssueType::PageLimit | IssueType::TimeLimit => inside.push(issue.url),
            kind => problems.entry(kind).or_insert((0, issue)).0 += 1,
        }
    }
    let is_inside = |url: &str| summary.scope.iter().any(|folder| format!("{url}/").starts_with(folder.as_str()));
    let mut outside = std::collections::BTreeSet::new();
    for edge in trial.records::<Edge>("edges.jsonl")? {
        let edge = edge?;
        outside.extend(
            (edge.kind == EdgeType::Internal && !is_inside(&edge.to) && !inside.contains(&edge.to)).then_some(edge.to),
        );
    }

    let size = match summary.stop_reason {
        StopReason::Completed => format!("{}, all read", count(inside.len(), "page")),
        _ => format!(
            "at least {}, of which {} were read; maxPages is {max_pages}",
            count(inside.len(), "URL"),
            pages.len()
        ),
    };
    let expected = inside.len().min(max_pages);
    let tokens = format!(
        "about {} for {}",
        count(counts.tokens * expected / pages.len().max(1), "token"),
        count(expected, "page")
    );
    let browser = match counts.rendered_pages {
        0 => "used for none of the pages that were read".to_owned(),
        rendered => format!("needed for {rendered} of the {} that were read", count(pages.len(), "page")),
    };
    let problems = problems
        .values()
        .map(|(n, first)| format!("{n} {}, such as {}: {}", first.kind.name(), first.url, first.message));
    // The page limit that was reached is the preview's own.
    let hints = summary.hints.iter().filter(|_| summary.stop_reason == StopReason::Completed).cloned();
    let mut text = [
        labelled("Scope", summary.scope.clone()),
        labelled("Size", vec![size]),
        labelled("Sections", sections(inside.iter(), &summary.scope)),
        labelled("Outside", sections(outside.iter(), &[])),
        labelled("Browser", vec![browser]),
        labelled("Text", vec![tokens]),
        labelled("Issues", problems.collect()),
        labelled("Note", hints.collect()),
    ]
    .concat();
    // A page from the middle is likelier than the first to be an ordinary one.
    if let Some(page) = pages.get(pages.len() / 2) {
        text += &format!("Sample   {}\n\n{}\n\n", page.place.url, clip(&page.content.markdown, SAMPLE_CHARS));
    }
    let next = if pages.is_empty() { "A crawl would find no page." } else { "Leave out --dry-run to crawl." };
    Ok((format!("{text}Nothing was written. {next}\n"), Exit::of(summary)))
}

/// The largest folders just below those of `scope`, or else below the sites' roots, with how many URLs each has.
fn sections<'a>(urls: impl Iterator<Item = &'a String>, scope: &[String]) -> Vec<String> {
    let mut sizes = BTreeMap::<String, usize>::new();
    for url in urls.filter_map(|url| Url::parse(url).ok()) {
        let page = &url[..Position::AfterPath];
        let top = scope.iter().filter(|folder| page.starts_with(folder.as_str())).map(String::len).max();
        let top = top.unwrap_or(url[..Position::BeforePath].len() + 1).min(page.len());
        *sizes.entry(page[..page[top..].find('/').map_or(top, |slash| top + slash + 1)].to_owned()).or_default() += 1;
    }
    let mut largest = Vec::from_iter(sizes);
    largest.sort_by_key(|(_, size)| std::cmp::Reverse(*size));
    largest.iter().take(MOST_SECTIONS).map(|(folder, size)| format!("{} in {folder}", count(*size, "URL"))).collect()
}
