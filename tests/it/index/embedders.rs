//! OpenAI's and Cohere's APIs, as loopback servers: limits, waits and refusals.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use super::rig::*;
use crate::support::*;

fn items(count: usize) -> Value {
    (0..count).map(|n| json!({"url": format!("u{n}"), "text": format!("Item number {n}.")})).collect()
}

#[test]
#[ignore = "needs Qdrant or its stand-in"]
fn a_refused_chunk_fails_alone_and_is_not_retried() {
    let rig = Rig::new(0);
    rig.embedder.handle("/v1/embeddings", |request| {
        match texts_of(request).iter().any(|text| text.contains("number 11.")) {
            true => Reply::text("not this one").with_status(400),
            false => embeddings(request),
        }
    });
    let run = rig.sync_items(items(20), json!({"maxRequestRetries": 3}));
    run.exits(0).says("19 points added").says("1 refused").says("of u11 was refused: HTTP 400: not this one");
    assert_eq!(rig.embedder.requests().iter().filter(|request| texts_of(request) == ["Item number 11."]).count(), 1);
    rig.mend_embedder();
    rig.embedded();
    rig.sync_items(items(20), json!({})).exits(0);
    assert_eq!(rig.embedded(), ["Item number 11."]);
}

#[test]
#[ignore = "needs Qdrant or its stand-in"]
fn a_page_keeps_its_old_points_while_all_of_its_new_ones_are_refused() {
    let rig = Rig::new(2);
    rig.crawl(json!({})).exits(0);
    let before = rig.collection.payloads();
    rig.set_page(0, &["x", "y"]);
    rig.embedder.set("/v1/embeddings", refusal(400, "budget spent"));
    rig.crawl(json!({})).exits(1).says("refuses every text (HTTP 400: budget spent)");
    rig.embedder.handle("/v1/embeddings", |request| match texts_of(request) == ["sitemill"] {
        true => embeddings(request),
        false => refusal(400, "no"),
    });
    rig.crawl(json!({})).exits(0).says("2 refused, 3 spared");
    rig.crawl(json!({"chunkSize": 40, "allowMassRemoval": true})).exits(1).says("every chunk was refused");
    assert_eq!(rig.collection.payloads(), before);
}

#[test]
#[ignore = "needs Qdrant or its stand-in"]
fn retry_after_is_honoured_and_a_spent_quota_is_not_waited_for() {
    let rig = Rig::new(0);
    let is_first = AtomicBool::new(true);
    rig.embedder.handle("/v1/embeddings", move |request| match is_first.swap(false, Ordering::SeqCst) {
        true => Reply::status(429).header("Retry-After", "2"),
        false => embeddings(request),
    });
    rig.sync_items(items(1), json!({})).exits(0);
    let requests = rig.embedder.requests();
    assert!(requests[1].at - requests[0].at >= Duration::from_secs(2));

    rig.embedded();
    rig.embedder.set("/v1/embeddings", json_reply(json!({"error": {"type": "insufficient_quota"}})).with_status(429));
    rig.sync_items(items(2), json!({"maxRequestRetries": 3})).exits(1).says("insufficient_quota");
    assert_eq!(rig.embedded().len(), 1);
}

#[test]
#[ignore = "needs Qdrant or its stand-in"]
fn a_long_text_is_embedded_whole_by_windows_in_batches_that_fit() {
    let rig = Rig::new(0);
    let text = prose("long", 8000);
    rig.sync_items(json!([{"url": "u", "text": text}]), json!({"performChunking": false})).exits(0);
    let tokens = |text: &String| tiktoken_rs::cl100k_base_singleton().encode_ordinary(text).len();
    assert!(
        rig.embedder.requests().iter().all(|request| texts_of(request).iter().map(tokens).sum::<usize>() <= 100_000)
    );
    let windows = rig.embedded();
    assert!(windows.len() > 12 && windows.iter().all(|window| tokens(window) <= 8191));
    assert_eq!(windows.join(" "), text);

    let weighted = |axis| windows.iter().map(|window| vector_of(window)[axis] * tokens(window) as f32).sum();
    let sum: Vec<f32> = (0..DIMENSION).map(weighted).collect();
    assert!(dot(&rig.collection.vectors()[&text], &sum) / dot(&sum, &sum).sqrt() > 0.9999);
}

#[test]
#[ignore = "needs Qdrant or its stand-in"]
fn cohere_gets_96_texts_at_most_and_smaller_windows_when_it_asks() {
    let rig = Rig::new(0);
    let taken = std::sync::Arc::new(std::sync::Mutex::new(Vec::new()));
    let record = taken.clone();
    rig.embedder.handle("/v2/embed", move |request| {
        let (body, texts) = (body_of(request), texts_of(request));
        assert_eq!([&body["input_type"], &body["truncate"], &body["model"]], ["search_document", "NONE", "embed-v4.0"]);
        assert!(
            texts.len() <= 96 && body["output_dimension"] == 8 && request.header("authorization") == Some("Bearer co")
        );
        if texts.iter().any(|text| text.len() > 1000) {
            return json_reply(json!({"message": "too many tokens"})).with_status(400);
        }
        record.lock().unwrap().extend(texts.iter().filter(|text| text.starts_with("The ")).cloned());
        json_reply(json!({"embeddings": {"float": Vec::from_iter(texts.iter().map(|text| vector_of(text)))}}))
    });
    let (mut items, long) = (items(200), prose("long", 40));
    items[7]["text"] = long.clone().into();
    rig.folder.write("items.json", items.to_string());
    let config = json!({"base_url": rig.embedder.url(""), "size": 8});
    let settings = json!({"embeddingsProvider": "cohere", "embeddingsApiKey": null, "embeddingsConfig": config, "performChunking": false});
    Run::of(rig.sync_command(settings, &["--dataset", "items.json"]).env("CO_API_KEY", "co"))
        .exits(0)
        .says("200 points added");
    let mut windows = taken.lock().unwrap().clone();
    windows.sort_by_key(|window| long.find(window));
    assert_eq!(windows.join(" "), long);
}

#[test]
#[ignore = "needs Qdrant or its stand-in"]
fn a_server_that_miscounts_or_changes_its_dimension_writes_nothing() {
    let rig = Rig::new(0);
    rig.sync_items(items(1), json!({})).exits(0);
    rig.embedder.set("/v1/embeddings", json_reply(json!({"data": [{"embedding": [1, 2]}]})));
    rig.sync_items(items(3), json!({})).exits(1).says("one vector for each text");
    rig.sync_items(items(2), json!({})).exits(1).says("gave 8 dimensions before and gives 2 now");
    rig.sync_items(items(2), json!({})).exits(2).says("holds vectors of 8 dimensions");
    assert_eq!(rig.collection.payloads().len(), 1);
}
