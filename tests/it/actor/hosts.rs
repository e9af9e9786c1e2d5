//! The two places where an Actor runs, behind one face, so that one suite tests both.

use std::cell::Cell;
use std::process::Command;

use super::platform_api::{PlatformApi, TOKEN};
use crate::support::*;

pub trait Host {
    fn new() -> Self;
    /// A start of the present run.
    fn command(&self, input: &Value) -> Command;
    /// Begins another run of the same task.
    fn next_run(&self);
    fn items(&self, dataset: &str) -> Vec<Value>;
    fn record(&self, key: &str) -> Option<String>;
    fn keys(&self) -> Vec<String>;

    fn run(&self, input: &Value) -> Run {
        Run::of(&mut self.command(input))
    }

    fn summary(&self) -> Value {
        serde_json::from_str(&self.record("OUTPUT.json").unwrap()).unwrap()
    }
}

pub struct Local(pub Folder);

impl Host for Local {
    fn new() -> Self {
        Self(Folder::new())
    }

    fn command(&self, input: &Value) -> Command {
        self.0.write("storage/key_value_stores/default/INPUT.json", input.to_string());
        self.0.command(&["run"])
    }

    fn next_run(&self) {}

    fn keys(&self) -> Vec<String> {
        let files = std::fs::read_dir(self.0.path().join("storage/key_value_stores/default")).unwrap();
        files.map(|file| file.unwrap().file_name().into_string().unwrap()).collect()
    }

    fn items(&self, dataset: &str) -> Vec<Value> {
        let read = |number: usize| {
            std::fs::read(self.0.path().join(format!("storage/datasets/{dataset}/{number:09}.json"))).ok()
        };
        (1..).map_while(read).map(|json| serde_json::from_slice(&json).unwrap()).collect()
    }

    fn record(&self, key: &str) -> Option<String> {
        let name = if key.contains('.') { key.to_owned() } else { format!("{key}.txt") };
        std::fs::read_to_string(self.0.path().join("storage/key_value_stores/default").join(name)).ok()
    }
}

pub struct Platform {
    pub api: PlatformApi,
    run: Cell<usize>,
    disk: Folder,
}

impl Platform {
    /// Each run has storages of its own.
    fn id(&self, name: &str) -> String {
        format!("{name}-{}", self.run.get())
    }
}

impl Host for Platform {
    fn new() -> Self {
        Self { api: PlatformApi::new(), run: Cell::new(1), disk: Folder::new() }
    }

    fn command(&self, input: &Value) -> Command {
        self.api.account().records.insert((self.id("store"), "INPUT".to_owned()), input.to_string().into());
        let datasets: Value =
            ["default", "pages", "chunks", "edges", "issues"].iter().map(|name| (*name, self.id(name))).collect();
        // Every start gets an empty disk.
        std::fs::remove_dir_all(self.disk.path().join("tmp")).ok();
        let mut command = self.disk.command(&["run"]);
        command.env("TMPDIR", self.disk.write("tmp/.keep", "").parent().unwrap()).envs([
            ("APIFY_IS_AT_HOME", "1".to_owned()),
            ("APIFY_API_BASE_URL", self.api.server.url("/")),
            ("APIFY_TOKEN", TOKEN.to_owned()),
            ("ACTOR_RUN_ID", self.id("run")),
            ("ACTOR_TASK_ID", "Task1".to_owned()),
            ("ACTOR_DEFAULT_KEY_VALUE_STORE_ID", self.id("store")),
            ("ACTOR_DEFAULT_DATASET_ID", self.id("default")),
            ("ACTOR_STORAGES_JSON", json!({"datasets": datasets}).to_string()),
            ("SITEMILL_ALLOW_PRIVATE", "1".to_owned()),
        ]);
        command
    }

    fn keys(&self) -> Vec<String> {
        self.api.account().records.keys().map(|(_, key)| key.clone()).collect()
    }

    fn next_run(&self) {
        self.run.set(self.run.get() + 1);
    }

    fn items(&self, dataset: &str) -> Vec<Value> {
        self.api.account().datasets.get(&self.id(dataset)).cloned().unwrap_or_default()
    }

    fn record(&self, key: &str) -> Option<String> {
        self.api
            .account()
            .records
            .get(&(self.id("store"), key.to_owned()))
            .map(|bytes| String::from_utf8_lossy(bytes).into())
    }
}
