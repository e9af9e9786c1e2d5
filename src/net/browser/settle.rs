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

/// How often a page is clicked on and left to settle, and so how often "load more" is pressed.
const MOST_CLICK_ROUNDS: usize = 10;

/// What a job waits for, and for how long at most.
pub struct WaitOptions {
    pub selector: Option<String>,
    pub click_selector: Option<String>,
    pub least: Duration,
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
    sleep(settings.least).await;
    let deadline = Instant::now() + settings.timeout;
    let content = wait(tab, network, settings, deadline).await?;
    if let Some(failure) = network.failure().filter(|_| content == Content::None) {
        return Err(RenderError::Page(failure));
    }
    let mut snapshot = take_snapshot(tab).await?;
    if content != Content::None && expand(tab, network, settings, deadline).await? {
        snapshot = take_snapshot(tab).await?;
    }
    let Snapshot { url, html } = snapshot;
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

async fn take_snapshot(tab: &mut Tab) -> Result<Snapshot, RenderError> {
    tab.run(include_str!("snapshot.js"), PageDownload::LIMIT.into()).await
}

/// Clicks on what hides content. Returns whether it clicked, and the tab still shows the same page.
async fn expand(
    tab: &mut Tab,
    network: &Network,
    settings: &WaitOptions,
    deadline: Instant,
) -> Result<bool, RenderError> {
    let mut rounds = 0;
    loop {
        let may_click = rounds < MOST_CLICK_ROUNDS && Instant::now() < deadline;
        let options = json!({ "selector": settings.click_selector, "mayClick": may_click });
        match tab.run::<Option<usize>>(include_str!("expand.js"), options).await {
            Ok(Some(0)) => return Ok(rounds > 0),
            Ok(Some(_)) => wait(tab, network, settings, deadline).await?,
            Ok(None) | Err(RenderError::Refused(_)) => return Ok(false),
            Err(error) => return Err(error),
        };
        rounds += 1;
    }
}

/// Returns how much content the page has in the end.
async fn wait(
    tab: &mut Tab,
    network: &Network,
    settings: &WaitOptions,
    mut deadline: Instant,
) -> Result<Content, RenderError> {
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
