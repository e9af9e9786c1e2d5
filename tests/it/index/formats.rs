//! What collections and folders hold, to the byte. A release that changes a value here must take the old one too.

use super::rig::*;
use crate::support::*;

const TEXT: &str = "Rotate each key.";

/// One page that is the same on every run, as it is fetched through a loopback proxy.
fn crawl(folder: &Folder, more: Value) {
    let proxy = Site::new();
    proxy.set("http://docs.example/", Reply::html(html("Keys", &format!("<p>{TEXT}</p>"), NO_LINKS)));
    let model = json!({"embeddingsProvider": "Fake", "embeddingsConfig": {"dimensions": 4}, "embeddingsApiKey": null});
    let input = merged(json!({"startUrls": ["http://docs.example/"], "proxy": proxy.url("")}), merged(more, model));
    Run::of(folder.crawl_command(input).env("SITEMILL_ALLOW_PRIVATE", "1")).exits(0);
}

#[test]
fn a_folders_vectors_and_model() {
    let folder = Folder::new();
    crawl(&folder, json!({"searchIndex": true}));
    let state = rusqlite::Connection::open(folder.out().join("state.db")).unwrap();
    let read = |sql: &str| state.query_row(sql, [], |row| row.get::<_, String>(0)).unwrap();
    let stored = [
        read("SELECT concat_ws(' ', hex(text), model, hex(vector)) FROM vectors"),
        read("SELECT concat_ws(' ', hex(labels), hex(numbers)) FROM matrix_blocks"),
        read("SELECT value FROM settings WHERE name = 'checked embedder'"),
        read("SELECT value FROM settings WHERE name = 'search model'"),
    ];
    let config = json!({
        "model": null, "baseUrl": null, "dimensions": 4, "maxTokens": null, "batchSize": null,
        "documentPrefix": null, "queryPrefix": null,
    });
    let settings = json!({"embeddingsProvider": "Fake", "embeddingsConfig": config});
    let expected = [
        "B6361BC0F5C81AEF405B5548EABA0E34 fake/words@4 0000000000000000D5000E3F4001553F",
        "01000000000000009DAED63BB6361BC0F5C81AEF405B5548EABA0E34 0000557F",
        r#"["fake/words@4",0,4]"#,
        &json!({"id": "fake/words@4", "dimension": 4, "settings": settings}).to_string(),
    ];
    assert_eq!(stored, expected);
}

#[test]
#[ignore = "needs Qdrant or its stand-in"]
fn a_crawls_point() {
    let rig = Rig::new(0);
    crawl(&rig.folder, rig.target(json!({})));
    let (id, url) = ("561054e4-5926-8c9d-862b-b1189856ba95", "http://docs.example/");
    let metadata = json!({
        "sourceId": "docs.example", "itemId": url, "source": url, "url": url, "anchor": null, "title": "Keys",
        "chunkId": id, "chunkIndex": 0, "headingPath": ["Keys"], "tokenCount": 8, "language": "en",
        "contentType": "text/html", "docsPlatform": null, "lastModified": null, "hasTable": false,
        "hasCodeBlock": false, "embeddingModel": "fake/words@4", "payloadHash": "5017767cd126597d47feffa8f4661a1d",
    });
    let point = json!({"page_content": format!("# Keys\n\n{TEXT}"), "metadata": metadata});
    assert_eq!(json!(rig.collection.payloads()), json!({id: point}));
}

#[test]
#[ignore = "needs Qdrant or its stand-in"]
fn a_datasets_point() {
    let rig = Rig::new(0);
    let config = rig.config(json!({"dimensions": DIMENSION, "documentPrefix": "passage: "}));
    let settings = json!({"deltaUpdatesPrimaryDatasetFields": ["shop", "sku"], "embeddingsConfig": config});
    rig.sync_items(json!([{"shop": "north", "sku": 7, "text": TEXT}]), settings).exits(0);
    let (id, mut payload) = rig.collection.payloads().pop_first().unwrap();
    let seen_at = payload["metadata"]["last_seen_at"].take().as_i64().unwrap();
    assert!((0..3600).contains(&(jiff::Timestamp::now().as_second() - seen_at)));
    let metadata = json!({
        "sourceId": "dataset", "itemId": r#"["north","7"]"#, "shop": "north", "sku": 7, "chunkIndex": 0,
        "embeddingModel": "openai/test-model@8+passage: ", "last_seen_at": null,
        "payloadHash": "8d2ce0af3fc390d9143645f3538a1692",
    });
    assert_eq!(id, "08da24c1-030a-8f2b-8797-1df467982546");
    assert_eq!(payload, json!({"page_content": TEXT, "metadata": metadata}));
}
