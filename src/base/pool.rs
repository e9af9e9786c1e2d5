//! The threads that do CPU work, so that the async threads only wait.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use tokio::sync::{Semaphore, oneshot};
use tracing::Span;

use super::Failure;

/// Converters recurse as deep as the nesting limit lets a page go. Only the part that is used takes memory.
const STACK_BYTES: usize = 32 * 1024 * 1024;

/// A page takes some fifteen times its size while it is read, so very large ones take turns.
const MEGABYTES_FOR_A_THREAD: usize = 4;

/// One thread for each core, and a budget for the memory of the work that runs on them.
pub struct Pool {
    threads: rayon::ThreadPool,
    /// The memory budget that is still free, in megabytes of input.
    room: Arc<Semaphore>,
}

impl Pool {
    pub fn new() -> Self {
        Self::of(rayon::ThreadPoolBuilder::new())
    }

    fn of(builder: rayon::ThreadPoolBuilder) -> Self {
        let threads = builder.stack_size(STACK_BYTES).build().expect("the system lets threads start");
        Self { room: Arc::new(Semaphore::new(MEGABYTES_FOR_A_THREAD * threads.current_num_threads())), threads }
    }

    /// Does `work`, then hands its result to `done`. A panic fails this work alone.
    pub fn spawn<T>(
        &self,
        work: impl FnOnce() -> Result<T, Failure> + Send + 'static,
        done: impl FnOnce(Result<T, Failure>) + Send + 'static,
    ) {
        let span = Span::current();
        self.threads.spawn(move || {
            let _within = span.enter();
            done(catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(Failure::of_panic())));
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

    /// Like `run`, but first waits until `bytes` fit in the memory budget. Work on under a megabyte never waits.
    pub async fn run_on<T: Send + 'static>(
        &self,
        bytes: usize,
        work: impl FnOnce() -> Result<T, Failure> + Send + 'static,
    ) -> Result<T, Failure> {
        let megabytes = (bytes >> 20).min(MEGABYTES_FOR_A_THREAD * self.threads.current_num_threads());
        let room = self.room.clone().acquire_many_owned(megabytes as u32).await.expect("it is never closed");
        // The work goes on if this future is dropped, so it is the work that holds the room.
        self.run(move || {
            let _room = room;
            work()
        })
        .await
    }
}

/// Runs blocking work, such as SQLite's, on a thread of its own. If the work panics, so does the caller.
pub async fn blocking<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> T {
    let span = Span::current();
    let outcome = tokio::task::spawn_blocking(move || span.in_scope(work)).await;
    outcome.unwrap_or_else(|error| std::panic::resume_unwind(error.into_panic()))
}

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;

    use super::*;
    use crate::base::IssueType;

    #[tokio::test]
    async fn a_panic_fails_one_piece_of_work() {
        let pool = Pool::new();
        let failure = pool.run::<()>(|| panic!("on purpose")).await.unwrap_err();
        assert_eq!(failure.kind, IssueType::InternalError);
        assert_eq!(pool.run(|| Ok(2)).await, Ok(2));
    }

    #[tokio::test]
    async fn large_work_takes_turns_and_small_work_goes_past() {
        let pool = Pool::of(rayon::ThreadPoolBuilder::new().num_threads(2));
        let (release, held) = std::sync::mpsc::channel();
        let mut first = std::pin::pin!(pool.run_on(30 << 20, move || Ok(held.recv().unwrap())));
        let mut second = std::pin::pin!(pool.run_on(5 << 20, || Ok(2)));
        assert!((&mut first).now_or_never().is_none() && (&mut second).now_or_never().is_none());
        assert_eq!(pool.run_on(900_000, || Ok(3)).await, Ok(3));
        assert!((&mut second).now_or_never().is_none(), "a thread was free, but there was no room");
        release.send(1).unwrap();
        assert_eq!((first.await, second.await), (Ok(1), Ok(2)));
    }
}
