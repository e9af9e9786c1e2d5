//! Items that another tool made.

use qdrant_client::Payload;
use qdrant_client::qdrant::{PointId, PointStruct, SetPayloadPointsBuilder, UpsertPointsBuilder};

use super::rig::*;
use crate::support::*;

fn item(name: &str) -> Value {
    json!({"url": name, "text": prose(name, 2)})
}

fn urls(rig: &Rig) -> Vec<String> {
    let metadata = rig.payloads_of("dataset").into_values().map(|payload| payload["metadata"].clone());
    let mut urls = column(&Vec::from_iter(metadata), "url");
    urls.sort();
    urls
}

#[test]
fn a_bad_file_is_refused_before_anything_is_sent() {
    let (qdrant, folder) = (Site::new(), Folder::new());
    for (content, message) in [
        ("{\"text\": \"a\"}\n{\"text\": ", "line 2"),
        ("{\"text\": \"a\"}\r{\"text\": \"cut\r{\"text\": \"c\"}\r", "is not JSON or JSON Lines"),
        ("[{\"text\": \"a\"},\n{\"text\": \"b\"}", "is not JSON or JSON Lines"),
        ("// mine\r\n{\"text\": \"a\"}\r\n{\"text\": \"C:\\docs\"}", "line 3 is not JSON"),
        ("url,text\na,b\n", "line 1 is not JSON"),
        ("\n[{\"text\": \"a\"}, 5]", "item 2 is not an object (from line 2 on)"),
        ("{\"link\": \"a\", \"body\": \"b\"}", "no item has text in text; the first has the fields link, body"),
    ] {
        folder.write("items.jsonl", content);
        folder.run(&["sync", "--dataset", "items.jsonl", "--qdrant-url", &qdrant.url("")]).exits(2).says(message);
    }
    let arguments = ["sync", "--dataset", "items.jsonl", "--qdrant-url", &qdrant.url("")];
    folder.run(&[&arguments[..], &["--metadata-field", "sourceId=id"]].concat()).exits(2).says("my_sourceId=id");
    assert!(qdrant.requests().is_empty());
}

#[test]
#[ignore = "needs Qdrant or its stand-in"]
fn a_file_gives_the_same_points_however_it_was_saved() {
    let rig = Rig::new(0);
    let (a, b) = (r#"{"url": "a", "text": "Café à Köln.\nDéjà vu."}"#, r#"{"url": "b", "text": "C:\\ud83d"}"#);
    let lines = format!("{a}\n{b}\n");
    let sync = |content: &[u8]| {
        rig.folder.write("items.jsonl", content);
        rig.sync(json!({}), &["--dataset", "items.jsonl"]).exits(0)
    };
    sync(lines.as_bytes()).says("2 points added");
    let unchanged = "0 points added, 0 updated, 0 deleted, 2 unchanged";
    for text in [
        format!("\r\n {a} \r\r{b}"),
        format!("\u{feff}{a}\r\n\u{feff}{b}\r\n\u{1a}"),
        format!("{a},\n{b},\n"),
        format!("// Exported\n[{a}, /* and */ {b},]"),
        lines.replace(r"\n", r"\r\n").replace("\"a\"", "\" a \""),
        format!("{lines}{}", r#"{"url": "a", "text": NaN}"#),
    ] {
        assert!(!sync(text.as_bytes()).says(unchanged).stderr.contains("warning"));
    }
    sync(&Vec::from_iter(lines.encode_utf16().flat_map(u16::to_be_bytes))).says(unchanged);
    sync(&encoding_rs::WINDOWS_1252.encode(&lines).0).says(unchanged).says("windows-1252");

    sync(br#"{"url": "a", "text": "Cut \ud83e\udd80\ud83e"}"#);
    assert_eq!(Vec::from_iter(rig.collection.vectors().into_keys()), [r"C:\ud83d", "Cut 🦀\u{fffd}"]);
}

#[test]
#[ignore = "needs Qdrant or its stand-in"]
fn a_crawl_and_a_dataset_of_one_name_leave_each_others_points() {
    let rig = Rig::new(1);
    rig.crawl(json!({})).exits(0);
    let key = rig.folder.page("/p0")["normalizedUrl"].take();
    rig.sync_items(json!([{"url": key, "text": "A note."}]), json!({"sourceId": "the site"}))
        .exits(0)
        .says("0 deleted");
    rig.crawl(json!({})).exits(0).says("0 deleted");
    assert_eq!(rig.collection.payloads().len(), 5);
}

#[test]
#[ignore = "needs Qdrant or its stand-in"]
fn a_change_of_model_that_would_leave_old_vectors_writes_nothing() {
    let rig = Rig::new(0);
    rig.sync_items(json!([item("a"), item("b")]), json!({})).exits(0);
    let before = rig.collection.payloads();
    let other = json!({"embeddingsConfig": rig.config(json!({"model": "other"})), "enableDeltaUpdates": false});
    rig.sync_items(json!([item("a")]), other.clone())
        .exits(1)
        .says("those of b would keep vectors of openai/test-model");
    assert_eq!(rig.collection.payloads(), before);
    rig.sync_items(json!([item("a"), item("b")]), other).exits(0).says("2 points added");
}

#[test]
#[ignore = "needs Qdrant or its stand-in"]
fn paths_pick_the_text_the_metadata_and_the_key() {
    let rig = Rig::new(0);
    let lines = [
        json!({"sku": 7, "name": "Kettle", "offers": [{"price": 12.5}], "stock": {"count": 0, "open": false}}),
        json!({"sku": 8}),
    ];
    let text = format!("\u{feff}{}\r\n\r\n{}\r\n", lines[0], lines[1]);
    rig.folder.write("items.jsonl", text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    let settings = json!({
        "datasetFields": ["name", "offers.0.price"], "dataUpdatesPrimaryDatasetFields": ["sku"],
        "metadataDatasetFields": {"count": "stock.count", "open": "stock.open"},
    });
    rig.sync(settings, &["--dataset", "items.jsonl"]).exits(0).says("Items left out, with no text");
    let [payload] = &Vec::from_iter(rig.collection.payloads().into_values())[..] else { panic!("one point") };
    assert_eq!(payload["page_content"], "name: Kettle\noffers.0.price: 12.5");
    assert_eq!(json!(["sku", "count", "open"].map(|name| &payload["metadata"][name])), json!([7, 0, false]));
}

#[test]
#[ignore = "needs Qdrant or its stand-in"]
fn an_edit_replaces_its_chunks_and_spares_their_siblings_and_absent_items() {
    let rig = Rig::new(0);
    let (long, sizes) = (prose("long", 100), json!({"chunkSize": 500, "chunkOverlap": 50}));
    let shared = |text: &str| json!({"url": "shared", "text": text});
    let first = json!([{"url": "long", "text": long}, shared("One."), shared("Two."), shared("Two."), item("absent")]);
    rig.sync_items(first, sizes.clone()).exits(0);
    let texts = rig.embedded();
    assert!(texts.len() > 20 && texts.iter().all(|text| text.chars().count() <= 500));

    let edited =
        json!([{"url": "long", "text": long.replacen("The ", "Now the ", 1)}, shared("One."), shared("Three.")]);
    rig.sync_items(edited, sizes).exits(0).says("2 points added, 0 updated, 2 deleted");
    assert_eq!(rig.embedded().len(), 2);
    assert_eq!(rig.collection.payloads().len(), texts.len());
}

#[test]
#[ignore = "needs Qdrant or its stand-in"]
fn only_this_sources_unseen_points_expire() {
    let rig = Rig::new(0);
    let expiring = json!({"deleteExpiredObjects": true, "expiredObjectDeletionPeriodDays": 14});
    rig.sync_items(json!([item("a"), item("b"), item("c")]), json!({})).exits(0);
    rig.sync_items(json!([item("a")]), json!({"sourceId": "other"})).exits(0);
    let foreign = Payload::try_from(json!({"metadata": {"last_seen_at": 5}})).unwrap();
    let foreign = vec![PointStruct::new(1, vector_of(""), foreign)];
    rig.collection
        .ask(async |client, name| client.upsert_points(UpsertPointsBuilder::new(name, foreign).wait(true)).await);
    let age = |days: i64| {
        let ids = rig.collection.payloads().into_keys().filter(|id| id != "1").map(PointId::from).collect::<Vec<_>>();
        let seen = Payload::from([("last_seen_at", (jiff::Timestamp::now().as_second() - days * 86_400).into())]);
        let request = SetPayloadPointsBuilder::new(&rig.collection.name, seen).key("metadata").points_selector(ids);
        rig.collection.ask(async |client, _| client.set_payload(request.wait(true)).await);
    };
    age(13);
    rig.sync_items(json!([item("a")]), expiring.clone()).exits(0).says("0 deleted");
    age(15);
    rig.sync_items(json!([]), expiring.clone()).exits(0).says("3 spared");
    rig.sync_items(json!([item("b")]), json!({})).exits(0).says("0 deleted");
    rig.sync_items(json!([item("a")]), expiring).exits(0).says("1 deleted");
    assert_eq!(urls(&rig), ["a", "b"]);
    assert_eq!(rig.collection.payloads().len(), 4);
}

#[test]
#[ignore = "needs Qdrant or its stand-in"]
fn more_bytes_than_one_request_may_hold_all_arrive() {
    let rig = Rig::new(0);
    let items: Value = (0..90).map(|n| json!({"url": n, "text": "Same.", "bulk": "x".repeat(380_000)})).collect();
    rig.sync_items(items, json!({"metadataDatasetFields": ["bulk"]})).exits(0).says("90 points added");
}

#[test]
#[ignore = "needs Qdrant or its stand-in"]
fn more_points_than_one_reply_lists_are_all_known_again() {
    let rig = Rig::new(0);
    let items: Value = (0..1100).map(|n| json!({"url": n, "text": "Same."})).collect();
    rig.sync_items(items.clone(), json!({})).exits(0).says("1,100 points added");
    rig.sync_items(items, json!({})).exits(0).says("1,100 unchanged");
    assert_eq!(rig.embedded(), ["Same."]);
}

#[test]
#[ignore = "needs Qdrant or its stand-in"]
fn an_input_for_apifys_integration_reads_a_dataset_page_by_page() {
    let (rig, apify) = (Rig::new(0), Site::new());
    apify.handle("/v2/datasets/chained/items", |request| {
        assert_eq!(request.header("authorization"), Some("Bearer token"));
        let url = url::Url::parse(&format!("http://api{}", request.path)).unwrap();
        let offset = url.query_pairs().find(|(name, _)| name == "offset").unwrap().1.parse().unwrap();
        let titled = |name| merged(item(name), json!({"metadata": {"title": format!("Title {name}")}}));
        json_reply(["a", "b", "c"].into_iter().skip(offset).take(2).map(titled).collect())
    });
    let input = json!({
        "datasetId": "missing", "datasetFields": ["text"], "metadataDatasetFields": {"title": "metadata.title"},
        "enableDeltaUpdates": true, "deltaUpdatesPrimaryDatasetFields": ["url"],
        "deleteExpiredObjects": true, "expiredObjectDeletionPeriodDays": 14,
        "performChunking": true, "chunkSize": 1500, "chunkOverlap": 150,
    });
    let run = |input| {
        Run::of(rig.sync_command(input, &[]).env("APIFY_API_BASE_URL", apify.url("")).env("APIFY_TOKEN", "token"))
    };
    run(input.clone()).exits(1).says("cannot read the dataset missing");
    let run = run(merged(input, json!({"payload": {"resource": {"defaultDatasetId": "chained"}}}))).exits(0);
    assert!(!run.stderr.contains("warning"), "{}", run.stderr);
    assert_eq!(urls(&rig), ["a", "b", "c"]);
    assert!(rig.collection.payloads().values().any(|payload| payload["metadata"]["title"] == "Title c"));

    rig.folder.write(
        "storage/key_value_stores/default/INPUT.json",
        rig.target(json!({"datasetId": "chained", "sourceId": "actor"})).to_string(),
    );
    Run::of(rig.folder.command(&["run"]).env("APIFY_API_BASE_URL", apify.url("")).env("APIFY_TOKEN", "token")).exits(0);
    assert_eq!(rig.payloads_of("actor").len(), 3);
}
