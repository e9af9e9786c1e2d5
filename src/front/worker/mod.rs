//! `sitemill worker`: takes jobs from an SQS queue, one site each, and decides what becomes of each message.

mod attempt;
pub mod envelope;
mod lease;
mod log;

use std::cell::Cell;
use std::convert::Infallible;
use std::time::Duration;

use serde_json::{Value, json};
use tracing::Instrument;

use self::attempt::{Ending, attempt};
use self::envelope::Envelope;
use self::log::Log;
use crate::base::{Control, Error, Result, dates};
use crate::input::Environment;
use crate::net::aws::{self, Message, Queue};

/// The longest that SQS holds a request open.
const LONG_POLL: Duration = Duration::from_secs(20);
const SHORT_POLL: Duration = Duration::from_secs(1);

const PAUSE_AFTER_ERROR: Duration = Duration::from_secs(5);
const LONGEST_BACKOFF: Duration = Duration::from_secs(900);

/// With no dead-letter queue, a bad message is kept out of the way for this long at a time.
const PARKED: Duration = Duration::from_secs(3600);

/// A message attribute counts towards the message's size.
const LONGEST_REASON: usize = 1000;

pub struct Options {
    pub queue: String,
    pub events_queue: Option<String>,
    pub jobs: usize,
    pub until_empty: bool,
    /// How long a silent worker keeps a message and a site.
    pub lease: Duration,
}

pub struct Worker {
    options: Options,
    environment: Environment,
    config: aws::Config,
    queue: Queue,
    dead_letters: Option<Queue>,
    events: Option<Queue>,
    control: Control,
    log: Log,
    parked: Cell<usize>,
}

impl Worker {
    pub async fn new(options: Options, control: Control) -> Result<Self> {
        let config = aws::config().await;
        let queue = Queue::open(&config, &options.queue).await?;
        let dead_letters = queue.dead_letters().await?;
        let events = match &options.events_queue {
            Some(url) => Some(Queue::open(&config, url).await?),
            None => None,
        };
        Ok(Self {
            options,
            environment: Environment::of_process(),
            config,
            queue,
            dead_letters,
            events,
            control,
            log: Log::default(),
            parked: Cell::new(0),
        })
    }

    /// Works until it is stopped, or with `until_empty`, until the queue is.
    pub async fn run(&self) {
        if self.dead_letters.is_none() {
            self.log.error("the queue has no RedrivePolicy, so a bad job stays in it; give it a dead-letter queue");
        }
        futures_util::future::join_all((0..self.options.jobs).map(|_| self.take_jobs())).await;
    }

    /// Moves this queue's dead letters back to it, and counts them.
    pub async fn redrive(&self) -> Result<usize> {
        let dead_letters = self
            .dead_letters
            .as_ref()
            .ok_or_else(|| Error::field("--redrive", "the queue has no RedrivePolicy; give it one"))?;
        let mut moved = 0;
        // Bounded, since running workers may dead-letter the same messages again meanwhile.
        for _ in 0..dead_letters.depth().await? {
            let Some(message) = dead_letters.receive(SHORT_POLL, self.options.lease).await? else { break };
            if message.source.as_ref().is_none_or(|source| *source == self.queue.arn) {
                self.queue.send(&message.body, &message.group, Duration::ZERO, &[]).await?;
                dead_letters.delete(&message).await?;
                moved += 1;
            }
        }
        Ok(moved)
    }

    async fn take_jobs(&self) {
        while let Some(next) = self.control.stop.run_until_cancelled(self.next_message()).await {
            match next {
                Ok(Some(message)) => self.handle(&message).await,
                Ok(None) => return,
                Err(error) => {
                    self.log.error(&error.to_string());
                    self.control.stop.run_until_cancelled(tokio::time::sleep(PAUSE_AFTER_ERROR)).await;
                }
            }
        }
    }

    /// `None` when the queue is empty and that ends the work. A hidden message counts, since its worker may die.
    async fn next_message(&self) -> Result<Option<Message>> {
        let wait = if self.options.until_empty { SHORT_POLL } else { LONG_POLL };
        loop {
            let message = self.queue.receive(wait, self.options.lease).await?;
            if message.is_some() || self.options.until_empty && self.queue.depth().await? <= self.parked.get() {
                return Ok(message);
            }
        }
    }

    async fn handle(&self, message: &Message) {
        let (envelope, log, result) = match Envelope::parse(&message.body) {
            Ok(envelope) => {
                let log = Log::about(&envelope);
                let result = tokio::select! {
                    result = attempt(self, &envelope, &log).instrument(log.span()) => result,
                    never = self.keep_hidden(message, &log) => match never {},
                };
                (Some(envelope), log, result)
            }
            Err(error) => (None, self.log.clone(), Err(error)),
        };
        // If this fails the message comes back, and is found to be done or tried again.
        if let Err(error) = self.settle(message, envelope.as_ref(), result, &log).await {
            log.error(&error.to_string());
        }
    }

    async fn keep_hidden(&self, message: &Message, log: &Log) -> Infallible {
        loop {
            tokio::time::sleep(self.options.lease / 3).await;
            // Should the message get to another worker, the site's lease still keeps that one out.
            if let Err(error) = self.queue.hide(message, self.options.lease).await {
                log.error(&error.to_string());
            }
        }
    }

    async fn settle(
        &self,
        message: &Message,
        envelope: Option<&Envelope>,
        result: Result<Ending>,
        log: &Log,
    ) -> Result<()> {
        // A new message, unlike a returned one, is no step nearer to the dead-letter queue.
        let send_anew = async |delay| {
            self.queue.send(&message.body, &message.group, delay, &[]).await?;
            self.queue.delete(message).await
        };
        match result {
            Ok(Ending::Done(outcome)) => {
                log.info(&format!("done: {outcome}"));
                self.queue.delete(message).await
            }
            Ok(Ending::Released) => {
                log.info("released, for another worker to carry on");
                send_anew(Duration::ZERO).await
            }
            Ok(Ending::Postponed(reason)) => {
                log.info(&format!("postponed: {reason}"));
                send_anew(self.options.lease).await
            }
            Err(error) if matches!(error, Error::Input(_)) || self.queue.is_last_receipt(message) => {
                log.error(&format!("failed for good: {error}"));
                self.give_up(message, envelope, &error.to_string()).await
            }
            Err(error) => {
                let backoff =
                    (self.options.lease / 4).saturating_mul(1 << message.receipts.min(16)).min(LONGEST_BACKOFF);
                log.error(&format!("failed, and is tried again in {} s: {error}", backoff.as_secs()));
                self.queue.hide(message, backoff).await
            }
        }
    }

    async fn give_up(&self, message: &Message, envelope: Option<&Envelope>, reason: &str) -> Result<()> {
        self.announce("crawl.failed", envelope, json!({"reason": reason})).await?;
        let Some(dead_letters) = &self.dead_letters else {
            self.parked.set(self.parked.get() + 1);
            return self.queue.hide(message, PARKED).await;
        };
        // SQS takes only the characters that XML does.
        let reason: String = reason.chars().filter(|letter| !letter.is_control()).take(LONGEST_REASON).collect();
        dead_letters
            .send(&message.body, &message.group, Duration::ZERO, &[("reason", &reason), ("source", &self.queue.arn)])
            .await?;
        self.queue.delete(message).await
    }

    /// `details` is an object, whose fields follow those that every event has.
    async fn announce(&self, kind: &str, envelope: Option<&Envelope>, details: Value) -> Result<()> {
        let Some(events) = &self.events else { return Ok(()) };
        let (job, correlation) = envelope.map(|envelope| (&envelope.job_id, &envelope.correlation_id)).unzip();
        let mut event =
            json!({"version": 1, "type": kind, "jobId": job, "correlationId": correlation, "time": dates::now()});
        for (name, value) in details.as_object().into_iter().flatten() {
            event[name] = value.clone();
        }
        events.send(&event.to_string(), "sitemill", Duration::ZERO, &[]).await
    }
}
