//! How a front watches and stops a run.

use std::sync::Arc;

use tokio_util::sync::CancellationToken;

use super::Error;

/// Hears about a run while it goes on. Calls come from its threads and should return quickly.
pub trait Observer: Send + Sync {
    /// Something that a person should be told now.
    fn notice(&self, _message: &str) {}

    /// How far the run is, several times a second.
    fn progress(&self, _progress: &Progress) {}

    /// How far a step other than the crawl is, such as a download or embedding.
    fn step(&self, _what: &str, _done: u64, _total: u64) {}
}

/// How far a run is.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Progress {
    /// URLs that this run has loaded.
    pub loaded: usize,
    /// Pages that are final.
    pub pages: usize,
    /// URLs that wait their turn, as far as the page limit has room for them.
    pub queued: usize,
    /// Issues so far.
    pub issues: usize,
    /// Why no request is being made, if the run is waiting for a host.
    pub pause: Option<Pause>,
}

/// A wait for a host.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Pause {
    /// How much longer it lasts.
    pub seconds: u64,
    /// Its cause, in a few words.
    pub reason: &'static str,
}

/// A handle on a run. Its clones stop together.
#[derive(Clone, Default)]
pub struct Control {
    pub(crate) stop: CancellationToken,
    pub(crate) observer: Option<Arc<dyn Observer>>,
}

impl Control {
    /// A handle whose run reports to `observer`.
    pub fn observed_by(observer: Arc<dyn Observer>) -> Self {
        Self { stop: CancellationToken::new(), observer: Some(observer) }
    }

    /// Asks the run to save its state and return. The same job on the same folder carries on from there.
    pub fn stop(&self) {
        self.stop.cancel();
    }

    /// A handle that stops with this one, and can also be stopped alone.
    pub(crate) fn child(&self) -> Self {
        Self { stop: self.stop.child_token(), observer: self.observer.clone() }
    }

    pub(crate) fn notice(&self, message: impl AsRef<str>) {
        self.observer.iter().for_each(|observer| observer.notice(message.as_ref()));
    }

    pub(crate) fn step(&self, what: &str, done: u64, total: u64) {
        self.observer.iter().for_each(|observer| observer.step(what, done, total));
    }

    pub(crate) fn report(&self, progress: &Progress) {
        self.observer.iter().for_each(|observer| observer.progress(progress));
    }
}

/// Why a step of a run did not get to its end.
pub enum Halt {
    Interrupted,
    Failed(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}
