//! Rendering in headless Chromium. Chromium has no network of its own: each request of a page is answered through
//! `Http::transport`, so the guard, the proxy, certificates and credentials hold for it as for any other.

mod assets;
mod devtools;
mod locate;
mod network;
mod process;
mod settle;
mod tab;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use reqwest::header::HeaderMap;
use tokio::sync::{Mutex, Semaphore};
use tokio::task::JoinSet;
use tokio_util::sync::CancellationToken;
use url::Url;

use self::assets::Assets;
use self::network::{Document, Network};
use self::process::Chromium;
use self::tab::Tab;
use super::{Failure, Http};
use crate::input::{Environment, Job};
use crate::record::IssueType;

/// A tab mostly waits, so a few keep two cores busy. Each takes about 100 MB.
const MAX_TABS: usize = 4;

/// Chromium grows a little with each page, so it is replaced after this many.
const PAGES_A_PROCESS: usize = 200;

/// After this many failed starts in a row, no page waits for another.
const MAX_FAILED_STARTS: usize = 2;

/// A page after its scripts ran.
pub struct Rendered {
    /// Where the page ended up: scripts may have moved it.
    pub url: Url,
    pub html: String,
}

struct Settings {
    executable: PathBuf,
    no_sandbox: bool,
    user_agent: String,
    wait_for_selector: Option<String>,
    timeout: Duration,
}

/// Why a render stopped short.
enum Trouble {
    /// The page is at fault, and would be again.
    Page(Failure),
    /// Chromium turned a command down, as it does while a page navigates.
    Refused(String),
    Silent,
    Crashed,
}

#[derive(Default)]
struct Processes {
    current: Option<Arc<Chromium>>,
    pages: usize,
    failed_starts: Vec<Failure>,
    /// One for each process. It ends once the process and its profile are gone.
    keepers: JoinSet<()>,
}

/// One Chromium for a whole run, shared by its tasks.
pub struct Browser {
    settings: Settings,
    assets: Arc<Assets>,
    tabs: Semaphore,
    processes: Mutex<Processes>,
    /// Ends every process, those that tabs still hold included.
    closing: CancellationToken,
}

impl Browser {
    /// Finds Chromium. The error says how to install it.
    pub fn locate(environment: &Environment) -> Result<PathBuf, String> {
        locate::chromium(environment)
    }

    /// Starts nothing: the process starts on first need.
    pub fn new(executable: PathBuf, http: Arc<Http>, job: &Job) -> Self {
        let settings = Settings {
            executable,
            no_sandbox: job.environment.is_on("SITEMILL_NO_SANDBOX"),
            user_agent: job.fetch.user_agent.clone(),
            wait_for_selector: job.fetch.wait_for_selector.clone(),
            timeout: job.fetch.timeout,
        };
        Self {
            settings,
            assets: Arc::new(Assets::new(http)),
            tabs: Semaphore::new(job.fetch.concurrency.clamp(1, MAX_TABS)),
            processes: Mutex::default(),
            closing: Default::default(),
        }
    }

    /// Renders `url`, which has just answered with `headers` and the HTML in `body`. The future may be dropped at
    /// any point.
    pub async fn render(&self, url: &Url, headers: &HeaderMap, body: &[u8]) -> Result<Rendered, Failure> {
        let _turn = self.tabs.acquire().await.map_err(|_| failed("the run is ending"))?;
        let mut is_retry = false;
        loop {
            let chromium = self.chromium().await?;
            let trouble = match self.render_in(&chromium, Document::new(url, headers, body)).await {
                Ok(rendered) => return Ok(rendered),
                Err(Trouble::Page(failure)) => return Err(failure),
                Err(trouble) => trouble,
            };
            let is_sound = chromium.answers().await;
            if !is_sound {
                chromium.end();
            }
            return Err(match trouble {
                Trouble::Silent if is_sound => failed("the page's scripts never let the browser answer"),
                _ if !std::mem::replace(&mut is_retry, true) => continue,
                Trouble::Refused(cause) => failed(format!("Chromium could not read the page: {cause}")),
                _ => failed("Chromium crashed or hung twice on this page; it may need more memory"),
            });
        }
    }

    /// Ends the process, if there is one, and removes its profile.
    pub async fn close(&self) {
        self.tabs.close();
        self.closing.cancel();
        let mut processes = self.processes.lock().await;
        while processes.keepers.join_next().await.is_some() {}
    }

    async fn render_in(&self, chromium: &Chromium, document: Document) -> Result<Rendered, Trouble> {
        let url = document.url.clone();
        let (mut tab, events) = Tab::open(&chromium.devtools, &self.settings.user_agent).await?;
        let network = Network::new(tab.session.clone(), tab.frame.clone(), self.assets.clone(), document);
        tokio::select! {
            trouble = network.serve(events) => Err(trouble),
            rendered = settle::load(&mut tab, &url, &network, &self.settings) => rendered,
        }
    }

    async fn chromium(&self) -> Result<Arc<Chromium>, Failure> {
        let mut processes = self.processes.lock().await;
        processes.pages += 1;
        if let Some(current) =
            processes.current.take().filter(|it| it.is_running() && processes.pages <= PAGES_A_PROCESS)
        {
            return Ok(processes.current.insert(current).clone());
        }
        while processes.keepers.try_join_next().is_some() {}
        while processes.failed_starts.len() < MAX_FAILED_STARTS {
            match Chromium::start(&self.settings, self.closing.child_token(), &mut processes.keepers).await {
                Ok(started) => {
                    (processes.pages, processes.failed_starts) = (1, Vec::new());
                    return Ok(processes.current.insert(Arc::new(started)).clone());
                }
                Err(failure) => processes.failed_starts.push(failure),
            }
        }
        Err(processes.failed_starts[0].clone())
    }
}

fn failed(message: impl Into<String>) -> Failure {
    Failure::new(IssueType::RenderFailed, message)
}
