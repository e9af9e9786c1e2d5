//! A worker's log on stderr. Each line about a job carries its ids.

use serde_json::json;

use super::envelope::Envelope;
use crate::cli::terminal::say;
use crate::crawl::Observer;
use crate::dates;

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum LogFormat {
    Text,
    Json,
}

#[derive(Clone)]
pub struct Log {
    format: LogFormat,
    /// The job's id and the correlation id.
    ids: Option<(String, String)>,
}

impl Log {
    pub fn new(format: LogFormat) -> Self {
        Self { format, ids: None }
    }

    pub fn about(&self, envelope: &Envelope) -> Self {
        Self { format: self.format, ids: Some((envelope.job_id.clone(), envelope.correlation_id.clone())) }
    }

    pub fn info(&self, message: &str) {
        self.write("info", message);
    }

    pub fn error(&self, message: &str) {
        self.write("error", message);
    }

    fn write(&self, level: &str, message: &str) {
        let (time, (job, correlation)) = (dates::now(), self.ids.clone().unzip());
        let line = match self.format {
            LogFormat::Json => {
                json!({"time": time, "level": level, "jobId": job, "correlationId": correlation, "message": message})
                    .to_string()
            }
            LogFormat::Text => {
                let ids = self.ids.as_ref().map(|(job, correlation)| format!(" job={job} correlation={correlation}"));
                format!("{time} {level}{} {message}", ids.unwrap_or_default()).replace('\n', " ")
            }
        };
        say(&line);
    }
}

impl Observer for Log {
    fn notice(&self, message: &str) {
        self.info(message);
    }
}
