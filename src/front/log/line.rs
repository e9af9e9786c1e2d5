//! One line on stderr, as text or as JSON, written so that it never lands inside the progress bar.

use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, PoisonError};

use indicatif::{ProgressBar, WeakProgressBar};
use serde_json::{Map, Value, json};
use tracing::Level;

use super::redact::redact;
use crate::base::dates;
use crate::front::harmless::{harmless, harmless_json, one_line};

static IS_JSON: AtomicBool = AtomicBool::new(false);
static BAR: Mutex<Option<WeakProgressBar>> = Mutex::new(None);

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum LogFormat {
    Text,
    Json,
}

pub fn set_format(format: LogFormat) {
    IS_JSON.store(format == LogFormat::Json, Ordering::Relaxed);
}

pub fn is_json() -> bool {
    IS_JSON.load(Ordering::Relaxed)
}

/// From now on, `bar` is taken off the screen while a line is written.
pub fn hide_while_writing(bar: &ProgressBar) {
    *BAR.lock().unwrap_or_else(PoisonError::into_inner) = Some(bar.downgrade());
}

pub struct Line {
    level: Level,
    /// The job's id and its correlation id, where a process runs many jobs.
    pub ids: Option<(String, String)>,
    pub message: String,
    pub fields: Map<String, Value>,
}

impl Line {
    pub fn new(level: Level, message: &str) -> Self {
        Self { level, ids: None, message: message.to_owned(), fields: Map::new() }
    }

    /// Writes it for a person: as text, only `prefix` and the message.
    pub fn write_plain(self, prefix: &str) {
        if is_json() { self.write() } else { write(&harmless(&format!("{prefix}{}", self.message))) }
    }

    /// Writes it for a log, with its time, level, ids and fields.
    pub fn write(self) {
        let Self { level, ids, message, fields } = self;
        let message = redact(&message);
        let (time, level) = (dates::now(), level.as_str().to_lowercase());
        if is_json() {
            let (job, correlation) = ids.unzip();
            let mut line =
                json!({"time": time, "level": level, "jobId": job, "correlationId": correlation, "message": message});
            fields.into_iter().for_each(|(name, value)| line[name] = value);
            return write(&harmless_json(&line));
        }
        let ids = ids.map(|(job, correlation)| format!(" job={job} correlation={correlation}")).unwrap_or_default();
        let field = |(name, value): (&String, &Value)| match value.as_str() {
            Some(text) if !text.is_empty() && !text.contains([' ', '"']) => format!(" {name}={text}"),
            _ => format!(" {name}={value}"),
        };
        write(&one_line(&format!("{time} {level}{ids} {message}{}", fields.iter().map(field).collect::<String>())));
    }
}

fn write(line: &str) {
    // With stderr closed there is nobody left to tell.
    let write = || drop(std::io::stderr().write_all(format!("{line}\n").as_bytes()));
    let bar = BAR.lock().unwrap_or_else(PoisonError::into_inner).as_ref().and_then(WeakProgressBar::upgrade);
    bar.map_or_else(write, |bar| bar.suspend(write));
}
