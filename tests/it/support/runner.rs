//! Runs the binary in a scratch folder, and reads what it wrote.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use tempfile::TempDir;

use super::{Value, column};

/// The binary, with none of the variables that would change what it does.
pub fn sitemill() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_sitemill"));
    let kept = ["PATH", "HOME", "TMPDIR", "CHROME_PATH", "SITEMILL_NO_SANDBOX", "SSL_CERT_FILE", "SystemRoot"];
    command.env_clear().envs(std::env::vars().filter(|(name, _)| kept.contains(&name.as_str())));
    command
}

/// The Python that `scripts/test` has installed the test tools into. It runs in the project's root.
pub fn python() -> Command {
    let mut command =
        Command::new(std::env::var("SITEMILL_TEST_PYTHON").expect("scripts/test installs Python's tools"));
    command.current_dir(env!("CARGO_MANIFEST_DIR"));
    command
}

/// Sends the signal `name`, such as `INT`, to the process with this id, if it is still there.
pub fn signal(process: impl ToString, name: &str) {
    Command::new("sh").args(["-c", "kill -s $0 $1", name, &process.to_string()]).status().unwrap();
}

#[derive(Debug)]
pub struct Run {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self { code: output.status.code().unwrap_or(-1), stdout: text(output.stdout), stderr: text(output.stderr) }
    }
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        command.output().unwrap().into()
    }

    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, code, "{}{}", self.stderr, self.stdout);
        self
    }

    /// Asserts that stdout or stderr holds `text`.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(
            self.stdout.contains(text) || self.stderr.contains(text),
            "no {text:?} in:\n{}{}",
            self.stderr,
            self.stdout
        );
        self
    }
}

/// A scratch folder. Crawls write to `out` in it.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// A new folder with one successful crawl in it.
    #[track_caller]
    pub fn crawled(input: Value) -> Self {
        let folder = Self::new();
        folder.crawl(input).exits(0);
        folder
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn out(&self) -> PathBuf {
        self.path().join("out")
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, content).unwrap();
        path
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let mut command = sitemill();
        command.current_dir(self.path()).args(arguments);
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Run {
        Run::of(&mut self.command(arguments))
    }

    pub fn crawl_command(&self, input: Value) -> Command {
        self.write("input.json", input.to_string());
        self.command(&["crawl", "--input", "input.json", "--out", "out"])
    }

    pub fn crawl(&self, input: Value) -> Run {
        Run::of(&mut self.crawl_command(input))
    }

    /// A file in `out`.
    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.out().join(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// The records of `pages`, `chunks`, `edges`, `issues`, `changes` or `sitemap`.
    #[track_caller]
    pub fn records(&self, kind: &str) -> Vec<Value> {
        self.read(&format!("{kind}.jsonl")).lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    pub fn summary(&self) -> Value {
        serde_json::from_str(&self.read("OUTPUT.json")).unwrap()
    }

    /// The pages' URLs from the path on, in crawl order.
    pub fn paths(&self) -> Vec<String> {
        column(&self.records("pages"), "url").iter().map(|url| path_of(url)).collect()
    }

    #[track_caller]
    pub fn page(&self, path: &str) -> Value {
        let found = self.records("pages").into_iter().find(|page| path_of(page["url"].as_str().unwrap()) == path);
        found.unwrap_or_else(|| panic!("no page {path} among {:?}; issues: {:?}", self.paths(), self.issues()))
    }

    /// Each issue as its type and path: `not_found /a`.
    pub fn issues(&self) -> Vec<String> {
        self.labelled("issues", "type")
    }

    /// Each change as its kind and path: `added /a`.
    pub fn changes(&self) -> Vec<String> {
        self.labelled("changes", "change")
    }

    fn labelled(&self, kind: &str, label: &str) -> Vec<String> {
        let records = self.records(kind);
        let labels = column(&records, label).into_iter().zip(column(&records, "url"));
        labels.map(|(label, url)| format!("{label} {}", path_of(&url))).collect()
    }

    /// Asserts that both folders hold the same records of `kinds`, timestamps aside.
    #[track_caller]
    pub fn assert_same(&self, other: &Self, kinds: &[&str]) {
        for kind in kinds {
            let timeless = |folder: &Self| {
                let mut records = folder.records(kind);
                records.iter_mut().for_each(|record| drop(record.as_object_mut().unwrap().shift_remove("fetchedAt")));
                records
            };
            let (ours, theirs) = (timeless(self), timeless(other));
            ours.iter().zip(&theirs).for_each(|(ours, theirs)| assert_eq!(ours, theirs, "in {kind}"));
            assert_eq!(ours.len(), theirs.len(), "the number of {kind}");
        }
    }
}

fn path_of(url: &str) -> String {
    url::Url::parse(url).unwrap()[url::Position::BeforePath..].to_owned()
}
