//! One run from start to end: claim the folder, find the scope and the seeds, walk, and export.

use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use tokio::runtime::Handle;
use url::Url;

use super::arrivals::Arrivals;
use super::control::{Control, Halt};
use super::loader::Loader;
use super::preparer::Preparer;
use super::roots::{self, Root};
use super::route::Route;
use super::scope::Scope;
use super::seeds::{self, Seeds};
use super::walk::{Walk, Walked};
use super::{hints, sample};
use crate::curate::pii;
use crate::curate::template::Template;
use crate::error::{Error, Result};
use crate::export::{Exports, SUMMARY_FILE};
use crate::fetch::local;
use crate::index::sync::Target;
use crate::input::{Job, Start};
use crate::record::{Issue, RunKind, StopReason, Summary, Timings};
use crate::state::{History, STATE_FILE, State};
use crate::{dates, identity};

/// More folders than this are counted rather than named.
const MOST_FOLDERS_SHOWN: usize = 5;

/// Times a run.
pub struct Clock(Instant, String);

impl Clock {
    pub fn start() -> Self {
        Self(Instant::now(), dates::now())
    }

    pub fn timings(&self) -> Timings {
        let seconds = (self.0.elapsed().as_secs_f64() * 1000.0).round() / 1000.0;
        Timings { started_at: self.1.clone(), finished_at: dates::now(), seconds }
    }
}

pub fn run(job: Job, folder: &Path, control: &Control) -> Result<Summary> {
    let clock = Clock::start();
    let loader = Arc::new(Loader::new(Arc::new(job), control)?);
    let job = &*loader.job;
    let state = claim(job, folder)?;
    let target = sync_target(job, &state, control)?;
    let (mut history, run) = begin(job, &state)?;
    let mut summary = Summary { source_id: job.source_id.clone(), run, ..Summary::default() };

    let mut arrivals = Arrivals::new(loader.clone(), &state, control, history.generation);
    let result = walk(job, &state, history.walk, &mut arrivals, control, &mut summary);
    let pages_so_far = arrivals.progress.pages;
    drop(arrivals);
    Handle::current().block_on(loader.close());
    let walked = match result {
        Ok(walked) => walked,
        Err(Halt::Interrupted) => Walked { stop_reason: StopReason::Interrupted, ..Walked::default() },
        Err(Halt::Failed(error)) => return Err(error),
    };
    state.checkpoint()?;
    summary.stop_reason = walked.stop_reason;
    summary.traffic = loader.http.traffic();
    summary.counts.unconfirmed_pages = walked.unconfirmed;

    // Half a walk is worth showing only where it replaces nothing.
    let is_interrupted = walked.stop_reason == StopReason::Interrupted;
    if is_interrupted && history.published_walk > 0 {
        summary.counts.pages = pages_so_far;
        summary.timings = clock.timings();
        return Ok(summary);
    }
    let exports = Exports::of_walk(job, &state, history.walk, folder, &mut summary)?;
    summary.hints = hints::explain(job, &state, &summary, &walked)?;
    summary.timings = clock.timings();
    exports.finish(&mut summary)?;
    if !is_interrupted {
        state.publish(history.walk)?;
        history.published_walk = history.walk;
        if !job.offline && walked.stop_reason != StopReason::TimeLimit {
            history.is_finished = true;
            state.forget_unused(history.generation)?;
        }
        state.set_history(history)?;
        state.checkpoint()?;
        if let Some(target) = target {
            let sync = summary.sync.insert(target.sync_crawl(&state, history.walk)?);
            match &sync.error {
                Some(_) if control.stop.is_cancelled() => summary.stop_reason = StopReason::Interrupted,
                failure => summary.failures.extend(failure.clone()),
            }
            summary.timings = clock.timings();
            rewrite_summary(folder, &summary)?;
        }
    }
    Ok(summary)
}

/// Checks Qdrant and the model now, so that a wrong key does not cost a crawl.
fn sync_target(job: &Job, state: &State, control: &Control) -> Result<Option<Target>> {
    let Some(qdrant) = &job.index.qdrant else { return Ok(None) };
    if job.offline {
        control.notice("Qdrant is left as it is while offline; `sitemill sync` brings it up to date");
        return Ok(None);
    }
    match Target::check((qdrant, &job.index.embedder), &job.source_id, false, state, &job.environment, control) {
        Err(_) if control.stop.is_cancelled() => Ok(None),
        checked => checked.map(Some),
    }
}

fn rewrite_summary(folder: &Path, summary: &Summary) -> Result<()> {
    let mut file = Exports::new(folder).create(SUMMARY_FILE)?;
    file.write_line(&serde_json::to_vec_pretty(summary).expect("a summary has only string keys"))?;
    file.seal()?.put_in_place()
}

/// Opens the folder's state, if the folder is this job's to use.
pub fn claim(job: &Job, folder: &Path) -> Result<State> {
    let refuse = |problem: String| Err(Error::Input(format!("{} {problem}", folder.display())));
    if job.offline && !folder.join(STATE_FILE).exists() {
        return refuse("holds no crawl to work from; run once without --offline".to_owned());
    }
    let state = State::open(folder)?;
    // A run that got nothing, say from a mistyped URL, does not make the folder its own.
    let is_in_use = state.has_documents()?;
    if let Some(owner) = state.setting::<String>("source")?.filter(|owner| is_in_use && *owner != job.source_id) {
        return refuse(format!(
            "holds the crawl of {owner}; choose another --out, or set sourceId to that if it is the same"
        ));
    }
    if job.curate.remove_pii && is_in_use && state.setting("redacted")? != Some(true) {
        let fix = "start a new crawl, under another --out or sourceId, and delete this one";
        return refuse(format!("was crawled without removePII, so it may hold personal data; {fix}"));
    }
    state.set_setting("source", &job.source_id)?;
    state.set_setting("redacted", &job.curate.remove_pii)?;
    Ok(state)
}

fn begin(job: &Job, state: &State) -> Result<(History, RunKind)> {
    let mut history = state.history()?;
    let run = match history {
        _ if job.offline => RunKind::Offline,
        History { generation: 1.., is_finished: false, .. } => RunKind::Resumed,
        _ if state.has_documents()? => RunKind::Refresh,
        _ => RunKind::First,
    };
    history.walk += 1;
    if matches!(run, RunKind::First | RunKind::Refresh) {
        (history.generation, history.is_finished) = (history.generation + 1, false);
    }
    state.set_history(history)?;
    state.clear_findings()?;
    state.checkpoint()?;
    Ok((history, run))
}

fn walk(
    job: &Job,
    state: &State,
    number: u32,
    arrivals: &mut Arrivals<'_>,
    control: &Control,
    summary: &mut Summary,
) -> Result<Walked, Halt> {
    let loader = arrivals.loader.clone();
    let stored_roots: Vec<Root> = state.setting("roots")?.unwrap_or_default();
    let (starts, mut issues) = match arrivals.within_limits(roots::start_urls(job, &loader.http))? {
        Some((starts, issues)) if issues.is_empty() => (starts, issues),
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
    let is_partial = seeds.is_partial || !issues.is_empty();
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
    let preparer =
        Preparer::new(scope.clone(), template, job.scope.respect_robots && !starts_at_noindex(&roots, state)?);
    Walk::new(job, state, number, arrivals, route(), preparer)?.run(is_partial)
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
