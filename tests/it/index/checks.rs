//! What is wrong with the index settings is found before the crawl.

use sitemill::{Control, Environment, Input, Job};

use super::qdrant::{Relay, stand_in};
use super::rig::*;
use crate::support::*;

#[test]
fn bad_settings_name_their_field_and_show_no_secret() {
    let site = Site::new();
    for (settings, message) in [
        (json!({"qdrantUrl": "ftp://host"}), "qdrantUrl: it is not an http"),
        (json!({"qdrantUrl": "http://me:hunter2@127.0.0.1"}), "qdrantUrl: it holds a login"),
        (json!({"qdrantApiKey": "hunter2\nx"}), "qdrantApiKey: the key holds"),
        (json!({"chunkingEnabled": false}), "makes no chunks"),
        (json!({"embeddings": "Ollama"}), "use OpenAI with a baseUrl"),
        (json!({"embeddingsApiKey": "hunter2"}), "a local model takes no key"),
        (json!({"embeddingsConfig": {"size": 4, "dimensions": 8}}), "one setting, with two values"),
        (json!({"embeddingsConfig": {"dimensions": 0}}), "dimensions is not a whole number"),
        (json!({"embeddingsConfig": "hunter2"}), "embeddingsConfig: write it as"),
        (json!({"embeddingsConfig": {"model": "../nowhere"}}), "is not a folder"),
        (json!({"qdrantReplicationFactor": 1, "qdrantWriteConsistencyFactor": 2}), "no write could succeed"),
    ] {
        let input = merged(json!({"startUrls": [site.url("/")], "qdrantUrl": site.url("")}), settings);
        assert!(!Folder::new().crawl(input).exits(2).says(message).stderr.contains("hunter2"));
    }
    assert!(site.requests().is_empty());
}

#[test]
fn sync_says_what_it_lacks() {
    let (site, folder) = (Site::new(), Folder::new());
    folder.run(&["sync"]).exits(2).says("qdrantUrl: it is missing");
    folder.run(&["sync", "--qdrant-url", &site.url("")]).exits(2).says("out/ holds 0 crawls");
    folder.run(&["sync", "--qdrant-url", &site.url(""), "--out", "x"]).exits(2).says("x holds no crawl");
}

#[test]
#[ignore = "needs Qdrant or its stand-in"]
fn a_wrong_address_key_or_model_costs_no_crawl() {
    let rig = Rig::new(1);
    let relay = Relay::to(rig.collection.port());
    relay.cut_after(0);
    rig.crawl(json!({"qdrantUrl": relay.url})).exits(1).says("gRPC port");
    rig.crawl(json!({"qdrantAutoCreateCollection": false})).exits(2).says("--create-collection");
    rig.crawl(json!({"embeddingsConfig": rig.config(json!({"size": 5}))})).exits(2).says("gives 8 dimensions, not 5");
    rig.embedder.set("/v1/embeddings", refusal(404, "no such model"));
    rig.crawl(json!({})).exits(2).says("no such model");
    rig.embedder.set("/v1/embeddings", refusal(401, &format!("Incorrect API key: {KEY}")));
    assert!(!rig.crawl(json!({})).exits(2).says("embeddingsApiKey").stderr.contains(KEY));
    assert!(rig.site.requests().is_empty() && !rig.collection.exists());
}

#[test]
#[ignore = "needs the stand-in for Qdrant"]
fn keys_come_from_the_input_or_the_environment_and_reach_no_file() {
    let rig = Rig::new(1);
    let (url, mut server) = stand_in(&["qdrant-secret"]);
    rig.crawl(json!({"qdrantUrl": url, "qdrantApiKey": "wrong"})).exits(2).says("qdrantApiKey");
    let mut command = rig.folder.crawl_command(rig.input(json!({"qdrantUrl": url, "embeddingsApiKey": null})));
    Run::of(command.env("QDRANT_API_KEY", "qdrant-secret").env("OPENAI_API_KEY", KEY)).exits(0).says("4 points added");
    assert_eq!(rig.embedder.requests()[0].header("authorization"), Some(&*format!("Bearer {KEY}")));
    for file in walkdir::WalkDir::new(rig.folder.out()).into_iter().flatten().filter(|entry| entry.path().is_file()) {
        let text = String::from_utf8_lossy(&std::fs::read(file.path()).unwrap()).into_owned();
        assert!(!text.contains(KEY) && !text.contains("qdrant-secret"), "{file:?}");
    }
    server.kill().and_then(|()| server.wait()).unwrap();
}

#[test]
#[ignore = "needs Qdrant or its stand-in"]
fn another_model_is_refused_or_replaces_every_vector() {
    let rig = Rig::new(2);
    rig.crawl(json!({})).exits(0);
    let before = rig.collection.payloads();
    rig.site.forget_requests();
    let other = json!({"embeddingsConfig": rig.config(json!({"model": "other"}))});
    rig.crawl(json!({"embeddingsProvider": "Fake", "embeddingsConfig": null})).exits(2).says("of 8 dimensions");
    rig.crawl(other.clone()).exits(2).says("holds vectors of openai/test-model").says("--no-delta-updates");
    let again = merged(other, json!({"enableDeltaUpdates": false}));
    Folder::new()
        .crawl(rig.input(merged(again.clone(), json!({"sourceId": "second"}))))
        .exits(2)
        .says("another collection");
    assert!(rig.site.requests().is_empty() && rig.collection.payloads() == before);

    rig.embedded();
    rig.crawl(again).exits(0);
    assert_eq!(rig.embedded().len(), 7);
    assert!(rig.collection.payloads().values().all(|payload| payload["metadata"]["embeddingModel"] == "openai/other"));
}

/// Runs a job whose input is not the operator's.
fn run_hosted(rig: &Rig, settings: Value, variables: &[(&str, &str)]) -> Result<(), String> {
    let environment: Environment =
        variables.iter().map(|(name, value)| (name.to_string(), value.to_string())).collect();
    let input = Input::parse(rig.input(settings).to_string().as_bytes()).unwrap();
    let job = Job::new(&input, &environment.hosted()).map_err(|error| error.to_string())?;
    let (runtime, folder) = (tokio::runtime::Runtime::new().unwrap(), Folder::new());
    runtime
        .block_on(sitemill::crawl(&job, &folder.out(), &Control::default()))
        .map(drop)
        .map_err(|error| error.to_string())
}

#[test]
#[ignore = "needs Qdrant or its stand-in"]
fn a_hosted_job_has_private_addresses_and_keys_only_where_the_operator_says() {
    let rig = Rig::new(0);
    let refused = |settings, variables: &[_], message: &str| {
        let error = run_hosted(&rig, settings, variables).unwrap_err();
        assert!(error.contains(message), "{error}");
    };
    let (qdrant, base_url) = (("QDRANT_URL", rig.collection.url), rig.embedder.url("/v1"));
    let by_name = rig.config(json!({"baseUrl": rig.embedder.url_by_name("/v1")}));
    let folder = json!({"embeddingsProvider": "Local", "embeddingsConfig": {"model": rig.folder.path()}});
    refused(json!({}), &[], "qdrantUrl: 127.0.0.1 is a private address");
    refused(
        json!({"qdrantUrl": format!("localhost:{}", rig.collection.port())}),
        &[],
        "qdrantUrl: localhost is a private",
    );
    refused(json!({}), &[qdrant], "baseUrl: 127.0.0.1 is a private address");
    refused(json!({"embeddingsConfig": by_name}), &[qdrant], "baseUrl: localhost is a private address");
    refused(folder, &[qdrant], "is not allowed here as a folder");
    assert!(rig.embedder.requests().is_empty());

    let named = [qdrant, ("OPENAI_BASE_URL", &base_url), ("OPENAI_API_KEY", "operators")];
    run_hosted(&rig, json!({"embeddingsApiKey": null}), &named).unwrap();
    assert_eq!(rig.embedder.requests()[0].header("authorization"), Some("Bearer operators"));

    rig.embedder.forget_requests();
    let elsewhere = [("SITEMILL_ALLOW_PRIVATE", "1"), ("OPENAI_API_KEY", "operators")];
    run_hosted(&rig, json!({"embeddingsApiKey": null}), &elsewhere).unwrap();
    assert_eq!(rig.embedder.requests()[0].header("authorization"), None);
}
