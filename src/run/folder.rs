//! Taking a folder for a run: whether the job may use it, and what kind of run that makes.

use std::path::Path;

use crate::base::{Control, Error, Result};
use crate::input::{Job, StoredJob};
use crate::record::RunKind;
use crate::sink::files::Exports;
use crate::state::{History, STATE_FILE, State};

const SOURCE_SETTING: &str = "source";
const REDACTED_SETTING: &str = "redacted";
const JOB_SETTING: &str = "job";

/// Opens the folder's state, if the folder is this job's to use. The job inherits the folder's `removePII`.
pub fn claim(job: &mut Job, folder: &Path, control: &Control) -> Result<State> {
    let refuse = |problem: String| Err(Error::Input(format!("{} {problem}", folder.display())));
    if job.offline && !folder.join(STATE_FILE).exists() {
        return refuse("holds no crawl to work from; run once without --offline".to_owned());
    }
    Exports::check(job, folder)?;
    let state = State::open(folder)?;
    // A run that got nothing, say from a mistyped URL, does not make the folder its own.
    let is_in_use = state.has_documents()?;
    let other_source = source_id(&state)?.filter(|owner| *owner != job.source_id);
    if let Some(owner) = other_source.as_ref().filter(|_| is_in_use) {
        return refuse(format!(
            "holds the crawl of {owner}; choose another --out, or set sourceId to that if it is the same"
        ));
    }
    let is_redacted = state.setting(REDACTED_SETTING)? == Some(true);
    if is_redacted && job.inherit_pii_removal()? {
        control.notice("removePII stays on, as in this folder's last run; --no-remove-pii ends it");
    }
    let begins_redaction = job.curate.remove_pii && !is_redacted;
    if begins_redaction && is_in_use {
        let fix = "start a new crawl, under another --out or sourceId, and delete this one";
        return refuse(format!("was crawled without removePII, so it may hold personal data; {fix}"));
    }
    // The pages are all gone, but their text may still be in the history.
    if other_source.is_some() || begins_redaction {
        state.forget_changes()?;
    }
    state.set_setting(SOURCE_SETTING, &job.source_id)?;
    state.set_setting(REDACTED_SETTING, &job.curate.remove_pii)?;
    Ok(state)
}

/// The job that the folder's last run had. A folder of the first format has none.
pub fn stored_job(state: &State) -> Result<Option<StoredJob>> {
    state.setting(JOB_SETTING)
}

pub fn source_id(state: &State) -> Result<Option<String>> {
    state.setting(SOURCE_SETTING)
}

/// Makes `job` the folder's, and names each setting that differs from the last run's.
pub fn store_job(job: &Job, state: &State, control: &Control) -> Result<()> {
    let mut stored = StoredJob::of(job);
    if let Some(earlier) = stored_job(state)? {
        if job.offline {
            stored.keep_secrets_of(&earlier);
        }
        for difference in stored.differences_from(&earlier) {
            control.notice(format!("Differs from the last run: {difference}"));
        }
    }
    state.set_setting(JOB_SETTING, &stored)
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
        history = History { generation: history.generation + 1, is_finished: false, ran_out_of_time: false, ..history };
    }
    state.set_history(history)?;
    state.clear_findings()?;
    state.checkpoint()?;
    Ok((history, run))
}
