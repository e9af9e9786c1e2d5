//! A report, opened from its file in real Chromium.

use chromiumoxide::cdp::browser_protocol::emulation::MediaFeature;
use chromiumoxide::cdp::browser_protocol::input::InsertTextParams;
use chromiumoxide::{Browser, BrowserConfig, Page};
use futures_util::StreamExt;
use serde::de::DeserializeOwned;
use tempfile::TempDir;
use tokio::runtime::Runtime;

use crate::support::{Folder, json};

/// Runs before the report's own script.
const WATCH: &str = "window.faults = [];
    addEventListener('error', (event) => faults.push(event.message));
    addEventListener('securitypolicyviolation', (event) => faults.push(event.effectiveDirective));";

pub struct Viewer {
    page: Page,
    browser: Browser,
    runtime: Runtime,
    _profile: TempDir,
}

impl Viewer {
    pub fn open(folder: &Folder) -> Self {
        let (runtime, profile) = (Runtime::new().unwrap(), TempDir::new().unwrap());
        let patience = std::time::Duration::from_secs(120);
        let mut config = BrowserConfig::builder()
            .new_headless_mode()
            .user_data_dir(profile.path())
            .launch_timeout(patience)
            .request_timeout(patience)
            .args(["disable-gpu", "disable-quic", "disable-component-update", "host-resolver-rules=MAP * ~NOTFOUND"]);
        if let Some(path) = std::env::var_os("CHROME_PATH") {
            config = config.chrome_executable(path);
        }
        let is_root = std::process::Command::new("id").arg("-u").output().is_ok_and(|id| id.stdout == b"0\n");
        if is_root || std::env::var("SITEMILL_NO_SANDBOX").is_ok_and(|value| value == "1") {
            config = config.no_sandbox();
        }
        let url = url::Url::from_file_path(folder.out().join("report.html")).unwrap();
        let (browser, page) = runtime.block_on(async {
            let (browser, events) = Browser::launch(config.build().unwrap()).await.unwrap();
            tokio::spawn(events.for_each(|_| async {}));
            let page = browser.new_page("about:blank").await.unwrap();
            page.evaluate_on_new_document(WATCH).await.unwrap();
            page.goto(url.as_str()).await.unwrap();
            (browser, page)
        });
        let viewer = Self { page, browser, runtime, _profile: profile };
        viewer.assert_sound();
        viewer
    }

    /// No script failed, and nothing ran into the content security policy.
    #[track_caller]
    pub fn assert_sound(&self) {
        assert_eq!(self.eval::<Vec<String>>("faults"), [""; 0]);
    }

    #[track_caller]
    pub fn eval<T: DeserializeOwned>(&self, expression: &str) -> T {
        self.runtime.block_on(self.page.evaluate_expression(expression)).unwrap().into_value().unwrap()
    }

    /// A property of each element that `selector` matches.
    #[track_caller]
    pub fn all(&self, selector: &str, property: &str) -> Vec<String> {
        self.eval(&format!("[...document.querySelectorAll({})].map((found) => found.{property})", json!(selector)))
    }

    #[track_caller]
    pub fn texts(&self, selector: &str) -> Vec<String> {
        self.all(selector, "textContent")
    }

    #[track_caller]
    pub fn click(&self, selector: &str) {
        self.runtime.block_on(async { self.page.find_element(selector).await?.click().await.map(drop) }).unwrap();
    }

    /// Presses keys, by their names, wherever the focus is.
    pub fn press(&self, keys: &[&str]) {
        let body = self.runtime.block_on(self.page.find_element("body")).unwrap();
        for key in keys {
            self.runtime.block_on(body.press_key(key)).unwrap();
        }
    }

    pub fn type_text(&self, text: &str) {
        self.runtime.block_on(self.page.execute(InsertTextParams::new(text))).unwrap();
    }

    pub fn prefer(&self, scheme: &str) {
        let features = vec![MediaFeature::new("prefers-color-scheme", scheme)];
        self.runtime.block_on(self.page.emulate_media_features(features)).unwrap();
    }
}

impl Drop for Viewer {
    fn drop(&mut self) {
        // Killed, Chromium would leave its helpers writing to the profile.
        self.runtime.block_on(async {
            if self.browser.close().await.is_ok() {
                self.browser.wait().await.ok();
            }
        });
    }
}
