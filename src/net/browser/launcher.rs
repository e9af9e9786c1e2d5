//! Starts Chromium when it is first needed, shares it between jobs, and ends it after the last of them.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use tokio::sync::{Mutex, Semaphore, SemaphorePermit};
use tokio::task::JoinSet;
use tokio_util::sync::CancellationToken;
use tracing::info;

use super::process::{Chromium, Program};
use crate::base::{Failure, Registry};

/// The most tabs in one process. A tab mostly waits, so a few keep two cores busy. Each takes about 100 MB.
const MAX_TABS: usize = 4;

/// Chromium grows a little with each page, so it is replaced after this many.
const PAGES_A_PROCESS: usize = 200;

/// After this many failed starts in a row, a job does not try again.
const MAX_FAILED_STARTS: usize = 2;

/// The browsers that the jobs of a process are using.
pub type Browsers = Registry<Program, SharedBrowser>;

pub struct SharedBrowser {
    jobs: AtomicUsize,
    tabs: Semaphore,
    processes: Mutex<Processes>,
}

impl Default for SharedBrowser {
    fn default() -> Self {
        Self { jobs: AtomicUsize::new(0), tabs: Semaphore::new(MAX_TABS), processes: Mutex::default() }
    }
}

#[derive(Default)]
struct Processes {
    current: Option<Arc<Chromium>>,
    pages: usize,
    /// One task for each process, which ends once the process and its profile are gone.
    supervisors: JoinSet<()>,
    /// Ends every process, including those that tabs still hold.
    closing: CancellationToken,
}

/// One job's hold on the shared browser.
pub struct Launcher {
    program: Program,
    shared: Arc<SharedBrowser>,
    /// `None` once the job has closed it.
    failed_starts: Mutex<Option<Vec<Failure>>>,
}

impl Launcher {
    pub fn new(browsers: &Browsers, executable: PathBuf, no_sandbox: bool) -> Self {
        let program = Program { executable, no_sandbox };
        let shared = browsers.get(program.clone());
        shared.jobs.fetch_add(1, Ordering::SeqCst);
        Self { program, shared, failed_starts: Mutex::new(Some(Vec::new())) }
    }

    /// Waits until another tab may be opened. Hold the permit for as long as the tab is open.
    pub async fn tab_permit(&self) -> SemaphorePermit<'_> {
        self.shared.tabs.acquire().await.expect("it is never closed")
    }

    /// A running process for one more page.
    pub async fn chromium(&self) -> Result<Arc<Chromium>, Failure> {
        let mut failed_starts = self.failed_starts.lock().await;
        let failed_starts = failed_starts.as_mut().ok_or_else(|| super::outcome::failed("the run is ending"))?;
        let processes = &mut *self.shared.processes.lock().await;
        processes.pages += 1;
        processes.current.take_if(|current| !current.is_running() || processes.pages > PAGES_A_PROCESS);
        if let Some(current) = &processes.current {
            return Ok(current.clone());
        }
        while processes.supervisors.try_join_next().is_some() {}
        while failed_starts.len() < MAX_FAILED_STARTS {
            match Chromium::start(&self.program, processes.closing.child_token(), &mut processes.supervisors).await {
                Ok(started) => {
                    info!(program = %self.program.executable.display(), "started the browser");
                    failed_starts.clear();
                    processes.pages = 1;
                    return Ok(processes.current.insert(Arc::new(started)).clone());
                }
                Err(failure) => failed_starts.push(failure),
            }
        }
        Err(failed_starts[0].clone())
    }

    /// Gives up this job's hold. The last job to do so ends the processes and removes their profiles.
    pub async fn close(&self) {
        if self.failed_starts.lock().await.take().is_none() || self.shared.jobs.fetch_sub(1, Ordering::SeqCst) > 1 {
            return;
        }
        let mut processes = self.shared.processes.lock().await;
        // Another job may have come while this one waited for the lock.
        if self.shared.jobs.load(Ordering::SeqCst) == 0 {
            let Processes { closing, mut supervisors, .. } = std::mem::take(&mut *processes);
            closing.cancel();
            while supervisors.join_next().await.is_some() {}
        }
    }
}

impl Drop for Launcher {
    fn drop(&mut self) {
        if self.failed_starts.get_mut().is_some() {
            self.shared.jobs.fetch_sub(1, Ordering::SeqCst);
        }
    }
}
