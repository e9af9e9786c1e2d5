//! A worker's log on stderr. Each line about a job carries its ids.

use tracing::{Level, Span};

use super::envelope::Envelope;
use crate::base::Observer;
use crate::front::log::Line;

#[derive(Clone, Default)]
pub struct Log {
    /// The job's id and the correlation id.
    ids: Option<(String, String)>,
}

impl Log {
    pub fn about(envelope: &Envelope) -> Self {
        Self { ids: Some((envelope.job_id.clone(), envelope.correlation_id.clone())) }
    }

    pub fn info(&self, message: &str) {
        self.write(Level::INFO, message);
    }

    pub fn error(&self, message: &str) {
        self.write(Level::ERROR, message);
    }

    /// Gives this job's ids to the `tracing` events within it.
    pub fn span(&self) -> Span {
        let (job, correlation) = self.ids.clone().unzip();
        tracing::info_span!("job", jobId = job, correlationId = correlation)
    }

    fn write(&self, level: Level, message: &str) {
        let mut line = Line::new(level, message);
        line.ids = self.ids.clone();
        line.write();
    }
}

impl Observer for Log {
    fn notice(&self, message: &str) {
        self.info(message);
    }
}
