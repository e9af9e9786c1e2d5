//! The indexes follow the crawl, and cost nothing where they are not used.

use super::*;
use crate::index::rig::KEY;

fn count(folder: &Folder, table: &str) -> u32 {
    let state = rusqlite::Connection::open(folder.out().join("state.db")).unwrap();
    state.query_row(&format!("SELECT count(*) FROM {table}"), [], |row| row.get(0)).unwrap()
}

#[test]
fn keywords_are_indexed_from_the_first_search_on() {
    let site = manual();
    let out = Folder::crawled(input(&site, json!({})));
    assert_eq!(count(&out, "keywords"), 0);
    assert_eq!(found(&out, &["building"]), ["/guide/cars"]);
    site.set("/guide/cars", page("Parking", "<p>Use the garage.</p>"));
    out.crawl(input(&site, json!({}))).exits(0);
    assert_eq!((count(&out, "keywords"), count(&out, "keywords('garage')")), (4, 1));
    assert!(found(&out, &["building"]).is_empty());
}

#[test]
fn a_refresh_embeds_what_changed_without_being_told_again() {
    let (site, server) = (manual(), synonyms());
    let out = Folder::crawled(input(&site, indexed_by(&server)));
    assert_eq!(found(&out, &["automobile"]), ["/guide/cars"]);
    assert!(found(&out, &["automobile", "--mode", "keyword"]).is_empty());
    server.forget_requests();
    out.crawl(input(&site, json!({}))).exits(0).says("4 vectors, 0 embedded");
    assert!(server.requests().is_empty());

    site.set("/guide/keys", page("Keys", "<p>The car keys hang by the door.</p>"))
        .set("/guide/cars", Reply::status(410));
    out.crawl(input(&site, json!({"allowMassRemoval": true}))).exits(0);
    assert_eq!(out.summary()["index"], json!({"model": "openai/synonyms", "vectors": 3, "embedded": 1, "refused": 0}));
    assert_eq!(found(&out, &["automobile"]), ["/guide/keys"]);
    assert_eq!(count(&out, "vectors"), 3);

    out.crawl(input(&site, json!({"searchIndex": true, "embeddingsProvider": "Fake"}))).exits(0).says("3 embedded");
    assert_eq!(found(&out, &["hang door", "--mode", "vector"])[0], "/guide/keys");
    out.crawl(input(&site, json!({"searchIndex": false}))).exits(0);
    out.run(&["search", "door", "--mode", "vector"]).exits(2).says("--index");
}

#[test]
fn an_outage_of_the_model_leaves_keywords_and_is_made_good() {
    let (site, server) = (manual(), synonyms());
    let out = Folder::crawled(input(&site, indexed_by(&server)));
    server.set("/v1/embeddings", Reply::status(404));
    site.set("/guide/cars", page("Parking", "<p>A car goes in the garage.</p>"));
    out.crawl(input(&site, json!({}))).exits(1).says("some chunks have no vector yet");
    out.run(&["search", "garage"]).exits(0).says("by keywords alone").says("/guide/cars");
    server.handle("/v1/embeddings", embed_synonyms);
    out.crawl(input(&site, json!({}))).exits(0).says("4 vectors, 1 embedded");
    assert_eq!(found(&out, &["automobile"]), ["/guide/cars"]);
}

#[test]
fn a_folder_keeps_no_key_and_is_sent_none_for_an_address_of_its_own() {
    let (site, server) = (manual(), synonyms());
    let out = Folder::crawled(input(&site, merged(indexed_by(&server), json!({"embeddingsApiKey": KEY}))));
    assert!(memchr::memmem::find(&std::fs::read(out.out().join("state.db")).unwrap(), KEY.as_bytes()).is_none());
    let key_sent = |command: &mut std::process::Command| {
        Run::of(command.env("OPENAI_API_KEY", "sk-mine")).exits(0);
        server.requests().pop().unwrap().header("authorization").map(str::to_owned)
    };
    assert_eq!(key_sent(&mut out.command(&["search", "car"])), None);
    let named = key_sent(out.command(&["search", "car"]).env("OPENAI_BASE_URL", server.url("/v1")));
    assert_eq!(named.unwrap(), "Bearer sk-mine");
    assert_eq!(key_sent(&mut out.command(&["search", "car", "-i", "input.json"])).unwrap(), format!("Bearer {KEY}"));
}

#[test]
fn a_folder_that_is_in_use_is_searched_without_writing() {
    let out = Folder::crawled(input(&manual(), json!({})));
    let lock = std::fs::File::create(out.out().join(".lock")).unwrap();
    lock.lock().unwrap();
    assert_eq!(found(&out, &["leaked"]), ["/guide/keys"]);
    assert_eq!(count(&out, "keywords"), 0);
}

#[test]
fn a_read_only_folder_is_searched() {
    let out = Folder::crawled(input(&manual(), json!({"searchIndex": true, "embeddingsProvider": "Fake"})));
    let plain = Folder::crawled(input(&manual(), json!({})));
    for (folder, mode) in [(out, "vector"), (plain, "keyword")] {
        let before = std::fs::read(folder.out().join("state.db")).unwrap();
        let hit = while_read_only(&folder, || found(&folder, &["withdraw leaked token", "--mode", mode]).remove(0));
        assert_eq!(hit, "/guide/keys");
        assert!(std::fs::read(folder.out().join("state.db")).unwrap() == before);
    }
}

#[test]
fn a_refused_chunk_is_tried_again_by_the_next_run() {
    let (site, server) = (manual(), synonyms());
    server.handle("/v1/embeddings", |request| match texts_of(request).concat().contains("your car") {
        true => Reply::status(400),
        false => embed_synonyms(request),
    });
    let out = Folder::new();
    out.crawl(input(&site, indexed_by(&server))).exits(0).says("3 vectors").says("it refused 1 chunk");
    server.set("/v1/embeddings", Reply::status(400));
    out.crawl(input(&site, json!({}))).exits(1).says("refuses every text");
    server.handle("/v1/embeddings", embed_synonyms);
    out.crawl(input(&site, json!({}))).exits(0).says("4 vectors, 1 embedded");
    assert_eq!(found(&out, &["automobile"]), ["/guide/cars"]);
}

#[test]
fn a_search_of_one_source_indexes_no_other() {
    let out = Folder::crawled(input(&manual(), json!({})));
    out.run(&["search", "vault", "--source-id", "other"]).exits(2).says("there is no crawl of other");
    assert_eq!(count(&out, "keywords"), 0);
}

#[test]
fn semantic_chunks_outlast_an_outage_of_their_model() {
    let text = format!("<p>{}{}</p>", "A car is here. ".repeat(12), "The sky is wide. ".repeat(12));
    let (site, server) = (site_of(&[("/a", page("A", &text))]), synonyms());
    let job = input(
        &site,
        merged(
            indexed_by(&server),
            json!({"chunkStrategy": "semantic", "chunkSize": 200, "chunkOverlap": 0, "searchIndex": false}),
        ),
    );
    let out = Folder::crawled(job.clone());
    let texts = column(&out.records("chunks"), "text");
    assert_eq!(texts.last().unwrap(), "The sky is wide. ".repeat(12).trim());

    site.set("/a", page("A", &text.replace("wide", "blue")));
    server.set("/v1/embeddings", Reply::status(404));
    out.crawl(job.clone()).exits(1).says("semantic chunking failed");
    assert_eq!(column(&out.records("chunks"), "text"), texts);
    server.handle("/v1/embeddings", embed_synonyms);
    out.crawl(job).exits(0);
    assert_eq!(out.changes(), ["updated /a"]);
}
