//! When a page is done: its text has stopped changing and nothing that it asked for is still to come.

use std::time::Duration;

use serde::Deserialize;
use serde_json::json;
use tokio::time::{Instant, sleep};
use url::Url;

use super::network::Network;
use super::outcome::{RenderError, RenderedPage, failed};
use super::tab::Tab;
use crate::base::Failure;
use crate::net::PageDownload;
use crate::record::IssueType;

const POLL: Duration = Duration::from_millis(100);

/// How long a page must be unchanged to count as done. It outlasts the debounces of common frameworks.
const QUIET: Duration = Duration::from_millis(500);

/// The longer quiet time for a page with very little text, which a timer may still fill.
const THIN_QUIET: Duration = Duration::from_secs(2);

/// How long a page that shows no content yet may stay still before it is taken to have none.
const PATIENCE: Duration = Duration::from_secs(6);

/// How long a page that shows content is given to stop changing. A ticker never does.
const RESTLESS: Duration = Duration::from_secs(10);

/// What a job waits for, and for how long at most.
pub struct WaitOptions {
    pub selector: Option<String>,
    pub timeout: Duration,
}

/// What `probe.js` sees.
#[derive(Default, Deserialize, PartialEq)]
#[serde(rename_all = "camelCase")]
struct Probe {
    /// Changes with the text and with scrolling.
    signature: String,
    content: Content,
    /// `None` if no selector is waited for.
    has_selector: Option<bool>,
}

#[derive(Clone, Copy, Default, Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
enum Content {
    #[default]
    None,
    /// There is text, but also a sign that the main part is still to come.
    Awaited,
    /// No more than a heading and a menu.
    Thin,
    Full,
}

/// What `snapshot.js` returns.
#[derive(Deserialize)]
struct Snapshot {
    url: Url,
    /// The page's HTML, or `None` if it exceeds the size limit.
    html: Option<String>,
}

/// Loads the page and waits for it to settle. At the deadline, it keeps whatever the page shows.
pub async fn load(
    tab: &mut Tab,
    url: &Url,
    network: &Network,
    settings: &WaitOptions,
) -> Result<RenderedPage, RenderError> {
    tab.navigate(url).await?;
    let content = wait(tab, network, settings).await?;
    if let Some(failure) = network.failure().filter(|_| content == Content::None) {
        return Err(RenderError::Page(failure));
    }
    let Snapshot { url, html } = tab.run(include_str!("snapshot.js"), PageDownload::LIMIT.into()).await?;
    if !matches!(url.scheme(), "http" | "https") {
        return Err(RenderError::Page(failed(format!("the page's scripts left it for a {}: URL", url.scheme()))));
    }
    let too_large =
        || Failure::new(IssueType::TooLarge, format!("the rendered page is over {} MB", PageDownload::LIMIT >> 20));
    Ok(RenderedPage {
        url,
        html: html.ok_or_else(|| RenderError::Page(too_large()))?,
        failed_request: network.failed_request(),
    })
}

/// Returns how much content the page has in the end.
async fn wait(tab: &mut Tab, network: &Network, settings: &WaitOptions) -> Result<Content, RenderError> {
    let mut deadline = Instant::now() + settings.timeout;
    let (mut last, mut changed) = (Probe::default(), Instant::now());
    while Instant::now() < deadline {
        sleep(POLL).await;
        let asked = Instant::now();
        let options = json!({ "selector": settings.selector, "mayScroll": !network.is_busy(QUIET) });
        let probe: Probe = match tab.run(include_str!("probe.js"), options).await {
            // The page is between two documents.
            Err(RenderError::Refused(_)) => Probe::default(),
            probe => probe?,
        };
        // How long the page must be still, and how long one request is waited for.
        let (quiet, patience) = match (probe.has_selector, probe.content) {
            (Some(false), _) => (Duration::MAX, Duration::MAX),
            (Some(true), _) | (None, Content::Full) => (QUIET, PATIENCE),
            (None, Content::Thin) => (THIN_QUIET, PATIENCE),
            (None, Content::Awaited | Content::None) => (PATIENCE, Duration::MAX),
        };
        let is_busy = network.is_busy(patience);
        if quiet < PATIENCE && !is_busy {
            deadline = deadline.min(Instant::now() + RESTLESS);
        }
        if network.take_ended_request() || is_busy || probe != last {
            (last, changed) = (probe, Instant::now());
        } else if asked - changed >= quiet {
            break;
        }
    }
    Ok(last.content)
}
