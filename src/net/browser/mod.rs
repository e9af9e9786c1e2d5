//! Rendering in headless Chromium. Chromium has no network of its own: each request of a page is answered through
//! `Http::transport`, so the guard, the proxy, certificates and credentials hold for it as for any other.

mod assets;
mod devtools;
mod launcher;
mod locate;
mod network;
mod outcome;
mod process;
mod settle;
mod tab;

use std::path::PathBuf;
use std::sync::Arc;

use reqwest::header::HeaderMap;
use tokio::sync::Semaphore;
use url::Url;

use self::assets::Assets;
pub use self::launcher::Browsers;
use self::launcher::Launcher;
use self::network::{FetchedPage, Network};
use self::outcome::{RenderError, RenderedPage, failed};
use self::process::Chromium;
use self::settle::WaitOptions;
use self::tab::Tab;
use super::Http;
use crate::base::Failure;
use crate::input::{Environment, Job};

/// One job's use of the shared Chromium. Each page gets a browser context of its own, so jobs see nothing of each other.
pub struct Browser {
    launcher: Launcher,
    user_agent: String,
    wait: WaitOptions,
    assets: Arc<Assets>,
    /// Holds the job to its own concurrency.
    tabs: Semaphore,
}

impl Browser {
    /// Finds Chromium. The error says how to install it.
    pub fn locate(environment: &Environment) -> Result<PathBuf, String> {
        locate::chromium(environment)
    }

    /// Starts nothing: the process starts on first need.
    pub fn new(executable: PathBuf, browsers: &Browsers, http: Arc<Http>, job: &Job) -> Self {
        Self {
            launcher: Launcher::new(browsers, executable, job.environment.is_on("SITEMILL_NO_SANDBOX")),
            user_agent: job.fetch.user_agent.clone(),
            wait: WaitOptions {
                selector: job.fetch.wait_for_selector.clone(),
                click_selector: job.fetch.click_selector.clone(),
                least: job.fetch.content_wait,
                timeout: job.fetch.timeout,
            },
            assets: Arc::new(Assets::new(http)),
            tabs: Semaphore::new(job.fetch.concurrency),
        }
    }

    /// Renders `url`, which has just answered with `headers` and the HTML in `body`. The future may be dropped at
    /// any point.
    pub async fn render(&self, url: &Url, headers: &HeaderMap, body: &[u8]) -> Result<RenderedPage, Failure> {
        let _turn = self.tabs.acquire().await.map_err(|_| failed("the run is ending"))?;
        let _tab = self.launcher.tab_permit().await;
        let mut is_retry = false;
        loop {
            let chromium = self.launcher.chromium().await?;
            let error = match self.render_in(&chromium, FetchedPage::new(url, headers, body)).await {
                Ok(rendered) => return Ok(rendered),
                Err(RenderError::Page(failure)) => return Err(failure),
                Err(error) => error,
            };
            let is_sound = chromium.answers().await;
            if !is_sound {
                chromium.end();
            }
            return Err(match error {
                RenderError::Silent if is_sound => failed("the page's scripts never let the browser answer"),
                _ if !std::mem::replace(&mut is_retry, true) => continue,
                RenderError::Refused(cause) => failed(format!("Chromium could not read the page: {cause}")),
                _ => failed("Chromium crashed or hung twice on this page; it may need more memory"),
            });
        }
    }

    /// Ends the process and removes its profile, unless another job is using it.
    pub async fn close(&self) {
        self.tabs.close();
        self.launcher.close().await;
    }

    async fn render_in(&self, chromium: &Chromium, document: FetchedPage) -> Result<RenderedPage, RenderError> {
        let url = document.url.clone();
        let (mut tab, events) = Tab::open(&chromium.devtools, &self.user_agent).await?;
        let network = Network::new(tab.session.clone(), tab.frame.clone(), self.assets.clone(), document);
        tokio::select! {
            error = network.serve(events) => Err(error),
            rendered = settle::load(&mut tab, &url, &network, &self.wait) => rendered,
        }
    }
}
