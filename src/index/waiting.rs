//! Waiting for the network from blocking code, in a way that a stop cuts short.

use std::time::Duration;

use tokio::runtime::Handle;

use crate::crawl::Control;
use crate::error::{Error, Result};

#[derive(Clone)]
pub struct Waiter {
    runtime: Handle,
    control: Control,
}

impl Waiter {
    /// Must be made within the runtime. It can then be used on any thread but an async one.
    pub fn new(control: &Control) -> Self {
        Self { runtime: Handle::current(), control: control.clone() }
    }

    pub fn until<T>(&self, future: impl Future<Output = T>) -> Result<T> {
        self.runtime.block_on(self.control.stop.run_until_cancelled(future)).ok_or_else(interrupted)
    }

    pub fn pause(&self, wait: Duration, reason: &str) -> Result<()> {
        /// A shorter pause passes unnoticed.
        const WORTH_A_NOTICE: Duration = Duration::from_secs(5);
        if wait >= WORTH_A_NOTICE {
            self.control.notice(format!("{reason}; trying again in {} s", wait.as_secs()));
        }
        self.until(async { tokio::time::sleep(wait).await })
    }
}

/// What work returns when it is stopped. Callers tell a stop from a failure by their `Control`.
pub fn interrupted() -> Error {
    Error::Service("interrupted; run the same command to carry on".to_owned())
}
