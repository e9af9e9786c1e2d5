//! Where Chromium, Chrome or Edge is installed.

use std::path::{Path, PathBuf};

use crate::input::Environment;

/// The headless shell comes first: it builds no browser window, and so takes half the CPU time.
const NAMES: [&str; 8] = [
    "chromium-headless-shell",
    "chrome-headless-shell",
    "chromium",
    "chromium-browser",
    "google-chrome",
    "google-chrome-stable",
    "chrome",
    "microsoft-edge",
];

const MACOS_APPS: [&str; 3] = ["Chromium", "Google Chrome", "Microsoft Edge"];

const WINDOWS_PROGRAMS: [&str; 3] = [
    r"Chromium\Application\chrome.exe",
    r"Google\Chrome\Application\chrome.exe",
    r"Microsoft\Edge\Application\msedge.exe",
];

pub fn chromium(environment: &Environment) -> Result<PathBuf, String> {
    let search_path = environment.var("PATH").or_else(|| environment.var("Path")).unwrap_or_default();
    let on_path = |name: &str| {
        let file = format!("{name}{}", std::env::consts::EXE_SUFFIX);
        std::env::split_paths(search_path)
            .filter(|it| it.is_absolute())
            .map(|it| it.join(&file))
            .find(|it| it.is_file())
    };
    if let Some(named) = environment.var("CHROME_PATH") {
        let found = std::path::absolute(named).ok().filter(|path| path.is_file()).or_else(|| on_path(named));
        return found.ok_or_else(|| {
            format!("CHROME_PATH is {named}, which is not a file; install Chromium there, or unset it")
        });
    }
    let found =
        NAMES.into_iter().find_map(on_path).or_else(|| usual_places(environment).into_iter().find(|it| it.is_file()));
    found.ok_or_else(|| {
        "Chromium is not installed; install it (on Debian: apt install chromium) or Google Chrome, or name its program \
         in CHROME_PATH"
            .to_owned()
    })
}

/// Where installers put a browser without adding it to `PATH`.
fn usual_places(environment: &Environment) -> Vec<PathBuf> {
    if cfg!(windows) {
        let roots =
            ["ProgramFiles", "ProgramFiles(x86)", "LOCALAPPDATA"].into_iter().filter_map(|it| environment.var(it));
        roots.flat_map(|root| WINDOWS_PROGRAMS.map(|program| Path::new(root).join(program))).collect()
    } else if cfg!(target_os = "macos") {
        let program = |root: &str, app| Path::new(root).join(format!("Applications/{app}.app/Contents/MacOS/{app}"));
        ["/"]
            .into_iter()
            .chain(environment.var("HOME"))
            .flat_map(|root| MACOS_APPS.map(|app| program(root, app)))
            .collect()
    } else {
        ["/opt/google/chrome/chrome", "/snap/bin/chromium"].map(PathBuf::from).into()
    }
}
