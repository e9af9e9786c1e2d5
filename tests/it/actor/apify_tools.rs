//! The Actor against Apify's own validators, libraries and command line.

use std::process::Command;

use super::hosts::{Host, Local, Platform};
use super::{assert_whole, site};
use crate::support::*;

fn node_modules() -> String {
    std::env::var("SITEMILL_TEST_NODE_MODULES").expect("scripts/test installs Apify's tools")
}

fn check(arguments: &[&str]) -> Value {
    let mut node = Command::new("node");
    node.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/apify/check.cjs")).env("NODE_PATH", node_modules());
    Run::of(node.args(arguments)).exits(0).stdout.parse().unwrap()
}

#[test]
#[ignore = "needs Apify's npm packages"]
fn apifys_validators_accept_every_schema() {
    assert_eq!(check(&["schemas"]), 9);
}

#[test]
#[ignore = "needs Apify's npm packages"]
fn filled_defaults_clash_with_no_alias_and_secrets_are_decrypted() {
    let (host, (site, input)) = (Platform::new(), site());
    let others = json!({
        "maxCrawlPages": 2, "makeRagReady": false, "respectRobotsTxtFile": false, "crawlerType": "cheerio", "chunkSize": 64,
        "headers": {"X-Token": "hush"}, "cookies": [{"name": "id", "value": "hush"}],
    });
    let handed = check(&["input", &merged(input, others).to_string()]);
    assert!(!handed["input"].to_string().contains("hush"));

    host.run(&handed["input"]).exits(2).says("it is encrypted");
    let mut command = host.command(&handed["input"]);
    command.env("APIFY_INPUT_SECRETS_PRIVATE_KEY_FILE", handed["key"].as_str().unwrap());
    Run::of(command.env("APIFY_INPUT_SECRETS_PRIVATE_KEY_PASSPHRASE", handed["passphrase"].as_str().unwrap())).exits(0);
    let request = &site.requests_to("/")[0];
    assert_eq!((request.header("x-token"), request.header("cookie")), (Some("hush"), Some("id=hush")));
    assert_eq!((host.items("pages").len(), host.items("chunks").len()), (2, 0));
}

#[test]
#[ignore = "needs Apify's npm packages"]
fn the_apify_cli_runs_the_actor_and_crawlee_reads_it_back() {
    let (host, (site, input)) = (Local::new(), site());
    let project = std::path::Path::new(env!("CARGO_MANIFEST_DIR"));
    let schemas = std::fs::read_dir(project.join(".actor"))
        .unwrap()
        .map(|file| format!(".actor/{}", file.unwrap().file_name().display()));
    for name in schemas.chain(["input_schema.json".to_owned()]) {
        host.0.write(&name, std::fs::read(project.join(&name)).unwrap());
    }
    // The project's own start script would build a release binary.
    let start = format!("'{}' run", host.command(&input).get_program().display());
    host.0.write("package.json", json!({"name": "sitemill", "scripts": {"start": start}}).to_string());

    for subcommand in ["validate-schema", "run"] {
        let mut apify = Command::new(format!("{}/.bin/apify", node_modules()));
        apify.envs([
            ("APIFY_CLI_DISABLE_TELEMETRY", "1"),
            ("APIFY_CLI_SKIP_UPDATE_CHECK", "1"),
            ("NO_UPDATE_NOTIFIER", "1"),
        ]);
        apify.env("npm_config_update_notifier", "false").env("HOME", host.0.path());
        Run::of(apify.arg(subcommand).current_dir(host.0.path())).exits(0);
    }
    assert_whole(&host, &site);
    let read = check(&["storage", host.0.path().join("storage").to_str().unwrap()]);
    assert_eq!(read["counts"], json!({"default": 4, "pages": 5, "chunks": 4, "edges": 6, "issues": 1}));
    for key in ["OUTPUT", "pages", "report", "RUN_LOG"] {
        assert!(read["keys"].as_array().unwrap().contains(&json!(key)), "{key} in {read}");
    }
}
