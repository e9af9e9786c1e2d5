//! Waiting for the network from blocking code, in a way that a stop cuts short.

use tokio::runtime::Handle;

use super::{Control, Error, Result};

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

    pub fn control(&self) -> &Control {
        &self.control
    }

    pub fn until<T>(&self, future: impl Future<Output = T>) -> Result<T> {
        self.runtime.block_on(self.control.stop.run_until_cancelled(future)).ok_or_else(interrupted)
    }
}

/// What work returns when it is stopped. Callers tell a stop from a failure by their `Control`.
pub fn interrupted() -> Error {
    Error::Service("interrupted; run the same command to carry on".to_owned())
}
