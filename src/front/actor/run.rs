//! The steps of an Actor run, the same on every storage.

use std::convert::Infallible;
use std::io::Write;
use std::path::Path;
use std::time::{Duration, Instant};

use futures_util::{StreamExt, TryStreamExt, stream};
use tokio_util::sync::CancellationToken;

use super::feed::Feed;
use super::journal::Journal;
use super::limits;
use super::storage::{Storage, key_for};
use crate::base::{Control, Error, Result};
use crate::front::exit::Exit;
use crate::front::harmless::harmless;
use crate::front::summary;
use crate::input::{Environment, Input, Job};
use crate::net::apify::secrets;
use crate::record::{StopReason, Summary};
use crate::run::{crawl, sync_dataset};
use crate::sink::files::{SUMMARY_FILE, files_of};
use crate::state::{prepare_state, read_history, save_interval};

const FEED_INTERVAL: Duration = Duration::from_secs(1);
const STATUS_INTERVAL: Duration = Duration::from_secs(5);

/// A run can be killed without warning.
const LEAST_SAVE_INTERVAL: Duration = Duration::from_secs(60);

const UPLOADS_AT_ONCE: usize = 8;

const INTERRUPTED: &str = "Interrupted; the next start carries on";

pub async fn run(
    storage: &impl Storage,
    input: Option<Input>,
    environment: &Environment,
    journal: &Journal,
    control: &Control,
) -> Result<Exit> {
    let result = work(storage, input, environment, journal, control).await;
    let status = result.as_ref().map_or_else(|error| format!("Failed: {error}"), |(_, status)| status.clone());
    journal.note(&status);
    // After a failure the log is a courtesy, and its own failure must not hide the first.
    let logged = storage.put_text("RUN_LOG", &journal.close()).await;
    storage.set_status(&harmless(&status), !control.stop.is_cancelled() || result.is_err()).await;
    result.and_then(|(exit, _)| logged.map(|()| exit))
}

/// Returns how the run ends, and that in one line.
async fn work(
    storage: &impl Storage,
    input: Option<Input>,
    environment: &Environment,
    journal: &Journal,
    control: &Control,
) -> Result<(Exit, String)> {
    let mut input = match input {
        Some(input) => input,
        None => Input::parse(&storage.input().await?)?,
    };
    secrets::decrypt(&mut input, environment)?;
    if input.names_only_a_dataset() {
        return sync_only(&input, environment, control).await;
    }
    let mut job = Job::new(&input, environment)?;
    job.warnings().iter().for_each(|warning| control.notice(format!("warning: {warning}")));
    let folder = storage.work_folder(&job)?;
    storage.restore(&job, &folder).await?;
    limits::fit(&mut job, storage.affordable_pages()).iter().for_each(|notice| control.notice(notice));
    if job.scope.max_pages == 0 {
        return Err(Error::Input("the run's maximum cost pays for no page; raise it".to_owned()));
    }

    let history = prepare_state(&folder).await?;
    storage.begin(&job, history.is_under_way()).await?;
    let mut run = Run {
        storage,
        job: &job,
        folder: &folder,
        feed: Feed::open(storage, &folder, &job.output, history.walk).await?,
    };
    let crawled = CancellationToken::new();
    let crawling = async {
        let _done = crawled.drop_guard_ref();
        crawl_in_time(&job, &folder, history.walk, control).await
    };
    let feeding = async {
        let fed = control.stop.run_until_cancelled(run.keep_up(journal, &crawled)).await;
        fed.transpose().inspect_err(|_| control.stop())
    };
    let (summary, fed) = tokio::join!(crawling, feeding);

    let outcome = match (summary, fed) {
        (Err(error), _) | (_, Err(error)) => Err(error),
        (Ok(summary), Ok(Some(()))) => control.stop.run_until_cancelled(run.deliver(summary)).await.transpose(),
        (Ok(_), Ok(None)) => Ok(None),
    };
    let Ok(Some(summary)) = outcome else {
        let saved = run.save_progress().await;
        outcome.and(saved)?;
        return Ok((Exit::Interrupted, INTERRUPTED.to_owned()));
    };
    storage.save(&job, &folder, summary.stop_reason != StopReason::TimeLimit).await?;
    let description = summary::describe(&summary, "in the default key-value store");
    journal.note(&format!("\n{description}"));
    journal.close();
    // The results are in the storage, whether or not anybody reads this.
    write!(std::io::stdout(), "{}", harmless(&description)).ok();
    Ok((Exit::of(&summary), summary::headline(&summary)))
}

/// The crawl stops fetching in time by itself. What follows its exports, embedding above all, is cut short here.
async fn crawl_in_time(job: &Job, folder: &Path, earlier_walk: u32, control: &Control) -> Result<Summary> {
    let inner = control.child();
    let cut_short = async {
        tokio::time::sleep(limits::time_for_destinations(job).unwrap_or(Duration::MAX)).await;
        while read_history(folder).await.is_ok_and(|history| history.published_walk <= earlier_walk) {
            tokio::time::sleep(FEED_INTERVAL).await;
        }
        inner.stop();
        std::future::pending::<Infallible>().await
    };
    let mut summary = tokio::select! {
        summary = crawl(job, folder, &inner) => summary?,
        never = cut_short => match never {},
    };
    if summary.stop_reason == StopReason::Interrupted && !control.stop.is_cancelled() {
        summary.stop_reason = StopReason::TimeLimit;
        summary.failures.push(
            "the time ran out before the index or S3 was up to date; run again, or raise the time-out".to_owned(),
        );
    }
    Ok(summary)
}

/// A run that is chained to another, or given a dataset, crawls nothing and keeps nothing: Qdrant holds its state.
async fn sync_only(input: &Input, environment: &Environment, control: &Control) -> Result<(Exit, String)> {
    let folder = tempfile::TempDir::new().map_err(Error::writing(&std::env::temp_dir()))?;
    let synced = sync_dataset(input, environment, folder.path(), control).await?;
    let description = summary::describe_sync(&synced).join("; ");
    control.notice(&description);
    match synced.error {
        None => Ok((Exit::Finished, description)),
        Some(_) if control.stop.is_cancelled() => Ok((Exit::Interrupted, INTERRUPTED.to_owned())),
        Some(failure) => Err(Error::Service(failure)),
    }
}

struct Run<'a, S> {
    storage: &'a S,
    job: &'a Job,
    folder: &'a Path,
    feed: Feed<'a, S>,
}

impl<S: Storage> Run<'_, S> {
    /// Sends pages, charges for them, shows the status and saves the state, until the last page has gone out.
    async fn keep_up(&mut self, journal: &Journal, crawled: &CancellationToken) -> Result<()> {
        let (mut next_status, mut next_save) = (Instant::now(), Instant::now() + LEAST_SAVE_INTERVAL);
        loop {
            let was_crawled = crawled.is_cancelled();
            let sent_some = self.feed.send_pages().await?;
            self.storage.charge_up_to(self.feed.pages).await?;
            if was_crawled && !sent_some {
                return Ok(());
            }
            let now = Instant::now();
            if now >= next_status {
                self.storage.set_status(&journal.status(), false).await;
                next_status = now + STATUS_INTERVAL;
            }
            if now >= next_save {
                self.save_progress().await?;
                next_save = Instant::now() + save_interval(LEAST_SAVE_INTERVAL, now.elapsed());
            }
            tokio::time::timeout(FEED_INTERVAL, crawled.cancelled()).await.ok();
        }
    }

    async fn save_progress(&self) -> Result<()> {
        if read_history(self.folder).await?.is_under_way() {
            self.storage.save(self.job, self.folder, false).await
        } else {
            Ok(())
        }
    }

    async fn deliver(&mut self, summary: Summary) -> Result<Summary> {
        self.feed.send_rest(self.folder, &summary.files).await?;
        let files = files_of(self.folder, &summary).await?;
        let put = async |name: &String| self.storage.put_file(&key_for(name), &self.folder.join(name)).await;
        stream::iter(&files).map(put).buffer_unordered(UPLOADS_AT_ONCE).try_collect::<()>().await?;
        put(&SUMMARY_FILE.to_owned()).await?;
        Ok(summary)
    }
}
