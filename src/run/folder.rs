//! Taking a folder for a run: whether the job may use it, and what kind of run that makes.

use std::path::Path;

use crate::base::{Error, Result};
use crate::input::{Job, Records};
use crate::record::RunKind;
use crate::sink::files::Exports;
use crate::state::{History, STATE_FILE, State};

/// Opens the folder's state, if the folder is this job's to use.
pub fn claim(job: &Job, folder: &Path) -> Result<State> {
    let refuse = |problem: String| Err(Error::Input(format!("{} {problem}", folder.display())));
    if job.offline && !folder.join(STATE_FILE).exists() {
        return refuse("holds no crawl to work from; run once without --offline".to_owned());
    }
    if job.output.records != Records::Sitemap {
        Exports::check(job, folder)?;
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

/// Records the start of a run in the history, and works out what kind of run it is.
pub fn begin(job: &Job, state: &State) -> Result<(History, RunKind)> {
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
