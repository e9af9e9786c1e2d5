//! Reranking, parents, real models and Qdrant.

use super::*;
use crate::index::qdrant::Collection;
use crate::index::rig::body_of;

#[test]
fn cohere_reorders_the_hits() {
    let (out, cohere) = (Folder::crawled(input(&manual(), json!({}))), Site::new());
    let results = json!([{"index": 1, "relevance_score": 0.75}, {"index": 0, "relevance_score": 0.25}]);
    cohere.sequence("/v2/rerank", vec![json_reply(json!({"results": results})), json_reply(json!({"results": []}))]);
    let mut command = out.command(&["search", "vault", "--json", "--rerank-with", "cohere:test-model"]);
    command.env("CO_API_URL", cohere.url("/")).env("COHERE_API_KEY", "co-key");
    let (plain, reranked) = (hits(&out, &["vault"]), lines(&Run::of(&mut command).exits(0)));
    assert_eq!((&reranked[0]["chunkId"], &reranked[0]["score"]), (&plain[1]["chunkId"], &json!(0.75)));
    let request = cohere.requests().remove(0);
    assert_eq!(request.header("authorization"), Some("Bearer co-key"));
    let documents = column(&plain, "embeddingText");
    assert_eq!(body_of(&request), json!({"model": "test-model", "query": "vault", "documents": documents}));
    Run::of(&mut command).exits(1).says("did not score each chunk");
}

#[test]
fn a_parent_is_returned_once_for_its_small_chunks() {
    let body = format!("<p>An otter. {}</p><p>{} Another otter.</p>", prose("a", 6), prose("b", 6));
    let site = site_of(&[("/a", page("A", &body))]);
    let out = Folder::crawled(input(&site, json!({"chunkStrategy": "hierarchical", "chunkSize": 400})));
    let [hit] = &hits(&out, &["otter", "--per-page", "0"])[..] else { panic!("one parent holds both") };
    let otters = |markdown: &Value| markdown.as_str().unwrap().matches("otter").count();
    assert_eq!((otters(&hit["markdown"]), otters(&hit["parent"]["markdown"])), (1, 2));
}

#[cfg(feature = "local-models")]
#[test]
#[ignore = "needs models from Hugging Face"]
fn two_commands_find_a_page_by_its_meaning() {
    let (folder, site) = (Folder::new(), manual());
    let run = |arguments: &[&str]| Run::of(folder.command(arguments).envs(std::env::vars())).exits(0);
    run(&["crawl", &site.url("/"), "--index"]);
    run(&["search", "where can I put my automobile?"]).says("1. Parking");
    run(&["search", "where can I put my automobile?", "--rerank"]).says("1. Parking");
}

#[test]
#[ignore = "needs Qdrant, or Python with qdrant-client"]
fn the_same_command_searches_qdrant() {
    let sections: String =
        (0..150).map(|n| format!("<h2>Part {n}</h2><p>An otter is an otter, says otter {n}.</p>")).collect();
    let small = page("Small", "<h2 id=one>One</h2><p>A heron met one otter by the long river.</p>");
    let (site, collection) = (site_of(&[("/big", page("Big", &sections)), ("/small", small)]), Collection::new());
    let target = json!({
        "qdrantUrl": collection.url, "qdrantCollectionName": collection.name, "qdrantAutoCreateCollection": true,
        "embeddingsProvider": "Fake", "chunkSize": 32,
    });
    let out = Folder::crawled(input(&site, target));
    std::fs::remove_dir_all(out.out()).unwrap();
    assert_eq!(found(&out, &["otter", "-i", "input.json", "-n", "2"]), ["/big", "/small"]);
    assert_eq!(found(&out, &["otter", "-i", "input.json", "--prefix", "/s", "--type", "html"]), ["/small"]);
    assert!(found(&out, &["otter", "-i", "input.json", "--source-id", "another"]).is_empty());
    out.run(&["search", "heron", "-i", "input.json"]).exits(0).says("/small#one\n").says("**heron**");
    let by_flags = ["search", "otter", "--qdrant-url", collection.url, "--collection", &collection.name];
    out.run(&by_flags).exits(2).says("holds vectors of fake/words");
}
