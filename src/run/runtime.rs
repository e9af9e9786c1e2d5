//! What the jobs of one process share: the CPU pool with its memory budget, per-host politeness, the browser, and
//! loaded models.

use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock, Mutex};

use tokio_util::sync::CancellationToken;

use crate::base::pool::Pool;
use crate::base::{Control, Result};
use crate::embed::{LoadedModels, Models};
use crate::engine::Loader;
use crate::input::{Environment, Job};
use crate::net::browser::Browsers;
use crate::net::{Hosts, Http};
use crate::source::{Files, StartUrls, Web};

pub struct Runtime {
    /// Its threads start only when a job needs them.
    pool: LazyLock<Arc<Pool>>,
    hosts: Arc<Hosts>,
    browsers: Browsers,
    models: Arc<LoadedModels>,
    /// The folders of runs whose futures were dropped, each with a token that is cancelled once that run has ended.
    abandoned: Mutex<Vec<(PathBuf, CancellationToken)>>,
}

impl Runtime {
    pub fn shared() -> &'static Self {
        static SHARED: LazyLock<Runtime> = LazyLock::new(|| Runtime {
            pool: LazyLock::new(|| Arc::new(Pool::new())),
            hosts: Arc::default(),
            browsers: Browsers::default(),
            models: Arc::default(),
            abandoned: Mutex::default(),
        });
        &SHARED
    }

    pub fn http(&self, job: &Job) -> Result<Arc<Http>> {
        Http::new(job, self.hosts.clone()).map(Arc::new)
    }

    /// Opens the job's source. This is the one place that names the kinds of source.
    pub fn loader(&self, job: Job, control: &Control) -> Result<Loader> {
        let (job, pool) = (Arc::new(job), Arc::clone(&self.pool));
        let web = Web::new(job.clone(), self.http(&job)?, &self.browsers, pool.clone(), control)?;
        Ok(Loader::new(job.clone(), Arc::new(StartUrls { web, files: Files::new(job) }), pool))
    }

    pub fn models(&self, environment: &Environment, control: &Control) -> Models {
        Models { loaded: self.models.clone(), environment: environment.clone(), control: control.clone() }
    }

    /// Notes that nobody waits for the run in `folder` any more, and that it holds the folder until `ended`.
    pub fn abandon(&self, folder: &Path, ended: CancellationToken) {
        let mut abandoned = self.abandoned.lock().expect("nothing panics under this lock");
        abandoned.retain(|(_, ended)| !ended.is_cancelled());
        abandoned.push((absolute(folder), ended));
    }

    /// Waits until no abandoned run holds `folder`.
    pub async fn wait_for(&self, folder: &Path) {
        let (folder, abandoned) =
            (absolute(folder), self.abandoned.lock().expect("nothing panics under this lock").clone());
        for (_, ended) in abandoned.iter().filter(|(held, _)| *held == folder) {
            ended.cancelled().await;
        }
    }
}

fn absolute(folder: &Path) -> PathBuf {
    std::path::absolute(folder).unwrap_or_else(|_| folder.to_owned())
}
