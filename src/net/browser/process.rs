//! One Chromium process, from its start to the removal of its profile.

use std::io;
use std::path::{Path, PathBuf};
use std::process::Stdio;
use std::time::Duration;

use serde_json::json;
use tempfile::TempDir;
use tokio::io::{AsyncBufReadExt, BufReader};
use tokio::net::TcpListener;
use tokio::process::{Child, ChildStderr, Command};
use tokio::sync::oneshot;
use tokio::task::JoinSet;
use tokio::time::timeout;
use tokio_util::sync::{CancellationToken, DropGuard};

use super::devtools::Devtools;
use super::outcome::failed;
use crate::base::Failure;
use crate::base::pool::blocking;

/// A cold start on a fraction of a core takes some ten seconds.
const START_TIME: Duration = Duration::from_secs(30);

/// How long a sound browser may take to answer a question that needs no page, or to exit.
const GRACE: Duration = Duration::from_secs(3);

const FLAGS: &[&str] = &[
    "--headless",
    "--remote-debugging-port=0",
    "--no-startup-window",
    "--no-first-run",
    "--disable-gpu",
    "--disable-dev-shm-usage",
    "--disable-extensions",
    "--disable-component-extensions-with-background-pages",
    "--disable-default-apps",
    "--disable-breakpad",
    "--mute-audio",
    "--password-store=basic",
    "--use-mock-keychain",
    // The `WebUI` ones draw a window's toolbar in a process of its own, which is a quarter of a page's CPU time.
    "--disable-features=Translate,OptimizationHints,MediaRouter,BackForwardCache,SpareRendererForSitePerProcess,\
     InitialWebUI,PreloadTopChromeWebUI,WebUIOmniboxPopup,WebUIOmniboxAimPopup,WebUIOmniboxFullPopup,WebUIReloadButton",
    // Each tab must run as if it were in front.
    "--disable-background-timer-throttling",
    "--disable-backgrounding-occluded-windows",
    "--disable-renderer-backgrounding",
    // What is not intercepted must not get out: the proxy leads nowhere, loopback included, and no name resolves.
    "--proxy-bypass-list=<-loopback>",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--webrtc-ip-handling-policy=disable_non_proxied_udp",
    "--force-webrtc-ip-handling-policy=disable_non_proxied_udp",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
];

/// Which browser to start, and how.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Program {
    pub executable: PathBuf,
    pub no_sandbox: bool,
}

/// The process ends when this is dropped.
pub struct Chromium {
    pub devtools: Devtools,
    stop: DropGuard,
}

impl Chromium {
    /// Adds to `supervisors` the task that ends the process and removes its profile once `stop` is cancelled.
    pub async fn start(
        program: &Program,
        stop: CancellationToken,
        supervisors: &mut JoinSet<()>,
    ) -> Result<Self, Failure> {
        let stop = stop.drop_guard();
        let cannot_start = |cause: String| {
            let advice = if cause.contains("sandbox") {
                "where Chromium's sandbox cannot work, as in many containers, set SITEMILL_NO_SANDBOX=1"
            } else {
                "check the installation, or name another browser in CHROME_PATH"
            };
            failed(format!("{} did not start: {cause:.300}; {advice}", program.executable.display()))
        };
        let process = Process::spawn(program).await.map_err(|error| cannot_start(error.to_string()))?;
        let (found, address) = oneshot::channel();
        supervisors.spawn(process.supervise(found, stop.token().clone()));
        let connect = async { Devtools::connect(&address.await.map_err(|_| "it was stopped".to_owned())??).await };
        let connected = timeout(START_TIME, connect).await.unwrap_or_else(|_| Err("it never answered".into()));
        Ok(Self { devtools: connected.map_err(cannot_start)?, stop })
    }

    pub fn is_running(&self) -> bool {
        !self.stop.token().is_cancelled() && self.devtools.is_open()
    }

    pub async fn answers(&self) -> bool {
        matches!(timeout(GRACE, self.devtools.call("Browser.getVersion", json!({}))).await, Ok(Ok(_)))
    }

    pub fn end(&self) {
        self.stop.token().cancel();
    }
}

struct Process {
    child: Child,
    /// Chromium's proxy, which hangs up on every caller. Holding the port keeps anything else from taking it.
    dead_end: TcpListener,
    profile: TempDir,
}

impl Process {
    async fn spawn(program: &Program) -> io::Result<Self> {
        let profile = tempfile::Builder::new().prefix("sitemill-").tempdir()?;
        let dead_end = TcpListener::bind("127.0.0.1:0").await?;
        let child = command(&program.executable)
            .args(FLAGS)
            .args((program.no_sandbox || is_roots(profile.path())).then_some("--no-sandbox"))
            .arg(format!("--proxy-server=http://{}", dead_end.local_addr()?))
            .arg(format!("--user-data-dir={}", profile.path().display()))
            // Crash reports and caches would otherwise go to the user's home.
            .envs(["XDG_CONFIG_HOME", "XDG_CACHE_HOME"].map(|name| (name, profile.path())))
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::piped())
            .kill_on_drop(true)
            .spawn()?;
        Ok(Self { child, dead_end, profile })
    }

    async fn supervise(mut self, found: oneshot::Sender<Result<String, String>>, stop: CancellationToken) {
        let Some(log) = self.child.stderr.take() else { return };
        // Every Chromium process holds the log open, so the log closes only when all of them have exited.
        let mut log_ended = tokio::spawn(read_log(log, found));
        let hang_up = async { while self.dead_end.accept().await.is_ok() {} };
        tokio::select! {
            () = stop.cancelled() => {}
            () = hang_up => stop.cancel(),
        }
        // Waiting closes standard input, which asks Chromium to exit.
        if cfg!(windows) || timeout(GRACE, self.child.wait()).await.is_err() {
            _ = self.child.kill().await;
        }
        _ = timeout(GRACE, &mut log_ended).await;
        log_ended.abort();
        let profile = self.profile;
        blocking(move || remove_lock(profile.path())).await;
    }
}

/// A Chromium that was killed leaves its lock behind, in a folder outside the profile.
fn remove_lock(profile: &Path) -> Option<()> {
    let socket = profile.join("SingletonSocket").read_link().ok()?;
    _ = std::fs::remove_file(&socket);
    _ = std::fs::remove_file(socket.with_file_name("SingletonCookie"));
    std::fs::remove_dir(socket.parent()?).ok()
}

/// Sends the address of DevTools, or else what Chromium said before it ended, and reads on so that it never blocks.
async fn read_log(log: ChildStderr, found: oneshot::Sender<Result<String, String>>) {
    let mut log = BufReader::new(log);
    let mut lines = (&mut log).split(b'\n');
    let mut last_words = "it exited at once".to_owned();
    let address = loop {
        let Ok(Some(line)) = lines.next_segment().await else { break Err(last_words) };
        let line = String::from_utf8_lossy(&line).replace(char::is_control, "");
        match line.strip_prefix("DevTools listening on ") {
            Some(address) => break Ok(address.to_owned()),
            None if !line.is_empty() && !last_words.contains("FATAL") => last_words = line,
            None => {}
        }
    };
    _ = found.send(address);
    _ = tokio::io::copy(&mut log, &mut tokio::io::sink()).await;
}

/// Chromium exits when its debugging pipe closes. Giving it our end of standard input as that pipe ties its life to
/// ours, even if we are killed. In a group of its own, it leaves Ctrl-C to us.
#[cfg(unix)]
fn command(executable: &Path) -> Command {
    let mut command = Command::new("/bin/sh");
    command.args(["-c", r#"exec "$0" --remote-debugging-pipe "$@" 3<&0 4>/dev/null </dev/null"#]);
    command.arg(executable).process_group(0);
    command
}

#[cfg(not(unix))]
fn command(executable: &Path) -> Command {
    Command::new(executable)
}

/// Whether root owns `path`. Chromium will not start as root with its sandbox on.
#[cfg(unix)]
fn is_roots(path: &Path) -> bool {
    path.metadata().is_ok_and(|metadata| std::os::unix::fs::MetadataExt::uid(&metadata) == 0)
}

#[cfg(not(unix))]
fn is_roots(_: &Path) -> bool {
    false
}
