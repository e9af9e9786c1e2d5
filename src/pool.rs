//! The threads that do CPU work, so that the async threads only wait.

use std::panic::{AssertUnwindSafe, catch_unwind};

use tokio::sync::oneshot;

use crate::fetch::Failure;
use crate::record::IssueType;

/// Converters recurse as deep as the nesting limit lets a page go. Only the part that is used takes memory.
const STACK_BYTES: usize = 32 * 1024 * 1024;

/// One thread for each core.
pub struct Pool(rayon::ThreadPool);

impl Pool {
    pub fn new() -> Self {
        Self(rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).build().expect("the system lets threads start"))
    }

    /// Does `work`, then hands its result to `done`. A panic fails this work alone.
    pub fn spawn<T>(
        &self,
        work: impl FnOnce() -> Result<T, Failure> + Send + 'static,
        done: impl FnOnce(Result<T, Failure>) + Send + 'static,
    ) {
        self.0.spawn(move || {
            done(catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| {
                Err(Failure::new(
                    IssueType::InternalError,
                    "sitemill failed on this page; please report it with the URL",
                ))
            }));
        });
    }

    pub async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> Result<T, Failure> + Send + 'static,
    ) -> Result<T, Failure> {
        let (sender, receiver) = oneshot::channel();
        self.spawn(work, move |result| drop(sender.send(result)));
        receiver.await.expect("the pool runs all that it is given")
    }
}

/// Does work that blocks, such as SQLite's, on a thread of its own. A panic there is one here.
pub async fn blocking<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> T {
    tokio::task::spawn_blocking(work).await.unwrap_or_else(|error| std::panic::resume_unwind(error.into_panic()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn a_panic_fails_one_piece_of_work() {
        let pool = Pool::new();
        let failure = pool.run::<()>(|| panic!("on purpose")).await.unwrap_err();
        assert_eq!(failure.kind, IssueType::InternalError);
        assert_eq!(pool.run(|| Ok(2)).await, Ok(2));
    }
}
