//! `sitemill submit` and `sitemill worker`.

use std::io::Write;
use std::path::PathBuf;
use std::time::Duration;

use serde_json::json;

use super::flags::read_input;
use super::stdout_error;
use crate::base::{Control, Error, Result};
use crate::front::exit::{Exit, stop_on_signal};
use crate::front::log;
use crate::front::worker::envelope::{Envelope, new_id};
use crate::front::worker::{Options, Worker};
use crate::net::aws::{self, Queue};
use crate::state::blob::to_json;

#[derive(clap::Args)]
#[command(after_help = "Examples:\n  sitemill submit sites/*.json --queue \"$QUEUE\"")]
pub struct Submit {
    /// Inputs, one job each. Each has an s3Uri of its own
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// The SQS queue
    #[arg(long, value_name = "URL")]
    queue: String,
    /// Marks these jobs' log lines and events [default: a new id]
    #[arg(long, value_name = "ID")]
    correlation_id: Option<String>,
}

#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  sitemill worker --queue \"$QUEUE\" --jobs 4 --log-format json\n  sitemill worker --queue \"$QUEUE\" --redrive"
)]
pub struct Work {
    /// The SQS queue
    #[arg(long, value_name = "URL")]
    queue: String,
    /// Jobs at once
    #[arg(long, value_name = "N", default_value_t = 2, value_parser = clap::value_parser!(u16).range(1..=256))]
    jobs: u16,
    /// Exit when the queue holds no message, hidden ones included
    #[arg(long)]
    until_empty: bool,
    /// Send the dead letters back to the queue and exit, or with --until-empty, go on to work
    #[arg(long)]
    redrive: bool,
    /// An SQS queue for crawl.completed and crawl.failed events
    #[arg(long, value_name = "URL")]
    events_queue: Option<String>,
    /// How long after a worker dies its jobs go to another
    #[arg(long, value_name = "N", default_value_t = 60, value_parser = clap::value_parser!(u64).range(3..=900))]
    lease_secs: u64,
}

/// Sends nothing unless every file is sound. Prints a line for each job that was sent.
pub async fn submit(Submit { files, queue, correlation_id }: Submit) -> Result<Exit> {
    let (correlation_id, mut jobs, mut places) =
        (correlation_id.unwrap_or_else(new_id), Vec::new(), std::collections::HashMap::new());
    let bad = |file: &PathBuf, problem: String| Error::Input(format!("{}: {problem}", file.display()));
    for file in &files {
        let (envelope, job, location) =
            Envelope::seal(read_input(file)?, &correlation_id).map_err(|error| bad(file, error.to_string()))?;
        job.warnings().iter().for_each(|warning| log::warn(&format!("{}: {warning}", file.display())));
        let location = location.to_string();
        if let Some(other) =
            places.insert(location.clone(), job.source_id.clone()).filter(|other| *other != job.source_id)
        {
            return Err(bad(file, format!("s3Uri: {other} goes there too; give each site its own")));
        }
        jobs.push((file, to_json(&envelope), envelope.job_id, location));
    }
    let queue = Queue::open(&aws::config().await, &queue).await?;
    if let Some((file, ..)) = jobs.iter().find(|(_, body, ..)| body.len() > queue.largest_message) {
        let problem =
            format!("it is over the queue's {} bytes; move its URLs to a requestsFromUrl list", queue.largest_message);
        return Err(bad(file, problem));
    }
    for (file, body, job_id, location) in jobs {
        // On a FIFO queue, a site's jobs then take turns.
        let group = format!("{:x}", xxhash_rust::xxh3::xxh3_64(location.as_bytes()));
        queue.send(&body, &group, Duration::ZERO, &[]).await?;
        let line = json!({"file": file.to_string_lossy(), "jobId": job_id, "correlationId": correlation_id, "s3Uri": location});
        // Every job is to be sent, whether or not anybody reads this.
        writeln!(std::io::stdout(), "{line}").ok();
    }
    Ok(Exit::Finished)
}

pub async fn work(arguments: Work) -> Result<Exit> {
    let Work { queue, jobs, until_empty, redrive, events_queue, lease_secs } = arguments;
    let options =
        Options { queue, events_queue, jobs: jobs.into(), until_empty, lease: Duration::from_secs(lease_secs) };
    let control = Control::default();
    let worker = Worker::new(options, control.clone()).await?;
    if redrive {
        writeln!(std::io::stdout(), "Sent back: {}", worker.redrive().await?).map_err(stdout_error)?;
    }
    if until_empty || !redrive {
        stop_on_signal(&control);
        worker.run().await;
    }
    // For a service, being told to stop is its normal end.
    Ok(if until_empty && control.stop.is_cancelled() { Exit::Interrupted } else { Exit::Finished })
}
