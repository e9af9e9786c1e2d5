//! A collection follows its site at the cost of what changed.

use super::rig::*;
use crate::support::*;

#[test]
#[ignore = "needs Qdrant or its stand-in"]
fn only_an_edited_paragraph_is_embedded_again() {
    let rig = Rig::new(4);
    rig.crawl(json!({})).exits(0).says("13 points added");
    rig.assert_in_step();
    assert_eq!(rig.embedded().len(), 13);

    rig.crawl(json!({})).exits(0).says("13 unchanged");
    assert!(rig.embedder.requests().is_empty());

    rig.set_page(2, &["a", "edited", "c"]);
    rig.crawl(json!({})).exits(0);
    rig.assert_in_step();
    assert!(matches!(&rig.embedded()[..], [only] if only.contains("Part edited")));
    let sync = &rig.folder.summary()["sync"];
    assert_eq!([&sync["added"], &sync["deleted"], &sync["unchanged"], &sync["embedded"]], [1, 1, 12, 1]);
}

#[test]
#[ignore = "needs Qdrant or its stand-in"]
fn a_change_of_payload_costs_no_embedding() {
    let rig = Rig::new(1);
    rig.crawl(json!({})).exits(0);
    rig.embedded();
    rig.lose_state();
    rig.set_page(0, &["a", "c", "b"]);
    rig.crawl(json!({})).exits(0).says("0 points added, 2 updated");
    rig.assert_in_step();
    assert!(rig.embedded().is_empty());
}

#[test]
#[ignore = "needs Qdrant or its stand-in"]
fn pages_that_shrink_move_or_go_leave_no_points_and_other_sources_stay() {
    let rig = Rig::new(8);
    Folder::crawled(rig.input(json!({"sourceId": "the site too"})));
    let others = rig.payloads_of("the site too");
    rig.crawl(json!({})).exits(0);
    rig.embedded();

    rig.set_page(0, &["a"]);
    rig.site.set("/p1", Reply::status(410));
    rig.site.set("/p2", Reply::redirect("/moved")).set("/moved", page_of(2, &["a", "b", "c"]));
    rig.crawl(json!({})).exits(0).says("3 points added, 0 updated, 8 deleted");
    rig.assert_in_step();
    assert!(rig.embedded().is_empty(), "a moved page's vectors are in the cache");
    assert_eq!((others.len(), &others), (25, &rig.payloads_of("the site too")));
}

#[test]
#[ignore = "needs Qdrant or its stand-in"]
fn a_dry_run_counts_and_changes_nothing() {
    let rig = Rig::new(2);
    rig.crawl(json!({"qdrantUrl": null})).exits(0);
    let tokens: u64 = rig.folder.records("chunks").iter().map(|chunk| chunk["tokenCount"].as_u64().unwrap()).sum();
    rig.sync(json!({}), &["--dry-run"]).exits(0).says("7 points to add").says(&format!("7 chunks of {tokens} tokens"));
    assert!(!rig.collection.exists() && rig.embedder.requests().is_empty());

    rig.sync(json!({}), &[]).exits(0);
    rig.assert_in_step();
    let before = rig.collection.payloads();
    rig.set_page(1, &["a", "new"]);
    rig.crawl(json!({"qdrantUrl": null})).exits(0);
    rig.sync(json!({}), &["--dry-run"]).exits(0).says("1 point to add, 0 to update, 2 to delete, 5 unchanged");
    assert_eq!(rig.collection.payloads(), before);
}

#[test]
#[ignore = "needs Qdrant or its stand-in"]
fn a_new_collection_has_the_indexes_and_cluster_settings() {
    let rig = Rig::new(0);
    let settings = json!({"qdrantShardNumber": 3, "qdrantReplicationFactor": 2, "qdrantVectorName": "dense"});
    rig.crawl(settings).exits(0).says("1 point added");
    let info = rig.collection.ask(async |client, name| client.collection_info(name).await).result.unwrap();
    let params = info.config.unwrap().params.unwrap();
    assert_eq!((params.shard_number, params.replication_factor), (3, Some(2)));
    assert!(["metadata.sourceId", "metadata.url"].iter().all(|field| info.payload_schema.contains_key(*field)));
    rig.crawl(json!({})).exits(2).says(r#"give one of ["dense"]"#);
}

#[test]
#[ignore = "needs Qdrant or its stand-in, and langchain-qdrant"]
fn langchain_reads_the_collection() {
    let rig = Rig::new(2);
    rig.crawl(json!({})).exits(0);
    let chunk = rig.folder.records("chunks").pop().unwrap();
    let vector = json!(vector_of(chunk["embeddingText"].as_str().unwrap())).to_string();
    let arguments = [&rig.collection.port().to_string(), &rig.collection.name, &vector];
    let found: Value =
        serde_json::from_str(&Run::of(python().arg("tests/langchain_search.py").args(arguments)).exits(0).stdout)
            .unwrap();
    assert_eq!(found["page_content"], chunk["markdown"]);
    assert_eq!(found["metadata"]["source"], rig.site.url("/p1#c"));
    assert_eq!(found["metadata"]["headingPath"], json!(["Page 1", "Part c"]));
}
