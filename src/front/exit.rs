//! How a command ends: its exit code, and the signals that stop it.

use crate::base::Control;
use crate::record::{StopReason, Summary};

/// How a command ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Finished = 0,
    Failed = 1,
    BadInput = 2,
    Interrupted = 130,
}

impl Exit {
    pub fn of(summary: &Summary) -> Self {
        match summary.stop_reason {
            StopReason::Interrupted => Self::Interrupted,
            _ if summary.found_nothing() || !summary.failures.is_empty() => Self::Failed,
            _ => Self::Finished,
        }
    }
}

/// Makes Ctrl-C and SIGTERM stop the run in good order. A second one ends the process at once.
pub fn stop_on_signal(control: &Control) {
    #[cfg(unix)]
    let signals = {
        use tokio::signal::unix::{SignalKind, signal};
        [SignalKind::interrupt(), SignalKind::terminate()].map(signal)
    };
    #[cfg(windows)]
    let signals = [tokio::signal::windows::ctrl_c()];
    for mut signal in signals.into_iter().flatten() {
        let control = control.clone();
        tokio::spawn(async move {
            signal.recv().await;
            control.stop();
            signal.recv().await;
            std::process::exit(Exit::Interrupted as i32);
        });
    }
}
