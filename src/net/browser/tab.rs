//! A tab for one page. It has cookies and storage of its own, so no page depends on which came before it.

use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use url::Url;

use super::devtools::{Devtools, Events};
use super::outcome::RenderError;

/// In pixels: wide enough for a desktop layout, and tall so that little scrolling is needed.
const WINDOW: (i64, i64) = (1280, 2000);

pub struct Tab {
    pub session: Devtools,
    /// The id of the top frame.
    pub frame: String,
    /// Where our scripts run: they see the page's DOM, but none of its changes to JavaScript's own objects.
    world: Option<Value>,
    _context: Context,
}

/// Dropping it closes the tab and whatever the tab opened.
struct Context {
    browser: Devtools,
    id: String,
}

impl Drop for Context {
    fn drop(&mut self) {
        self.browser.tell("Target.disposeBrowserContext", json!({ "browserContextId": self.id }));
    }
}

impl Tab {
    pub async fn open(browser: &Devtools, user_agent: &str) -> Result<(Self, Events), RenderError> {
        let id = browser.id_from("Target.createBrowserContext", json!({}), "browserContextId").await?;
        let context = Context { browser: browser.clone(), id };
        browser.tell("Browser.setDownloadBehavior", json!({ "behavior": "deny", "browserContextId": context.id }));
        let (width, height) = WINDOW;
        let blank = json!({ "url": "about:blank", "browserContextId": context.id, "width": width, "height": height });
        let frame = browser.id_from("Target.createTarget", blank, "targetId").await?;
        let attach = json!({ "targetId": frame, "flatten": true });
        let (session, events) = browser.join(browser.id_from("Target.attachToTarget", attach, "sessionId").await?);
        tokio::try_join!(
            session.call("Fetch.enable", json!({})),
            session.call("Page.enable", json!({})),
            session.call("Emulation.setUserAgentOverride", json!({ "userAgent": user_agent })),
        )?;
        Ok((Self { session, frame, world: None, _context: context }, events))
    }

    pub async fn navigate(&self, url: &Url) -> Result<(), RenderError> {
        let outcome = self.session.call("Page.navigate", json!({ "url": url })).await?;
        outcome["errorText"].as_str().map_or(Ok(()), |error| Err(RenderError::Refused(error.to_owned())))
    }

    /// Calls the function in `script` with one argument.
    pub async fn run<T: DeserializeOwned>(&mut self, script: &str, argument: Value) -> Result<T, RenderError> {
        let world = match self.world.take() {
            Some(world) => world,
            None => {
                let mut made = self.session.call("Page.createIsolatedWorld", json!({ "frameId": self.frame })).await?;
                made["executionContextId"].take()
            }
        };
        let call =
            json!({ "expression": format!("({script})({argument})"), "contextId": world, "returnByValue": true });
        let mut outcome = self.session.call("Runtime.evaluate", call).await?;
        self.world = Some(world);
        if let Some(thrown) = outcome.get("exceptionDetails") {
            let description = thrown["exception"]["description"].as_str().or(thrown["text"].as_str());
            return Err(RenderError::Refused(
                description.and_then(|it| it.lines().next()).unwrap_or_default().to_owned(),
            ));
        }
        serde_json::from_value(outcome["result"]["value"].take()).map_err(|it| RenderError::Refused(it.to_string()))
    }
}
