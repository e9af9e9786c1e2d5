//! Everything between a claimed folder and its exports: the starts, the scope, the seeds, the template, the walk.

use std::sync::Arc;

use url::Url;

use super::arrivals::Arrivals;
use super::control::{Control, Halt};
use super::meanings::Meanings;
use super::preparer::Preparer;
use super::roots::{self, Root};
use super::route::Route;
use super::sample;
use super::scope::Scope;
use super::seeds::{self, Seeds};
use super::walk::{Walk, Walked};
use crate::curate::pii;
use crate::curate::template::Template;
use crate::discover::start_urls;
use crate::error::Result;
use crate::fetch::local;
use crate::identity;
use crate::input::{Job, Start};
use crate::record::{Issue, IssueType, RunKind, Summary};
use crate::state::State;

/// More folders than this are counted rather than named.
const MOST_FOLDERS_SHOWN: usize = 5;

/// Stores the site as the walk with this `number`.
pub fn survey(
    job: &Job,
    state: &State,
    number: u32,
    arrivals: &mut Arrivals<'_>,
    meanings: &Arc<Meanings>,
    control: &Control,
    summary: &mut Summary,
) -> Result<Walked, Halt> {
    let loader = arrivals.loader.clone();
    let stored_roots: Vec<Root> = state.setting("roots")?.unwrap_or_default();
    let (starts, mut issues) = match arrivals.within_limits(start_urls(job, &loader.http))? {
        Some((starts, issues)) if issues.iter().all(is_doubt) => (starts, issues),
        // A list that cannot be read now still stands for the starts that it gave before.
        unread => {
            let (mut starts, issues) = unread.unwrap_or_else(|| (typed_starts(job), Vec::new()));
            let has_lists = job.scope.starts.iter().any(|start| matches!(start, Start::List(_)));
            let earlier = stored_roots.iter().map(|root| root.start.clone());
            starts.extend(earlier.filter(|start| has_lists && !starts.contains(start)).collect::<Vec<_>>());
            (starts, issues)
        }
    };
    let roots = roots::resolve(starts, &stored_roots, arrivals, state, control)?;
    state.set_setting("roots", &roots)?;
    summary.scope = announce(job, &roots, summary.run, arrivals, control)?;
    let scope = Arc::new(Scope::new(&roots, &job.scope));

    let mut seeds: Seeds = state.setting("seeds")?.unwrap_or_default();
    if job.scope.max_depth == 0 {
        seeds = Seeds::default();
    } else if let Some(found) = arrivals.within_limits(seeds::discover(&loader, &roots, &scope, &seeds))? {
        seeds = found;
        state.set_setting("seeds", &seeds)?;
    }
    let (folders, pages): (Vec<Url>, Vec<Url>) =
        roots.iter().map(|root| root.start.clone()).partition(local::is_folder);
    let documents = list_documents(job, &folders, &mut issues);
    let is_partial = seeds.is_partial || !issues.iter().all(is_doubt);
    for issue in issues.iter().chain(&seeds.issues) {
        state.add_issue(&Url::parse(&issue.url).map(|url| identity::key(&url)).unwrap_or_default(), issue)?;
    }

    let route = || Route::new(job, &scope, &pages, &documents, &seeds.urls);
    let template = if job.curate.remove_template {
        sample::template(route(), &scope, arrivals, state)?
    } else {
        Template::default()
    };
    summary.site_template = template.blocks().to_vec();
    let preparer = Preparer::new(
        scope.clone(),
        template,
        meanings.clone(),
        job.scope.respect_robots && !starts_at_noindex(&roots, state)?,
    );
    let route = route();
    // The route has its own copies, and these lists can be long.
    drop((documents, seeds));
    Walk::new(job, state, number, arrivals, route, preparer)?.run(is_partial)
}

/// Whether `issue` is about some lines of a list that was read, so that the starts are known all the same.
fn is_doubt(issue: &Issue) -> bool {
    issue.kind == IssueType::SitemapError
}

fn typed_starts(job: &Job) -> Vec<Url> {
    let pages = job.scope.starts.iter().filter(|start| matches!(start, Start::Page(_)));
    pages.map(|start| identity::clean(start.url().clone())).collect()
}

/// Tells the user what the run covers, and returns those folders.
fn announce(
    job: &Job,
    roots: &[Root],
    run: RunKind,
    arrivals: &mut Arrivals<'_>,
    control: &Control,
) -> Result<Vec<String>, Halt> {
    let mut folders: Vec<&Url> = roots.iter().map(|root| &root.folder).collect();
    folders.sort();
    folders.dedup();
    let verb = match run {
        RunKind::First => "Crawling",
        RunKind::Resumed => "Resuming",
        RunKind::Refresh => "Refreshing",
        RunKind::Offline => "Redoing, offline,",
    };
    let loader = arrivals.loader.clone();
    for folder in folders.iter().take(MOST_FOLDERS_SHOWN) {
        let patterns = if job.scope.include.is_empty() { "" } else { ", by the include patterns" };
        control.notice(format!("{verb} {folder}{patterns}"));
        if folder.scheme() != "file"
            && let Some(delay) = arrivals.within_limits(loader.robots.delay(folder))?.flatten()
        {
            control.notice(format!("Its robots.txt asks for {} s between requests", delay.as_secs_f32()));
        }
    }
    if folders.len() > MOST_FOLDERS_SHOWN {
        control.notice(format!("{verb} {} more folders", folders.len() - MOST_FOLDERS_SHOWN));
    }
    Ok(folders.into_iter().map(Url::to_string).collect())
}

fn list_documents(job: &Job, folders: &[Url], issues: &mut Vec<Issue>) -> Vec<Url> {
    let shown = |url: &str| if job.curate.remove_pii { pii::redact_url(url) } else { url.to_owned() };
    let mut documents = Vec::new();
    for found in folders.iter().flat_map(local::documents_in) {
        match found {
            Ok(url) => documents.extend(Url::parse(&shown(url.as_str()))),
            Err(issue) => issues.push(Issue { url: shown(&issue.url), ..issue }),
        }
    }
    documents
}

/// A site that marks its start page noindex, as staging sites do, marks them all.
fn starts_at_noindex(roots: &[Root], state: &State) -> Result<bool> {
    for root in roots {
        let stamp = state.visit(&root.landing)?.and_then(|visit| visit.stamp);
        if stamp.is_some_and(|stamp| stamp.noindex_header || stamp.noindex_meta) {
            return Ok(true);
        }
    }
    Ok(false)
}
