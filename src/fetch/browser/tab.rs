//! A tab for one page. It has cookies and storage of its own, so no page depends on which came before it.

use chromiumoxide::cdp::browser_protocol::browser::{
    BrowserContextId, SetDownloadBehaviorBehavior, SetDownloadBehaviorParams,
};
use chromiumoxide::cdp::browser_protocol::emulation::SetUserAgentOverrideParams;
use chromiumoxide::cdp::browser_protocol::target::{
    AttachToTargetParams, CreateBrowserContextParams, CreateTargetParams, DisposeBrowserContextParams,
};
use chromiumoxide::cdp::browser_protocol::{fetch, page};
use chromiumoxide::cdp::js_protocol::runtime::{EvaluateParams, ExecutionContextId};
use serde::de::DeserializeOwned;
use url::Url;

use super::Trouble;
use super::devtools::{Devtools, Events};

/// In pixels: wide enough for a desktop layout, and tall so that little scrolling is needed.
const WINDOW: (i64, i64) = (1280, 2000);

pub struct Tab {
    pub session: Devtools,
    /// The id of the top frame.
    pub frame: String,
    /// Where our scripts run: they see the page's DOM, but none of its changes to JavaScript's own objects.
    world: Option<ExecutionContextId>,
    _context: Context,
}

/// Dropping it closes the tab and whatever the tab opened.
struct Context {
    browser: Devtools,
    id: BrowserContextId,
}

impl Drop for Context {
    fn drop(&mut self) {
        self.browser.tell(DisposeBrowserContextParams::new(self.id.clone()));
    }
}

impl Tab {
    pub async fn open(browser: &Devtools, user_agent: &str) -> Result<(Self, Events), Trouble> {
        let id = browser.call(CreateBrowserContextParams::default()).await?.browser_context_id;
        let context = Context { browser: browser.clone(), id };
        let browser_context_id = Some(context.id.clone());
        let no_downloads = SetDownloadBehaviorParams::new(SetDownloadBehaviorBehavior::Deny);
        browser.tell(SetDownloadBehaviorParams { browser_context_id: browser_context_id.clone(), ..no_downloads });
        let (width, height) = (Some(WINDOW.0), Some(WINDOW.1));
        let blank = CreateTargetParams { browser_context_id, width, height, ..CreateTargetParams::new("about:blank") };
        let target = browser.call(blank).await?.target_id;
        let attach = AttachToTargetParams { flatten: Some(true), ..AttachToTargetParams::new(target.clone()) };
        let (session, events) = browser.join(browser.call(attach).await?.session_id.into());
        tokio::try_join!(
            session.call(fetch::EnableParams::default()),
            session.call(page::EnableParams::default()),
            session.call(SetUserAgentOverrideParams::new(user_agent)),
        )?;
        Ok((Self { session, frame: target.into(), world: None, _context: context }, events))
    }

    pub async fn navigate(&self, url: &Url) -> Result<(), Trouble> {
        let error = self.session.call(page::NavigateParams::new(url.as_str())).await?.error_text;
        error.map_or(Ok(()), |error| Err(Trouble::Refused(error)))
    }

    /// Calls the function in `script` with one argument.
    pub async fn run<T: DeserializeOwned>(&mut self, script: &str, argument: serde_json::Value) -> Result<T, Trouble> {
        let world = match self.world.take() {
            Some(world) => world,
            None => {
                self.session.call(page::CreateIsolatedWorldParams::new(self.frame.clone())).await?.execution_context_id
            }
        };
        let call = EvaluateParams::new(format!("({script})({argument})"));
        let outcome =
            self.session.call(EvaluateParams { context_id: Some(world), return_by_value: Some(true), ..call }).await?;
        self.world = Some(world);
        if let Some(thrown) = outcome.exception_details {
            let description = thrown.exception.and_then(|it| it.description).unwrap_or(thrown.text);
            return Err(Trouble::Refused(description.lines().next().unwrap_or_default().to_owned()));
        }
        serde_json::from_value(outcome.result.value.unwrap_or_default()).map_err(|it| Trouble::Refused(it.to_string()))
    }
}
